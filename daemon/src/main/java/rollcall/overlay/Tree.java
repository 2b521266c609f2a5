package rollcall.overlay;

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
record Tree(List<Server> servers, int gateways) {
  /** No more replicas of one zone are kept. */
  static final int REPLICAS = 16;

  /** A kind of route, of which a seat needs only a few. */
  private record Slot(Kind kind, Dnsi name) {}

  private enum Kind {
    /** A server of this seat's zone, or of a zone above it. */
    REPLICA,
    /** A gateway of another branch of one of its groups. */
    BRANCH,
    /** A member of a group above its own, to climb by and to repair with. */
    UPPER
  }

  /** The uppermost layer that a server of this rank is in for a zone. */
  int layerOf(Dnsi zone, long rank) {
    int[] shared = betterThan(rank).mapToInt(server -> server.shared(zone)).sorted().toArray();
    return shared.length < gateways ? 0 : shared[shared.length - gateways];
  }

  /** The gateways of a seat's uppermost group; in the root's, its best-ranked members. */
  Stream<Server> gatewaysOf(Seat seat, long rank) {
    return betterThan(rank)
        .filter(server -> server.shared(seat.zone()) >= seat.layer())
        .limit(gateways);
  }

  /** The best-ranked server in each of a seat's groups, which knows that group best. */
  List<Server> elders(Seat seat) {
    List<Server> elders = new ArrayList<>();
    int layer = seat.layer();
    for (Server server : servers) {
      int shared = server.shared(seat.zone());
      if (server.isUp() && shared >= layer) {
        elders.add(server);
        layer = shared + 1;
      }
    }
    return elders;
  }

  private Stream<Server> betterThan(long rank) {
    return servers.stream().takeWhile(server -> server.rank() < rank).filter(Server::isUp);
  }

  /**
   * The servers that one with these seats needs. One that is down is kept where it would have been
   * needed.
   */
  Set<IpAddress> neededBy(List<Seat> seats) {
    Set<IpAddress> needed = new HashSet<>();
    for (Seat own : seats) {
      Map<Slot, int[]> filled = new HashMap<>();
      for (Server server : servers) {
        for (Slot slot :
            server.seats().stream().map(seat -> slot(own, seat.zone())).distinct().toList()) {
          int[] upAndDown = filled.computeIfAbsent(slot, empty -> new int[2]);
          int room = slot.kind() == Kind.REPLICA ? REPLICAS : gateways;
          if (upAndDown[0] < room && upAndDown[server.isUp() ? 0 : 1]++ < room) {
            needed.add(server.address());
          }
        }
      }
    }
    return needed;
  }

  /**
   * Of some servers that others outrank, those that say they are gateways in one of these seats'
   * groups. They may know of a death first.
   */
  Set<IpAddress> claimants(List<Seat> seats) {
    Set<IpAddress> claimants = new HashSet<>();
    for (Seat own : seats) {
      Map<Slot, Integer> filled = new HashMap<>();
      for (Server server : servers) {
        for (Seat seat : server.seats()) {
          Slot slot = slot(own, seat.zone());
          if (slot.kind() == Kind.BRANCH
              && seat.layer() < slot.name().depth()
              && filled.merge(slot, 1, Integer::sum) <= gateways) {
            claimants.add(server.address());
          }
        }
      }
    }
    return claimants;
  }

  private static Slot slot(Seat own, Dnsi zone) {
    int shared = own.zone().shared(zone);
    if (shared == zone.depth()) {
      return new Slot(Kind.REPLICA, zone);
    }
    return shared >= own.layer()
        ? new Slot(Kind.BRANCH, zone.top(shared + 1))
        : new Slot(Kind.UPPER, zone.top(shared));
  }
}
