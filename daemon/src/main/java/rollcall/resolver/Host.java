package rollcall.resolver;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import rollcall.loop.Timeline;
import rollcall.loop.TokenBucket;
import rollcall.net.Address;
import rollcall.net.DhcpClient;
import rollcall.net.Mac;
import rollcall.report.Voice;

/** A MAC, and all that the Resolver knows of it. */
final class Host {
  final Mac mac;
  final Moment firstSeen;
  final List<Presence> presences = new ArrayList<>(1);
  final List<Seat> seats = new ArrayList<>(1);

  /** Changes to its records: a burst, and then one in ten seconds. */
  final TokenBucket changes = new TokenBucket(12, 10_000);

  final Timeline.Timer timer;
  Moment lastSeen;
  Map<Voice, String> claims = Map.of();
  DhcpClient dhcp = DhcpClient.UNKNOWN;
  boolean asked;

  /** The name found under its marker in DNS, until a claim that is as good comes. */
  @Nullable Recovered recovered;

  /** The addresses, but for link-local ones, that it has asked the address book for. */
  List<Address> booked = List.of();

  /** On the service clock; {@link Timeline#NEVER} while it is online. */
  long offlineSince = Timeline.NEVER;

  /** When an address that is about to be published was first seen. */
  long firstSign = Timeline.NEVER;

  boolean sought;
  boolean damped;

  Host(Mac mac, Moment firstSeen, Timeline timeline, Consumer<Host> onTimer) {
    this.mac = mac;
    this.firstSeen = firstSeen;
    this.lastSeen = firstSeen;
    this.timer = timeline.timer(() -> onTimer.accept(this));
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
