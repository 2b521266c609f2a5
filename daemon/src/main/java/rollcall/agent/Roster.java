package rollcall.agent;

import java.util.Collection;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import rollcall.net.CompactMap;
import rollcall.net.IpAddress;
import rollcall.net.Lists;
import rollcall.net.Mac;

/** A link's stations, and whose each address is. */
final class Roster {
  /** Past this many stations with no confirmed address, the oldest with only one sign goes. */
  static final int STRANGER_LIMIT = 131_072;

  /** Past this many with one, no new MAC is taken until a Resolver drops a host. */
  static final int STATION_LIMIT = 262_144;

  /** A station's confirmed addresses, and also those on trial; past it the least useful goes. */
  static final int ADDRESS_LIMIT = 16;

  private final Map<Mac, Station> known = new CompactMap<>();
  private final Map<Mac, Station> strangers = new CompactMap<>();
  private final Map<Mac, Station> promising = new CompactMap<>();
  private final Map<IpAddress, Candidate> owners = new CompactMap<>();
  private final Map<IpAddress, Candidate> inDad = new CompactMap<>();

  @Nullable Station station(Mac mac) {
    Station station = known.get(mac);
    if (station == null) {
      station = strangers.get(mac);
    }
    return station == null ? promising.get(mac) : station;
  }

  /** The stations that have, or have just had, a confirmed address. */
  Collection<Station> known() {
    return known.values();
  }

  boolean isFull() {
    return known.size() >= STATION_LIMIT;
  }

  void admit(Station station) {
    if (strangers.size() + promising.size() >= STRANGER_LIMIT) {
      // Half the room stays open to newcomers, who all start with one sign.
      remove(
          (strangers.size() > promising.size() ? strangers : promising).values().iterator().next());
    }
    strangers.put(station.mac, station);
  }

  void secondSign(Station station) {
    if (!station.secondSign && strangers.remove(station.mac) != null) {
      promising.put(station.mac, station);
    }
    station.secondSign = true;
  }

  void remove(Station station) {
    station.candidates.forEach(this::remove);
    station.sleep();
    known.remove(station.mac, station);
    strangers.remove(station.mac, station);
    promising.remove(station.mac, station);
  }

  @Nullable Candidate owner(IpAddress address) {
    return owners.get(address);
  }

  /** The candidate whose DAD for the address was seen and is not yet known to have passed. */
  @Nullable Candidate inDad(IpAddress address) {
    return inDad.get(address);
  }

  Candidate add(Station station, IpAddress address, long now) {
    makeRoom(station, false);
    Candidate candidate = new Candidate(station, address, now);
    station.candidates = Lists.with(station.candidates, candidate);
    return candidate;
  }

  void beginDad(Candidate candidate, long now) {
    candidate.lastDad = now;
    if (!candidate.confirmed) {
      inDad.put(candidate.address, candidate);
    }
  }

  void confirm(Candidate candidate) {
    Station station = candidate.station;
    makeRoom(station, true);
    candidate.confirmed = true;
    inDad.remove(candidate.address, candidate);
    owners.put(candidate.address, candidate);
    strangers.remove(station.mac);
    promising.remove(station.mac);
    known.put(station.mac, station);
    station.secondSign = true;
  }

  void remove(Candidate candidate) {
    candidate.station.candidates = Lists.without(candidate.station.candidates, candidate);
    owners.remove(candidate.address, candidate);
    inDad.remove(candidate.address, candidate);
  }

  private void makeRoom(Station station, boolean confirmed) {
    if (station.candidates.size() < ADDRESS_LIMIT) {
      return;
    }
    List<Candidate> peers =
        station.candidates.stream().filter(candidate -> candidate.confirmed == confirmed).toList();
    if (peers.size() >= ADDRESS_LIMIT) {
      remove(
          Collections.min(
              peers,
              Comparator.comparingInt(Roster::worth)
                  .thenComparingLong(candidate -> candidate.lastSeen)));
    }
  }

  private static int worth(Candidate candidate) {
    return switch (candidate.evidence.kind()) {
      case TEMPORARY -> 0;
      case UNKNOWN -> 1;
      case STABLE, LINK_LOCAL -> 2;
    };
  }
}
