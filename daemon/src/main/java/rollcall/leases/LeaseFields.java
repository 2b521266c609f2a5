package rollcall.leases;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.util.HexFormat;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import rollcall.base.Text;
import rollcall.net.DhcpIdentity;
import rollcall.net.IpAddress;
import rollcall.net.Mac;

/**
 * Reads the fields that the formats share. Their text has one character for each octet of the file,
 * since servers write names as clients sent them and one file can hold several encodings.
 */
final class LeaseFields {
  static final int ETHERNET = 1;
  private static final int IEEE_802 = 6;

  /** No server writes a longer line. */
  private static final int LINE_LIMIT = 65_536;

  private static final Pattern COLON_OCTETS =
      Pattern.compile("\\p{XDigit}{1,2}+(:\\p{XDigit}{1,2}+){0,254}+");
  private static final Pattern PLAIN_OCTETS = Pattern.compile("(\\p{XDigit}{2}){1,255}+");
  private static final Pattern NUMBER = Pattern.compile("\\d{1,18}");
  private static final Pattern OCTET_RUN = Pattern.compile("[\\x00-\\xff]++");

  private LeaseFields() {}

  /** The lines that hold something, without the space around them. */
  static Stream<String> lines(String text) {
    return text.lines()
        .filter(line -> line.length() <= LINE_LIMIT)
        .map(String::strip)
        .filter(line -> !line.isEmpty());
  }

  /** One name, in whichever encoding it has. Characters that JSON spelt out stay as they are. */
  static String name(String octets) {
    return OCTET_RUN
        .matcher(octets)
        .replaceAll(run -> Matcher.quoteReplacement(Text.decode(run.group().getBytes(ISO_8859_1))));
  }

  /** Replaces each match by the octet that its first group gives in hex. */
  static String unescape(Pattern escape, String text) {
    return escape
        .matcher(text)
        .replaceAll(
            found ->
                Matcher.quoteReplacement(
                    Character.toString(HexFormat.fromHexDigits(found.group(1)))));
  }

  /** Octets in hex, with or without colons; none for anything else. */
  static byte[] octets(String text) {
    if (PLAIN_OCTETS.matcher(text).matches()) {
      return HexFormat.of().parseHex(text);
    }
    if (!COLON_OCTETS.matcher(text).matches()) {
      return new byte[0];
    }
    String[] parts = text.split(":", -1);
    byte[] octets = new byte[parts.length];
    for (int i = 0; i < parts.length; i++) {
      octets[i] = (byte) HexFormat.fromHexDigits(parts[i]);
    }
    return octets;
  }

  static Optional<Long> number(String text) {
    return NUMBER.matcher(text).matches() ? Optional.of(Long.parseLong(text)) : Optional.empty();
  }

  /** A MAC in any usual spelling, or in that of ether_ntoa(3), which drops leading zeros. */
  static Optional<Mac> mac(String text) {
    return Mac.parse(text).or(() -> mac(ETHERNET, octets(text)));
  }

  /** The hardware address as a MAC, if its ARP hardware type has MACs. */
  static Optional<Mac> mac(long type, byte[] octets) {
    return (type == ETHERNET || type == IEEE_802) && octets.length == 6
        ? Mac.parse(HexFormat.ofDelimiter(":").formatHex(octets))
        : Optional.empty();
  }

  static Optional<IpAddress> address(byte[] octets) {
    return octets.length == 4 || octets.length == 16
        ? Optional.of(IpAddress.of(octets))
        : Optional.empty();
  }

  static @Nullable DhcpIdentity clientId(byte[] octets) {
    return octets.length == 0 ? null : DhcpIdentity.ofClientId(octets);
  }

  static @Nullable DhcpIdentity duid(byte[] octets, Optional<Long> iaid) {
    return octets.length == 0
        ? null
        : DhcpIdentity.ofDuid(octets)
            .withIaid(iaid.filter(number -> number >>> 32 == 0).orElse(DhcpIdentity.NO_IAID));
  }
}
