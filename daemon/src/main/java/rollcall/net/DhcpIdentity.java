package rollcall.net;

import java.util.Arrays;
import java.util.HexFormat;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * What a DHCP server knows a client by (RFC 4701, section 3.3).
 *
 * @param type 0 for a hardware address, 1 for a DHCPv4 client identifier, 2 for a DUID
 * @param hex the identifier's octets
 */
public record DhcpIdentity(int type, String hex) {
  private static final int NODE_SPECIFIC = 0xff;
  private static final int IAID_END = 5;

  private static final Pattern SPELLING = Pattern.compile("([0-2]):((?:\\p{XDigit}{2}){0,512}+)");

  /** Reads the form of {@link #toString}, which the state file and the channel use. */
  public static Optional<DhcpIdentity> parse(String text) {
    return Optional.of(SPELLING.matcher(text))
        .filter(Matcher::matches)
        .map(parts -> new DhcpIdentity(Integer.parseInt(parts.group(1)), parts.group(2)));
  }

  /** The identity of a DHCPv4 client that sends no identifier. */
  public static DhcpIdentity of(Mac mac) {
    return new DhcpIdentity(0, "01" + HexFormat.of().formatHex(mac.toBytes()));
  }

  /** The identity in DHCPv4 option 61, which may wrap a DUID (RFC 4361, section 6.1). */
  public static DhcpIdentity ofClientId(byte[] option) {
    return option.length > IAID_END && Byte.toUnsignedInt(option[0]) == NODE_SPECIFIC
        ? ofDuid(Arrays.copyOfRange(option, IAID_END, option.length))
        : new DhcpIdentity(1, HexFormat.of().formatHex(option));
  }

  /** The identity of a DHCPv6 client. */
  public static DhcpIdentity ofDuid(byte[] duid) {
    return new DhcpIdentity(2, HexFormat.of().formatHex(duid));
  }

  /** The identifier's octets. */
  public byte[] octets() {
    return HexFormat.of().parseHex(hex);
  }

  @Override
  public String toString() {
    return type + ":" + hex;
  }
}
