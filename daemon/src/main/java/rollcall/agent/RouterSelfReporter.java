package rollcall.agent;

import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import rollcall.net.DhcpIdentities;
import rollcall.report.AddressEvidence;
import rollcall.report.AgentReport;
import rollcall.report.ClaimSource;
import rollcall.report.ConfirmedAddress;

/** Reports this machine as a host on a link, from what the kernel says. */
final class RouterSelfReporter {
  private final String link;
  private final PublishablePrefixes prefixes;
  private final Consumer<AgentReport> reports;
  private InterfaceState lastRunning = InterfaceState.DOWN;
  private List<ConfirmedAddress> addresses = List.of();
  private AgentReport.@Nullable HostState reported;

  RouterSelfReporter(String link, PublishablePrefixes prefixes, Consumer<AgentReport> reports) {
    this.link = link;
    this.prefixes = prefixes;
    this.reports = reports;
  }

  void update(InterfaceState status) {
    if (status.running()) {
      if (reported != null && !reported.host().mac().equals(status.mac())) {
        reports.accept(AgentReport.HostState.absent(link, reported.host()));
      }
      lastRunning = status;
      report();
    }
  }

  /**
   * Takes the addresses of an earlier run, which stay for as long as their prefixes are retained.
   */
  void restore(List<ConfirmedAddress> earlier) {
    addresses = earlier;
    reported = null;
    report();
  }

  /** Reports afresh at the next sweep. */
  void forget() {
    reported = null;
  }

  void reportAll(Consumer<AgentReport> resolver) {
    if (reported != null) {
      resolver.accept(reported);
    }
  }

  void sweep() {
    report();
    if (reported != null) {
      reports.accept(new AgentReport.Alive(link, reported.host()));
    }
  }

  void report() {
    if (!lastRunning.mac().isUnicast()) {
      return;
    }
    Stream<ConfirmedAddress> kept =
        addresses.stream()
            .filter(old -> prefixes.isRetained(old.address()) && !lastRunning.owns(old.address()));
    addresses =
        Stream.concat(
                lastRunning.addresses().stream()
                    .filter(own -> !own.address().isV4() || prefixes.contains(own.address()))
                    .map(RouterSelfReporter::confirmed),
                kept)
            .limit(LinkHostTable.ADDRESS_LIMIT)
            .toList();
    AgentReport.HostState state =
        new AgentReport.HostState(
            link,
            lastRunning.mac(),
            addresses,
            ClaimSource.SELF.add(Map.of(), lastRunning.hostName()),
            DhcpIdentities.UNKNOWN,
            true);
    if (!state.equals(reported)) {
      reported = state;
      reports.accept(state);
    }
  }

  private static ConfirmedAddress confirmed(InterfaceState.OwnAddress own) {
    if (own.address().isV4()) {
      return new ConfirmedAddress(own.address(), AddressEvidence.STATIC);
    }
    if (own.address().isLinkLocal()) {
      return new ConfirmedAddress(own.address(), AddressEvidence.LINK_LOCAL);
    }
    return new ConfirmedAddress(
        own.address(), own.temporary() ? AddressEvidence.OWN_TEMPORARY : AddressEvidence.OWN);
  }
}
