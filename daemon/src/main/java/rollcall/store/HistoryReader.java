package rollcall.store;

import java.sql.SQLException;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.stream.Stream;
import org.xbill.DNS.Name;
import rollcall.net.DomainNames;
import rollcall.net.HostId;
import rollcall.net.HostLabel;
import rollcall.net.IpAddress;
import rollcall.net.Mac;
import rollcall.records.HostEvent;

/**
 * Answers questions from the tables of {@link HistoryFile}. It sees nothing that is older than the
 * history keeps.
 */
public final class HistoryReader {
  private final Database database;
  private final long oldest;

  /** A condition on spans. */
  public static final class Filter {
    /** Every span. */
    public static final Filter ALL = new Filter("1", List.of());

    private final String sql;
    private final List<Object> values;

    private Filter(String sql, List<Object> values) {
      this.sql = sql;
      this.values = values;
    }

    /** Those of any of these hosts. */
    public static Filter hosts(Collection<HostId> hosts) {
      return new Filter(
          "host IN (SELECT value FROM json_each(?))",
          List.of(hosts.stream().map(HostId::bits).toList()));
    }

    /** Those of every machine with a MAC. */
    public static Filter mac(Mac mac) {
      return new Filter(
          "host IN (SELECT ? UNION SELECT host FROM span WHERE host >= 1 << 48 AND host &"
              + " 0xffffffffffff = ?)",
          List.of(mac.bits(), mac.bits()));
    }

    /** Those of an address. */
    public static Filter address(IpAddress address) {
      return new Filter("address = ?", List.of(address));
    }

    /** Those on a link, spelt with or without its Agent. */
    public static Filter link(String link) {
      return new Filter("? IN (link, agent || '/' || link)", List.of(link));
    }

    /** Those under a name, with or without its zone. */
    public static Filter name(Name name) {
      Name lower = name.canonicalize();
      String label = lower.labels() < 2 ? "" : lower.getLabelString(0);
      return lower.labels() <= 2
          ? new Filter("name = ?", List.of(label))
          : new Filter("name = ? AND zone = ?", List.of(label, new Name(lower, 1).toString(true)));
    }

    /** Those that hold a moment. Where one ends as another starts, that is the second. */
    public static Filter at(Instant moment) {
      long second = moment.getEpochSecond();
      return new Filter(
          "since <= ? AND (until IS NULL OR +until > ? OR since = ?)",
          List.of(second, second, second));
    }

    /** Those that meet both. */
    public Filter and(Filter other) {
      return join("AND", other);
    }

    /** Those that meet either. */
    public Filter or(Filter other) {
      return join("OR", other);
    }

    private Filter join(String operator, Filter other) {
      return new Filter(
          "(" + sql + ") " + operator + " (" + other.sql + ")",
          Stream.concat(values.stream(), other.values.stream()).toList());
    }
  }

  /** A stored event and its place in the order. */
  public record Stored(long id, HostEvent event) {}

  HistoryReader(Database database, Instant oldest) {
    this.database = database;
    this.oldest = oldest.getEpochSecond();
  }

  /** Spans of addresses, the newest first. */
  public List<HistorySpan> addresses(Filter filter, int limit) throws SQLException {
    return spans(filter.and(new Filter("address IS NOT NULL", List.of())), limit);
  }

  /** Spans of presence, the newest first. */
  public List<HistorySpan> presence(Filter filter, int limit) throws SQLException {
    return spans(filter.and(new Filter("address IS NULL", List.of())), limit);
  }

  private List<HistorySpan> spans(Filter filter, int limit) throws SQLException {
    Filter kept = filter.and(new Filter("until IS NULL OR +until >= ?", List.of(oldest)));
    List<HistorySpan> spans = new ArrayList<>();
    database.query(
        "SELECT * FROM span WHERE " + kept.sql + " ORDER BY id DESC LIMIT " + limit,
        kept.values,
        row -> {
          String name = row.getString("name");
          spans.add(
              new HistorySpan(
                  new HostId(row.getLong("host")),
                  name,
                  name == null ? null : name + "." + row.getString("zone"),
                  row.getString("address"),
                  row.getString("kind"),
                  row.getString("link"),
                  row.getString("agent"),
                  Instant.ofEpochSecond(row.getLong("since")),
                  row.getObject("until") == null
                      ? null
                      : Instant.ofEpochSecond(row.getLong("until"))));
        });
    return spans;
  }

  /** The hosts that have such spans. */
  public List<HostId> hosts(Filter filter) throws SQLException {
    List<HostId> hosts = new ArrayList<>();
    database.query(
        "SELECT DISTINCT host FROM span WHERE " + filter.sql,
        filter.values,
        row -> hosts.add(new HostId(row.getLong(1))));
    return hosts;
  }

  /** The first events from a time on whose ids are above {@code after} and at most {@code last}. */
  public List<Stored> events(Instant since, long after, long last, int limit) throws SQLException {
    List<Stored> events = new ArrayList<>();
    database.query(
        "SELECT * FROM event WHERE id > ? AND id <= ? AND +time >= ? ORDER BY id LIMIT ?",
        List.of(after, last, Math.max(oldest, since.getEpochSecond()), limit),
        row ->
            events.add(
                new Stored(
                    row.getLong("id"),
                    new HostEvent(
                        Instant.ofEpochSecond(row.getLong("time")),
                        RowReader.constant(row, "type", HostEvent.Type.class),
                        new HostId(row.getLong("host")),
                        RowReader.optional(row, "name", HostLabel::parse),
                        RowReader.optional(row, "zone", DomainNames::parse),
                        RowReader.optional(row, "previous", HostLabel::parse),
                        RowReader.optional(row, "address", IpAddress::parse),
                        row.getString("kind"),
                        row.getString("link"),
                        row.getString("agent")))));
    return events;
  }
}
