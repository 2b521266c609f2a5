package rollcall.aodv;

import java.util.LinkedHashSet;
import java.util.Set;
import java.util.function.Consumer;
import rollcall.loop.Schedule;
import rollcall.loop.Timeline;
import rollcall.net.IpAddress;

/** A row of the route table (RFC 3561, section 2). */
final class Route {
  final IpAddress destination;
  final Timeline.Timer timer;

  /** The neighbours that may be sending this way. */
  final Set<Hop> precursors = new LinkedHashSet<>();

  Hop next;
  int hops;
  int sequence;
  boolean valid;

  /** Whether this node may have vouched for the sequence number since it last raised it. */
  boolean vouched;

  /** When it stops being valid or, after that, is deleted. */
  long expiry;

  /** When the next hop last had cause to keep its own route. */
  long confirmed;

  Route(IpAddress destination, Hop next, Schedule schedule, Consumer<Route> onExpiry) {
    this.destination = destination;
    this.next = next;
    timer = schedule.timer(() -> onExpiry.accept(this));
  }

  void lastUntil(long moment) {
    expiry = moment;
    timer.set(moment);
  }
}
