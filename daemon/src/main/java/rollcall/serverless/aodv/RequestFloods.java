package rollcall.serverless.aodv;

import java.util.Optional;
import java.util.random.RandomGenerator;
import rollcall.loop.ExpiringMap;
import rollcall.loop.TimerGroup;
import rollcall.loop.TokenBucket;
import rollcall.net.IpAddress;
import rollcall.serverless.common.Jitter;
import rollcall.serverless.common.MessageCounters;

/**
 * The RREQs that this node has seen, and its broadcasts of them. No link layer retries a broadcast,
 * and along a chain one loss ends a flood. So a node repeats a RREQ until it hears that the flood
 * has gone on; those who have it already drop the copy.
 */
final class RequestFloods {
  /** Neighbours have stopped repeating a RREQ this long after a node sent it on. */
  static final long ECHO_TIME = 1000;

  private static final int LIMIT = 8192;
  private static final int REPEATS = 3;
  private static final long REPEAT_INTERVAL = 2 * AodvParameters.NODE_TRAVERSAL_TIME;

  /** So many others, as far from the originator as this node, cover its neighbours between them. */
  private static final int ENOUGH_PEERS = 2;

  private record RequestKey(IpAddress originator, int id) {}

  private record Ends(IpAddress originator, IpAddress destination) {}

  /** This node's part in one flood. */
  private static final class Flood {
    final int hops;
    int peerCopies;
    boolean goneOn;

    Flood(int hops) {
      this.hops = hops;
    }
  }

  private final AodvPrefixLinks interfaces;
  private final TimerGroup timers;
  private final RandomGenerator random;
  private final ExpiringMap<RequestKey, Flood> seen;
  private final ExpiringMap<Ends, Flood> latest;
  private final TokenBucket repeatRateLimit = new TokenBucket(2 * AodvParameters.RATELIMIT, 50);

  RequestFloods(AodvPrefixLinks interfaces, TimerGroup timers, RandomGenerator random) {
    this.interfaces = interfaces;
    this.timers = timers;
    this.random = random;
    seen = new ExpiringMap<>(LIMIT, timers::now);
    latest = new ExpiringMap<>(LIMIT, timers::now);
  }

  private static RequestKey keyOf(AodvMessage.RouteRequest request) {
    return new RequestKey(request.originator(), request.id());
  }

  /** Takes a RREQ that has come, and says whether it is a copy of one that was taken before. */
  boolean onCopy(AodvMessage.RouteRequest request) {
    Flood flood = seen.get(keyOf(request));
    if (flood != null) {
      flood.peerCopies += request.hops() == flood.hops ? 1 : 0;
      flood.goneOn |= request.hops() > flood.hops || flood.peerCopies >= ENOUGH_PEERS;
    }
    return flood != null;
  }

  /** Takes a new RREQ, whose originator is so many hops away. */
  void add(AodvMessage.RouteRequest request, int hops) {
    Flood flood = new Flood(hops);
    seen.put(keyOf(request), flood, AodvParameters.PATH_DISCOVERY_TIME);
    latest.put(
        new Ends(request.originator(), request.destination()),
        flood,
        AodvParameters.NET_TRAVERSAL_TIME);
  }

  /** The latest RREQ between these two has been answered. */
  void onAnswered(IpAddress originator, IpAddress destination) {
    Optional.ofNullable(latest.get(new Ends(originator, destination)))
        .ifPresent(flood -> flood.goneOn = true);
  }

  void originate(AodvMessage.RouteRequest request, int ttl) {
    add(request, 0);
    broadcast(request, ttl, REPEATS);
  }

  void forward(AodvMessage.RouteRequest request, int ttl) {
    interfaces.counts.add(MessageCounters.Counter.RELAYED);
    timers.after(Jitter.forwarding(random), () -> broadcast(request, ttl, REPEATS));
  }

  private void broadcast(AodvMessage.RouteRequest request, int ttl, int repeats) {
    Flood flood = seen.get(keyOf(request));
    // Nobody passes on one whose TTL is spent, so there silence says nothing.
    if (flood != null && ttl > 1 && repeats > 0) {
      timers.after(
          REPEAT_INTERVAL + Jitter.forwarding(random),
          () -> {
            if (!flood.goneOn && repeatRateLimit.take(timers.now())) {
              broadcast(request, ttl, repeats - 1);
            }
          });
    }
    interfaces.broadcast(request, ttl);
  }
}
