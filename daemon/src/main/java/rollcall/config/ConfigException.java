package rollcall.config;

/** Settings that cannot be used. The message has one line for each problem. */
public final class ConfigException extends Exception {
  private static final long serialVersionUID = 1;

  /** One problem, or several on lines of their own. */
  public ConfigException(String problems) {
    super(problems);
  }
}
