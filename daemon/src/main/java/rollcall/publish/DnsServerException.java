package rollcall.publish;

/** A server could not be talked to. The message says what happened and what to do. */
public final class DnsServerException extends Exception {
  /** The kind whose message has no advice, as that depends on who asked. */
  static final String UNREACHABLE = "unreachable";

  /** The kind for BADKEY, which Knot also says of one zone or type that the key may not touch. */
  public static final String KEY_REFUSED = "key";

  private static final long serialVersionUID = 1;

  private final String kind;

  /** A fault; those of one kind are logged once. */
  public DnsServerException(String kind, String message) {
    super(message, null, false, false);
    this.kind = kind;
  }

  String kind() {
    return kind;
  }
}
