package rollcall.serverless.aodv;

import java.util.HashMap;
import java.util.List;
import java.util.Map;
import rollcall.loop.Timeline;
import rollcall.loop.TimerGroup;
import rollcall.loop.TokenBucket;
import rollcall.net.IpAddress;
import rollcall.serverless.common.MessageCounters;

/**
 * Holds packets while an expanding ring looks for their destination (RFC 3561, sections 6.3 and
 * 6.4).
 */
final class RouteDiscoveries {
  /** Past this many destinations, a packet for another one is unreachable at once. */
  private static final int LIMIT = 64;

  private final class Discovery {
    final IpAddress destination;
    final PacketBuffer buffered = new PacketBuffer();
    final Timeline.Timer timer = timers.timer(this::sendNextRequest);
    int ttl;
    int networkWideAttempts;

    Discovery(IpAddress destination, int ttl) {
      this.destination = destination;
      this.ttl = ttl;
    }

    void sendNextRequest() {
      boolean networkWide = ttl > AodvParameters.TTL_THRESHOLD;
      if (networkWideAttempts == AodvParameters.RREQ_RETRIES || !router.interfaces.isUp()) {
        pending.remove(destination);
        buffered.forEach(RouteDiscoveries.this::sendUnreachable);
      } else if (!router.originateRequest(
          destination, networkWide ? AodvParameters.NET_DIAMETER : ttl, List.of())) {
        timer.set(router.mayOriginateAt());
      } else {
        timer.set(
            timers.now()
                + (networkWide
                    ? AodvParameters.NET_TRAVERSAL_TIME << networkWideAttempts++
                    : AodvParameters.ringTraversalTime(ttl)));
        ttl += AodvParameters.TTL_INCREMENT;
      }
    }
  }

  private final AodvRouter router;
  private final TimerGroup timers;
  private final ForwardingPlane forwarding;
  private final Map<IpAddress, Discovery> pending = new HashMap<>();
  private final TokenBucket icmpRateLimit = new TokenBucket(PacketBuffer.LIMIT, 10);

  RouteDiscoveries(AodvRouter router, TimerGroup timers, ForwardingPlane forwarding) {
    this.router = router;
    this.timers = timers;
    this.forwarding = forwarding;
  }

  void bufferAndDiscover(IpPacket packet) {
    Discovery discovery = pending.get(packet.destination());
    if (discovery == null && pending.size() >= LIMIT) {
      router.interfaces.counts.add(MessageCounters.Counter.LIMITED);
      sendUnreachable(packet);
      return;
    }
    if (discovery == null) {
      AodvRoute old = router.table.get(packet.destination());
      discovery =
          new Discovery(
              packet.destination(),
              old == null ? AodvParameters.TTL_START : old.hops + AodvParameters.TTL_INCREMENT);
      pending.put(packet.destination(), discovery);
      discovery.timer.set(timers.now());
    }
    discovery.buffered.add(packet);
  }

  /** The kernel has a route now. */
  void onRouteFound(IpAddress destination) {
    Discovery discovery = pending.remove(destination);
    if (discovery != null) {
      discovery.timer.set(Timeline.NEVER);
      discovery.buffered.forEach(forwarding::send);
    }
  }

  private void sendUnreachable(IpPacket packet) {
    if (router.interfaces.isUp() && icmpRateLimit.take(timers.now())) {
      packet.icmpUnreachable(router.interfaces.primaryAddress()).ifPresent(forwarding::send);
    }
  }
}
