package rollcall.aodv;

import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Stream;
import rollcall.loop.Recent;
import rollcall.loop.Schedule;
import rollcall.net.IpAddress;
import rollcall.zone.MessageCounts;

/** Ends the routes that have broken, and tells those who use them (RFC 3561, section 6.11). */
final class Breaks {
  /** So many IPv6 destinations fit one RERR. */
  private static final int LONGEST_LIST = 60;

  private final Radio radio;
  private final Schedule schedule;
  private final RouteTable table;
  private final Pace pace = new Pace(Timing.RATELIMIT, 1000);

  /** So that one stream of packets does not use up the rate limit. */
  private final Recent<IpAddress, Boolean> told;

  Breaks(Radio radio, Schedule schedule, RouteTable table) {
    this.radio = radio;
    this.schedule = schedule;
    this.table = table;
    told = new Recent<>(256, schedule::now);
  }

  /** Case (i): the link to a next hop is gone. */
  void end(Predicate<Route> broken) {
    pass(table.valid(broken), new Control.Failure(false, Map.of()));
  }

  /** Case (ii): a packet has come for a destination with no route. */
  void noRoute(IpAddress destination) {
    Route route = table.get(destination);
    if (route != null) {
      route.lastUntil(schedule.now() + Timing.DELETE_PERIOD);
    }
    if (told.get(destination) == null) {
      told.put(destination, true, Timing.NEXT_HOP_WAIT);
      send(
          new Control.Failure(false, Map.of(destination, table.sequenceOf(destination))), Set.of());
    }
  }

  /** Case (iii): a neighbour has sent a RERR. */
  void heard(Control.Failure failure, Hop from) {
    pass(
        failure.unreachable().keySet().stream()
            .flatMap(destination -> Stream.ofNullable(table.valid(destination)))
            .filter(route -> route.next.equals(from) && !route.destination.equals(from.address()))
            .toList(),
        failure);
  }

  private void pass(List<Route> broken, Control.Failure cause) {
    Map<IpAddress, Integer> unreachable = new LinkedHashMap<>();
    Set<Hop> users = new LinkedHashSet<>();
    for (Route route : broken) {
      boolean used = !route.precursors.isEmpty();
      users.addAll(route.precursors);
      if (!cause.noDelete()) {
        table.invalidate(route, cause.unreachable().getOrDefault(route.destination, 0));
      }
      if (used) {
        unreachable.put(route.destination, route.sequence);
      }
      if (unreachable.size() == LONGEST_LIST) {
        send(new Control.Failure(cause.noDelete(), unreachable), users);
        unreachable = new LinkedHashMap<>();
      }
    }
    if (!unreachable.isEmpty()) {
      send(new Control.Failure(cause.noDelete(), unreachable), users);
    }
  }

  private void send(Control.Failure failure, Set<Hop> users) {
    Route toUser = users.size() == 1 ? table.valid(users.iterator().next().address()) : null;
    if (!pace.take(schedule.now())) {
      radio.counts.add(MessageCounts.Fate.LIMITED);
    } else if (toUser != null && users.contains(toUser.next)) {
      radio.send(failure, toUser.next, 1);
    } else {
      radio.broadcast(failure, 1);
    }
  }
}
