package rollcall.store;

import java.sql.SQLException;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import rollcall.loop.Timeline;
import rollcall.net.Mac;
import rollcall.net.Prefix;
import rollcall.net.Text;
import rollcall.report.Sighting;
import rollcall.report.Voice;
import rollcall.resolver.Pin;
import rollcall.resolver.Place;
import rollcall.resolver.Recovered;
import rollcall.resolver.SavedHost;
import rollcall.zone.Trace;

/** Writes changes into the tables of {@link Schema}. */
final class RowWriter {
  private static final List<String> HOST_DELETES =
      Stream.of("claim", "presence", "address", "seat")
          .map(table -> "DELETE FROM " + table + " WHERE mac = ?")
          .toList();

  private final Database database;

  RowWriter(Database database) {
    this.database = database;
  }

  void write(Pending pending) throws SQLException {
    if (pending.serviceClock >= 0) {
      database.update("REPLACE INTO clock VALUES (1, ?)", pending.serviceClock);
    }
    for (Map.Entry<Mac, Optional<SavedHost>> host : pending.hosts.entrySet()) {
      String mac = host.getKey().toString();
      if (database.update("DELETE FROM host WHERE mac = ?", mac) > 0) {
        for (String delete : HOST_DELETES) {
          database.update(delete, mac);
        }
      }
      if (host.getValue().isPresent()) {
        host(mac, host.getValue().get());
      }
    }
    for (Map.Entry<Mac, Optional<Pin>> pin : pending.pins.entrySet()) {
      database.update("DELETE FROM pin WHERE mac = ?", pin.getKey());
      if (pin.getValue().isPresent()) {
        database.update(
            "INSERT INTO pin VALUES (?, ?, ?)",
            pin.getKey(),
            pin.getValue().get().name(),
            pin.getValue().get().keep());
      }
    }
    for (Map.Entry<Place, List<Prefix>> link : pending.prefixes.entrySet()) {
      database.update(
          "DELETE FROM prefix WHERE agent = ? AND link = ?",
          link.getKey().agent(),
          link.getKey().link());
      for (Prefix prefix : link.getValue()) {
        database.update(
            "REPLACE INTO prefix VALUES (?, ?, ?)",
            link.getKey().agent(),
            link.getKey().link(),
            prefix);
      }
    }
    for (Map.Entry<Trace, Boolean> trace : pending.traces.entrySet()) {
      trace(trace.getKey(), trace.getValue());
    }
  }

  private void host(String mac, SavedHost host) throws SQLException {
    Recovered recovered = host.recovered();
    database.update(
        "INSERT INTO host VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)",
        mac,
        host.firstSeen().getEpochSecond(),
        host.lastSeen().getEpochSecond(),
        host.asked(),
        moment(host.offlineSince()),
        host.dhcp().v4(),
        host.dhcp().v6(),
        recovered == null ? null : recovered.label(),
        recovered == null ? null : Text.spelling(recovered.source()));
    for (Map.Entry<Voice, String> claim : host.claims().entrySet()) {
      database.update(
          "INSERT INTO claim VALUES (?, ?, ?)",
          mac,
          Text.spelling(claim.getKey()),
          claim.getValue());
    }
    for (SavedHost.SavedPresence presence : host.presences()) {
      Place place = presence.place();
      database.update(
          "REPLACE INTO presence VALUES (?, ?, ?, ?, ?)",
          mac,
          place.agent(),
          place.link(),
          presence.silence(),
          presence.gone());
      for (Sighting sighting : presence.addresses()) {
        database.update(
            "REPLACE INTO address VALUES (?, ?, ?, ?, ?)",
            mac,
            place.agent(),
            place.link(),
            sighting.address(),
            Text.spelling(sighting.evidence()));
      }
    }
    for (SavedHost.SavedSeat seat : host.seats()) {
      database.update(
          "REPLACE INTO seat VALUES (?, ?, ?, ?, ?, ?, ?, ?)",
          mac,
          seat.zone(),
          Objects.toString(seat.addressPin(), ""),
          seat.wanted(),
          seat.label(),
          seat.ticket(),
          seat.twin(),
          moment(seat.idleSince()));
    }
  }

  private void trace(Trace trace, boolean kept) throws SQLException {
    if (trace instanceof Trace.Marked marked) {
      database.update(
          kept
              ? "REPLACE INTO marker VALUES (?, ?)"
              : "DELETE FROM marker WHERE name = ? AND owner = ?",
          marked.name().canonicalize(),
          marked.owner());
    } else if (trace instanceof Trace.Pointed pointed) {
      database.update(
          kept
              ? "REPLACE INTO pointer VALUES (?, ?, ?)"
              : "DELETE FROM pointer WHERE address = ? AND target = ? AND ours = ?",
          pointed.address(),
          pointed.target().canonicalize(),
          pointed.ours());
    } else if (trace instanceof Trace.Decree decree && kept) {
      database.update(
          "REPLACE INTO decree VALUES (?, ?, ?, ?, ?)",
          decree.owner(),
          decree.serial(),
          decree.pin(),
          decree.keep(),
          decree.forgotten());
    } else if (trace instanceof Trace.Decree decree) {
      database.update(
          "DELETE FROM decree WHERE owner = ? AND serial = ?", decree.owner(), decree.serial());
    } else if (trace instanceof Trace.Stray stray) {
      database.update(
          kept
              ? "REPLACE INTO stray VALUES (?, ?, ?)"
              : "DELETE FROM stray WHERE name = ? AND owner = ? AND waited = ?",
          stray.name().canonicalize(),
          stray.owner(),
          stray.waited());
    }
  }

  private static @Nullable Long moment(long millis) {
    return millis == Timeline.NEVER ? null : millis;
  }
}
