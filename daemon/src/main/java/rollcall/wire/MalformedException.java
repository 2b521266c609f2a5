package rollcall.wire;

/** Bytes that are cut short or break their protocol's form. Cheap to throw: it has no trace. */
public final class MalformedException extends Exception {
  private static final long serialVersionUID = 1;

  /** Says what is wrong, without quoting the bytes. */
  public MalformedException(String problem) {
    super(problem, null, false, false);
  }
}
