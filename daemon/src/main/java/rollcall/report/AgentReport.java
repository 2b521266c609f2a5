package rollcall.report;

import java.util.List;
import java.util.Map;
import rollcall.net.DhcpIdentities;
import rollcall.net.HostId;
import rollcall.net.IpPrefix;
import rollcall.net.Mac;

/** News from an Agent about one of its links. */
public sealed interface AgentReport {
  /** The name of the link's interface. */
  String link();

  /** Whether an Agent solicits a link's hosts, so that silence there means something. */
  enum Probing {
    ON,
    OFF,
    /** Version 1 of the protocol does not say. */
    UNKNOWN;

    /** The one for a link's setting. */
    public static Probing of(boolean probe) {
      return probe ? ON : OFF;
    }
  }

  /**
   * The prefixes in which the link's addresses may be published; fe80::/10 is one while it is up.
   *
   * @param deprecated the global IPv6 prefixes that the router has deprecated, and that still
   *     overlap {@code prefixes}
   */
  record LinkState(String link, List<IpPrefix> prefixes, Probing probing, List<IpPrefix> deprecated)
      implements AgentReport {
    /** One that says nothing of probes. */
    public LinkState(String link, List<IpPrefix> prefixes) {
      this(link, prefixes, Probing.UNKNOWN, List.of());
    }
  }

  /**
   * All that is known of a host on a link. With no addresses, the host has left it.
   *
   * @param nameDiscoveryDone whether it has had its time to give a name
   */
  record HostState(
      String link,
      HostId host,
      List<ConfirmedAddress> addresses,
      Map<ClaimSource, String> claims,
      DhcpIdentities dhcp,
      boolean nameDiscoveryDone)
      implements AgentReport, AboutHost {
    /** The state of the first machine with a MAC. */
    public HostState(
        String link,
        Mac mac,
        List<ConfirmedAddress> addresses,
        Map<ClaimSource, String> claims,
        DhcpIdentities dhcp,
        boolean nameDiscoveryDone) {
      this(link, HostId.of(mac), addresses, claims, dhcp, nameDiscoveryDone);
    }

    /** This, with other addresses. */
    public HostState withAddresses(List<ConfirmedAddress> other) {
      return new HostState(link, host, other, claims, dhcp, nameDiscoveryDone);
    }

    /** The state of a host that has left. */
    public static HostState absent(String link, HostId host) {
      return new HostState(link, host, List.of(), Map.of(), DhcpIdentities.UNKNOWN, false);
    }
  }

  /** The host's next state has a new address, whose first sign was this long ago. */
  record AddressFirstSeen(String link, HostId host, long millis)
      implements AgentReport, AboutHost {}

  /** The host has just been heard. */
  record Alive(String link, HostId host) implements AgentReport, AboutHost {}

  /** The host has been silent for a further time in which it could have been heard. */
  record Silent(String link, HostId host, long millis) implements AgentReport, AboutHost {}

  /**
   * The host has left repeated solicitations unanswered in two sweeps running. That holds until it
   * is {@link Alive}.
   */
  record Absent(String link, HostId host) implements AgentReport, AboutHost {}
}
