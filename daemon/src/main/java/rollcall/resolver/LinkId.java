package rollcall.resolver;

/** A link, as a Resolver knows it: by its Agent and its interface. */
public record LinkId(String agent, String link) {
  /** The name of the Agent in the Resolver's own process. */
  public static final String LOCAL = "local";

  /**
   * As the log and the settings write it: {@code br0}, or {@code branch/br0} for a remote Agent's.
   */
  public String spelling() {
    return agent.equals(LOCAL) ? link : agent + "/" + link;
  }
}
