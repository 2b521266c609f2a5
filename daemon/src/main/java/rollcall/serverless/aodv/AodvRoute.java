package rollcall.serverless.aodv;

import java.util.LinkedHashSet;
import java.util.Set;
import java.util.function.Consumer;
import rollcall.loop.Timeline;
import rollcall.loop.TimerGroup;
import rollcall.net.IpAddress;

/** A row of the route table (RFC 3561, section 2). */
final class AodvRoute {
  final IpAddress destination;
  final Timeline.Timer timer;

  /** The neighbours that may be sending this way. */
  final Set<NextHop> precursors = new LinkedHashSet<>();

  NextHop nextHop;
  int hops;
  int sequence;
  boolean valid;

  /** Whether this node may have vouched for the sequence number since it last raised it. */
  boolean sequenceAdvertised;

  /** When it stops being valid or, after that, is deleted. */
  long expiry;

  /** When the next hop last had cause to keep its own route. */
  long confirmedAt;

  /** When a packet last left by it, and when one of another node's did. */
  long usedAt = Timeline.LONG_AGO;

  long forwardedAt = Timeline.LONG_AGO;

  /** How far that other node is. */
  int hopsToSource;

  /** Until when a packet for it, now that it is invalid, starts a local repair. */
  long repairableUntil = Timeline.LONG_AGO;

  AodvRoute(
      IpAddress destination, NextHop nextHop, TimerGroup timers, Consumer<AodvRoute> onExpiry) {
    this.destination = destination;
    this.nextHop = nextHop;
    timer = timers.timer(() -> onExpiry.accept(this));
  }

  void expireAt(long time) {
    expiry = time;
    timer.set(time);
  }
}
