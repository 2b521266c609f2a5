package rollcall.control;

/** A command that did not succeed, with its exit status and one sentence for the admin. */
public final class CommandFailure extends Exception {
  public static final int FAILED = 1;
  public static final int USAGE = 2;
  public static final int NOT_FOUND = 3;

  private static final long serialVersionUID = 1;

  private final int status;

  /** A failure. */
  public CommandFailure(int status, String message) {
    super(message);
    this.status = status;
  }

  /** The exit status. */
  public int status() {
    return status;
  }
}
