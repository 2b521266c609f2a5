package rollcall.serverless.aodv;

import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import rollcall.loop.Timeline;
import rollcall.loop.TimerGroup;
import rollcall.net.IpAddress;

/**
 * Looks for a way round a broken link, and holds others' packets meanwhile, before their senders
 * are told (RFC 3561, section 6.12).
 */
final class LocalRepairs {
  /** Past this many at once, a break is reported with no repair. */
  private static final int LIMIT = 64;

  private record Repair(
      int formerHops, Set<NextHop> precursors, PacketBuffer buffered, Timeline.Timer timer) {}

  private final AodvRouter router;
  private final TimerGroup timers;
  private final ForwardingPlane forwarding;
  private final Map<IpAddress, Repair> pending = new HashMap<>();

  LocalRepairs(AodvRouter router, TimerGroup timers, ForwardingPlane forwarding) {
    this.router = router;
    this.timers = timers;
    this.forwarding = forwarding;
  }

  /** Ends the routes over a link. Those that carry others' packets are repaired at once. */
  void onLinkBroken(NextHop lost) {
    for (AodvRoute route : router.table.valid(each -> each.nextHop.equals(lost))) {
      route.repairableUntil = timers.now() + AodvParameters.ACTIVE_ROUTE_TIMEOUT;
      if (timers.now() < route.forwardedAt + AodvParameters.ACTIVE_ROUTE_TIMEOUT
          && mayRepair(route)) {
        Set<NextHop> precursors = new LinkedHashSet<>(route.precursors);
        router.table.invalidate(route, 0);
        start(route, precursors);
      }
    }
    router.routeErrors.invalidateRoutes(route -> route.nextHop.equals(lost));
  }

  /** Takes a packet with no route, if that is under repair or may be put so. */
  boolean hold(IpPacket packet) {
    AodvRoute route = router.table.get(packet.destination());
    if (route != null
        && timers.now() < route.repairableUntil
        && router.interfaces.isOtherNode(packet.source())
        && mayRepair(route)) {
      route.hopsToSource = router.table.hopsTo(packet.source());
      start(route, Set.of());
    }
    Repair repair = pending.get(packet.destination());
    if (repair != null) {
      repair.buffered().add(packet);
    }
    return repair != null;
  }

  private boolean mayRepair(AodvRoute route) {
    return route.hops <= AodvParameters.MAX_REPAIR_TTL
        && pending.size() < LIMIT
        && router.mayOriginateAt() <= timers.now();
  }

  private void start(AodvRoute route, Set<NextHop> precursors) {
    int ttl = Math.max(route.hops, route.hopsToSource / 2) + AodvParameters.LOCAL_ADD_TTL;
    Repair repair =
        new Repair(
            route.hops,
            precursors,
            new PacketBuffer(),
            timers.timer(() -> onTimeout(route.destination)));
    route.repairableUntil = Timeline.LONG_AGO;
    pending.put(route.destination, repair);
    repair.timer().set(timers.now() + AodvParameters.ringTraversalTime(ttl));
    router.originateRequest(route.destination, ttl, List.of());
  }

  /** The kernel has a route now. */
  void onRouteFound(AodvRoute route) {
    Repair repair = pending.remove(route.destination);
    if (repair == null) {
      return;
    }
    repair.timer().set(Timeline.NEVER);
    repair.buffered().forEach(forwarding::send);
    repair.precursors().stream()
        .filter(precursor -> !precursor.equals(route.nextHop))
        .forEach(precursor -> router.table.addPrecursor(route, precursor));
    if (route.hops > repair.formerHops() && !route.precursors.isEmpty()) {
      router.routeErrors.report(route.destination, route.precursors, true);
    }
  }

  private void onTimeout(IpAddress destination) {
    Repair repair = pending.remove(destination);
    if (repair != null) {
      router.routeErrors.report(destination, repair.precursors(), false);
      repair
          .buffered()
          .forEach(
              packet -> {
                if (!router.interfaces.isOtherNode(packet.source())) {
                  router.onUnroutablePacket(packet);
                }
              });
    }
  }
}
