package rollcall.agent;

import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import rollcall.loop.Timeline;
import rollcall.net.HostId;
import rollcall.net.IpAddress;
import rollcall.net.IpPrefix;
import rollcall.net.Mac;
import rollcall.report.AddressEvidence;
import rollcall.report.AgentCommand;
import rollcall.report.AgentReport;
import rollcall.report.ConfirmedAddress;
import rollcall.wire.Frame;

/** One watched link: it takes the link's events and the Resolvers' commands. */
final class WatchedLink {
  /** Lets one probe serve many requests for the same host. */
  private static final long PROBE_REQUEST_DELAY = 250;

  private final LinkSettings settings;
  private final Timeline timeline;
  private final DhcpNameCache dhcpNames;
  private final ProbeSender prober;
  private final Consumer<AgentReport> reports;
  private final PublishablePrefixes prefixes;
  private final LocalLinkEnd local;
  private final RouterSelfReporter self;
  private final SweepScheduler sweeps;
  private final ChangeReporter reporter;
  private final HostTaskRunner monitor;
  private final LinkHostTable hosts;
  private final AddressVerifier verifier;
  private final FrameHandler frames;

  WatchedLink(
      LinkSettings settings,
      Timeline timeline,
      DhcpNameCache dhcpNames,
      ProbeSender prober,
      Consumer<AgentReport> reports) {
    this.settings = settings;
    this.timeline = timeline;
    this.dhcpNames = dhcpNames;
    this.prober = prober;
    this.reports = reports;
    prefixes = new PublishablePrefixes(settings.prefixes(), timeline, this::reportPrefixes);
    local = new LocalLinkEnd(settings, prefixes);
    self = new RouterSelfReporter(settings.name(), prefixes, reports);
    sweeps = new SweepScheduler(timeline, settings.sweepInterval(), prober, this::sweep);
    reporter = new ChangeReporter(settings, timeline, reports);
    monitor = new HostTaskRunner(local, timeline, dhcpNames, prober, sweeps, reporter);
    hosts = monitor.hosts;
    verifier = monitor.verifier;
    frames = new FrameHandler(local, hosts, verifier, prober, reporter, timeline);
  }

  void onInterfaceState(InterfaceState state) {
    List<IpPrefix> before = prefixes.routable();
    boolean cameUp = state.running() && !local.isRunning();
    local.onState(state);
    prober.update(state);
    for (InterfaceState.OwnAddress own : state.addresses()) {
      TrackedAddress stale = hosts.owner(own.address());
      if (stale != null) {
        verifier.drop(stale);
      }
    }
    LinkHost formerSelf = hosts.find(state.mac());
    if (formerSelf != null) {
      hosts.remove(formerSelf);
      AgentReport.HostState reported = formerSelf.reported();
      self.restore(reported == null ? List.of() : reported.addresses());
    }
    prefixes.update(state);
    self.update(state);
    if (!state.running()) {
      sweeps.stop();
    } else if (cameUp || !before.containsAll(prefixes.routable())) {
      sweeps.restart();
      int position = 0;
      for (LinkHost host : hosts.confirmedHosts()) {
        monitor.checkSoon(host, position++);
      }
    }
  }

  void onFrame(Frame frame) {
    frames.onFrame(frame);
  }

  void onNeighbour(IpAddress address, Mac mac) {
    if (local.isOtherHost(mac)) {
      frames.onSign(mac, address, false);
    }
  }

  void onDhcpClaims(Mac mac, HostClaims claims) {
    LinkHost host = hosts.find(mac);
    if (host != null) {
      hosts.onSeenAgain(host);
      host.onNewClaims(claims);
      host.wakeBy(timeline.now());
    }
  }

  /** A DHCPv6 lease goes with whoever has its address: the MAC in a DUID may be another card's. */
  void onDhcp6Lease(IpAddress address, DhcpLease lease) {
    TrackedAddress owner = hosts.owner(address);
    if (owner != null) {
      AddressClassifier.prove(owner, AddressEvidence.DHCP6);
      onDhcpClaims(owner.host.mac, HostClaims.of(lease));
    } else if (settings.probe() && local.isRunning() && prefixes.contains(address)) {
      sweeps.lookUp(address);
    }
  }

  void onCommand(AgentCommand command) {
    if (command instanceof AgentCommand.RestorePrefixes restore) {
      prefixes.retain(restore.prefixes());
      reportPrefixes();
    } else if (command instanceof AgentCommand.RestoreHost restore) {
      restoreHost(restore);
    } else if (command instanceof AgentCommand.RecheckHost recheck) {
      LinkHost host = hosts.find(recheck.host().mac());
      if (host != null) {
        reporter.wantAlive(host, timeline.now());
        host.addresses().forEach(tracked -> verifier.suspect(tracked, timeline.now()));
      }
    } else if (command instanceof AgentCommand.ProbeHost probe) {
      LinkHost host = hosts.find(probe.host().mac());
      if (host != null && settings.probe()) {
        long at = timeline.now() + PROBE_REQUEST_DELAY;
        reporter.wantAlive(host, at);
        host.addresses().forEach(tracked -> verifier.check(tracked, at));
      }
    } else if (command instanceof AgentCommand.ForgetHost forget) {
      forgetHost(forget.host().mac());
    }
  }

  private void forgetHost(Mac mac) {
    dhcpNames.forget(mac);
    Optional.ofNullable(hosts.find(mac)).ifPresent(hosts::remove);
    if (local.isOwn(mac)) {
      self.forget();
    }
    // Other Resolvers must hear of it.
    reports.accept(AgentReport.HostState.absent(settings.name(), HostId.of(mac)));
  }

  private void restoreHost(AgentCommand.RestoreHost saved) {
    if (local.isOwn(saved.host().mac())) {
      self.restore(saved.addresses());
      return;
    }
    LinkHost host = hosts.findOrAdd(saved.host().mac());
    if (host == null) {
      return;
    }
    boolean present = host.queryAddress() != null;
    for (ConfirmedAddress earlier : saved.addresses()) {
      if (!local.isOwn(earlier.address())) {
        verifier.restore(host, earlier, present);
      }
    }
    // What the Resolver believes, so that any difference is reported.
    host.onReported(
        new AgentReport.HostState(
            settings.name(), host.id, saved.addresses(), saved.claims(), saved.dhcp(), false));
    restoreClaims(saved);
    if (!present) {
      monitor.checkSoon(host, hosts.confirmedHosts().size());
    }
  }

  void restoreClaims(AgentCommand.RestoreHost saved) {
    LinkHost host = hosts.find(saved.host().mac());
    if (host != null) {
      host.onEarlierClaims(new HostClaims(saved.claims(), saved.dhcp()));
      host.wakeBy(timeline.now());
    }
  }

  void reportAll(Consumer<AgentReport> resolver) {
    resolver.accept(new AgentReport.LinkState(settings.name(), prefixes.all(), settings.probe()));
    self.reportAll(resolver);
    hosts.confirmedHosts().forEach(host -> reporter.reportAgain(host, resolver));
  }

  private void reportPrefixes() {
    reports.accept(new AgentReport.LinkState(settings.name(), prefixes.all(), settings.probe()));
  }

  private void sweep() {
    self.sweep();
    if (settings.probe()) {
      prober.renewNonce();
      prober.queryAllNodes(prefixes.routable());
      dhcpNames.leasedAddresses().stream()
          .filter(address -> hosts.owner(address) == null && prefixes.contains(address))
          .forEach(sweeps::lookUp);
    }
  }
}
