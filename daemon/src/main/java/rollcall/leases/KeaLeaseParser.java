package rollcall.leases;

import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import rollcall.net.IpAddress;

/** Reads Kea's memfile, a journal in CSV in which an address's last row counts. */
final class KeaLeaseParser {
  private static final Pattern ESCAPE = Pattern.compile("&#x(\\p{XDigit}{2})");
  private static final int COLUMN_LIMIT = 64;

  /** Assigned, and registered by the host itself (RFC 9686). Old files have no state. */
  private static final Set<String> HELD_STATES = Set.of("", "0", "4");

  /** Not temporary addresses or delegated prefixes. DHCPv4 files have no type. */
  private static final Set<String> ADDRESS_TYPES = Set.of("", "0");

  private record Fields(List<String> columns, List<String> values) {
    String get(String column) {
      int index = columns.indexOf(column);
      return index < 0 ? "" : values.get(index);
    }
  }

  private KeaLeaseParser() {}

  static boolean recognises(String text) {
    return records(text).findFirst().filter(KeaLeaseParser::isHeader).isPresent();
  }

  static List<LeaseRow> parse(String text) {
    Map<String, LeaseRow> rows = new LinkedHashMap<>();
    List<String> columns = List.of();
    for (Iterator<List<String>> records = records(text).iterator(); records.hasNext(); ) {
      List<String> values = records.next();
      if (isHeader(values)) {
        columns =
            values.stream().map(name -> name.toLowerCase(Locale.ROOT).replace(' ', '_')).toList();
      } else if (values.size() >= columns.size()) {
        rows.remove(values.get(0));
        row(new Fields(columns, values)).ifPresent(row -> rows.put(values.get(0), row));
      }
    }
    return List.copyOf(rows.values());
  }

  private static Stream<List<String>> records(String text) {
    return LeaseFields.lines(text)
        .filter(line -> !line.startsWith("#"))
        .map(line -> Stream.of(line.split(",", COLUMN_LIMIT)).map(String::strip).toList());
  }

  private static boolean isHeader(List<String> values) {
    return values.get(0).equalsIgnoreCase("address")
        && values.stream().anyMatch("expire"::equalsIgnoreCase);
  }

  private static Optional<LeaseRow> row(Fields fields) {
    if (!HELD_STATES.contains(fields.get("state"))
        || !ADDRESS_TYPES.contains(fields.get("lease_type"))
        || fields.get("valid_lifetime").equals("0")) {
      return Optional.empty();
    }
    // A registration has no IA, and Kea fills its IAID with zero.
    Optional<Long> iaid =
        LeaseFields.number(fields.get("iaid")).filter(number -> !fields.get("state").equals("4"));
    long end = LeaseFields.number(fields.get("expire")).orElse(0L);
    return LeaseRow.of(
            IpAddress.parse(fields.get("address")),
            LeaseFields.mac(fields.get("hwaddr")),
            LeaseFields.name(LeaseFields.unescape(ESCAPE, fields.get("hostname"))),
            fields.get("address").contains(":")
                ? LeaseFields.duid(LeaseFields.octets(fields.get("duid")), iaid)
                : LeaseFields.clientId(LeaseFields.octets(fields.get("client_id"))),
            end)
        .map(
            row ->
                row.grantedAt(end - LeaseFields.number(fields.get("valid_lifetime")).orElse(0L)));
  }
}
