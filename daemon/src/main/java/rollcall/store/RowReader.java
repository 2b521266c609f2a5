package rollcall.store;

import java.sql.ResultSet;
import java.sql.SQLDataException;
import java.sql.SQLException;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.xbill.DNS.Name;
import rollcall.base.Text;
import rollcall.loop.Timeline;
import rollcall.net.DhcpIdentities;
import rollcall.net.DhcpIdentity;
import rollcall.net.DomainNames;
import rollcall.net.HostId;
import rollcall.net.HostLabel;
import rollcall.net.IpAddress;
import rollcall.net.IpPrefix;
import rollcall.net.Mac;
import rollcall.net.MacDigest;
import rollcall.net.NameSource;
import rollcall.records.DhcpGuardStyle;
import rollcall.records.WriteAheadEntry;
import rollcall.report.AddressEvidence;
import rollcall.report.ClaimSource;
import rollcall.report.ConfirmedAddress;
import rollcall.resolver.LinkId;
import rollcall.resolver.LostName;
import rollcall.resolver.Pin;
import rollcall.resolver.RecoveredName;
import rollcall.resolver.SavedHost;
import rollcall.resolver.StateStorage;

/** Reads the whole state from the tables of {@link Schema}. */
final class RowReader {

  private final Database database;

  /** Many rows spell the same zones and links, which one object each can stand for. */
  private final Map<Object, Object> shared = new HashMap<>();

  private record Seen(HostId host, LinkId linkId) {}

  RowReader(Database database) {
    this.database = database;
  }

  StateStorage.Rows rows() throws SQLException {
    Map<Mac, Optional<Pin>> pins = new LinkedHashMap<>();
    database.query(
        "SELECT * FROM pin",
        row ->
            pins.put(
                mac(row),
                Optional.of(
                    new Pin(
                        label(row, "name"),
                        List.of(mac(row)),
                        List.of(),
                        row.getBoolean("keep")))));
    Map<LinkId, List<IpPrefix>> prefixes = new LinkedHashMap<>();
    database.query(
        "SELECT * FROM prefix",
        row -> add(prefixes, linkId(row), parse(row, "prefix", IpPrefix::parse)));
    return new StateStorage.Rows(
        Long.parseLong(database.value("SELECT coalesce(max(service_millis), 0) FROM clock")),
        hosts(),
        pins,
        prefixes);
  }

  List<WriteAheadEntry> journal() throws SQLException {
    List<WriteAheadEntry> entries = new ArrayList<>();
    database.query(
        "SELECT * FROM marker",
        row ->
            entries.add(
                new WriteAheadEntry.MarkerWritten(
                    name(row, "name"), parse(row, "owner", MacDigest::parse))));
    database.query(
        "SELECT * FROM pointer",
        row ->
            entries.add(
                new WriteAheadEntry.PtrSeen(
                    parse(row, "address", IpAddress::parse),
                    name(row, "target"),
                    row.getBoolean("ours"))));
    database.query(
        "SELECT * FROM stray",
        row ->
            entries.add(
                new WriteAheadEntry.OrphanMarker(
                    name(row, "name"),
                    parse(row, "owner", MacDigest::parse),
                    row.getLong("waited"))));
    database.query(
        "SELECT * FROM decree",
        row ->
            entries.add(
                new WriteAheadEntry.AdminChange(
                    parse(row, "owner", MacDigest::parse),
                    row.getLong("serial"),
                    row.getString("pin") == null ? null : label(row, "pin"),
                    row.getBoolean("keep"),
                    row.getBoolean("forgotten"))));
    database.query(
        "SELECT * FROM server_guard",
        row ->
            entries.add(
                new WriteAheadEntry.ServerGuard(
                    name(row, "name"),
                    row.getInt("digest"),
                    styles(row.getString("styles")),
                    row.getBoolean("with_a"))));
    database.query(
        "SELECT * FROM guard_style",
        row ->
            entries.add(
                new WriteAheadEntry.LearntGuardStyle(
                    name(row, "zone"), constant(row, "style", DhcpGuardStyle.class))));
    return entries;
  }

  private static Set<DhcpGuardStyle> styles(String words) {
    return Stream.of(words.split(" ", -1))
        .flatMap(word -> Text.constant(DhcpGuardStyle.class, word).stream())
        .collect(Collectors.toUnmodifiableSet());
  }

  private Map<HostId, Optional<SavedHost>> hosts() throws SQLException {
    Map<HostId, Map<ClaimSource, String>> claims = new HashMap<>();
    database.query(
        "SELECT * FROM claim",
        row ->
            claims.put(
                id(row),
                constant(row, "voice", ClaimSource.class)
                    .add(
                        claims.getOrDefault(id(row), Map.of()), parse(row, "name", Optional::of))));
    Map<Seen, List<ConfirmedAddress>> addresses = new HashMap<>();
    database.query(
        "SELECT * FROM address",
        row ->
            add(
                addresses,
                new Seen(id(row), linkId(row)),
                new ConfirmedAddress(
                    parse(row, "address", IpAddress::parse),
                    constant(row, "evidence", AddressEvidence.class))));
    Map<HostId, List<SavedHost.SavedPresence>> presences = new HashMap<>();
    database.query(
        "SELECT * FROM presence",
        row ->
            add(
                presences,
                id(row),
                new SavedHost.SavedPresence(
                    linkId(row),
                    List.copyOf(addresses.getOrDefault(new Seen(id(row), linkId(row)), List.of())),
                    row.getLong("silence"),
                    row.getBoolean("gone"),
                    row.getBoolean("absent"))));
    Map<HostId, List<SavedHost.SavedAssignment>> assignments = new HashMap<>();
    database.query(
        "SELECT * FROM seat",
        row ->
            add(
                assignments,
                id(row),
                new SavedHost.SavedAssignment(
                    share(name(row, "zone"), Name.class),
                    row.getString("address_pin").isEmpty() ? null : label(row, "address_pin"),
                    label(row, "wanted"),
                    label(row, "label"),
                    row.getLong("ticket"),
                    row.getBoolean("twin"),
                    moment(row, "idle_since"),
                    optional(row, "inherited_from", Mac::parse))));
    Map<HostId, Optional<SavedHost>> hosts = new LinkedHashMap<>();
    database.query(
        "SELECT * FROM host",
        row -> {
          HostId id = id(row);
          hosts.put(
              id,
              Optional.of(
                  new SavedHost(
                      id,
                      Instant.ofEpochSecond(row.getLong("first_seen")),
                      Instant.ofEpochSecond(row.getLong("last_seen")),
                      claims.getOrDefault(id, Map.of()),
                      DhcpIdentities.UNKNOWN.with(
                          new DhcpIdentities(
                              optional(row, "dhcp4", DhcpIdentity::parse),
                              optional(row, "dhcp6", DhcpIdentity::parse))),
                      row.getBoolean("asked"),
                      recovered(row),
                      moment(row, "offline_since"),
                      presences.getOrDefault(id, List.of()),
                      assignments.getOrDefault(id, List.of()),
                      row.getString("lost_name") == null
                          ? null
                          : new LostName(name(row, "lost_name"), parse(row, "heir", Mac::parse)),
                      optional(row, "first_card", MacDigest::parse),
                      row.getBoolean("announced"))));
        });
    return hosts;
  }

  private static @Nullable RecoveredName recovered(ResultSet row) throws SQLException {
    return row.getString("recovered_label") == null
        ? null
        : new RecoveredName(
            label(row, "recovered_label"), constant(row, "recovered_source", NameSource.class));
  }

  private static <K, V> void add(Map<K, List<V>> lists, K key, V value) {
    lists.computeIfAbsent(key, same -> new ArrayList<>(2)).add(value);
  }

  private <T> T share(T value, Class<T> type) {
    return type.cast(shared.computeIfAbsent(value, same -> value));
  }

  private LinkId linkId(ResultSet row) throws SQLException {
    return share(new LinkId(row.getString("agent"), row.getString("link")), LinkId.class);
  }

  private static Mac mac(ResultSet row) throws SQLException {
    return parse(row, "mac", Mac::parse);
  }

  private static HostLabel label(ResultSet row, String column) throws SQLException {
    return parse(row, column, HostLabel::parse);
  }

  private static Name name(ResultSet row, String column) throws SQLException {
    return parse(row, column, DomainNames::parse);
  }

  static <E extends Enum<E>> E constant(ResultSet row, String column, Class<E> type)
      throws SQLException {
    return parse(row, column, text -> Text.constant(type, text));
  }

  private static long moment(ResultSet row, String column) throws SQLException {
    return row.getObject(column) == null ? Timeline.NEVER : row.getLong(column);
  }

  static <T> @Nullable T optional(
      ResultSet row, String column, Function<String, Optional<T>> parser) throws SQLException {
    return row.getString(column) == null ? null : parse(row, column, parser);
  }

  private static HostId id(ResultSet row) throws SQLException {
    return parse(row, "mac", HostId::parse);
  }

  private static <T> T parse(ResultSet row, String column, Function<String, Optional<T>> parser)
      throws SQLException {
    Optional<T> value = Optional.ofNullable(row.getString(column)).flatMap(parser);
    if (value.isEmpty()) {
      throw new SQLDataException("a bad value in the column " + column);
    }
    return value.get();
  }
}
