package rollcall.leases;

import java.io.IOException;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** The formats of lease files, in the order in which a file's content is tried against them. */
enum LeaseFormat {
  UDHCPD("udhcpd", UdhcpdLeaseParser::recognises, UdhcpdLeaseParser::parse),
  NETWORKD("systemd-networkd", NetworkdLeaseParser::recognises, NetworkdLeaseParser::parse),
  ADGUARD("AdGuard Home", AdGuardLeaseParser::recognises, AdGuardLeaseParser::parse),
  KEA("Kea", KeaLeaseParser::recognises, KeaLeaseParser::parse),
  ODHCPD("odhcpd", OdhcpdLeaseParser::recognises, OdhcpdLeaseParser::parse),
  ISC("ISC dhcpd", IscLeaseParser::recognises, IscLeaseParser::parse),
  DNSMASQ("dnsmasq", DnsmasqLeaseParser::recognises, DnsmasqLeaseParser::parse);

  private interface Parser {
    List<LeaseRow> parse(String text) throws IOException;
  }

  private final String server;

  @SuppressWarnings("ImmutableEnumChecker") // A reference to a static method.
  private final Predicate<String> recogniser;

  @SuppressWarnings("ImmutableEnumChecker") // Likewise.
  private final Parser parser;

  LeaseFormat(String server, Predicate<String> recogniser, Parser parser) {
    this.server = server;
    this.recogniser = recogniser;
    this.parser = parser;
  }

  /**
   * The text's format, or nothing if it is blank but for comments, as a new server's file is.
   *
   * @throws IOException if it is in none of the formats
   */
  static Optional<LeaseFormat> of(String text) throws IOException {
    Optional<LeaseFormat> found =
        Stream.of(values()).filter(format -> format.recogniser.test(text)).findFirst();
    if (found.isEmpty()
        && !text.lines().allMatch(line -> line.isBlank() || line.strip().startsWith("#"))) {
      throw new IOException(
          Stream.of(values())
              .map(format -> format.server)
              .sorted(String.CASE_INSENSITIVE_ORDER)
              .collect(
                  Collectors.joining(
                      ", ", "it is in none of the formats that rollcall reads (", ")")));
    }
    return found;
  }

  /** The rows, ended or not, oldest first. A line that is no row is passed over. */
  List<LeaseRow> parse(String text) throws IOException {
    return parser.parse(text).stream().sorted(Comparator.comparingLong(LeaseRow::order)).toList();
  }

  /** Whether a last line that is still being written could pass for a whole row. */
  boolean hasOneRowALine() {
    return this == DNSMASQ || this == KEA || this == ODHCPD;
  }
}
