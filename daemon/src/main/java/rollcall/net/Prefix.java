package rollcall.net;

import java.util.List;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** An IPv6 prefix. Bits of {@code base} past the length are cleared. */
public record Prefix(Address base, int length) {
  public static final Prefix ANY = new Prefix(Address.UNSPECIFIED, 0);

  private static final Pattern SPELLING = Pattern.compile("(.+)/(\\d{1,3})");

  public Prefix {
    if (length < 0 || length > 128) {
      throw new IllegalArgumentException("prefix length " + length);
    }
    base = new Address(base.high() & mask(length), base.low() & mask(length - 64));
  }

  /** Reads {@code address/length}. */
  public static Optional<Prefix> parse(String text) {
    Matcher parts = SPELLING.matcher(text);
    if (!parts.matches() || Integer.parseInt(parts.group(2)) > 128) {
      return Optional.empty();
    }
    return Address.parse(parts.group(1))
        .map(base -> new Prefix(base, Integer.parseInt(parts.group(2))));
  }

  /** Whether the address begins with this prefix. */
  public boolean contains(Address address) {
    return (address.high() & mask(length)) == base.high()
        && (address.low() & mask(length - 64)) == base.low();
  }

  /** Whether the other prefix is this one or lies inside it. */
  public boolean covers(Prefix other) {
    return length <= other.length && contains(other.base);
  }

  /** Whether any of the prefixes contains the address. */
  public static boolean anyContains(List<Prefix> prefixes, Address address) {
    for (Prefix prefix : prefixes) {
      if (prefix.contains(address)) {
        return true;
      }
    }
    return false;
  }

  private static long mask(int bits) {
    return bits <= 0 ? 0 : -1L << (64 - Math.min(bits, 64));
  }

  @Override
  public String toString() {
    return base + "/" + length;
  }
}
