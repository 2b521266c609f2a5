package rollcall.resolver;

import java.util.Objects;
import org.jspecify.annotations.Nullable;
import org.xbill.DNS.Name;
import rollcall.net.IpAddress;
import rollcall.report.Sighting;

/**
 * Where one of a host's addresses belongs, and which records it may have.
 *
 * @param pin set if the address has a pin of its own
 * @param obstacle why it gets no AAAA; empty if it does
 */
record Placement(
    Presence presence,
    Sighting sighting,
    Name zone,
    @Nullable Pin pin,
    boolean pointer,
    String obstacle) {
  IpAddress address() {
    return sighting.address();
  }

  boolean forward() {
    return obstacle.isEmpty();
  }

  boolean belongsTo(Seat seat) {
    return seat.zone.equals(zone)
        && Objects.equals(seat.addressPin, pin == null ? null : pin.name());
  }

  @Nullable Seat seatIn(Host host) {
    for (Seat seat : host.seats) {
      if (belongsTo(seat)) {
        return seat;
      }
    }
    return null;
  }
}
