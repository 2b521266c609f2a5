package rollcall.resolver;

/** An admin's command that the Resolver cannot carry out, with the reason as its message. */
public final class AdminCommandException extends RuntimeException {
  private static final long serialVersionUID = 1;

  private final boolean notFound;

  /** A refusal; {@code notFound} if there is no such host, name or pin. */
  public AdminCommandException(String message, boolean notFound) {
    super(message);
    this.notFound = notFound;
  }

  /** Whether there is no such host, name or pin. */
  public boolean isNotFound() {
    return notFound;
  }
}
