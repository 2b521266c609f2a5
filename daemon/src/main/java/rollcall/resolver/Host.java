package rollcall.resolver;

import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import rollcall.loop.Timeline;
import rollcall.net.DhcpClient;
import rollcall.net.IpAddress;
import rollcall.net.Mac;
import rollcall.report.Voice;

/** A MAC, and all that the Resolver knows of it. */
final class Host {
  final Mac mac;

  /** Each a {@link Moment}. */
  final long firstSeen;

  long lastSeen;
  List<Presence> presences = List.of();
  List<Seat> seats = List.of();

  /** When its allowance of changes is whole again. */
  long restedAt = Timeline.LONG_AGO;

  /** Made when it is first needed, which for a host that stays online is never. */
  Timeline.@Nullable Timer timer;

  Map<Voice, String> claims = Map.of();
  DhcpClient dhcp = DhcpClient.UNKNOWN;
  boolean asked;

  /** The name found under its marker in DNS, until a claim that is as good comes. */
  @Nullable Recovered recovered;

  /** The addresses, but for link-local ones, that it has asked the address book for. */
  List<IpAddress> booked = List.of();

  /** On the service clock; {@link Timeline#NEVER} while it is online. */
  long offlineSince = Timeline.NEVER;

  /** When an address that is about to be published was first seen. */
  long firstSign = Timeline.NEVER;

  boolean sought;
  boolean damped;

  /** Whether something has changed that is worth saving only in time. */
  boolean aged;

  Host(Mac mac, long firstSeen) {
    this.mac = mac;
    this.firstSeen = firstSeen;
    this.lastSeen = firstSeen;
  }

  void sleep() {
    if (timer != null) {
      timer.set(Timeline.NEVER);
    }
  }

  boolean isOnline() {
    for (Presence presence : presences) {
      if (!presence.gone) {
        return true;
      }
    }
    return false;
  }

  @Nullable Presence at(Place place) {
    for (Presence presence : presences) {
      if (presence.place.equals(place)) {
        return presence;
      }
    }
    return null;
  }
}
