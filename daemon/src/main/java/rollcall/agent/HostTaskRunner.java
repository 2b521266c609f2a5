package rollcall.agent;

import java.time.Duration;
import rollcall.loop.Timeline;
import rollcall.net.IpAddress;
import rollcall.report.AddressKind;

/** Does what is due for each host of a link: its probes, its queries and its share of a sweep. */
final class HostTaskRunner {
  /** Hosts that wait for a check after the link comes up get it at this rate. */
  private static final int CHECKS_PER_MILLI = 2;

  /** A proxied address is listed until it has not been advertised for so many sweeps. */
  private static final int PROXIED_SWEEPS = 12;

  /** With no probes, an address of no known machine is forgotten after this long in silence. */
  private static final long UNPLACED_SILENCE = Duration.ofDays(1).toMillis();

  private final LinkParts link;

  private final Ipv4Handler ipv4;

  HostTaskRunner(LinkParts link, Ipv4Handler ipv4) {
    this.ipv4 = ipv4;
    this.link = link;
  }

  /** Has a host checked after so many others. */
  void checkSoon(LinkHost host, int position) {
    if (!host.addresses().isEmpty()) {
      host.restartChecks(link.now() + position / CHECKS_PER_MILLI);
    }
  }

  /** An address is confirmed, or has been placed with its machine. */
  void onConfirmed(TrackedAddress tracked) {
    LinkHost host = tracked.host();
    long now = link.now();
    link.local.onHostAddress(tracked.address);
    boolean first = !host.isInSweeps();
    if (first) {
      host.onChecked(now, link.sweeps.firstCheck(host.mac, link.hosts.size()));
    }
    if (host.isUnplaced()) {
      host.wakeBy(now);
      return;
    }
    boolean firstRoutable =
        !tracked.address.isLinkLocal()
            && host.addresses().stream()
                    .filter(
                        other ->
                            other.isConfirmed()
                                && !other.address.isLinkLocal()
                                && other.address.isV4() == tracked.address.isV4())
                    .count()
                == 1;
    if (first || firstRoutable) {
      host.openNameDiscovery().start(now, true);
    }
    if (tracked.address.isV4()) {
      return;
    }
    boolean firstIpv6 =
        first
            || host.addresses().stream()
                    .filter(other -> other.isConfirmed() && !other.address.isV4())
                    .count()
                == 1;
    if (!tracked.didDad() && (firstIpv6 || tracked.address.isLinkLocal())) {
      findMissedAddresses(host);
    } else if (!tracked.didDad()
        && link.isProbing()
        && link.local.prefixes.contains(tracked.address)
        && tracked.isKindOpen()
        && !HolderTest.hasOwnInterfaceId(host, tracked.address)) {
      guessIn(host, tracked.address.high());
    }
  }

  /** Looks for the addresses whose DAD was missed. */
  private void findMissedAddresses(LinkHost host) {
    if (link.isProbing() && host.queryAddress() != null) {
      link.local.subnets().stream()
          .filter(subnet -> subnet.length() == 64)
          .forEach(subnet -> guessIn(host, subnet.base().high()));
      link.verifier.former.of(host.mac).stream()
          .filter(
              address -> link.hosts.owner(address) == null && link.local.prefixes.contains(address))
          .forEach(address -> link.guess(host, address));
      host.startSourceTest(link.now());
    }
  }

  /** Tries the addresses that the common kinds of SLAAC would make. */
  private void guessIn(LinkHost host, long subnet) {
    IpAddress known = host.queryAddress();
    for (long id :
        new long[] {
          host.mac.eui64(), known != null && known.isLinkLocal() ? known.low() : host.mac.eui64()
        }) {
      if (link.hosts.owner(new IpAddress(subnet, id)) == null) {
        link.guess(host, new IpAddress(subnet, id));
      }
    }
  }

  /** A host's share of a sweep. Silence counts only between two checks with the link up. */
  private void check(LinkHost host, long now) {
    boolean first = host.lastCheck() == Timeline.NEVER;
    boolean silent = !first && host.lastHeard() < host.lastCheck();
    if (silent && !host.isUnplaced()) {
      link.reporter.reportSilence(host, now - host.lastCheck());
    }
    host.onChecked(
        now, first ? link.sweeps.firstCheck(host.mac, link.hosts.size()) : link.sweeps.nextCheck());
    host.addresses().forEach(tracked -> check(tracked, now));
    SharedMac shared = host.shared();
    if (shared != null && host.isUnplaced()) {
      if (!silent && link.isProbing()) {
        shared.startAsking(now);
      }
    } else if (!silent) {
      host.openNameDiscovery().start(now, false);
      if (lacksStableAddress(host)) {
        findMissedAddresses(host);
      }
    }
  }

  private void check(TrackedAddress tracked, long now) {
    if (tracked.address.isV4() && tracked.isConfirmed()) {
      ipv4.onCheck(tracked);
    }
    if (tracked.isProxied()) {
      if (now - tracked.lastSeen()
          > PROXIED_SWEEPS * link.local.settings.sweepInterval().toMillis()) {
        link.verifier.drop(tracked);
      }
    } else if (tracked.host().isUnplaced()
        && (link.isProbing() || now - tracked.lastSeen() > UNPLACED_SILENCE)) {
      link.verifier.suspect(tracked, now);
    } else if (link.isProbing()) {
      link.verifier.check(tracked, now);
    }
  }

  private boolean lacksStableAddress(LinkHost host) {
    return link.local.subnets().stream()
        .anyMatch(
            subnet ->
                host.addresses().stream()
                    .noneMatch(
                        known ->
                            known.evidence().kind() == AddressKind.STABLE
                                && subnet.contains(known.address)));
  }

  /** Does all that is due for a host, reports what has changed, and sets its timer. */
  void onTimer(LinkHost host) {
    if (link.local.isRunning()) {
      runDueSteps(host, link.now());
    } else {
      // Nothing can be learnt now, and the check when the link is back starts it all afresh.
      host.addresses().forEach(link.verifier::abandon);
    }
    if (host.addresses().stream().allMatch(TrackedAddress::isProxied)) {
      host.addresses().forEach(link.hosts::remove);
    }
    SharedMac shared = host.shared();
    if (shared != null && host.isUnplaced()) {
      shared.first.wakeBy(link.now());
      link.sorter.closeIfNeedless(shared);
    } else {
      report(host);
    }
    if (host.addresses().isEmpty() && !(shared != null && shared.isAsking())) {
      onLeft(host);
    } else if (link.local.isRunning()) {
      host.wakeBy(host.nextDeadline());
    }
  }

  /** A host's report waits while its name may turn out to be another. */
  private void report(LinkHost host) {
    SharedMac shared = host.shared();
    if (shared != null) {
      // The one that has left is reported first, so that its name is free for the other.
      link.sorter.joinVersions(shared).ifPresent(link.reporter::reportChanges);
    }
    long leaseAwaited = link.dhcpNames.leaseAwaitedUntil(host.mac);
    if (leaseAwaited > link.now() && !host.addresses().isEmpty()) {
      host.wakeBy(leaseAwaited);
    } else if (shared == null || !shared.isAsking() || host.machine != 0) {
      link.reporter.reportChanges(host);
    }
  }

  private void onLeft(LinkHost host) {
    if (host.isUnplaced()) {
      host.onLeft();
      return;
    }
    link.hosts.remove(host);
    if (host.shared() == null && !host.claims().names().isEmpty()) {
      link.dhcpNames.onHostGone(host.mac, host.claims());
    }
  }

  private void runDueSteps(LinkHost host, long now) {
    if (host.nextCheck() <= now) {
      check(host, now);
    }
    for (TrackedAddress tracked : host.addresses()) {
      if (tracked.address.isV4()) {
        ipv4.onTimer(tracked);
      }
      if (tracked.due() <= now && tracked.isTracked()) {
        link.verifier.step(tracked);
      }
    }
    SharedMac shared = host.shared();
    if (shared != null && host.isUnplaced()) {
      // With no confirmed address left, what waited here goes back to the first machine.
      if (shared.due() <= now
          || (!shared.isAsking()
              && !shared.hasSeveral()
              && host.addresses().stream().noneMatch(tracked -> tracked.address.isLinkLocal()))) {
        link.sorter.step(shared);
      }
    } else if (host.isInSweeps()) {
      runQueries(host, now);
    }
  }

  private void runQueries(LinkHost host, long now) {
    AddressClassifier.classify(host);
    ProbeSender allowed = link.isProbing() ? link.prober : null;
    NameDiscovery discovery = host.nameDiscovery();
    if (discovery != null && discovery.due() <= now) {
      boolean wasDone = host.isNameDiscoveryDone();
      discovery.step(now, allowed);
      // It has had time for SLAAC, so any address that it has was added with no DAD.
      if (!wasDone
          && host.isNameDiscoveryDone()
          && host.addresses().stream()
              .allMatch(
                  tracked ->
                      tracked.address.isV4()
                          || (tracked.address.isLinkLocal() && tracked.didDad()))) {
        findMissedAddresses(host);
      }
    }
    SourceAddressTest test = host.sourceTest();
    if (host.addresses().stream().anyMatch(TrackedAddress::isHeldBack)
        && (test == null || !test.coversAllAddresses())) {
      host.startSourceTest(now);
      test = host.sourceTest();
    }
    if (test != null && test.due() <= now) {
      test.step(now, allowed, link.local.probeSources());
    }
  }
}
