package rollcall.serverless.aodv;

import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Predicate;
import java.util.random.RandomGenerator;
import java.util.stream.Stream;
import rollcall.loop.ExpiringMap;
import rollcall.loop.TimerGroup;
import rollcall.net.IpAddress;
import rollcall.serverless.common.Jitter;
import rollcall.serverless.common.MessageCounters;

/** Ends the routes that have broken, and tells those who use them (RFC 3561, section 6.11). */
final class RouteErrorHandler {
  /** So many IPv6 destinations fit one RERR. */
  private static final int MAX_DESTINATIONS_PER_RERR = 60;

  /** A stream of packets with no route draws a RERR this often. */
  private static final long REPORT_INTERVAL = 300;

  private final AodvPrefixLinks interfaces;
  private final RandomGenerator random;
  private final TimerGroup timers;
  private final AodvRouteTable table;
  private final SlidingWindowRateLimit rerrRateLimit =
      new SlidingWindowRateLimit(AodvParameters.RATELIMIT, 1000);

  /** So that one stream of packets does not use up the rate limit. */
  private final ExpiringMap<IpAddress, Boolean> recentlyReported;

  RouteErrorHandler(
      AodvPrefixLinks interfaces, TimerGroup timers, RandomGenerator random, AodvRouteTable table) {
    this.random = random;
    this.interfaces = interfaces;
    this.timers = timers;
    this.table = table;
    recentlyReported = new ExpiringMap<>(256, timers::now);
  }

  /** Case (i): the link to a next hop is gone. */
  void invalidateRoutes(Predicate<AodvRoute> broken) {
    propagate(table.valid(broken), new AodvMessage.RouteError(false, Map.of()));
  }

  /** Case (ii): a packet has come for a destination with no route. */
  void onNoRoute(IpAddress destination) {
    AodvRoute route = table.get(destination);
    if (route != null) {
      route.expireAt(timers.now() + AodvParameters.DELETE_PERIOD);
    }
    if (recentlyReported.get(destination) == null) {
      recentlyReported.put(destination, true, REPORT_INTERVAL);
      report(destination, Set.of(), false);
    }
  }

  /** Sends a RERR for one destination; with no precursor known, to all neighbours. */
  void report(IpAddress destination, Set<NextHop> precursors, boolean noDelete) {
    send(
        new AodvMessage.RouteError(noDelete, Map.of(destination, table.sequenceOf(destination))),
        precursors);
  }

  /** Case (iii): a neighbour has sent a RERR. */
  void onRouteError(AodvMessage.RouteError error, NextHop from) {
    propagate(
        error.unreachable().keySet().stream()
            .flatMap(destination -> Stream.ofNullable(table.valid(destination)))
            .filter(
                route -> route.nextHop.equals(from) && !route.destination.equals(from.address()))
            .toList(),
        error);
  }

  private void propagate(List<AodvRoute> broken, AodvMessage.RouteError cause) {
    Map<IpAddress, Integer> unreachable = new LinkedHashMap<>();
    Set<NextHop> precursors = new LinkedHashSet<>();
    for (AodvRoute route : broken) {
      boolean used = !route.precursors.isEmpty();
      precursors.addAll(route.precursors);
      if (!cause.noDelete()) {
        table.invalidate(route, cause.unreachable().getOrDefault(route.destination, 0));
      }
      if (used) {
        unreachable.put(route.destination, route.sequence);
      }
      if (unreachable.size() == MAX_DESTINATIONS_PER_RERR) {
        send(new AodvMessage.RouteError(cause.noDelete(), unreachable), precursors);
        unreachable = new LinkedHashMap<>();
      }
    }
    if (!unreachable.isEmpty()) {
      send(new AodvMessage.RouteError(cause.noDelete(), unreachable), precursors);
    }
  }

  private void send(AodvMessage.RouteError error, Set<NextHop> precursors) {
    AodvRoute toPrecursor =
        precursors.size() == 1 ? table.valid(precursors.iterator().next().address()) : null;
    if (!rerrRateLimit.take(timers.now())) {
      interfaces.counts.add(MessageCounters.Counter.LIMITED);
    } else if (toPrecursor != null && precursors.contains(toPrecursor.nextHop)) {
      interfaces.send(error, toPrecursor.nextHop, 1);
    } else {
      timers.after(Jitter.forwarding(random), () -> interfaces.broadcast(error, 1));
    }
  }
}
