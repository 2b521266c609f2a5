package rollcall.agent;

import java.util.List;
import java.util.stream.Stream;
import org.xbill.DNS.Name;
import org.xbill.DNS.Type;
import rollcall.loop.Timeline;
import rollcall.net.IpAddress;
import rollcall.net.NameSource;
import rollcall.net.ReverseName;
import rollcall.report.AddressEvidence;

/**
 * Tells an address that a host holds from one that it answers for as a proxy. An echo with a hop
 * limit of 1 goes to the address: its holder replies, a router says that the time is exceeded, and
 * a sleep proxy says nothing.
 */
final class HolderTest {
  private static final int OTHERS_ASKED = 4;

  /** What a test's silence has come to. */
  enum Verdict {
    OPEN,
    HOLDER,
    PROXY
  }

  private HolderTest() {}

  /** Takes the step that is due in a test that nothing has answered so far. */
  static Verdict step(TrackedAddress tracked, AddressProbe probe, ProbeSender prober, long now) {
    if (!probe.isExhausted()) {
      send(tracked, prober);
      if (tracked.address.isV4() && probe.isFirstRepeat()) {
        sendWithoutEcho(tracked, prober);
      }
      probe.onAttempt(now, Timeline.NEVER, false);
      return Verdict.OPEN;
    }
    if (showsProxy(tracked, probe.start)) {
      return Verdict.PROXY;
    }
    if (!tracked.address.isV4()) {
      tracked.onHolding(TrackedAddress.Holding.LIKELY);
    }
    return Verdict.HOLDER;
  }

  /**
   * Whether an answer to a solicitation leaves it open. Taking an address from another host needs
   * proof.
   */
  static boolean isNeeded(TrackedAddress tracked, boolean contested) {
    if (tracked.didDad() || tracked.holding() == TrackedAddress.Holding.SHOWN) {
      return false;
    }
    return contested
        || (tracked.holding() == TrackedAddress.Holding.UNKNOWN
            && !hasOwnInterfaceId(tracked.host(), tracked.address));
  }

  /** Whether the address is made from the host's MAC, or like its link-local one. */
  static boolean hasOwnInterfaceId(LinkHost host, IpAddress address) {
    return address.low() == host.mac.eui64()
        || (!address.isLinkLocal() && host.sharesLinkLocalId(address));
  }

  /**
   * A second echo, to an address that is known to be the host's, shows whether it answers echoes at
   * all.
   */
  private static void send(TrackedAddress tracked, ProbeSender prober) {
    prober.testHolder(tracked.host().mac, tracked.address);
    IpAddress known = tracked.host().first().queryAddress();
    if (known != null && !tracked.address.isV4() && !known.equals(tracked.address)) {
      prober.testHolder(tracked.host().mac, known);
    }
  }

  /**
   * For an IPv4 host that has ignored the echo. It may still say that the address is its own. And
   * it is no proxy if it has moved, and no longer answers for its other addresses.
   */
  private static void sendWithoutEcho(TrackedAddress tracked, ProbeSender prober) {
    otherIpv4(tracked)
        .filter(other -> other.isConfirmed() || other.isProxied())
        .limit(OTHERS_ASKED)
        .forEach(other -> prober.solicit(tracked.host().mac, other.address));
    List<Name> names = List.of(ReverseName.of(tracked.address));
    for (NameSource protocol : List.of(NameSource.MDNS, NameSource.LLMNR)) {
      prober.queryName(tracked.host().mac, tracked.address, protocol, Type.PTR, names);
    }
  }

  /**
   * Whether an IPv4 address was accepted only for being its MAC's sole one, and the host has since
   * shown that it holds another.
   */
  static boolean isDueAgain(TrackedAddress tracked) {
    return tracked.address.isV4()
        && tracked.evidence() == AddressEvidence.STATIC
        && tracked.holding() == TrackedAddress.Holding.UNKNOWN
        && !tracked.isRestored()
        && tracked.host().ipv4Addresses().stream()
            .anyMatch(other -> other.holding() == TrackedAddress.Holding.SHOWN);
  }

  /** Whether the silence of a test that began then shows a proxy, and not just a firewall. */
  private static boolean showsProxy(TrackedAddress tracked, long start) {
    if (tracked.address.isV4()) {
      // A firewall may treat the versions differently, so an IPv6 echo proves nothing here.
      return otherIpv4(tracked)
          .anyMatch(
              other -> other.isProbedFor(AddressProbe.Reason.HOLDER) || other.lastSeen() >= start);
    }
    LinkHost host = tracked.host().first();
    // BSD and Apple hosts advertise their own addresses from another one too.
    return host.lastEchoReply() >= start || (host.isRouter() && !tracked.isAdvertisedFromItself());
  }

  private static Stream<TrackedAddress> otherIpv4(TrackedAddress tracked) {
    return tracked.host().first().addresses().stream()
        .filter(other -> other.address.isV4() && !other.equals(tracked));
  }
}
