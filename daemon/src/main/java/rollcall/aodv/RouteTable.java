package rollcall.aodv;

import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import rollcall.loop.Schedule;
import rollcall.net.CompactMap;
import rollcall.net.IpAddress;
import rollcall.zone.MessageCounts;

/**
 * One prefix's routes, kept in step with the kernel's. It has no loops because, along any path,
 * each node's route is fresher than the last one's, or as fresh and shorter. So a sequence number
 * never goes down, and goes up whenever its route stops being valid.
 */
final class RouteTable {
  /** Past this many, no new destination is taken: forgetting an old one early could make a loop. */
  private static final int LIMIT = 4096;

  private static final int PRECURSOR_LIMIT = 64;

  private final Radio radio;
  private final Schedule schedule;
  private final Kernel kernel;
  private final Consumer<IpAddress> onValid;
  private final Map<IpAddress, Route> routes = new CompactMap<>();

  RouteTable(Radio radio, Schedule schedule, Kernel kernel, Consumer<IpAddress> onValid) {
    this.radio = radio;
    this.schedule = schedule;
    this.kernel = kernel;
    this.onValid = onValid;
  }

  @Nullable Route get(IpAddress destination) {
    return routes.get(destination);
  }

  @Nullable Route valid(IpAddress destination) {
    Route route = routes.get(destination);
    return route != null && route.valid ? route : null;
  }

  int sequenceOf(IpAddress destination) {
    Route route = routes.get(destination);
    return route == null ? 0 : route.sequence;
  }

  List<Route> valid(Predicate<Route> test) {
    return routes.values().stream().filter(route -> route.valid && test.test(route)).toList();
  }

  /** Takes a route if it is better than the one known (section 6.2). */
  void offer(IpAddress destination, int sequence, int hops, Hop next, long lifetime) {
    Route route = row(destination, next);
    if (route == null || Sequence.isNewer(route.sequence, sequence)) {
      return;
    }
    route.vouched = true;
    if (route.sequence != sequence
        || !route.valid
        || hops < route.hops
        || (hops == route.hops && next.equals(route.next))) {
      route.sequence = sequence;
      use(route, hops, next, Math.min(lifetime, Timing.LONGEST_LIFETIME));
    }
  }

  /** Takes the route to a neighbour, which needs no sequence number, as one hop cannot loop. */
  void direct(Hop neighbour) {
    Route route = row(neighbour.address(), neighbour);
    if (route != null) {
      boolean sameNode = route.valid && route.next.address().equals(neighbour.address());
      use(route, 1, sameNode ? route.next : neighbour, Timing.ACTIVE_ROUTE_TIMEOUT);
    }
  }

  private @Nullable Route row(IpAddress destination, Hop next) {
    if (!radio.isOtherNode(destination)) {
      return null;
    }
    if (routes.size() >= LIMIT && !routes.containsKey(destination)) {
      radio.counts.add(MessageCounts.Fate.LIMITED);
      return null;
    }
    return routes.computeIfAbsent(
        destination, same -> new Route(destination, next, schedule, this::expire));
  }

  private void use(Route route, int hops, Hop next, long lifetime) {
    boolean wasValid = route.valid;
    boolean moved = !wasValid || !next.equals(route.next);
    route.valid = true;
    route.hops = hops;
    route.next = next;
    route.confirmed = schedule.now();
    route.lastUntil(Math.max(wasValid ? route.expiry : 0, schedule.now() + lifetime));
    if (moved) {
      install(route);
    }
    if (!wasValid) {
      onValid.accept(route.destination);
    }
  }

  void install(Route route) {
    kernel.install(route.destination, route.next, radio.self());
  }

  /**
   * Keeps a valid route for at least this long from now, within what its next hop can be relied on
   * for.
   */
  void extend(Route route, long millis) {
    route.lastUntil(
        Math.max(
            route.expiry,
            Math.min(schedule.now() + millis, route.confirmed + Timing.LONGEST_LIFETIME)));
  }

  void addPrecursor(Route route, Hop neighbour) {
    if (route.precursors.size() < PRECURSOR_LIMIT) {
      route.precursors.add(neighbour);
    }
  }

  /** Ends a valid route, whose sequence number becomes at least the one given (section 6.11). */
  void invalidate(Route route, int sequence) {
    int raised = route.vouched ? Sequence.after(route.sequence) : route.sequence;
    route.sequence = Sequence.isNewer(sequence, raised) ? sequence : raised;
    route.vouched = false;
    route.valid = false;
    route.precursors.clear();
    route.lastUntil(schedule.now() + Timing.DELETE_PERIOD);
    kernel.remove(route.destination);
  }

  private void expire(Route route) {
    if (route.valid) {
      invalidate(route, 0);
    } else {
      routes.remove(route.destination);
    }
  }

  Stream<RouteView> views() {
    return routes.values().stream()
        .map(
            route ->
                new RouteView(
                    route.destination,
                    route.next,
                    route.hops,
                    route.sequence,
                    route.valid,
                    route.expiry - schedule.now(),
                    route.precursors.stream().map(Hop::address).toList()));
  }
}
