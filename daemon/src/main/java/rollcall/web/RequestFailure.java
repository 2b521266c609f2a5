package rollcall.web;

/** A request that gets an error: its HTTP status, and one sentence for the reader. */
final class RequestFailure extends Exception {
  private static final long serialVersionUID = 1;

  private final int status;

  RequestFailure(int status, String message) {
    super(message);
    this.status = status;
  }

  int status() {
    return status;
  }
}
