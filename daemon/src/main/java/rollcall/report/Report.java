package rollcall.report;

import java.util.List;
import java.util.Map;
import rollcall.net.DhcpClient;
import rollcall.net.IpPrefix;
import rollcall.net.Mac;

/** News from an Agent about one of its links. */
public sealed interface Report {
  /** The name of the link's interface. */
  String link();

  /**
   * The prefixes in which the link's addresses may be published; fe80::/10 is one while it is up.
   */
  record LinkState(String link, List<IpPrefix> prefixes) implements Report {}

  /**
   * All that is known of a host on a link. With no addresses, the host has left it.
   *
   * @param asked whether it has had its time to give a name
   */
  record HostState(
      String link,
      Mac mac,
      List<Sighting> addresses,
      Map<Voice, String> claims,
      DhcpClient dhcp,
      boolean asked)
      implements Report {
    /** The state of a host that has left. */
    public static HostState absent(String link, Mac mac) {
      return new HostState(link, mac, List.of(), Map.of(), DhcpClient.UNKNOWN, false);
    }
  }

  /** The host's next state has a new address, whose first sign was this long ago. */
  record Found(String link, Mac mac, long millis) implements Report {}

  /** The host has just been heard. */
  record Alive(String link, Mac mac) implements Report {}

  /** The host has been silent for a further time in which it could have been heard. */
  record Silent(String link, Mac mac, long millis) implements Report {}
}
