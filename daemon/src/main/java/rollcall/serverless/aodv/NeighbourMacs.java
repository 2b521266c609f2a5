package rollcall.serverless.aodv;

import org.jspecify.annotations.Nullable;
import rollcall.loop.ExpiringMap;
import rollcall.loop.TimerGroup;
import rollcall.loop.TokenBucket;
import rollcall.net.Mac;

/**
 * The MACs that neighbours' AODV messages come from. The kernel is told of them, as its own ARP or
 * neighbour solicitation is a broadcast: each one lost costs a second, and three all that waited.
 */
final class NeighbourMacs {
  private static final int LIMIT = 1024;
  private static final long RETENTION = 300_000;
  private static final long REFRESH_INTERVAL = 1000;

  private record LinkAddress(String link, Mac mac) {}

  private final TimerGroup timers;
  private final ForwardingPlane forwarding;
  private final ExpiringMap<NextHop, Mac> macs;
  private final ExpiringMap<LinkAddress, NextHop> neighbours;
  private final ExpiringMap<NextHop, Mac> justTaken;
  private final TokenBucket rateLimit = new TokenBucket(200, 5);

  NeighbourMacs(TimerGroup timers, ForwardingPlane forwarding) {
    this.timers = timers;
    this.forwarding = forwarding;
    macs = new ExpiringMap<>(LIMIT, timers::now);
    neighbours = new ExpiringMap<>(LIMIT, timers::now);
    justTaken = new ExpiringMap<>(LIMIT, timers::now);
  }

  void onControlFrame(NextHop sender, Mac mac, boolean broadcast) {
    if (mac.equals(justTaken.get(sender))) {
      return;
    }
    Mac known = macs.get(sender);
    // A third node may have routed a unicast frame.
    if ((broadcast || known == null || known.equals(mac)) && rateLimit.take(timers.now())) {
      justTaken.put(sender, mac, REFRESH_INTERVAL);
      macs.put(sender, mac, RETENTION);
      neighbours.put(new LinkAddress(sender.link(), mac), sender, RETENTION);
      forwarding.addNeighbour(sender, mac);
    }
  }

  @Nullable Mac macOf(NextHop neighbour) {
    return macs.get(neighbour);
  }

  @Nullable NextHop neighbourAt(String link, Mac mac) {
    return neighbours.get(new LinkAddress(link, mac));
  }
}
