package rollcall.agent;

import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import rollcall.loop.Timeline;
import rollcall.net.HostId;
import rollcall.net.IpAddress;
import rollcall.net.IpPrefix;
import rollcall.net.Mac;
import rollcall.report.AboutHost;
import rollcall.report.AddressEvidence;
import rollcall.report.AgentCommand;
import rollcall.report.AgentReport;
import rollcall.report.ConfirmedAddress;
import rollcall.wire.Frame;

/** One watched link: it takes the link's events and the Resolvers' commands. */
final class WatchedLink {
  /** Lets one probe serve many requests for the same host. */
  private static final long PROBE_REQUEST_DELAY = 250;

  final DhcpHandler dhcp;
  final Ipv4Handler ipv4;
  final PresenceHandler presence;
  private final LinkSettings settings;
  private final Consumer<AgentReport> reports;
  private final PublishablePrefixes prefixes;
  private final RouterSelfReporter self;
  private final LinkParts link;
  private final HostTaskRunner tasks;
  private final FrameHandler frames;
  private final MissingPrefixFault missingPrefix;
  private final MulticastQueries multicast;

  WatchedLink(
      LinkSettings settings,
      Timeline timeline,
      DhcpNameCache dhcpNames,
      Ipv4Leases leases,
      ProbeSender prober,
      Consumer<AgentReport> reports) {
    this.settings = settings;
    this.reports = reports;
    prefixes = new PublishablePrefixes(settings, timeline, this::reportPrefixes);
    self = new RouterSelfReporter(settings.name(), prefixes, reports);
    link =
        new LinkParts(
            new LocalLinkEnd(settings, prefixes),
            timeline,
            dhcpNames,
            leases,
            prober,
            new SweepScheduler(timeline, settings.sweepInterval(), prober, this::sweep),
            new ChangeReporter(settings, timeline, reports),
            this::onHostTimer,
            this::onConfirmed,
            this::onPlaced);
    ipv4 = new Ipv4Handler(link);
    tasks = new HostTaskRunner(link, ipv4);
    dhcp = new DhcpHandler(link);
    presence = new PresenceHandler(link);
    frames = new FrameHandler(link, dhcp, ipv4);
    missingPrefix = new MissingPrefixFault(link, timeline);
    multicast = new MulticastQueries(prober);
  }

  private void onHostTimer(LinkHost host) {
    tasks.onTimer(host);
  }

  private void onConfirmed(TrackedAddress tracked) {
    LinkHost host = tracked.host();
    if (!host.isInSweeps() && host.shared() == null) {
      link.sorter.onArrived(host, link.dhcpNames.clientsOf(host.mac));
    }
    missingPrefix.onConfirmed(tracked);
    if (tracked.address.isV4()) {
      ipv4.onConfirmed(tracked);
    }
    link.sorter.onConfirmed(tracked);
    onPlaced(tracked);
  }

  private void onPlaced(TrackedAddress tracked) {
    dhcp.onConfirmed(tracked);
    tasks.onConfirmed(tracked);
  }

  Optional<String> problem() {
    return missingPrefix.problem();
  }

  void onInterfaceState(InterfaceState state) {
    List<IpPrefix> before = prefixes.routable();
    boolean cameUp = state.running() && !link.local.isRunning();
    link.local.onState(state);
    link.prober.update(state);
    for (InterfaceState.OwnAddress own : state.addresses()) {
      TrackedAddress stale = link.hosts.owner(own.address());
      if (stale != null) {
        link.verifier.drop(stale);
      }
    }
    LinkHost formerSelf = link.hosts.find(state.mac());
    if (formerSelf != null) {
      link.hosts.remove(formerSelf);
      AgentReport.HostState reported = formerSelf.reported();
      self.restore(reported == null ? List.of() : reported.addresses());
    }
    prefixes.update(state);
    self.update(state);
    missingPrefix.onChange();
    if (!state.running()) {
      link.sweeps.stop();
    } else if (cameUp || !before.containsAll(prefixes.routable())) {
      link.sweeps.restart();
      multicast.restart();
      if (cameUp
          || !before.containsAll(
              prefixes.routable().stream().filter(prefix -> prefix.base().isV4()).toList())) {
        ipv4.onLinkChanged();
      }
      int[] position = {0};
      link.hosts.forEachConfirmed(host -> tasks.checkSoon(host, position[0]++));
    }
  }

  void onFrame(Frame frame) {
    frames.onFrame(frame);
  }

  /** The capture has dropped frames, so all nodes are asked as at the start. */
  void onFramesDropped() {
    if (link.local.isRunning()) {
      multicast.restart();
      link.sweeps.restart();
    }
  }

  void onNeighbour(IpAddress address, Mac mac) {
    if (link.local.isOtherHost(mac)) {
      link.onSign(mac, address, AddressSign.NEIGHBOUR_TABLE);
    }
  }

  void onCommand(AgentCommand command) {
    LinkHost host = command instanceof AboutHost about ? link.hosts.find(about.host()) : null;
    if (command instanceof AgentCommand.RestorePrefixes restore) {
      prefixes.retain(restore.prefixes());
      reportPrefixes();
    } else if (command instanceof AgentCommand.SetInterests interests) {
      link.interests.update(interests);
    } else if (command instanceof AgentCommand.RestoreHost restore) {
      restoreHost(restore);
    } else if (command instanceof AgentCommand.ForgetHost forget) {
      forgetHost(forget.host(), host);
    } else if (command instanceof AgentCommand.RecheckHost && host != null) {
      link.reporter.wantAlive(host, link.now());
      host.addresses().forEach(tracked -> link.verifier.suspect(tracked, link.now()));
    } else if (command instanceof AgentCommand.ProbeHost && host != null && settings.probe()) {
      long at = link.now() + PROBE_REQUEST_DELAY;
      link.reporter.wantAlive(host, at);
      host.addresses().forEach(tracked -> link.verifier.check(tracked, at));
    }
  }

  private void forgetHost(HostId id, @Nullable LinkHost host) {
    link.dhcpNames.forget(id.mac());
    if (host != null) {
      host.onReported(null);
      link.hosts.remove(host);
    }
    if (link.local.isOwn(id.mac())) {
      self.forget();
    }
    // Other Resolvers must hear of it.
    reports.accept(AgentReport.HostState.absent(settings.name(), id));
  }

  private void restoreHost(AgentCommand.RestoreHost saved) {
    if (link.local.isOwn(saved.host().mac())) {
      self.restore(saved.addresses());
      return;
    }
    LinkHost host = link.sorter.restore(saved.host());
    if (host == null) {
      return;
    }
    boolean present = host.addresses().stream().anyMatch(TrackedAddress::isConfirmed);
    for (ConfirmedAddress earlier : saved.addresses()) {
      TrackedAddress known = host.findOnMac(earlier.address());
      if (link.local.isOwn(earlier.address())
          || (earlier.address().isV4() && !mayKeepIpv4(host, earlier.address()))
          || (known != null && !known.host().equals(host))) {
        continue;
      }
      if (earlier.evidence() == AddressEvidence.UNCLEAR_OWNER) {
        LinkHost unplaced = link.sorter.restoreUnplaced(host.first());
        link.verifier.restore(
            unplaced, new ConfirmedAddress(earlier.address(), AddressEvidence.NONE), present);
        tasks.checkSoon(unplaced, link.hosts.size());
      } else {
        link.verifier.restore(host, earlier, present);
      }
    }
    // What the Resolver believes, so that any difference is reported.
    host.onReported(
        new AgentReport.HostState(
            settings.name(), host.id(), saved.addresses(), saved.claims(), saved.dhcp(), false));
    restoreClaims(saved);
    if (!present) {
      tasks.checkSoon(host, link.hosts.size());
    }
    host.wakeBy(link.now());
  }

  private boolean mayKeepIpv4(LinkHost host, IpAddress address) {
    return settings.ipv4() && !link.leases.isGivenUp(address, host.mac);
  }

  void restoreClaims(AgentCommand.RestoreHost saved) {
    LinkHost host = link.hosts.find(saved.host());
    if (host != null) {
      HostClaims earlier = new HostClaims(saved.claims(), saved.dhcp());
      // What its MAC's latest DHCP client has said may be another machine's word, and is weighed
      // again.
      boolean otherClient =
          host.reported() != null
              && !host.isNameDiscoveryDone()
              && earlier.isOtherClient(host.claims());
      DhcpClient latest = DhcpClient.heard(host.claims().dhcp4(), link.now());
      if (otherClient) {
        host.onClaimsChanged(host.claims().withoutDhcp4());
      }
      // A Resolver that was away may remember names that have since turned out to be another
      // machine's.
      if (host.shared() == null || !host.isNameDiscoveryDone()) {
        host.onEarlierClaims(earlier);
      }
      if (otherClient) {
        dhcp.onDhcp4Client(host.mac, latest);
      }
      host.wakeBy(link.now());
    }
  }

  void reportAll(Consumer<AgentReport> resolver) {
    resolver.accept(linkState());
    self.reportAll(resolver);
    link.hosts.forEachConfirmed(host -> link.reporter.reportAgain(host, resolver));
  }

  private void reportPrefixes() {
    reports.accept(linkState());
  }

  private AgentReport.LinkState linkState() {
    return new AgentReport.LinkState(
        settings.name(),
        prefixes.all(),
        AgentReport.Probing.of(settings.probe()),
        prefixes.deprecated());
  }

  private void sweep() {
    self.sweep();
    missingPrefix.onChange();
    if (settings.probe()) {
      link.prober.renewNonce();
      multicast.send(link.local.probeSources(), this::lookUpLeases);
      ipv4.onSweep();
    }
  }

  private void lookUpLeases() {
    link.dhcpNames.leasedAddresses().stream()
        .filter(
            address ->
                !address.isV4() && link.hosts.owner(address) == null && prefixes.contains(address))
        .forEach(link.sweeps::lookUp);
  }
}
