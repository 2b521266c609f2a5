package rollcall.resolver;

import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.xbill.DNS.Name;
import rollcall.loop.Timeline;
import rollcall.net.IpAddress;
import rollcall.net.Label;

/** A host's name in one zone, either for its addresses at large or for those with one pin. */
final class Seat {
  final Host host;
  final Name zone;

  /** The pin of the single addresses that this seat is for; null for the host's main seat. */
  final @Nullable Label addressPin;

  Wish wish;

  /** What it holds: the wish, or the wish with a number. */
  Label label;

  /** Its place in the order in which wishes were made. */
  long ticket;

  /** Whether it has been online together with the holder of the name that it wants. */
  boolean twin;

  /**
   * On the service clock, since when it has had no address; {@link Timeline#NEVER} if it has one.
   */
  long idleSince = Timeline.NEVER;

  /** Names that the DNS server has shown to be someone else's. */
  Set<Label> refused = Set.of();

  List<IpAddress> addresses = List.of();
  List<IpAddress> pointers = List.of();

  Seat(Host host, Name zone, @Nullable Label addressPin, Wish wish) {
    this.host = host;
    this.zone = zone;
    this.addressPin = addressPin;
    this.wish = wish;
    this.label = wish.label();
  }

  Name name() {
    return label.in(zone);
  }

  boolean isWaiting() {
    return !label.equals(wish.label());
  }
}
