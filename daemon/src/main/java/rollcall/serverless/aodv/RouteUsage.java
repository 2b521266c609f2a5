package rollcall.serverless.aodv;

import java.util.Optional;
import rollcall.loop.TimerGroup;
import rollcall.net.IpAddress;
import rollcall.net.Mac;

/** Keeps the routes that the kernel's packets use, and has the links under them watched. */
final class RouteUsage {
  private final AodvPrefixLinks interfaces;
  private final TimerGroup timers;
  private final AodvRouteTable table;
  private final NeighbourMacs macs;
  private final NeighbourMonitor neighbours;
  private final HelloSender hellos;

  RouteUsage(
      AodvPrefixLinks interfaces,
      TimerGroup timers,
      AodvRouteTable table,
      NeighbourMacs macs,
      NeighbourMonitor neighbours,
      HelloSender hellos) {
    this.interfaces = interfaces;
    this.timers = timers;
    this.table = table;
    this.macs = macs;
    this.neighbours = neighbours;
    this.hellos = hellos;
  }

  /** A data packet has left, which keeps the routes to both its ends (RFC 3561, 6.2). */
  void onDataSent(IpAddress source, IpAddress destination) {
    AodvRoute route = table.valid(destination);
    if (route != null) {
      route.confirmedAt = timers.now();
      route.usedAt = timers.now();
      if (interfaces.isOtherNode(source)) {
        route.forwardedAt = timers.now();
        route.hopsToSource = table.hopsTo(source);
      }
      neighbours.onDataSent(route.nextHop);
    }
    keepActive(destination);
    keepActive(source);
  }

  /** A data packet has come from this MAC. It may be of another prefix. */
  void onDataReceived(IpAddress source, IpAddress destination, String link, Mac mac) {
    NextHop previousHop = macs.neighbourAt(link, mac);
    if (previousHop != null) {
      neighbours.onDataReceived(previousHop);
      Optional.ofNullable(table.valid(destination))
          .ifPresent(route -> table.addPrecursor(route, previousHop));
    }
    if (interfaces.prefix.contains(destination)) {
      keepActive(source);
    }
  }

  private void keepActive(IpAddress end) {
    hellos.activate(AodvParameters.ACTIVE_ROUTE_TIMEOUT);
    AodvRoute route = table.valid(end);
    if (route != null) {
      table.extendLifetime(route, AodvParameters.ACTIVE_ROUTE_TIMEOUT);
      Optional.ofNullable(table.valid(route.nextHop.address()))
          .ifPresent(first -> table.extendLifetime(first, AodvParameters.ACTIVE_ROUTE_TIMEOUT));
    }
  }
}
