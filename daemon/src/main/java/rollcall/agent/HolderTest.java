package rollcall.agent;

import rollcall.net.IpAddress;

/**
 * Tells an address that a host holds from one that it answers for as a proxy. An echo with a hop
 * limit of 1 goes to the address: its holder replies, a router says that the time is exceeded, and
 * a sleep proxy says nothing.
 */
final class HolderTest {
  private HolderTest() {}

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
  static void send(TrackedAddress tracked, ProbeSender prober) {
    prober.testHolder(tracked.host().mac, tracked.address);
    IpAddress known = tracked.host().first().queryAddress();
    if (known != null && !tracked.address.isV4() && !known.equals(tracked.address)) {
      prober.testHolder(tracked.host().mac, known);
    }
  }

  /** Whether the silence of a test that began then shows a proxy, and not just a firewall. */
  static boolean showsProxy(TrackedAddress tracked, long start) {
    LinkHost host = tracked.host().first();
    if (tracked.address.isV4()) {
      // A firewall may treat the versions differently, so an IPv6 echo proves nothing here.
      return host.addresses().stream()
          .anyMatch(other -> other.address.isV4() && !other.equals(tracked));
    }
    // BSD and Apple hosts advertise their own addresses from another one too.
    return host.lastEchoReply() >= start || (host.isRouter() && !tracked.isAdvertisedFromItself());
  }
}
