package rollcall.aodv;

import java.util.ArrayDeque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import rollcall.loop.Schedule;
import rollcall.loop.Timeline;
import rollcall.loop.TokenBucket;
import rollcall.net.IpAddress;
import rollcall.wire.IpPacket;
import rollcall.zone.MessageCounts;

/**
 * Holds packets while an expanding ring looks for their destination (RFC 3561, sections 6.3 and
 * 6.4).
 */
final class Discoveries {
  /** Past this many destinations, a packet for another one is unreachable at once. */
  private static final int LIMIT = 64;

  /** Past this many packets for one destination, the oldest is dropped. */
  private static final int HELD_LIMIT = 64;

  private final class Discovery {
    final IpAddress destination;
    final Queue<IpPacket> held = new ArrayDeque<>();
    final Timeline.Timer timer = schedule.timer(this::step);
    int ttl;
    int floods;

    Discovery(IpAddress destination, int ttl) {
      this.destination = destination;
      this.ttl = ttl;
    }

    void step() {
      boolean whole = ttl > Timing.TTL_THRESHOLD;
      if (floods == Timing.RREQ_RETRIES || !router.radio.isUp()) {
        under.remove(destination);
        held.forEach(Discoveries.this::bounce);
      } else if (!router.originate(destination, whole ? Timing.NET_DIAMETER : ttl, List.of())) {
        timer.set(router.mayOriginateAt());
      } else {
        timer.set(
            schedule.now()
                + (whole
                    ? Timing.NET_TRAVERSAL_TIME << floods++
                    : 2 * Timing.NODE_TRAVERSAL_TIME * (ttl + Timing.TIMEOUT_BUFFER)));
        ttl += Timing.TTL_INCREMENT;
      }
    }
  }

  private final Router router;
  private final Schedule schedule;
  private final Kernel kernel;
  private final Map<IpAddress, Discovery> under = new HashMap<>();
  private final TokenBucket bounces = new TokenBucket(HELD_LIMIT, 10);

  Discoveries(Router router, Schedule schedule, Kernel kernel) {
    this.router = router;
    this.schedule = schedule;
    this.kernel = kernel;
  }

  void hold(IpPacket packet) {
    Discovery discovery = under.get(packet.destination());
    if (discovery == null && under.size() >= LIMIT) {
      router.radio.counts.add(MessageCounts.Fate.LIMITED);
      bounce(packet);
      return;
    }
    if (discovery == null) {
      Route old = router.table.get(packet.destination());
      discovery =
          new Discovery(
              packet.destination(),
              old == null ? Timing.TTL_START : old.hops + Timing.TTL_INCREMENT);
      under.put(packet.destination(), discovery);
      discovery.timer.set(schedule.now());
    }
    if (discovery.held.size() == HELD_LIMIT) {
      discovery.held.remove();
    }
    discovery.held.add(packet);
  }

  /** The kernel has a route now. */
  void found(IpAddress destination) {
    Discovery discovery = under.remove(destination);
    if (discovery != null) {
      discovery.timer.set(Timeline.NEVER);
      discovery.held.forEach(kernel::send);
    }
  }

  private void bounce(IpPacket packet) {
    if (router.radio.isUp() && bounces.take(schedule.now())) {
      packet.unreachable(router.radio.self()).ifPresent(kernel::send);
    }
  }
}
