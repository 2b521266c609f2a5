package rollcall.agent;

import rollcall.net.IpAddress;
import rollcall.net.Mac;

/** Takes the signs that a known host is there, other than a frame from one of its addresses. */
final class PresenceHandler {
  private static final long JUST_NOW = 500;

  private final LinkParts link;

  PresenceHandler(LinkParts link) {
    this.link = link;
  }

  /** Any frame from the MAC of an absent host has that host solicited at once. */
  void onSender(Mac mac) {
    LinkHost first = link.hosts.find(mac);
    SharedMac shared = first == null ? null : first.shared();
    if (shared != null) {
      shared.machines().forEach(this::solicitIfAbsent);
    } else if (first != null) {
      solicitIfAbsent(first);
    }
  }

  private void solicitIfAbsent(LinkHost host) {
    HostSweepState state = host.sweepState();
    if (state != null && state.isAbsent() && state.onFrameWhileAbsent()) {
      host.addresses().forEach(tracked -> link.verifier.check(tracked, link.now()));
    }
  }

  /** The kernel had an answer from the address at this moment. */
  void onReachable(IpAddress address, Mac mac, long moment) {
    TrackedAddress tracked = link.hosts.owner(address);
    // The answer to our own solicitation counts for the kernel too.
    if (tracked == null
        || !tracked.host().mac.equals(mac)
        || moment < tracked.lastSeen() + JUST_NOW) {
      return;
    }
    if (moment > link.now() - JUST_NOW) {
      tracked.onHeard(link.now());
      link.reporter.reportAlive(tracked.host());
    } else {
      // A Resolver would take it for news, and then a phone's old MAC for one that is still there.
      tracked.onReachable();
    }
  }
}
