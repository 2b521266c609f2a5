package rollcall.serverless.overlay;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;
import rollcall.net.IpAddress;

/**
 * The shape of the tree, as it follows from some servers in order of rank. A group's gateways are
 * the n best-ranked live servers at or below its name, and only they are in the group above.
 */
record OverlayTree(List<OverlayMember> servers, int gateways) {
  /** No more replicas of one zone are kept. */
  static final int MAX_REPLICAS = 16;

  /** A kind of route, of which a position needs only a few. */
  private record RouteClass(Kind kind, RootFirstName name) {}

  private enum Kind {
    /** A server of this position's zone, or of a zone above it. */
    REPLICA,
    /** A gateway of another branch of one of its groups. */
    BRANCH,
    /** A member of a group above its own, to climb by and to repair with. */
    UPPER
  }

  /** The uppermost layer that a server of this rank is in for a zone. */
  int layerOf(RootFirstName zone, long rank) {
    int[] shared =
        betterThan(rank).mapToInt(server -> server.sharedLabels(zone)).sorted().toArray();
    return shared.length < gateways ? 0 : shared[shared.length - gateways];
  }

  /** The gateways of a position's uppermost group; in the root's, its best-ranked members. */
  Stream<OverlayMember> gatewaysOf(ZoneLayer position, long rank) {
    return betterThan(rank)
        .filter(server -> server.sharedLabels(position.zone()) >= position.layer())
        .limit(gateways);
  }

  /** The best-ranked server in each of a position's groups, which knows that group best. */
  List<OverlayMember> groupLeaders(ZoneLayer position) {
    List<OverlayMember> groupLeaders = new ArrayList<>();
    int layer = position.layer();
    for (OverlayMember server : servers) {
      int shared = server.sharedLabels(position.zone());
      if (server.isUp() && shared >= layer) {
        groupLeaders.add(server);
        layer = shared + 1;
      }
    }
    return groupLeaders;
  }

  private Stream<OverlayMember> betterThan(long rank) {
    return servers.stream().takeWhile(server -> server.rank() < rank).filter(OverlayMember::isUp);
  }

  /**
   * The servers that one with these positions needs. One that is down is kept where it would have
   * been needed.
   */
  Set<IpAddress> neededBy(List<ZoneLayer> positions) {
    Set<IpAddress> needed = new HashSet<>();
    for (ZoneLayer own : positions) {
      Map<RouteClass, int[]> filled = new HashMap<>();
      for (OverlayMember server : servers) {
        for (RouteClass routeClass :
            server.positions().stream()
                .map(position -> routeClass(own, position.zone()))
                .distinct()
                .toList()) {
          int[] upAndDown = filled.computeIfAbsent(routeClass, empty -> new int[2]);
          int limit = routeClass.kind() == Kind.REPLICA ? MAX_REPLICAS : gateways;
          if (upAndDown[0] < limit && upAndDown[server.isUp() ? 0 : 1]++ < limit) {
            needed.add(server.address());
          }
        }
      }
    }
    return needed;
  }

  /**
   * Of some servers that others outrank, those that say they are gateways in one of these
   * positions' groups. They may know of a death first.
   */
  Set<IpAddress> selfDeclaredGateways(List<ZoneLayer> positions) {
    Set<IpAddress> declared = new HashSet<>();
    for (ZoneLayer own : positions) {
      Map<RouteClass, Integer> filled = new HashMap<>();
      for (OverlayMember server : servers) {
        for (ZoneLayer position : server.positions()) {
          RouteClass routeClass = routeClass(own, position.zone());
          if (routeClass.kind() == Kind.BRANCH
              && position.layer() < routeClass.name().depth()
              && filled.merge(routeClass, 1, Integer::sum) <= gateways) {
            declared.add(server.address());
          }
        }
      }
    }
    return declared;
  }

  private static RouteClass routeClass(ZoneLayer own, RootFirstName zone) {
    int shared = own.zone().sharedLabels(zone);
    if (shared == zone.depth()) {
      return new RouteClass(Kind.REPLICA, zone);
    }
    return shared >= own.layer()
        ? new RouteClass(Kind.BRANCH, zone.topLabels(shared + 1))
        : new RouteClass(Kind.UPPER, zone.topLabels(shared));
  }
}
