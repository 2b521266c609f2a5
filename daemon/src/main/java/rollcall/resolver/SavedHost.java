package rollcall.resolver;

import java.time.Instant;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.xbill.DNS.Name;
import rollcall.loop.Timeline;
import rollcall.net.DhcpClient;
import rollcall.net.Label;
import rollcall.net.Lists;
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
    List<SavedPresence> presences = List.of();
    for (Presence presence : host.presences) {
      presences =
          Lists.with(
              presences,
              new SavedPresence(
                  presence.place, presence.addresses, presence.silence, presence.gone));
    }
    List<SavedSeat> seats = List.of();
    for (Seat seat : host.seats) {
      seats =
          Lists.with(
              seats,
              new SavedSeat(
                  seat.zone,
                  seat.addressPin,
                  seat.wish.label(),
                  seat.label,
                  seat.ticket,
                  seat.twin,
                  seat.idleSince));
    }
    return new SavedHost(
        host.mac,
        Moment.date(host.firstSeen, timeline),
        Moment.date(host.lastSeen, timeline),
        host.claims,
        host.dhcp,
        host.asked,
        host.recovered,
        host.offlineSince,
        presences,
        seats);
  }

  /** The host without its seats. */
  Host revive() {
    Host host = new Host(mac, Moment.of(firstSeen));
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
      host.presences = Lists.with(host.presences, presence);
    }
    return host;
  }
}
