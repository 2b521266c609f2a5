package rollcall.leases;

import java.time.Instant;
import java.util.Arrays;
import java.util.Collection;
import java.util.Comparator;
import java.util.HexFormat;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import rollcall.agent.DhcpLease;
import rollcall.net.DhcpIdentity;
import rollcall.net.IpAddress;
import rollcall.net.Mac;

/** Reads the leases of dnsmasq, Kea's memfile or ISC dhcpd, and tells which by their content. */
public final class LeaseFileParser {
  private static final Pattern DNSMASQ_LINE =
      Pattern.compile(
          "\\s*+(\\d{1,18})\\s++(\\S++)\\s++([\\p{XDigit}:.]++)\\s++(.+?)\\s++(\\S++)\\s*+");
  private static final Pattern OCTETS =
      Pattern.compile("\\p{XDigit}{1,2}+(:\\p{XDigit}{1,2}+){0,254}+");
  private static final Pattern KEA_ESCAPE = Pattern.compile("&#x(\\p{XDigit}{2})");
  private static final Pattern ISC_SIGN =
      Pattern.compile("(?m)^[ \\t]*+(lease|ia-na|ia-pd|ia-ta|server-duid|authoring-byte-order)\\s");

  /** A lease, and when it ends in seconds since 1970. */
  record Row(DhcpLease lease, long expiry) {}

  private LeaseFileParser() {}

  /**
   * The leases in force at a date, the newest last. Lines that are not whole are passed over, as
   * the server may be writing them.
   *
   * @return nothing if the text is in none of the formats
   */
  public static Optional<List<DhcpLease>> parse(String text, Instant now) {
    List<String> lines =
        text.lines()
            .map(String::strip)
            .filter(line -> !line.isEmpty() && !line.startsWith("#"))
            .toList();
    Stream<Row> rows;
    if (lines.isEmpty() || lines.get(0).toLowerCase(Locale.ROOT).startsWith("address,")) {
      rows = kea(lines).stream().filter(row -> row.expiry() > now.getEpochSecond());
    } else if (ISC_SIGN.matcher(text).find()) {
      rows = IscLeaseParser.parse(text).stream().filter(row -> row.expiry() > now.getEpochSecond());
    } else if (lines.stream()
        .anyMatch(line -> line.startsWith("duid ") || DNSMASQ_LINE.matcher(line).matches())) {
      // dnsmasq drops ended leases itself, and without a clock writes lengths in place of dates.
      rows = lines.stream().flatMap(line -> dnsmasq(line).stream());
    } else {
      return Optional.empty();
    }
    return Optional.of(rows.sorted(Comparator.comparingLong(Row::expiry)).map(Row::lease).toList());
  }

  private static Optional<Row> dnsmasq(String line) {
    Matcher fields = DNSMASQ_LINE.matcher(line);
    if (line.length() > 2048 || !fields.matches() || fields.group(2).startsWith("T")) {
      return Optional.empty();
    }
    long expiry = Long.parseLong(fields.group(1));
    return lease(
            fields.group(3),
            fields.group(2),
            fields.group(4).equals("*") ? "" : fields.group(4),
            octets(fields.group(5)))
        .map(
            lease ->
                new DhcpLease(lease.mac(), lease.address(), lease.name(), lease.identity(), true))
        .map(lease -> new Row(lease, expiry == 0 ? Long.MAX_VALUE : expiry));
  }

  /** The file is a journal: an address's last row counts. */
  private static Collection<Row> kea(List<String> lines) {
    Map<String, Row> rows = new LinkedHashMap<>();
    List<String> columns = List.of();
    for (String line : lines) {
      List<String> fields = List.of(line.split(",", -1));
      if (fields.get(0).equalsIgnoreCase("address")) {
        columns = fields.stream().map(name -> name.strip().toLowerCase(Locale.ROOT)).toList();
      } else if (fields.size() >= columns.size()) {
        List<String> names = columns;
        Function<String, String> field =
            name -> names.contains(name) ? fields.get(names.indexOf(name)).strip() : "";
        boolean active =
            Stream.of("state", "lease_type")
                    .map(field)
                    .allMatch(value -> value.isEmpty() || value.equals("0"))
                && !field.apply("valid_lifetime").equals("0")
                && field.apply("expire").matches("\\d{1,18}");
        String name =
            KEA_ESCAPE
                .matcher(field.apply("hostname"))
                .replaceAll(
                    found ->
                        Matcher.quoteReplacement(
                            Character.toString(HexFormat.fromHexDigits(found.group(1)))));
        rows.remove(fields.get(0));
        lease(
                fields.get(0),
                field.apply("hwaddr"),
                name,
                octets(field.apply("client_id") + field.apply("duid")))
            .filter(lease -> active)
            .ifPresent(
                lease ->
                    rows.put(fields.get(0), new Row(lease, Long.parseLong(field.apply("expire")))));
      }
    }
    return rows.values();
  }

  /** A DHCPv6 lease if the address is IPv6, or else a DHCPv4 one, which needs a MAC. */
  static Optional<DhcpLease> lease(String address, String mac, String name, byte[] identifier) {
    if (name.length() > 255) {
      return Optional.empty();
    }
    if (address.contains(":")) {
      return IpAddress.parseV6(address)
          .filter(IpAddress::isAssignable)
          .map(
              leased ->
                  new DhcpLease(
                      null,
                      leased,
                      name,
                      identifier.length == 0 ? null : DhcpIdentity.ofDuid(identifier)));
    }
    return Mac.parse(mac)
        .filter(Mac::isUnicast)
        .flatMap(
            card ->
                IpAddress.parse(address)
                    .filter(IpAddress::isHostAddress)
                    .map(
                        leased ->
                            new DhcpLease(
                                card,
                                leased,
                                name,
                                identifier.length == 0
                                    ? null
                                    : DhcpIdentity.ofClientId(identifier))));
  }

  /** Octets written in hex with colons; none for anything else. */
  static byte[] octets(String text) {
    return OCTETS.matcher(text).matches()
        ? HexFormat.of()
            .parseHex(
                Arrays.stream(text.split(":", -1))
                    .map(octet -> octet.length() == 1 ? "0" + octet : octet)
                    .collect(Collectors.joining()))
        : new byte[0];
  }
}
