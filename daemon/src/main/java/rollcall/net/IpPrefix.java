package rollcall.net;

import java.util.List;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * A prefix of either IP version. Bits of {@code base} past the length are cleared.
 *
 * @param length as its own IP version counts, so at most 32 for IPv4
 */
public record IpPrefix(IpAddress base, int length) {
  public static final IpPrefix ALL_V6 = new IpPrefix(IpAddress.UNSPECIFIED, 0);

  /** The part of fe80::/10 that hosts use (RFC 4291, section 2.5.6). */
  public static final IpPrefix LINK_LOCAL_64 =
      new IpPrefix(new IpAddress(IpAddress.LINK_LOCAL_HIGH, 0), 64);

  private static final Pattern SPELLING = Pattern.compile("(.+)/(\\d{1,3})");

  public IpPrefix {
    if (length < 0 || length > bitsOf(base)) {
      throw new IllegalArgumentException("prefix length " + length);
    }
    int mapped = 128 - bitsOf(base) + length;
    base = new IpAddress(base.high() & mask(mapped), base.low() & mask(mapped - 64));
  }

  /** Reads {@code address/length} of either version. */
  public static Optional<IpPrefix> parse(String text) {
    Matcher parts = SPELLING.matcher(text);
    if (!parts.matches()) {
      return Optional.empty();
    }
    int length = Integer.parseInt(parts.group(2));
    return IpAddress.parse(parts.group(1))
        .filter(base -> length <= bitsOf(base))
        .map(base -> new IpPrefix(base, length));
  }

  /** Reads an IPv6 {@code address/length}. */
  public static Optional<IpPrefix> parseV6(String text) {
    return parse(text).filter(prefix -> !prefix.base.isV4());
  }

  /** The prefix of one address. */
  public static IpPrefix of(IpAddress address) {
    return new IpPrefix(address, bitsOf(address));
  }

  /** How many bits of an address it leaves open. */
  public int hostBits() {
    return bitsOf(base) - length;
  }

  /** Its highest address, which in IPv4 is that of broadcasts. */
  public IpAddress last() {
    int mapped = 128 - hostBits();
    return new IpAddress(base.high() | ~mask(mapped), base.low() | ~mask(mapped - 64));
  }

  /** Whether the address is of this prefix's version and begins with it. */
  public boolean contains(IpAddress address) {
    int mapped = 128 - hostBits();
    return (address.high() & mask(mapped)) == base.high()
        && (address.low() & mask(mapped - 64)) == base.low()
        && address.isV4() == base.isV4();
  }

  /** Whether the other prefix is this one or lies inside it. */
  public boolean covers(IpPrefix other) {
    return length <= other.length && contains(other.base);
  }

  /** Whether any of the prefixes contains the address. */
  public static boolean anyContains(List<IpPrefix> prefixes, IpAddress address) {
    for (IpPrefix prefix : prefixes) {
      if (prefix.contains(address)) {
        return true;
      }
    }
    return false;
  }

  /** The two prefixes, one bit longer, that make it up. */
  public List<IpPrefix> halves() {
    long bit = 1L << ((hostBits() - 1) % 64);
    IpAddress upper =
        hostBits() > 64
            ? new IpAddress(base.high() | bit, 0)
            : new IpAddress(base.high(), base.low() | bit);
    return List.of(new IpPrefix(base, length + 1), new IpPrefix(upper, length + 1));
  }

  private static int bitsOf(IpAddress address) {
    return address.isV4() ? 32 : 128;
  }

  private static long mask(int bits) {
    return bits <= 0 ? 0 : -1L << (64 - Math.min(bits, 64));
  }

  @Override
  public String toString() {
    return base + "/" + length;
  }
}
