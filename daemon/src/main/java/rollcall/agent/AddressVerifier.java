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

  private final LinkHostTable hosts;
  private final ProbeSender prober;
  private final Timeline timeline;
  private final LinkSettings settings;
  private final Consumer<TrackedAddress> onConfirmed;

  AddressVerifier(
      LinkHostTable hosts,
      ProbeSender prober,
      Timeline timeline,
      LinkSettings settings,
      Consumer<TrackedAddress> onConfirmed) {
    this.hosts = hosts;
    this.prober = prober;
    this.timeline = timeline;
    this.settings = settings;
    this.onConfirmed = onConfirmed;
  }

  /** The host has asked whether the address is free. */
  void onDad(LinkHost host, IpAddress address) {
    TrackedAddress earlier = hosts.inDad(address);
    if (earlier != null && !earlier.host.mac.equals(host.mac)) {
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
    if (asking != null && !asking.host.mac.equals(sender) && isInDad(asking)) {
      drop(asking);
    }
    TrackedAddress owner = hosts.owner(address);
    if (owner != null && !owner.host.mac.equals(sender) && isInDad(owner)) {
      suspect(owner, owner.due());
    }
  }

  /**
   * Something suggests that the host has the address.
   *
   * @param firsthand whether the host itself says so, in a way that cannot have been routed
   * @return null if the sign is not worth following
   */
  @Nullable TrackedAddress onSign(LinkHost host, IpAddress address, boolean firsthand) {
    TrackedAddress tracked = host.find(address);
    if (tracked == null) {
      if (hosts.owner(address) != null || !(firsthand || settings.probe())) {
        return null;
      }
      tracked = hosts.add(host, address, timeline.now());
      tracked.startProbe(Reason.SIGN, timeline.now());
    }
    if (firsthand && !settings.probe() && !isInDad(tracked)) {
      accept(tracked);
    }
    return tracked;
  }

  void guess(LinkHost host, IpAddress address) {
    if (host.find(address) == null
        && hosts.owner(address) == null
        && host.addresses().size() < LinkHostTable.ADDRESS_LIMIT) {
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
      host.wakeBy(timeline.now());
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
    if (!tracked.isConfirmed()) {
      hosts.remove(tracked);
    }
  }

  /** The host has answered a solicitation for the address. */
  void onAnswer(TrackedAddress tracked) {
    AddressProbe probe = tracked.probe();
    if (tracked.isConfirmed() || (probe != null && probe.hasStarted())) {
      prober.refund(probe == null ? 0 : probe.releaseTokens());
      accept(tracked);
    }
  }

  /** The address is asked for, with no suspicion, at the given moment. */
  void check(TrackedAddress tracked, long at) {
    if (tracked.isConfirmed() && tracked.probe() == null) {
      tracked.startProbe(Reason.ROUTINE, at);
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
    if (probe.isExhausted()) {
      onNoAnswer(tracked, probe);
    } else if (!settings.probe() && probe.reason == Reason.SIGN && tracked.didDad()) {
      accept(tracked);
    } else {
      solicit(tracked, probe);
    }
  }

  private void solicit(TrackedAddress tracked, AddressProbe probe) {
    boolean free = tracked.isConfirmed() || probe.reason == Reason.GUESS;
    boolean sent =
        settings.probe()
            && (free || prober.takeToken(tracked.host.standing() != LinkHost.Standing.SEEN_ONCE));
    if (sent) {
      prober.solicit(tracked.host.mac, tracked.address);
    }
    long longestWait =
        probe.reason == Reason.ROUTINE ? settings.sweepInterval().toMillis() / 4 : Timeline.NEVER;
    probe.onAttempt(timeline.now(), longestWait, sent && !free);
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
    tracked.host.wakeBy(timeline.now());
    TrackedAddress challenger = tracked.replaceChallenger(null);
    if (challenger != null) {
      drop(challenger);
    }
    if (afterDad && tracked.address.isLinkLocal()) {
      onRejoined(tracked);
    }
    if (!tracked.isConfirmed()) {
      hosts.confirm(tracked);
      onConfirmed.accept(tracked);
    } else if (afterDad) {
      AddressClassifier.onDadPassedAgain(tracked);
    }
  }

  /**
   * An address moves only after the new host's DAD and the owner's silence: a proxy has neither.
   */
  private void challenge(TrackedAddress owner, TrackedAddress challenger) {
    if (!challenger.didDad()) {
      drop(challenger);
    } else if (settings.probe()) {
      TrackedAddress former = owner.replaceChallenger(challenger);
      if (former != null && !former.equals(challenger)) {
        drop(former);
      }
      // It lapses if the owner is dropped by other means and nothing hands the address over.
      challenger.startProbe(Reason.SIGN, timeline.now() + 2 * REJOIN_MILLIS);
      suspect(owner, timeline.now());
    } else {
      drop(owner);
      accept(challenger);
    }
  }

  private void onRejoined(TrackedAddress linkLocal) {
    LinkHost host = linkLocal.host;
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
    boolean hostAnswered = tracked.host.lastHeard() >= probe.start;
    if (!tracked.isConfirmed()) {
      drop(tracked);
    } else if (probe.reason == Reason.SUSPECT
        || tracked.onSweepMissed(hostAnswered) >= MISSES_ALLOWED) {
      drop(tracked);
      AddressClassifier.onAddressGone(tracked);
      TrackedAddress challenger = tracked.replaceChallenger(null);
      if (challenger != null && challenger.isTracked()) {
        accept(challenger);
      }
    }
  }

  void drop(TrackedAddress tracked) {
    if (tracked.isTracked()) {
      hosts.remove(tracked);
      tracked.host.wakeBy(timeline.now());
    }
  }
}
