package rollcall.agent;

import java.util.function.Consumer;
import rollcall.loop.Timeline;
import rollcall.net.IpAddress;
import rollcall.net.IpPrefix;
import rollcall.net.Mac;
import rollcall.report.AddressEvidence;
import rollcall.report.AddressKind;

/** Does what is due for each host of a link: its probes, its queries and its share of a sweep. */
final class HostTaskRunner {
  /** Hosts that wait for a check after the link comes up get it at this rate. */
  private static final int CHECKS_PER_MILLI = 2;

  final LinkHostTable hosts = new LinkHostTable(this::newHost);
  final AddressVerifier verifier;
  private final LocalLinkEnd local;
  private final Timeline timeline;
  private final DhcpNameCache dhcpNames;
  private final ProbeSender prober;
  private final SweepScheduler sweeps;
  private final ChangeReporter reporter;
  private final Consumer<LinkHost> timerAction = this::onTimer;

  HostTaskRunner(
      LocalLinkEnd local,
      Timeline timeline,
      DhcpNameCache dhcpNames,
      ProbeSender prober,
      SweepScheduler sweeps,
      ChangeReporter reporter) {
    this.local = local;
    this.timeline = timeline;
    this.dhcpNames = dhcpNames;
    this.prober = prober;
    this.sweeps = sweeps;
    this.reporter = reporter;
    verifier = new AddressVerifier(hosts, prober, timeline, local.settings, this::onConfirmed);
  }

  private LinkHost newHost(Mac mac) {
    LinkHost host = new LinkHost(mac, dhcpNames.claimsOf(mac), timeline, timerAction);
    host.wakeBy(timeline.now() + AddressVerifier.DAD_MILLIS);
    return host;
  }

  /** Has a host checked after so many others. */
  void checkSoon(LinkHost host, int position) {
    host.restartChecks(timeline.now() + position / CHECKS_PER_MILLI);
  }

  private void onConfirmed(TrackedAddress tracked) {
    LinkHost host = tracked.host;
    DhcpLease lease = dhcpNames.leaseOf(tracked.address);
    if (lease != null) {
      AddressClassifier.prove(tracked, AddressEvidence.DHCP6);
      host.onEarlierClaims(HostClaims.of(lease));
    }
    boolean first = !host.isInSweeps();
    boolean firstRoutable =
        !tracked.address.isLinkLocal()
            && host.addresses().stream()
                    .filter(other -> other.isConfirmed() && !other.address.isLinkLocal())
                    .count()
                == 1;
    if (first || firstRoutable) {
      host.openNameDiscovery().start(timeline.now(), true);
    }
    if (first) {
      host.onChecked(timeline.now(), sweeps.firstCheck(host.mac, hosts.confirmedHosts().size()));
    }
    if (!tracked.didDad() && (first || tracked.address.isLinkLocal())) {
      findMissedAddresses(host);
    }
  }

  /** Looks for the addresses whose DAD was missed. */
  private void findMissedAddresses(LinkHost host) {
    if (!local.settings.probe()) {
      return;
    }
    IpAddress known = host.queryAddress();
    for (IpPrefix prefix : local.prefixes.routable()) {
      if (prefix.length() == 64) {
        verifier.guess(host, new IpAddress(prefix.base().high(), host.mac.eui64()));
        if (known != null && known.isLinkLocal()) {
          verifier.guess(host, new IpAddress(prefix.base().high(), known.low()));
        }
      }
    }
    host.startSourceTest(timeline.now());
  }

  /** A host's share of a sweep. Silence counts only between two checks with the link up. */
  private void check(LinkHost host, long now) {
    boolean first = host.lastCheck() == Timeline.NEVER;
    boolean silent = !first && host.lastHeard() < host.lastCheck();
    if (silent) {
      reporter.reportSilence(host, now - host.lastCheck());
    }
    host.onChecked(
        now,
        first ? sweeps.firstCheck(host.mac, hosts.confirmedHosts().size()) : sweeps.nextCheck());
    if (local.settings.probe()) {
      host.addresses().forEach(tracked -> verifier.check(tracked, now));
    }
    if (!silent) {
      host.openNameDiscovery().start(now, false);
      if (lacksStableAddress(host)) {
        findMissedAddresses(host);
      }
    }
  }

  private boolean lacksStableAddress(LinkHost host) {
    return local.prefixes.routable().stream()
        .anyMatch(
            prefix ->
                host.addresses().stream()
                    .noneMatch(
                        known ->
                            known.evidence().kind() == AddressKind.STABLE
                                && prefix.contains(known.address)));
  }

  /** Does all that is due for a host, reports what has changed, and sets its timer. */
  private void onTimer(LinkHost host) {
    if (local.isRunning()) {
      runDueSteps(host, timeline.now());
    } else {
      // Nothing can be learnt now, and the check when the link is back starts it all afresh.
      host.addresses().forEach(verifier::abandon);
    }
    reporter.reportChanges(host);
    if (host.addresses().isEmpty()) {
      hosts.remove(host);
      if (!host.claims().names().isEmpty()) {
        dhcpNames.onMessage(host.mac, host.claims());
      }
    } else if (local.isRunning()) {
      host.wakeBy(host.nextDeadline());
    }
  }

  private void runDueSteps(LinkHost host, long now) {
    if (host.nextCheck() <= now) {
      check(host, now);
    }
    for (TrackedAddress tracked : host.addresses()) {
      if (tracked.due() <= now && tracked.isTracked()) {
        verifier.step(tracked);
      }
    }
    if (!host.isInSweeps()) {
      return;
    }
    AddressClassifier.classify(host);
    ProbeSender allowed = local.settings.probe() ? prober : null;
    SourceAddressTest test = host.sourceTest();
    if (host.addresses().stream().anyMatch(TrackedAddress::isHeldBack)
        && (test == null || !test.coversAllAddresses())) {
      host.startSourceTest(now);
      test = host.sourceTest();
    }
    if (test != null && test.due() <= now) {
      test.step(now, allowed, local.prefixes.routable());
    }
    NameDiscovery discovery = host.nameDiscovery();
    if (discovery != null && discovery.due() <= now) {
      discovery.step(now, allowed);
    }
  }
}
