package rollcall.net;

import java.nio.ByteBuffer;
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
 * @param iaid beside a DUID, the number by which a machine tells its cards apart; or {@link
 *     #NO_IAID}
 */
public record DhcpIdentity(int type, String hex, long iaid) {
  public static final long NO_IAID = -1;
  private static final int NODE_SPECIFIC = 0xff;
  private static final int IAID_END = 5;
  private static final Pattern SPELLING =
      Pattern.compile("([0-2]):((?:\\p{XDigit}{2}){0,512}+)(?:/(\\d{1,10}))?");

  /** One with no IAID. */
  public DhcpIdentity(int type, String hex) {
    this(type, hex, NO_IAID);
  }

  /** Reads the form of {@link #toString}, which the state file and the channel use. */
  public static Optional<DhcpIdentity> parse(String text) {
    return Optional.of(SPELLING.matcher(text))
        .filter(Matcher::matches)
        .map(
            parts ->
                new DhcpIdentity(
                    Integer.parseInt(parts.group(1)),
                    parts.group(2),
                    parts.group(3) == null ? NO_IAID : Long.parseLong(parts.group(3))));
  }

  /** The identity of a DHCPv4 client that sends no identifier. */
  public static DhcpIdentity of(Mac mac) {
    return new DhcpIdentity(0, "01" + HexFormat.of().formatHex(mac.toBytes()));
  }

  /**
   * The identity in DHCPv4 option 61, which may wrap an IAID and a DUID (RFC 4361, section 6.1).
   */
  public static DhcpIdentity ofClientId(byte[] option) {
    return option.length > IAID_END && Byte.toUnsignedInt(option[0]) == NODE_SPECIFIC
        ? ofDuid(Arrays.copyOfRange(option, IAID_END, option.length))
            .withIaid(Integer.toUnsignedLong(ByteBuffer.wrap(option).getInt(1)))
        : new DhcpIdentity(1, HexFormat.of().formatHex(option));
  }

  /** The identity of a DHCPv6 client. */
  public static DhcpIdentity ofDuid(byte[] duid) {
    return new DhcpIdentity(2, HexFormat.of().formatHex(duid));
  }

  /** This, with another IAID or with {@link #NO_IAID}. */
  public DhcpIdentity withIaid(long other) {
    return new DhcpIdentity(type, hex, other);
  }

  /** Whether the other is the same client, as far as both say. */
  public boolean isSameClient(DhcpIdentity other) {
    return type == other.type
        && hex.equals(other.hex)
        && (iaid == other.iaid || iaid == NO_IAID || other.iaid == NO_IAID);
  }

  /** Whether the other has the same DUID and another IAID, as a machine's second card does. */
  public boolean isOtherCard(DhcpIdentity other) {
    return type == other.type && hex.equals(other.hex) && !isSameClient(other);
  }

  /** The MAC that it is made of, if it is an Ethernet address or the usual client identifier. */
  public Optional<Mac> card() {
    return type < 2 && hex.length() == 14 && hex.startsWith("01")
        ? Optional.of(new Mac(HexFormat.fromHexDigitsToLong(hex, 2, 14)))
        : Optional.empty();
  }

  /** The identifier's octets. */
  public byte[] octets() {
    return HexFormat.of().parseHex(hex);
  }

  @Override
  public String toString() {
    return type + ":" + hex + (iaid == NO_IAID ? "" : "/" + iaid);
  }
}
