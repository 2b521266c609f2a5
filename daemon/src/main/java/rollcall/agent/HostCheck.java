package rollcall.agent;

import java.time.Duration;
import java.util.EnumSet;
import java.util.List;
import java.util.Set;
import rollcall.agent.HostSweepState.Question;
import rollcall.loop.Timeline;
import rollcall.net.NameSource;
import rollcall.report.ClaimSource;

/**
 * A host's share of a sweep: it counts the host's silence, and sends it as little as will show that
 * its addresses and names still hold. Silence counts only between two checks with the link up.
 */
final class HostCheck {
  /** A proxied address is listed until it has not been advertised for so many sweeps. */
  private static final int PROXIED_SWEEPS = 12;

  /** With no probes, an address of no known machine is forgotten after this long in silence. */
  private static final long UNPLACED_SILENCE = Duration.ofDays(1).toMillis();

  private final LinkParts link;
  private final Ipv4Handler ipv4;
  private final MissedAddressSearch search;

  HostCheck(LinkParts link, Ipv4Handler ipv4, MissedAddressSearch search) {
    this.link = link;
    this.ipv4 = ipv4;
    this.search = search;
  }

  void run(LinkHost host, HostSweepState state) {
    long now = link.now();
    boolean first = state.lastCheck() == Timeline.NEVER;
    boolean silent = !first && host.lastHeard() < state.lastCheck();
    if (silent && !host.isUnplaced()) {
      countSilence(host, state, now - state.lastCheck());
    }
    state.onCheckStarted(
        now, first ? link.sweeps.firstCheck(host.mac, link.hosts.size()) : link.sweeps.nextCheck());
    host.addresses().forEach(this::expire);
    if (link.isProbing()) {
      solicit(host, state, first);
    }
    if (!host.isUnplaced() && !host.isNameDiscoveryDone() && !silent) {
      host.openNameDiscovery().start(now, false);
      if (search.isInDoubt(host)) {
        search.start(host);
      }
    } else if (link.isProbing() && !state.hasMissed()) {
      ask(host, state);
    }
  }

  private void countSilence(LinkHost host, HostSweepState state, long millis) {
    boolean counts = !link.isProbing() || state.wasSolicited() || state.isAbsent();
    long earlier = state.replaceUncountedSilence(counts ? 0 : millis);
    if (counts) {
      if (earlier > 0) {
        link.reporter.reportSilence(host, earlier);
      }
      link.reporter.reportSilence(host, millis);
    }
  }

  private void expire(TrackedAddress tracked) {
    long silence = link.now() - tracked.lastSeen();
    if (tracked.address.isV4() && tracked.isConfirmed()) {
      ipv4.onCheck(tracked);
    }
    if (tracked.isProxied()
        && silence > PROXIED_SWEEPS * link.local.settings.sweepInterval().toMillis()) {
      link.verifier.drop(tracked);
    } else if (tracked.host().isUnplaced() && !link.isProbing() && silence > UNPLACED_SILENCE) {
      link.verifier.suspect(tracked, link.now());
    }
  }

  private void solicit(LinkHost host, HostSweepState state, boolean all) {
    boolean anyHeard = false;
    TrackedAddress standIn = null;
    for (TrackedAddress tracked : host.addresses()) {
      boolean heard = tracked.onCheck();
      if (!tracked.isConfirmed()) {
        continue;
      }
      anyHeard |= heard;
      standIn = standIn == null || tracked.address.isLinkLocal() ? tracked : standIn;
      if (all
          || (!heard
              && (state.isSlowTurn()
                  || (!state.isAbsent() && (tracked.hasMissed() || isPublished(tracked)))))) {
        solicit(tracked, state, state.isAbsent() && !all);
      }
    }
    // A host with no published address is present or absent all the same.
    if (standIn != null
        && !anyHeard
        && !state.wasSolicited()
        && !state.isAbsent()
        && !host.isUnplaced()) {
      solicit(standIn, state, false);
    }
  }

  private boolean isPublished(TrackedAddress tracked) {
    return !tracked.host().isUnplaced()
        && link.interests.isPublished(tracked)
        && link.local.prefixes.contains(tracked.address);
  }

  private void solicit(TrackedAddress tracked, HostSweepState state, boolean justOnce) {
    state.onSolicited();
    if (tracked.host().isUnplaced()) {
      link.verifier.suspect(tracked, link.now());
    } else {
      link.verifier.check(
          tracked, justOnce ? AddressProbe.Reason.ABSENT : AddressProbe.Reason.ROUTINE, link.now());
    }
  }

  private void ask(LinkHost host, HostSweepState state) {
    boolean overIpv6 = state.isDue(Question.NAME_OVER_IPV6);
    boolean overIpv4 = state.isDue(Question.NAME_OVER_IPV4);
    SharedMac shared = host.shared();
    if (shared != null && host.isUnplaced()) {
      if (overIpv6) {
        shared.startAsking(link.now());
      }
      return;
    }
    if (overIpv6 || overIpv4) {
      Set<NameSource> sources = EnumSet.noneOf(NameSource.class);
      sources.addAll(link.interests.sourcesFor(host));
      if (search.isInDoubt(host)) {
        // Their answers may list its addresses, and LLMNR's no more than mDNS's.
        sources.addAll(List.of(NameSource.NODE_INFO, NameSource.MDNS));
        if (!host.claims().names().containsKey(ClaimSource.MDNS)) {
          sources.add(NameSource.LLMNR);
        }
      }
      // Each sweep asks all nodes for their Node Information, so only one that has given any is
      // asked alone.
      sources.removeIf(
          source ->
              source == NameSource.DHCP
                  || (source == NameSource.NODE_INFO
                      && !host.claims().names().containsKey(ClaimSource.NODE_INFO)));
      if (!sources.isEmpty()) {
        host.openNameDiscovery()
            .askAgain(link.now(), new NameDiscovery.Scope(sources, overIpv6, overIpv4));
      }
    }
    if (state.isDue(Question.MISSED_ADDRESSES) && search.isInDoubt(host)) {
      search.start(host);
    }
  }
}
