package rollcall.agent;

import rollcall.base.Lists;

/** Does what is due for each host of a link: its probes, its queries and its share of a sweep. */
final class HostTaskRunner {
  /** Hosts that wait for a check after the link comes up get it at this rate. */
  private static final int CHECKS_PER_MILLI = 2;

  private final LinkParts link;

  private final Ipv4Handler ipv4;
  private final MissedAddressSearch search;
  private final HostCheck check;

  HostTaskRunner(LinkParts link, Ipv4Handler ipv4) {
    this.ipv4 = ipv4;
    this.link = link;
    search = new MissedAddressSearch(link);
    check = new HostCheck(link, ipv4, search);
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
      host.onFirstAddress(now, link.sweeps.firstCheck(host.mac, link.hosts.size()));
    }
    if (host.isUnplaced()) {
      host.wakeBy(now);
      return;
    }
    boolean firstRoutable =
        !tracked.address.isLinkLocal()
            && Lists.filter(
                        host.addresses(),
                        other ->
                            other.isConfirmed()
                                && !other.address.isLinkLocal()
                                && other.address.isV4() == tracked.address.isV4())
                    .size()
                == 1;
    if (first || firstRoutable) {
      host.openNameDiscovery().start(now, true);
    }
    if (tracked.address.isV4()) {
      return;
    }
    boolean firstIpv6 =
        first
            || Lists.filter(host.addresses(), other -> other.isConfirmed() && !other.address.isV4())
                    .size()
                == 1;
    if (!tracked.didDad() && (firstIpv6 || tracked.address.isLinkLocal())) {
      search.start(host);
    } else if (!tracked.didDad()
        && link.isProbing()
        && link.local.prefixes.contains(tracked.address)
        && tracked.isKindOpen()
        && !HolderTest.hasOwnInterfaceId(host, tracked.address)) {
      search.guessIn(host, tracked.address.high());
    }
  }

  /** Does all that is due for a host, reports what has changed, and sets its timer. */
  void onTimer(LinkHost host) {
    if (link.local.isRunning()) {
      runDueSteps(host, link.now());
    } else {
      // Nothing can be learnt now, and the check when the link is back starts it all afresh.
      host.addresses().forEach(link.verifier::abandon);
    }
    if (Lists.all(host.addresses(), TrackedAddress::isProxied)) {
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
    NameDiscovery discovery = host.nameDiscovery();
    if (host.reported() == null
        && host.claims().names().isEmpty()
        && discovery != null
        && discovery.isInHeadStart()) {
      // One report with its name costs a Resolver half as much as two.
      return;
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
    HostSweepState state = host.sweepState();
    if (state != null && state.nextCheck() <= now) {
      check.run(host, state);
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
              && !Lists.any(host.addresses(), tracked -> tracked.address.isLinkLocal()))) {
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
          && Lists.all(
              host.addresses(),
              tracked ->
                  tracked.address.isV4() || (tracked.address.isLinkLocal() && tracked.didDad()))) {
        search.start(host);
      }
    }
    SourceAddressTest test = host.sourceTest();
    if (Lists.any(host.addresses(), TrackedAddress::isHeldBack)
        && (test == null || !test.coversAllAddresses())) {
      host.startSourceTest(now);
      test = host.sourceTest();
    }
    if (test != null && test.due() <= now) {
      test.step(now, allowed, link.local.probeSources());
    }
  }
}
