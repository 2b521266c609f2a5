package rollcall.resolver;

/** A link, as a Resolver knows it: by its Agent and its interface. */
public record LinkId(String agent, String link) {
  /** The name of the Agent in the Resolver's own process. */
  public static final String LOCAL = "local";
}
