package rollcall.leases;

import java.util.HexFormat;
import java.util.List;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import rollcall.net.IpAddress;
import rollcall.net.Mac;

/** Reads dnsmasq's lines: the end, a hardware address or IAID, the address, name and identifier. */
final class DnsmasqLeaseParser {
  private static final int LINE_LIMIT = 2048;
  private static final Pattern LINE =
      Pattern.compile(
          "(\\d{1,18})\\s++(\\S++)\\s++(\\p{XDigit}*+[:.][\\p{XDigit}:.]++)\\s++(.*\\S)\\s++(\\S++)",
          Pattern.DOTALL);

  /** Any hardware type but Ethernet stands before the address, as in {@code 20-} for InfiniBand. */
  private static final Pattern TYPED_HARDWARE =
      Pattern.compile("(\\p{XDigit}{2})-([\\p{XDigit}:]*+)");

  /** Built for a machine with no clock, dnsmasq writes each lease's length in place of its end. */
  private static final long EARLIEST_DATE = 1_000_000_000;

  private DnsmasqLeaseParser() {}

  static boolean recognises(String text) {
    return LeaseFields.lines(text)
        .anyMatch(line -> line.startsWith("duid ") || fields(line).isPresent());
  }

  static List<LeaseRow> parse(String text) {
    return LeaseFields.lines(text)
        .flatMap(line -> fields(line).flatMap(DnsmasqLeaseParser::row).stream())
        .toList();
  }

  private static Optional<Matcher> fields(String line) {
    return Optional.of(LINE.matcher(line))
        .filter(fields -> line.length() <= LINE_LIMIT && fields.matches());
  }

  private static Optional<LeaseRow> row(Matcher fields) {
    long written = Long.parseLong(fields.group(1));
    String client = fields.group(2);
    boolean temporary = client.startsWith("T");
    byte[] identifier = LeaseFields.octets(fields.group(5));
    return LeaseRow.of(
            IpAddress.parse(fields.group(3)).filter(address -> !temporary),
            mac(client),
            fields.group(4).equals("*") ? "" : LeaseFields.name(fields.group(4)),
            fields.group(3).contains(":")
                ? LeaseFields.duid(identifier, LeaseFields.number(client))
                : LeaseFields.clientId(identifier),
            written < EARLIEST_DATE ? LeaseRow.NEVER : written)
        .map(row -> row.grantedAt(written == 0 ? LeaseRow.NEVER : written).namedByServer());
  }

  private static Optional<Mac> mac(String hardware) {
    Matcher typed = TYPED_HARDWARE.matcher(hardware);
    return typed.matches()
        ? LeaseFields.mac(
            HexFormat.fromHexDigits(typed.group(1)), LeaseFields.octets(typed.group(2)))
        : LeaseFields.mac(hardware);
  }
}
