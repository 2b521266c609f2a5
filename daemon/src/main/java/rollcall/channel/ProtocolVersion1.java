package rollcall.channel;

import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import rollcall.net.DhcpIdentities;
import rollcall.net.DhcpIdentity;
import rollcall.net.IpPrefix;
import rollcall.net.NameSource;
import rollcall.net.WeakNames;
import rollcall.report.AboutHost;
import rollcall.report.AddressEvidence;
import rollcall.report.AgentCommand;
import rollcall.report.AgentReport;
import rollcall.report.ClaimSource;
import rollcall.report.ConfirmedAddress;
import rollcall.resolver.HostView;

/**
 * Gives a peer that speaks version 1 the nearest value that it knows, or nothing. It would hang up
 * on any other.
 */
final class ProtocolVersion1 {
  private ProtocolVersion1() {}

  static ChannelMessage message(ChannelMessage message) {
    if (message instanceof ChannelMessage.Report wrapped) {
      return report(wrapped.report())
          .<ChannelMessage>map(ChannelMessage.Report::new)
          .orElse(ChannelMessage.Signal.PING);
    }
    return message instanceof ChannelMessage.Command given
        ? command(given.command())
            .<ChannelMessage>map(ChannelMessage.Command::new)
            .orElse(ChannelMessage.Signal.PING)
        : message;
  }

  private static Optional<AgentReport> report(AgentReport report) {
    if (report instanceof AgentReport.LinkState link) {
      return Optional.of(new AgentReport.LinkState(link.link(), prefixes(link.prefixes())));
    }
    AgentReport older =
        report instanceof AgentReport.HostState state
            ? new AgentReport.HostState(
                state.link(),
                state.host(),
                addresses(state.addresses()),
                claims(state.claims()),
                dhcp(state.dhcp()),
                state.nameDiscoveryDone())
            : report;
    return Optional.of(older)
        .filter(
            any ->
                ((AboutHost) report).host().isFirst() && !(report instanceof AgentReport.Absent));
  }

  private static Optional<AgentCommand> command(AgentCommand command) {
    if (command instanceof AgentCommand.RestorePrefixes link) {
      return Optional.of(new AgentCommand.RestorePrefixes(link.link(), prefixes(link.prefixes())));
    }
    AgentCommand older =
        command instanceof AgentCommand.RestoreHost saved
            ? new AgentCommand.RestoreHost(
                saved.link(),
                saved.host(),
                addresses(saved.addresses()),
                claims(saved.claims()),
                dhcp(saved.dhcp()))
            : command;
    return Optional.of(older)
        .filter(any -> command instanceof AboutHost about && about.host().isFirst());
  }

  /** The hosts of one page of the table. */
  static List<HostView> hosts(List<HostView> hosts) {
    return hosts.stream()
        .filter(
            host ->
                host.id().isFirst()
                    && host.addresses().stream().anyMatch(seen -> !seen.address().isV4()))
        .map(
            host ->
                new HostView(
                    host.name(),
                    host.claimed(),
                    host.source() == NameSource.NETBIOS ? NameSource.LLMNR : host.source(),
                    host.id(),
                    host.online(),
                    host.present(),
                    host.firstSeen(),
                    host.lastSeen(),
                    host.reason(),
                    host.addresses().stream().filter(address -> !address.address().isV4()).toList(),
                    null,
                    null))
        .toList();
  }

  private static List<IpPrefix> prefixes(List<IpPrefix> prefixes) {
    return prefixes.stream().filter(prefix -> !prefix.base().isV4()).toList();
  }

  /** An address that must not be published is left out, as version 1 would publish it. */
  private static List<ConfirmedAddress> addresses(List<ConfirmedAddress> addresses) {
    return addresses.stream()
        .filter(
            seen ->
                !seen.address().isV4()
                    && seen.evidence().isOwn()
                    && seen.evidence() != AddressEvidence.UNDECIDED)
        .map(
            seen ->
                seen.evidence() == AddressEvidence.SHARED_ID
                    ? new ConfirmedAddress(seen.address(), AddressEvidence.PICKED)
                    : seen)
        .toList();
  }

  private static Map<ClaimSource, String> claims(Map<ClaimSource, String> claims) {
    Map<ClaimSource, String> older = new EnumMap<>(ClaimSource.class);
    // In the order of their rank, so that the best one of those that fall together stays.
    claims.entrySet().stream()
        .filter(claim -> claim.getKey().isHostName())
        .sorted(Map.Entry.comparingByKey())
        .forEach(
            claim ->
                older.putIfAbsent(
                    switch (claim.getKey()) {
                      case LEASE4 -> ClaimSource.DHCP4;
                      case LEASE6 -> ClaimSource.DHCP6;
                      case NETBIOS -> ClaimSource.LLMNR;
                      default -> claim.getKey();
                    },
                    claim.getValue()));
    String friendly = claims.get(ClaimSource.FRIENDLY_NAME);
    if (friendly != null && older.values().stream().allMatch(WeakNames::isWeak)) {
      older.put(ClaimSource.MDNS, friendly);
    }
    return older;
  }

  private static DhcpIdentities dhcp(DhcpIdentities dhcp) {
    return new DhcpIdentities(withoutIaid(dhcp.v4()), withoutIaid(dhcp.v6()));
  }

  private static @Nullable DhcpIdentity withoutIaid(@Nullable DhcpIdentity identity) {
    return identity == null ? null : identity.withIaid(DhcpIdentity.NO_IAID);
  }
}
