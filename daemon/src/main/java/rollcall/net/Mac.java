package rollcall.net;

import java.util.HexFormat;
import java.util.Optional;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import rollcall.base.CompactMap;
import rollcall.base.Octets;

/** A 48-bit hardware address. */
public record Mac(long bits) implements Comparable<Mac>, CompactMap.Key {
  public static final Mac BROADCAST = new Mac(0xffff_ffff_ffffL);
  private static final Pattern SPELLING =
      Pattern.compile("\\p{XDigit}{2}([:-]\\p{XDigit}{2}){5}|\\p{XDigit}{4}(\\.\\p{XDigit}{4}){2}");

  /** Reads a MAC written with colons, dashes or Cisco's dots. */
  public static Optional<Mac> parse(String text) {
    if (!SPELLING.matcher(text).matches()) {
      return Optional.empty();
    }
    long bits = 0;
    for (int i = 0; i < text.length(); i++) {
      bits =
          HexFormat.isHexDigit(text.charAt(i))
              ? (bits << 4) + HexFormat.fromHexDigit(text.charAt(i))
              : bits;
    }
    return Optional.of(new Mac(bits));
  }

  /** Whether a card can have this address: it is neither a group nor all zeros. */
  public boolean isUnicast() {
    return bits != 0 && (bits & 1L << 40) == 0;
  }

  /** Whether it is locally administered, as the private addresses of phones are. */
  public boolean isLocal() {
    return (bits & 1L << 41) != 0;
  }

  /** Its first three octets, which are the same on cards of one make. */
  public int oui() {
    return (int) (bits >>> 24);
  }

  /** The modified EUI-64 interface id (RFC 4291, appendix A). */
  public long eui64() {
    return ((bits >>> 24) << 40 | 0xfffeL << 24 | (bits & 0xffffff)) ^ (1L << 57);
  }

  /** The six octets. */
  public byte[] toBytes() {
    return Octets.put(new byte[6], 0, 6, bits);
  }

  @Override
  public int compareTo(Mac other) {
    return Long.compare(bits, other.bits);
  }

  @Override
  public long seededHash(long seed) {
    return CompactMap.mix(seed ^ bits);
  }

  // Written out, as a record's own are slow without the optimising compiler.
  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof Mac that && bits == that.bits;
  }

  @Override
  public int hashCode() {
    return Long.hashCode(bits);
  }

  @Override
  public String toString() {
    return HexFormat.ofDelimiter(":").formatHex(toBytes());
  }
}
