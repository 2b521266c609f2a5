package rollcall.report;

import java.util.List;
import java.util.Map;
import rollcall.net.DhcpIdentities;
import rollcall.net.IpPrefix;
import rollcall.net.Mac;

/** News from an Agent about one of its links. */
public sealed interface AgentReport {
  /** The name of the link's interface. */
  String link();

  /**
   * The prefixes in which the link's addresses may be published; fe80::/10 is one while it is up.
   */
  record LinkState(String link, List<IpPrefix> prefixes) implements AgentReport {}

  /**
   * All that is known of a host on a link. With no addresses, the host has left it.
   *
   * @param nameDiscoveryDone whether it has had its time to give a name
   */
  record HostState(
      String link,
      Mac mac,
      List<ConfirmedAddress> addresses,
      Map<ClaimSource, String> claims,
      DhcpIdentities dhcp,
      boolean nameDiscoveryDone)
      implements AgentReport {
    /** The state of a host that has left. */
    public static HostState absent(String link, Mac mac) {
      return new HostState(link, mac, List.of(), Map.of(), DhcpIdentities.UNKNOWN, false);
    }
  }

  /** The host's next state has a new address, whose first sign was this long ago. */
  record AddressFirstSeen(String link, Mac mac, long millis) implements AgentReport {}

  /** The host has just been heard. */
  record Alive(String link, Mac mac) implements AgentReport {}

  /** The host has been silent for a further time in which it could have been heard. */
  record Silent(String link, Mac mac, long millis) implements AgentReport {}
}
