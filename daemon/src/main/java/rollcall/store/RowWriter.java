package rollcall.store;

import java.sql.SQLException;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import rollcall.base.Text;
import rollcall.loop.Timeline;
import rollcall.net.HostId;
import rollcall.net.IpPrefix;
import rollcall.net.Mac;
import rollcall.records.WriteAheadEntry;
import rollcall.report.ClaimSource;
import rollcall.report.ConfirmedAddress;
import rollcall.resolver.LinkId;
import rollcall.resolver.LostName;
import rollcall.resolver.Pin;
import rollcall.resolver.RecoveredName;
import rollcall.resolver.SavedHost;

/** Writes changes into the tables of {@link Schema}. */
final class RowWriter {
  private final Database database;
  private final Map<Table, BatchedStatement> additions = new EnumMap<>(Table.class);

  /** The tables that grow with the hosts. */
  private enum Table {
    HOST(13),
    CLAIM(3),
    PRESENCE(6),
    ADDRESS(5),
    SEAT(9),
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

  void write(PendingWrites pending) throws SQLException {
    if (pending.runningTime >= 0) {
      database.update("REPLACE INTO clock VALUES (1, ?)", pending.runningTime);
    }
    List<String> macs = pending.hosts.keySet().stream().map(HostId::toString).toList();
    if (delete(Table.HOST, macs) > 0) {
      for (Table table : List.of(Table.CLAIM, Table.PRESENCE, Table.ADDRESS, Table.SEAT)) {
        delete(table, macs);
      }
    }
    for (Map.Entry<HostId, Optional<SavedHost>> host : pending.hosts.entrySet()) {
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
    for (Map.Entry<LinkId, List<IpPrefix>> link : pending.prefixes.entrySet()) {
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
    for (Map.Entry<WriteAheadEntry, Boolean> entry : pending.journal.entrySet()) {
      journalEntry(entry.getKey(), entry.getValue());
    }
    for (BatchedStatement rows : additions.values()) {
      rows.finish();
    }
  }

  private int delete(Table table, List<String> macs) throws SQLException {
    BatchedStatement rows =
        new BatchedStatement(database, "DELETE FROM " + table + " WHERE mac IN (%s)", 1);
    for (String mac : macs) {
      rows.add(mac);
    }
    return rows.finish();
  }

  private void add(Table table, @Nullable Object... row) throws SQLException {
    additions
        .computeIfAbsent(
            table,
            first ->
                new BatchedStatement(
                    database, "REPLACE INTO " + table + " VALUES %s", table.columns))
        .add(row);
  }

  private void host(String mac, SavedHost host) throws SQLException {
    RecoveredName recovered = host.recovered();
    LostName lost = host.lostName();
    add(
        Table.HOST,
        mac,
        host.firstSeen().getEpochSecond(),
        host.lastSeen().getEpochSecond(),
        host.nameDiscoveryDone(),
        moment(host.offlineSince()),
        host.dhcp().v4(),
        host.dhcp().v6(),
        recovered == null ? null : recovered.label(),
        recovered == null ? null : Text.spelling(recovered.source()),
        lost == null ? null : lost.name(),
        lost == null ? null : lost.heir(),
        host.firstCard(),
        host.announced());
    for (Map.Entry<ClaimSource, String> claim : host.claims().entrySet()) {
      add(Table.CLAIM, mac, Text.spelling(claim.getKey()), claim.getValue());
    }
    for (SavedHost.SavedPresence presence : host.presences()) {
      LinkId linkId = presence.linkId();
      add(
          Table.PRESENCE,
          mac,
          linkId.agent(),
          linkId.link(),
          presence.silence(),
          presence.gone(),
          presence.absent());
      for (ConfirmedAddress confirmed : presence.addresses()) {
        add(
            Table.ADDRESS,
            mac,
            linkId.agent(),
            linkId.link(),
            confirmed.address(),
            Text.spelling(confirmed.evidence()));
      }
    }
    for (SavedHost.SavedAssignment assignment : host.assignments()) {
      add(
          Table.SEAT,
          mac,
          assignment.zone(),
          Objects.toString(assignment.addressPin(), ""),
          assignment.wanted(),
          assignment.label(),
          assignment.requestOrder(),
          assignment.seenWithHolder(),
          moment(assignment.idleSince()),
          assignment.inheritedFrom());
    }
  }

  private void journalEntry(WriteAheadEntry entry, boolean kept) throws SQLException {
    if (entry instanceof WriteAheadEntry.MarkerWritten marked && kept) {
      add(Table.MARKER, marked.name().canonicalize(), marked.owner());
    } else if (entry instanceof WriteAheadEntry.MarkerWritten marked) {
      database.update(
          "DELETE FROM marker WHERE name = ? AND owner = ?",
          marked.name().canonicalize(),
          marked.owner());
    } else if (entry instanceof WriteAheadEntry.PtrSeen ptr && kept) {
      add(Table.POINTER, ptr.address(), ptr.target().canonicalize(), ptr.ours());
    } else if (entry instanceof WriteAheadEntry.PtrSeen ptr) {
      database.update(
          "DELETE FROM pointer WHERE address = ? AND target = ? AND ours = ?",
          ptr.address(),
          ptr.target().canonicalize(),
          ptr.ours());
    } else if (entry instanceof WriteAheadEntry.AdminChange change && kept) {
      database.update(
          "REPLACE INTO decree VALUES (?, ?, ?, ?, ?)",
          change.owner(),
          change.serial(),
          change.pin(),
          change.keep(),
          change.forgotten());
    } else if (entry instanceof WriteAheadEntry.AdminChange change) {
      database.update(
          "DELETE FROM decree WHERE owner = ? AND serial = ?", change.owner(), change.serial());
    } else if (entry instanceof WriteAheadEntry.OrphanMarker orphan) {
      database.update(
          kept
              ? "REPLACE INTO stray VALUES (?, ?, ?)"
              : "DELETE FROM stray WHERE name = ? AND owner = ? AND waited = ?",
          orphan.name().canonicalize(),
          orphan.owner(),
          orphan.waited());
    } else if (entry instanceof WriteAheadEntry.ServerGuard guard) {
      database.update(
          kept
              ? "REPLACE INTO server_guard VALUES (?, ?, ?, ?)"
              : "DELETE FROM server_guard WHERE name = ? AND digest = ? AND styles = ? AND with_a ="
                  + " ?",
          guard.name().canonicalize(),
          (long) guard.digest(),
          guard.styles().stream().sorted().map(Text::spelling).collect(Collectors.joining(" ")),
          guard.withA());
    } else if (entry instanceof WriteAheadEntry.LearntGuardStyle learnt) {
      database.update(
          kept
              ? "REPLACE INTO guard_style VALUES (?, ?)"
              : "DELETE FROM guard_style WHERE zone = ? AND style = ?",
          learnt.zone().canonicalize(),
          Text.spelling(learnt.style()));
    }
  }

  private static @Nullable Long moment(long millis) {
    return millis == Timeline.NEVER ? null : millis;
  }
}
