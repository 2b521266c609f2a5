package rollcall.agent;

import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import rollcall.loop.Timeline;
import rollcall.report.AddressEvidence;
import rollcall.report.AgentReport;
import rollcall.report.ConfirmedAddress;

/** Reports what changes about a link's hosts. */
final class ChangeReporter {
  /** A host is reported alive at most this often. */
  private static final long ALIVE_PACE = 1000;

  /** With its own and its proxied ones, these fit a message. */
  private static final int UNCLEAR_LIMIT = 8;

  private final LinkSettings settings;
  private final Timeline timeline;
  private final Consumer<AgentReport> reports;

  ChangeReporter(LinkSettings settings, Timeline timeline, Consumer<AgentReport> reports) {
    this.settings = settings;
    this.timeline = timeline;
    this.reports = reports;
  }

  void reportChanges(LinkHost host) {
    if (!host.isInSweeps() && host.reported() == null) {
      return;
    }
    List<ConfirmedAddress> addresses = new ArrayList<>();
    long firstSeen = Timeline.NEVER;
    for (TrackedAddress tracked : host.addresses()) {
      if (tracked.isConfirmed() && !tracked.isHeldBack()) {
        addresses.add(new ConfirmedAddress(tracked.address, tracked.verdict()));
        boolean isNew = tracked.onReported();
        if (isNew && !tracked.address.isLinkLocal() && tracked.wasPublishable()) {
          firstSeen = Math.min(firstSeen, tracked.firstSeen);
        }
      }
    }
    if (!addresses.isEmpty()) {
      addOthersAddresses(host, addresses);
    }
    if (firstSeen != Timeline.NEVER) {
      reports.accept(
          new AgentReport.AddressFirstSeen(settings.name(), host.id(), timeline.now() - firstSeen));
    }
    AgentReport.HostState state =
        new AgentReport.HostState(
            settings.name(),
            host.id(),
            List.copyOf(addresses),
            host.claims().names(),
            host.claims().dhcp(),
            host.isNameDiscoveryDone());
    if (host.reported() == null ? !addresses.isEmpty() : !state.equals(host.reported())) {
      host.onReported(addresses.isEmpty() ? null : state);
      host.onChanged();
      reports.accept(state);
    }
    reportAlive(host);
  }

  /**
   * Adds those that its MAC answers for and that are not known to be its own, so that {@code show}
   * can tell of them.
   */
  private static void addOthersAddresses(LinkHost host, List<ConfirmedAddress> addresses) {
    for (TrackedAddress tracked : host.addresses()) {
      if (tracked.isProxied()) {
        addresses.add(new ConfirmedAddress(tracked.address, AddressEvidence.PROXIED));
      }
    }
    SharedMac shared = host.shared();
    if (shared != null && host.machine == 0) {
      shared.unplaced.addresses().stream()
          .filter(TrackedAddress::isConfirmed)
          .limit(UNCLEAR_LIMIT)
          .forEach(
              tracked ->
                  addresses.add(
                      new ConfirmedAddress(tracked.address, AddressEvidence.UNCLEAR_OWNER)));
    }
  }

  /** A Resolver wants to hear of the host as soon as it is heard after this moment. */
  void wantAlive(LinkHost host, long moment) {
    host.onAliveReportWanted(Math.max(moment, host.lastHeard() + 1) - alivePace());
  }

  private long alivePace() {
    return Math.min(ALIVE_PACE, settings.sweepInterval().toMillis() / 2);
  }

  void reportAlive(LinkHost host) {
    if (host.reported() != null && host.lastHeard() >= host.lastAliveReport() + alivePace()) {
      host.onAliveReported();
      reports.accept(new AgentReport.Alive(settings.name(), host.id()));
    }
  }

  void reportAbsent(LinkHost host) {
    if (host.reported() != null) {
      reports.accept(new AgentReport.Absent(settings.name(), host.id()));
    }
  }

  void reportSilence(LinkHost host, long millis) {
    reports.accept(new AgentReport.Silent(settings.name(), host.id(), millis));
  }

  /** Says again what was last said of a host, to a Resolver that has just connected. */
  void reportAgain(LinkHost host, Consumer<AgentReport> resolver) {
    AgentReport.HostState reported = host.reported();
    if (reported != null) {
      resolver.accept(reported);
      if (host.isAbsent()) {
        resolver.accept(new AgentReport.Absent(settings.name(), host.id()));
      } else if (timeline.now() - host.lastHeard() <= settings.sweepInterval().toMillis()) {
        resolver.accept(new AgentReport.Alive(settings.name(), host.id()));
      }
    }
  }
}
