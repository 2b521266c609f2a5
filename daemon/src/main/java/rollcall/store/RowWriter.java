package rollcall.store;

import java.sql.SQLException;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import rollcall.loop.Timeline;
import rollcall.net.IpPrefix;
import rollcall.net.Mac;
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
  private final Database database;
  private final Map<Table, Bulk> additions = new EnumMap<>(Table.class);

  /** The tables that grow with the hosts. */
  private enum Table {
    HOST(9),
    CLAIM(3),
    PRESENCE(5),
    ADDRESS(5),
    SEAT(8),
    MARKER(2),
    POINTER(3);

    final int columns;

    Table(int columns) {
      this.columns = columns;
    }
  }

  RowWriter(Database database) {
    this.database = database;
  }

  void write(Pending pending) throws SQLException {
    if (pending.serviceClock >= 0) {
      database.update("REPLACE INTO clock VALUES (1, ?)", pending.serviceClock);
    }
    List<String> macs = pending.hosts.keySet().stream().map(Mac::toString).toList();
    if (delete(Table.HOST, macs) > 0) {
      for (Table table : List.of(Table.CLAIM, Table.PRESENCE, Table.ADDRESS, Table.SEAT)) {
        delete(table, macs);
      }
    }
    for (Map.Entry<Mac, Optional<SavedHost>> host : pending.hosts.entrySet()) {
      if (host.getValue().isPresent()) {
        host(host.getKey().toString(), host.getValue().get());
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
    for (Map.Entry<Place, List<IpPrefix>> link : pending.prefixes.entrySet()) {
      database.update(
          "DELETE FROM prefix WHERE agent = ? AND link = ?",
          link.getKey().agent(),
          link.getKey().link());
      for (IpPrefix prefix : link.getValue()) {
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
    for (Bulk rows : additions.values()) {
      rows.finish();
    }
  }

  private int delete(Table table, List<String> macs) throws SQLException {
    Bulk rows = new Bulk(database, "DELETE FROM " + table + " WHERE mac IN (%s)", 1);
    for (String mac : macs) {
      rows.add(mac);
    }
    return rows.finish();
  }

  private void add(Table table, @Nullable Object... row) throws SQLException {
    additions
        .computeIfAbsent(
            table,
            first -> new Bulk(database, "REPLACE INTO " + table + " VALUES %s", table.columns))
        .add(row);
  }

  private void host(String mac, SavedHost host) throws SQLException {
    Recovered recovered = host.recovered();
    add(
        Table.HOST,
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
      add(Table.CLAIM, mac, Text.spelling(claim.getKey()), claim.getValue());
    }
    for (SavedHost.SavedPresence presence : host.presences()) {
      Place place = presence.place();
      add(Table.PRESENCE, mac, place.agent(), place.link(), presence.silence(), presence.gone());
      for (Sighting sighting : presence.addresses()) {
        add(
            Table.ADDRESS,
            mac,
            place.agent(),
            place.link(),
            sighting.address(),
            Text.spelling(sighting.evidence()));
      }
    }
    for (SavedHost.SavedSeat seat : host.seats()) {
      add(
          Table.SEAT,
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
    if (trace instanceof Trace.Marked marked && kept) {
      add(Table.MARKER, marked.name().canonicalize(), marked.owner());
    } else if (trace instanceof Trace.Marked marked) {
      database.update(
          "DELETE FROM marker WHERE name = ? AND owner = ?",
          marked.name().canonicalize(),
          marked.owner());
    } else if (trace instanceof Trace.Pointed pointed && kept) {
      add(Table.POINTER, pointed.address(), pointed.target().canonicalize(), pointed.ours());
    } else if (trace instanceof Trace.Pointed pointed) {
      database.update(
          "DELETE FROM pointer WHERE address = ? AND target = ? AND ours = ?",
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
