package rollcall.publish;

/** Work that failed for a reason that is already logged, and when to try it again. */
final class RetryLaterException extends Exception {
  private static final long serialVersionUID = 1;

  private final long retryAt;

  RetryLaterException(long retryAt) {
    super(null, null, false, false);
    this.retryAt = retryAt;
  }

  long retryAt() {
    return retryAt;
  }
}
