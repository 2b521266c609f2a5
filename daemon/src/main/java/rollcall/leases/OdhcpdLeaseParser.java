package rollcall.leases;

import static java.util.Objects.requireNonNullElse;

import java.util.HexFormat;
import java.util.List;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import rollcall.net.DhcpIdentity;
import rollcall.net.IpAddress;
import rollcall.net.Mac;

/**
 * Reads odhcpd's state file. A lease is a line that starts with {@code #}; the hosts(5) lines that
 * most versions write between them say nothing more.
 */
final class OdhcpdLeaseParser {
  private static final int LINE_LIMIT = 8192;

  /**
   * The interface, then the groups. Older versions write a name as it came, spaces and all, so the
   * fields after it are counted from the line's end.
   */
  private static final Pattern LINE =
      Pattern.compile(
          "#\\s++\\S++\\s(?<client>[\\p{XDigit}:]*+)\\s++(?<iaid>ipv4|\\p{XDigit}{1,8})\\s(?<name>.{0,1100}?)"
              + "\\s(?<end>-1|\\d{1,18})\\s++\\p{XDigit}{1,16}+\\s++\\d{1,3}+(?<addresses>(?:\\s++[\\p{XDigit}:.]++/\\d{1,3}+){0,128}+)",
          Pattern.DOTALL);

  /** What odhcpd puts before a name that is no valid host name. */
  private static final Pattern INVALID_MARK = Pattern.compile("^broken(\\\\x20| )");

  private static final Pattern ESCAPE = Pattern.compile("\\\\x(\\p{XDigit}{2})");
  private static final Pattern SINGLE_ADDRESS =
      Pattern.compile("\\s(?:([\\d.]++)/32|(\\S+)/128)\\b");

  private OdhcpdLeaseParser() {}

  static boolean recognises(String text) {
    return leaseLines(text).findAny().isPresent();
  }

  static List<LeaseRow> parse(String text) {
    return leaseLines(text).flatMap(OdhcpdLeaseParser::rows).toList();
  }

  private static Stream<Matcher> leaseLines(String text) {
    return LeaseFields.lines(text)
        .filter(line -> line.length() <= LINE_LIMIT)
        .map(LINE::matcher)
        .filter(Matcher::matches);
  }

  /** One row for the address in each of the link's prefixes, and none for a delegated prefix. */
  private static Stream<LeaseRow> rows(Matcher line) {
    String written = INVALID_MARK.matcher(line.group("name").strip()).replaceFirst("");
    String name =
        written.equals("-") ? "" : LeaseFields.name(LeaseFields.unescape(ESCAPE, written));
    Optional<Mac> mac = LeaseFields.mac(line.group("client"));
    DhcpIdentity identity =
        line.group("iaid").equals("ipv4")
            ? null
            : LeaseFields.duid(
                LeaseFields.octets(line.group("client")),
                Optional.of(HexFormat.fromHexDigitsToLong(line.group("iaid"))));
    long end = LeaseFields.number(line.group("end")).orElse(LeaseRow.NEVER);
    return SINGLE_ADDRESS
        .matcher(line.group("addresses"))
        .results()
        .map(found -> IpAddress.parse(requireNonNullElse(found.group(1), found.group(2))))
        .flatMap(address -> LeaseRow.of(address, mac, name, identity, end).stream());
  }
}
