package rollcall.store;

import java.sql.SQLException;
import java.time.Instant;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.xbill.DNS.Name;
import rollcall.base.Lists;
import rollcall.base.Text;
import rollcall.net.HostId;
import rollcall.records.HostEvent;
import rollcall.resolver.HostChangeSink;
import rollcall.resolver.HostSnapshot;
import rollcall.resolver.LinkId;

/** Writes into the tables of {@link HistoryFile}, inside the caller's transaction. */
final class HistoryWriter {
  /** Past this many events, or this many spans, the oldest go. */
  static final int ROW_LIMIT = 1_000_000;

  private final Database database;
  private final BatchedStatement events;
  private final BatchedStatement spans;
  private final Map<Name, String> zones = new HashMap<>();

  /** The hosts with a new span that is still in {@link #spans}. */
  private final Set<HostId> unsent = new HashSet<>();

  /** Hosts that are known to have no open span, which spares each of a burst a query. */
  private final Set<HostId> withoutSpans = new HashSet<>();

  /** What a span is of. Any change to it starts a new one. */
  private record Subject(
      @Nullable String name,
      @Nullable String zone,
      @Nullable String address,
      String link,
      String agent) {}

  private record OpenSpan(long id, @Nullable String kind) {}

  HistoryWriter(Database database) {
    this.database = database;
    events =
        new BatchedStatement(
            database,
            "INSERT INTO event (time, type, host, name, zone, previous, address, kind, link, agent)"
                + " VALUES %s",
            10);
    spans =
        new BatchedStatement(
            database,
            "INSERT INTO span (since, host, name, zone, address, kind, link, agent) VALUES %s",
            8);
  }

  /** Finds out at once which of the hosts that are about to change have open spans. */
  void expect(List<HostId> hosts) throws SQLException {
    withoutSpans.addAll(hosts);
    database.query(
        "SELECT host FROM span WHERE host IN (SELECT value FROM json_each(?)) AND until IS NULL",
        List.of(Lists.map(hosts, HostId::bits)),
        row -> withoutSpans.remove(new HostId(row.getLong(1))));
  }

  void add(HostChangeSink.Change change) throws SQLException {
    for (HostEvent event : change.events()) {
      events.add(
          event.time().getEpochSecond(),
          Text.spelling(event.type()),
          event.host().bits(),
          event.name(),
          spelling(event.zone()),
          event.previous(),
          event.address(),
          event.kind(),
          event.link(),
          event.agent());
    }
    updateSpans(change.after(), change.time().getEpochSecond());
  }

  /** Makes the open spans agree with the whole table, as they may not after a crash or a loss. */
  void agreeWith(List<HostSnapshot> table, Instant time) throws SQLException {
    finish();
    Set<HostId> others = new HashSet<>();
    database.query(
        "SELECT DISTINCT host FROM span WHERE until IS NULL",
        row -> others.add(new HostId(row.getLong(1))));
    for (HostSnapshot host : table) {
      others.remove(host.id());
      updateSpans(host, time.getEpochSecond());
    }
    for (HostId host : others) {
      database.update(
          "UPDATE span SET until = max(since, ?) WHERE host = ? AND until IS NULL",
          time.getEpochSecond(),
          host.bits());
    }
  }

  private void updateSpans(HostSnapshot host, long time) throws SQLException {
    Map<Subject, OpenSpan> open =
        withoutSpans.remove(host.id()) ? new HashMap<>() : openSpans(host.id());
    if (host.isPresent()) {
      keepOpen(host, null, null, host.link(), time, open);
    }
    for (HostSnapshot.Address own : host.addresses()) {
      keepOpen(host, own.address().toString(), Text.spelling(own.kind()), own.link(), time, open);
    }
    for (OpenSpan ended : open.values()) {
      database.update("UPDATE span SET until = max(since, ?) WHERE id = ?", time, ended.id());
    }
  }

  private Map<Subject, OpenSpan> openSpans(HostId host) throws SQLException {
    if (unsent.contains(host)) {
      finish();
    }
    Map<Subject, OpenSpan> open = new HashMap<>();
    database.query(
        "SELECT id, kind, name, zone, address, link, agent FROM span WHERE host = ? AND until IS"
            + " NULL",
        List.of(host.bits()),
        row ->
            open.put(
                new Subject(
                    row.getString(3),
                    row.getString(4),
                    row.getString(5),
                    row.getString(6),
                    row.getString(7)),
                new OpenSpan(row.getLong(1), row.getString(2))));
    return open;
  }

  /** Takes the span out of {@code open}, or starts it if it is not there. */
  private void keepOpen(
      HostSnapshot host,
      @Nullable String address,
      @Nullable String kind,
      LinkId link,
      long time,
      Map<Subject, OpenSpan> open)
      throws SQLException {
    Subject subject =
        new Subject(
            Objects.toString(host.name(), null),
            spelling(host.zone()),
            address,
            link.link(),
            link.agent());
    OpenSpan known = open.remove(subject);
    if (known == null) {
      spans.add(
          time,
          host.id().bits(),
          subject.name(),
          subject.zone(),
          address,
          kind,
          link.link(),
          link.agent());
      unsent.add(host.id());
    } else if (!Objects.equals(known.kind(), kind)) {
      database.update("UPDATE span SET kind = ? WHERE id = ?", kind, known.id());
    }
  }

  private @Nullable String spelling(@Nullable Name zone) {
    return zone == null
        ? null
        : zones.computeIfAbsent(zone, same -> zone.canonicalize().toString(true));
  }

  void erase(HostId host) throws SQLException {
    finish();
    database.update("DELETE FROM event WHERE host = ?", host.bits());
    database.update("DELETE FROM span WHERE host = ?", host.bits());
  }

  long lastEventId() throws SQLException {
    finish();
    return Long.parseLong(database.value("SELECT coalesce(max(id), 0) FROM event"));
  }

  /**
   * Removes what ended before a time and what is over the limit. Returns how many events went
   * before their time.
   */
  int prune(Instant oldest, int limit) throws SQLException {
    finish();
    database.update("DELETE FROM event WHERE time < ?", oldest.getEpochSecond());
    database.update("DELETE FROM span WHERE until < ?", oldest.getEpochSecond());
    database.update(
        "DELETE FROM span WHERE id <= (SELECT max(id) FROM span) - ? AND +until IS NOT NULL",
        limit);
    return database.update("DELETE FROM event WHERE id <= (SELECT max(id) FROM event) - ?", limit);
  }

  private void finish() throws SQLException {
    events.finish();
    spans.finish();
    unsent.clear();
  }
}
