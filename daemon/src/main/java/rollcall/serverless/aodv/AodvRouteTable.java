package rollcall.serverless.aodv;

import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import rollcall.base.CompactMap;
import rollcall.loop.Timeline;
import rollcall.loop.TimerGroup;
import rollcall.net.IpAddress;
import rollcall.serverless.common.MessageCounters;

/**
 * One prefix's routes, kept in step with the kernel's. It has no loops because, along any path,
 * each node's route is fresher than the last one's, or as fresh and shorter. So a sequence number
 * never goes down, and goes up whenever its route stops being valid.
 */
final class AodvRouteTable {
  /** Past this many, no new destination is taken: forgetting an old one early could make a loop. */
  private static final int LIMIT = 4096;

  private static final int PRECURSOR_LIMIT = 64;

  private final AodvPrefixLinks interfaces;
  private final TimerGroup timers;
  private final ForwardingPlane forwarding;
  private final Consumer<AodvRoute> onValid;
  private final Map<IpAddress, AodvRoute> routes = new CompactMap<>();

  AodvRouteTable(
      AodvPrefixLinks interfaces,
      TimerGroup timers,
      ForwardingPlane forwarding,
      Consumer<AodvRoute> onValid) {
    this.interfaces = interfaces;
    this.timers = timers;
    this.forwarding = forwarding;
    this.onValid = onValid;
  }

  @Nullable AodvRoute get(IpAddress destination) {
    return routes.get(destination);
  }

  @Nullable AodvRoute valid(IpAddress destination) {
    AodvRoute route = routes.get(destination);
    return route != null && route.valid ? route : null;
  }

  int sequenceOf(IpAddress destination) {
    AodvRoute route = routes.get(destination);
    return route == null ? 0 : route.sequence;
  }

  /** The last distance known; zero if there is none. */
  int hopsTo(IpAddress destination) {
    AodvRoute route = routes.get(destination);
    return route == null ? 0 : route.hops;
  }

  List<AodvRoute> valid(Predicate<AodvRoute> test) {
    return routes.values().stream().filter(route -> route.valid && test.test(route)).toList();
  }

  /** Takes a route if it is better than the one known (section 6.2). */
  void updateIfBetter(IpAddress destination, int sequence, int hops, NextHop next, long lifetime) {
    AodvRoute route = findOrCreate(destination, next);
    if (route == null || OwnSequenceNumber.isNewer(route.sequence, sequence)) {
      return;
    }
    route.sequenceAdvertised = true;
    if (route.sequence != sequence
        || !route.valid
        || hops < route.hops
        || (hops == route.hops && next.equals(route.nextHop))) {
      route.sequence = sequence;
      activate(route, hops, next, Math.min(lifetime, AodvParameters.MAX_ROUTE_LIFETIME));
    }
  }

  /** Takes the route to a neighbour, which needs no sequence number, as one hop cannot loop. */
  void addNeighbourRoute(NextHop neighbour) {
    AodvRoute route = findOrCreate(neighbour.address(), neighbour);
    if (route != null) {
      boolean sameNode = route.valid && route.nextHop.address().equals(neighbour.address());
      activate(route, 1, sameNode ? route.nextHop : neighbour, AodvParameters.ACTIVE_ROUTE_TIMEOUT);
    }
  }

  private @Nullable AodvRoute findOrCreate(IpAddress destination, NextHop next) {
    if (!interfaces.isOtherNode(destination)) {
      return null;
    }
    if (routes.size() >= LIMIT && !routes.containsKey(destination)) {
      interfaces.counts.add(MessageCounters.Counter.LIMITED);
      return null;
    }
    return routes.computeIfAbsent(
        destination, same -> new AodvRoute(destination, next, timers, this::expire));
  }

  private void activate(AodvRoute route, int hops, NextHop next, long lifetime) {
    boolean wasValid = route.valid;
    boolean moved = !wasValid || !next.equals(route.nextHop);
    route.valid = true;
    route.repairableUntil = Timeline.LONG_AGO;
    route.hops = hops;
    route.nextHop = next;
    route.confirmedAt = timers.now();
    route.expireAt(Math.max(wasValid ? route.expiry : 0, timers.now() + lifetime));
    if (moved) {
      install(route);
    }
    if (!wasValid) {
      onValid.accept(route);
    }
  }

  void install(AodvRoute route) {
    forwarding.install(route.destination, route.nextHop, interfaces.primaryAddress());
  }

  /**
   * Keeps a valid route for at least this long from now, within what its next hop can be relied on
   * for.
   */
  void extendLifetime(AodvRoute route, long millis) {
    route.expireAt(
        Math.max(
            route.expiry,
            Math.min(
                timers.now() + millis, route.confirmedAt + AodvParameters.MAX_ROUTE_LIFETIME)));
  }

  void addPrecursor(AodvRoute route, NextHop neighbour) {
    if (route.precursors.size() < PRECURSOR_LIMIT) {
      route.precursors.add(neighbour);
    }
  }

  /** Ends a valid route, whose sequence number becomes at least the one given (section 6.11). */
  void invalidate(AodvRoute route, int sequence) {
    int raised =
        route.sequenceAdvertised ? OwnSequenceNumber.after(route.sequence) : route.sequence;
    route.sequence = OwnSequenceNumber.isNewer(sequence, raised) ? sequence : raised;
    route.sequenceAdvertised = false;
    route.valid = false;
    route.precursors.clear();
    route.expireAt(timers.now() + AodvParameters.DELETE_PERIOD);
    forwarding.remove(route.destination);
  }

  private void expire(AodvRoute route) {
    if (route.valid) {
      // No RERR tells of this, and a precursor's route may last a little longer.
      if (!route.precursors.isEmpty()) {
        route.repairableUntil = timers.now() + AodvParameters.MY_ROUTE_TIMEOUT;
      }
      invalidate(route, 0);
    } else {
      routes.remove(route.destination);
    }
  }

  Stream<AodvRouteView> views() {
    return routes.values().stream()
        .map(
            route ->
                new AodvRouteView(
                    route.destination,
                    route.nextHop,
                    route.hops,
                    route.sequence,
                    route.valid,
                    route.expiry - timers.now(),
                    route.precursors.stream().map(NextHop::address).toList()));
  }
}
