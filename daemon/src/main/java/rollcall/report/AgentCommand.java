package rollcall.report;

import java.util.List;
import java.util.Map;
import rollcall.net.DhcpIdentities;
import rollcall.net.HostId;
import rollcall.net.IpPrefix;
import rollcall.net.NameSource;

/** A Resolver's request to an Agent. */
public sealed interface AgentCommand {
  /** The name of the link's interface. */
  String link();

  /**
   * The Resolver's settings that decide what is worth a probe.
   *
   * @param nameSources those that count, the best first
   * @param temporary whether temporary addresses get any record
   * @param linkLocal whether link-local ones get an AAAA
   */
  record SetInterests(
      String link, List<NameSource> nameSources, boolean temporary, boolean linkLocal)
      implements AgentCommand {}

  /** The link had these prefixes when the Agent was last heard from. */
  record RestorePrefixes(String link, List<IpPrefix> prefixes) implements AgentCommand {}

  /**
   * The host had these addresses, by the state file or by DNS; watch them as confirmed. What it has
   * said comes too, so that all of an Agent's Resolvers know the same.
   */
  record RestoreHost(
      String link,
      HostId host,
      List<ConfirmedAddress> addresses,
      Map<ClaimSource, String> claims,
      DhcpIdentities dhcp)
      implements AgentCommand, AboutHost {}

  /**
   * The host or one of its addresses has turned up elsewhere, or may have left. Drop what does not
   * answer now.
   */
  record RecheckHost(String link, HostId host) implements AgentCommand, AboutHost {}

  /** Say soon whether the host is there, as another one wants its name. */
  record ProbeHost(String link, HostId host) implements AgentCommand, AboutHost {}

  /** Forget the host until it shows itself again. */
  record ForgetHost(String link, HostId host) implements AgentCommand, AboutHost {}
}
