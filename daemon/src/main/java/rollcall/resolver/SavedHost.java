package rollcall.resolver;

import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.xbill.DNS.Name;
import rollcall.loop.Timeline;
import rollcall.net.DhcpClient;
import rollcall.net.Label;
import rollcall.net.Mac;
import rollcall.report.Sighting;
import rollcall.report.Voice;

/**
 * A host as it is kept between runs.
 *
 * @param offlineSince on the service clock; {@link Timeline#NEVER} while it is online
 */
public record SavedHost(
    Mac mac,
    Instant firstSeen,
    Instant lastSeen,
    Map<Voice, String> claims,
    DhcpClient dhcp,
    boolean asked,
    @Nullable Recovered recovered,
    long offlineSince,
    List<SavedPresence> presences,
    List<SavedSeat> seats) {

  /** The host on one link. */
  public record SavedPresence(Place place, List<Sighting> addresses, long silence, boolean gone) {}

  /** One of its names. */
  public record SavedSeat(
      Name zone,
      @Nullable Label addressPin,
      Label wanted,
      Label label,
      long ticket,
      boolean twin,
      long idleSince) {}

  static SavedHost of(Host host, Timeline timeline) {
    return new SavedHost(
        host.mac,
        host.firstSeen.date(timeline),
        host.lastSeen.date(timeline),
        host.claims,
        host.dhcp,
        host.asked,
        host.recovered,
        host.offlineSince,
        host.presences.stream()
            .map(
                presence ->
                    new SavedPresence(
                        presence.place, presence.addresses, presence.silence, presence.gone))
            .toList(),
        host.seats.stream()
            .map(
                seat ->
                    new SavedSeat(
                        seat.zone,
                        seat.addressPin,
                        seat.wish.label(),
                        seat.label,
                        seat.ticket,
                        seat.twin,
                        seat.idleSince))
            .toList());
  }

  /** The host without its seats. */
  Host revive(Timeline timeline, Consumer<Host> onTimer) {
    Host host = new Host(mac, Moment.of(firstSeen), timeline, onTimer);
    host.lastSeen = Moment.of(lastSeen);
    host.claims = claims;
    host.dhcp = dhcp;
    host.asked = asked;
    host.recovered = recovered;
    host.offlineSince = offlineSince;
    for (SavedPresence saved : presences) {
      Presence presence = new Presence(saved.place());
      presence.addresses = saved.addresses();
      presence.silence = saved.silence();
      presence.gone = saved.gone();
      host.presences.add(presence);
    }
    return host;
  }
}
