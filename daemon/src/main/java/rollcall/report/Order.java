package rollcall.report;

import java.util.List;
import java.util.Map;
import rollcall.net.DhcpClient;
import rollcall.net.IpPrefix;
import rollcall.net.Mac;

/** A Resolver's request to an Agent. */
public sealed interface Order {
  /** The name of the link's interface. */
  String link();

  /** The link had these prefixes when the Agent was last heard from. */
  record Resume(String link, List<IpPrefix> prefixes) implements Order {}

  /**
   * The host had these addresses, by the state file or by DNS; watch them as confirmed. What it has
   * said comes too, so that all of an Agent's Resolvers know the same.
   */
  record Recall(
      String link, Mac mac, List<Sighting> addresses, Map<Voice, String> claims, DhcpClient dhcp)
      implements Order {}

  /** The host or one of its addresses has turned up elsewhere; drop what does not answer now. */
  record Recheck(String link, Mac mac) implements Order {}

  /** Say soon whether the host is there, as another one wants its name. */
  record Call(String link, Mac mac) implements Order {}

  /** Forget the host until it shows itself again. */
  record Drop(String link, Mac mac) implements Order {}
}
