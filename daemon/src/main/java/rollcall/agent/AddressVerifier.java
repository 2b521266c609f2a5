package rollcall.agent;

import static java.util.Objects.requireNonNull;

import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import rollcall.agent.AddressProbe.Reason;
import rollcall.loop.Timeline;
import rollcall.net.IpAddress;
import rollcall.net.Mac;
import rollcall.report.AddressEvidence;
import rollcall.report.ConfirmedAddress;

/**
 * Decides whose addresses are real. An address is confirmed when its DAD, if one was seen, has
 * passed undefended and its MAC has answered for it. Where nothing may be sent, the DAD alone or
 * the host's own word does.
 */
final class AddressVerifier {
  /** RFC 4861's RETRANS_TIMER, after which an undefended address is the host's, and a little. */
  static final long DAD_MILLIS = 1010;

  /** Time for a host that is back on the link to get its addresses again. */
  private static final long REJOIN_MILLIS = 3000;

  private static final int MISSES_ALLOWED = 3;
  private static final int PROXIED_LIMIT = 4;

  final FormerAddresses former;

  private final LinkHostTable hosts;
  private final ProbeSender prober;
  private final AddressSolicitor solicitor;
  private final Timeline timeline;
  private final LinkSettings settings;
  private final Consumer<TrackedAddress> onConfirmed;
  private final ChangeReporter reporter;

  AddressVerifier(
      LinkHostTable hosts,
      ProbeSender prober,
      Timeline timeline,
      LinkSettings settings,
      ChangeReporter reporter,
      Consumer<TrackedAddress> onConfirmed) {
    this.reporter = reporter;
    this.hosts = hosts;
    this.prober = prober;
    this.timeline = timeline;
    this.settings = settings;
    this.onConfirmed = onConfirmed;
    former = new FormerAddresses(timeline);
    solicitor = new AddressSolicitor(prober, timeline, settings);
  }

  /** The host has asked whether the address is free. */
  void onDad(LinkHost host, IpAddress address) {
    TrackedAddress earlier = hosts.inDad(address);
    if (earlier != null && !earlier.host().mac.equals(host.mac)) {
      // RFC 4862, section 5.4.3: the earlier one hears this and gives the address up.
      drop(earlier);
    }
    TrackedAddress tracked = findOrAdd(host, address);
    hosts.onDad(tracked, timeline.now());
    AddressClassifier.onDad(tracked);
    tracked.startProbe(Reason.SIGN, timeline.now() + DAD_MILLIS);
  }

  /** A MAC has advertised the address, which fails anyone else's DAD for it. */
  void onAdvertisement(Mac sender, IpAddress address) {
    TrackedAddress asking = hosts.inDad(address);
    if (asking != null && !asking.host().mac.equals(sender) && isInDad(asking)) {
      drop(asking);
    }
    TrackedAddress owner = hosts.owner(address);
    if (owner != null && !owner.host().mac.equals(sender) && isInDad(owner)) {
      suspect(owner, owner.due());
    }
  }

  /** Follows up a sign of an address, and returns null if it is not worth that. */
  @Nullable TrackedAddress onSign(LinkHost host, IpAddress address, AddressSign sign) {
    TrackedAddress tracked = host.find(address);
    if (tracked == null) {
      if (!isWorthFollowing(sign, hosts.owner(address))) {
        return null;
      }
      tracked = hosts.add(host, address, timeline.now());
      tracked.startProbe(Reason.SIGN, timeline.now());
    }
    if (sign == AddressSign.OWN_FRAME) {
      onShownToHold(tracked);
    } else if (sign == AddressSign.LISTING) {
      tracked.onHolding(TrackedAddress.Holding.LIKELY);
    }
    if (sign.isFirsthand() && !settings.probe() && !isInDad(tracked) && !tracked.isProxied()) {
      accept(tracked);
    }
    return tracked;
  }

  private boolean isWorthFollowing(AddressSign sign, @Nullable TrackedAddress owner) {
    if (settings.probe()) {
      return owner == null || sign.suggestsMove();
    }
    return owner == null
        ? sign.isFirsthand()
        : sign == AddressSign.OWN_FRAME && timeline.now() > owner.lastSeen() + REJOIN_MILLIS;
  }

  private void onShownToHold(TrackedAddress tracked) {
    tracked.onHolding(TrackedAddress.Holding.SHOWN);
    if (tracked.isProbedFor(Reason.HOLDER)) {
      accept(tracked);
    } else {
      reconsider(tracked);
    }
  }

  /** A proxied address may have become the host's own. */
  void reconsider(TrackedAddress tracked) {
    tracked.onProxyInDoubt();
    if (!tracked.isConfirmed() && (tracked.probe() == null || tracked.isProbedFor(Reason.LEASE))) {
      tracked.startProbe(Reason.SIGN, timeline.now());
    }
  }

  /** The host has shown that it is real, so the probes that the budget refused are due now. */
  void onResponsive(LinkHost host) {
    for (TrackedAddress tracked : host.addresses()) {
      AddressProbe probe = tracked.probe();
      if (!tracked.isConfirmed()
          && probe != null
          && probe.reason == Reason.SIGN
          && probe.wasRefused()) {
        tracked.startProbe(Reason.SIGN, Math.max(timeline.now(), tracked.lastDad() + DAD_MILLIS));
      }
    }
  }

  /** Asks the host for an address that it may have, even if it is another's now. */
  void guess(LinkHost host, IpAddress address) {
    if (host.find(address) == null && host.addresses().size() < LinkHostTable.ADDRESS_LIMIT) {
      hosts.add(host, address, timeline.now()).startProbe(Reason.GUESS, timeline.now());
    }
  }

  /** A DHCPv6 server has given the host the address. The host may take its time to use it. */
  void onLeased(LinkHost host, IpAddress address) {
    TrackedAddress tracked = host.find(address);
    if (tracked == null && hosts.owner(address) == null) {
      tracked = hosts.add(host, address, timeline.now());
      tracked.startProbe(Reason.SIGN, timeline.now() + DAD_MILLIS);
    }
    if (tracked != null) {
      AddressClassifier.prove(tracked, AddressEvidence.DHCP6);
      tracked.onHolding(TrackedAddress.Holding.LIKELY);
      host.wakeBy(timeline.now());
    }
  }

  /** The same for a DHCPv4 server, whose word is enough where nothing may be sent. */
  void onIpv4Leased(LinkHost host, IpAddress address) {
    TrackedAddress tracked = findOrAdd(host, address);
    tracked.onProxyInDoubt();
    tracked.onHolding(TrackedAddress.Holding.LIKELY);
    if (settings.probe()) {
      tracked.startProbe(Reason.LEASE, timeline.now());
    } else {
      accept(tracked);
    }
  }

  /**
   * Takes an address that was confirmed in an earlier run.
   *
   * @param present whether the host is known to be here, so that it can be asked at once
   */
  void restore(LinkHost host, ConfirmedAddress earlier, boolean present) {
    if (hosts.owner(earlier.address()) != null) {
      return;
    }
    TrackedAddress tracked = findOrAdd(host, earlier.address());
    if (earlier.evidence() == AddressEvidence.PROXIED) {
      hosts.onProxied(tracked);
      return;
    }
    hosts.confirm(tracked);
    tracked.onRestored(earlier.evidence());
    if (present && settings.probe()) {
      suspect(tracked, timeline.now());
    }
  }

  private TrackedAddress findOrAdd(LinkHost host, IpAddress address) {
    TrackedAddress tracked = host.find(address);
    return tracked == null ? hosts.add(host, address, timeline.now()) : tracked;
  }

  /** Ends the address's probe, without counting that against a confirmed one. */
  void abandon(TrackedAddress tracked) {
    tracked.stopProbe();
    if (!tracked.isConfirmed() && !tracked.isProxied()) {
      hosts.remove(tracked);
    }
  }

  /** The host has advertised the address, from that address or another. */
  void onAdvertised(TrackedAddress tracked, boolean solicited, boolean fromItself) {
    tracked.onAdvertised(fromItself);
    AddressProbe probe = tracked.probe();
    if (tracked.isProxied()) {
      tracked.onStillProxied(timeline.now());
    } else if (probe == null && !tracked.isConfirmed()) {
      reconsider(tracked);
    } else if (solicited
        && !tracked.isProbedFor(Reason.HOLDER)
        && (tracked.isConfirmed() || (probe != null && probe.hasStarted()))) {
      prober.refund(probe == null ? 0 : probe.releaseTokens());
      boolean inDoubt =
          tracked.isConfirmed()
              ? (!fromItself && HolderTest.isNeeded(tracked, false))
                  || HolderTest.isDueAgain(tracked)
              : HolderTest.isNeeded(tracked, hosts.owner(tracked.address) != null);
      if (inDoubt && settings.probe()) {
        tracked.startProbe(Reason.HOLDER, timeline.now());
      } else {
        accept(tracked);
      }
    }
  }

  /** The host would have forwarded our echo for the address. */
  void onForwarded(TrackedAddress tracked) {
    if (tracked.isProbedFor(Reason.HOLDER)) {
      onProxied(tracked);
    }
  }

  /**
   * It stays in the host's list, so that {@code show} can tell of it, unless another host has it.
   */
  private void onProxied(TrackedAddress tracked) {
    boolean contested = !tracked.isConfirmed() && hosts.owner(tracked.address) != null;
    if (contested
        || tracked.address.isLinkLocal()
        || tracked.host().addresses().stream().filter(TrackedAddress::isProxied).count()
            >= PROXIED_LIMIT) {
      drop(tracked);
    } else {
      hosts.onProxied(tracked);
      tracked.host().wakeBy(timeline.now());
    }
  }

  /** The address is asked for, with no suspicion, at the given moment. */
  void check(TrackedAddress tracked, long at) {
    check(tracked, Reason.ROUTINE, at);
  }

  void check(TrackedAddress tracked, Reason reason, long at) {
    if (tracked.isConfirmed() && (tracked.probe() == null || tracked.isProbedFor(Reason.ABSENT))) {
      tracked.startProbe(reason, at);
    }
  }

  /** The address goes unless it answers, starting at the given moment. */
  void suspect(TrackedAddress tracked, long at) {
    if (tracked.isConfirmed() && !tracked.isProbedFor(Reason.SUSPECT)) {
      tracked.startProbe(Reason.SUSPECT, at == Timeline.NEVER ? timeline.now() : at);
    }
  }

  /** Takes the step of a probe that is due. */
  void step(TrackedAddress tracked) {
    AddressProbe probe = requireNonNull(tracked.probe());
    if (probe.reason == Reason.HOLDER) {
      switch (HolderTest.step(tracked, probe, prober, timeline.now())) {
        case PROXY -> onProxied(tracked);
        case HOLDER -> accept(tracked);
        case OPEN -> {}
      }
    } else if (probe.isExhausted()) {
      onNoAnswer(tracked, probe);
    } else if (!settings.probe() && probe.reason == Reason.SIGN && tracked.didDad()) {
      accept(tracked);
    } else {
      checkOthers(tracked, probe);
      solicitor.solicit(tracked, probe);
    }
  }

  /**
   * A sweep's solicitation has gone unanswered, and only the host's other addresses can tell
   * whether it or the host has gone.
   */
  private void checkOthers(TrackedAddress missed, AddressProbe probe) {
    HostSweepState state = missed.host().sweepState();
    if (state != null
        && probe.reason == Reason.ROUTINE
        && probe.isFirstRepeat()
        && probe.start == state.lastCheck()) {
      missed.host().addresses().stream()
          .filter(other -> other.lastSeen() < probe.start)
          .forEach(other -> check(other, timeline.now()));
    }
  }

  private boolean isInDad(TrackedAddress tracked) {
    return timeline.now() < tracked.lastDad() + DAD_MILLIS;
  }

  private void accept(TrackedAddress tracked) {
    boolean afterDad = tracked.isProbedFor(Reason.SIGN) && tracked.didDad();
    if (isInDad(tracked)) {
      return;
    }
    TrackedAddress owner = hosts.owner(tracked.address);
    if (owner != null && !tracked.isConfirmed()) {
      challenge(owner, tracked);
      return;
    }
    tracked.onProbeAnswered(timeline.now());
    tracked.host().wakeFirst();
    TrackedAddress challenger = tracked.replaceChallenger(null);
    if (challenger != null) {
      drop(challenger);
    }
    if (afterDad && tracked.address.isLinkLocal()) {
      onRejoined(tracked);
    }
    if (!tracked.isConfirmed()) {
      hosts.confirm(tracked);
      onResponsive(tracked.host());
      onConfirmed.accept(tracked);
    } else if (afterDad) {
      AddressClassifier.onDadPassedAgain(tracked);
    }
  }

  /**
   * An address moves only once the new host has shown that it holds it, and the owner is silent.
   */
  private void challenge(TrackedAddress owner, TrackedAddress challenger) {
    if (HolderTest.isNeeded(challenger, true)) {
      drop(challenger);
    } else if (settings.probe()) {
      TrackedAddress earlier = owner.replaceChallenger(challenger);
      if (earlier != null && !earlier.equals(challenger)) {
        drop(earlier);
      }
      // It lapses if the owner is dropped by other means and nothing hands the address over.
      challenger.startProbe(Reason.SIGN, timeline.now() + 2 * REJOIN_MILLIS);
      suspect(owner, timeline.now());
    } else {
      drop(owner);
      accept(challenger);
    }
  }

  /** The host is back on the link, so its earlier addresses may be gone. */
  void onRejoined(TrackedAddress linkLocal) {
    LinkHost host = linkLocal.host();
    if (host.isNameDiscoveryDone() || host.nameDiscovery() != null) {
      host.openNameDiscovery().onRejoined();
    }
    for (TrackedAddress other : host.addresses()) {
      boolean fromBefore =
          other.lastDad() < linkLocal.lastDad() - DAD_MILLIS
              && other.firstSeen < linkLocal.lastDad();
      if (settings.probe() && fromBefore) {
        suspect(other, timeline.now() + REJOIN_MILLIS);
      }
    }
  }

  private void onNoAnswer(TrackedAddress tracked, AddressProbe probe) {
    tracked.stopProbe();
    boolean hostAnswered = tracked.host().lastHeard() >= probe.start;
    HostSweepState state = tracked.host().sweepState();
    if (probe.reason == Reason.ROUTINE
        && !hostAnswered
        && state != null
        && state.onUnanswered(probe.start)) {
      reporter.reportAbsent(tracked.host());
    }
    if (!tracked.isConfirmed()) {
      drop(tracked);
    } else if (probe.reason == Reason.SUSPECT
        || tracked.onSweepMissed(hostAnswered) >= MISSES_ALLOWED) {
      if (!hostAnswered) {
        former.add(tracked);
      }
      drop(tracked);
      AddressClassifier.onAddressGone(tracked, probe.start - 2 * REJOIN_MILLIS);
      TrackedAddress challenger = tracked.replaceChallenger(null);
      if (challenger != null && challenger.isTracked()) {
        accept(challenger);
      } else if (tracked.address.isV4() && settings.probe()) {
        // With no DAD in IPv4, another host may have taken it unseen.
        prober.solicitByMulticast(tracked.address);
      }
    }
  }

  void drop(TrackedAddress tracked) {
    if (tracked.isTracked()) {
      hosts.remove(tracked);
      tracked.host().wakeBy(timeline.now());
    }
  }
}
