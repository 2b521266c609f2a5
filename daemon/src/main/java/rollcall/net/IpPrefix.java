package rollcall.net;

import java.util.List;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** A prefix of either IP version. An IPv4 one is kept mapped. */
public record IpPrefix(Prefix mapped) {
  private static final int MAPPING_BITS = 96;
  private static final Pattern DOTTED = Pattern.compile("([\\d.]+)/(\\d|[12]\\d|3[0-2])");

  /** Reads {@code address/length}. */
  public static Optional<IpPrefix> parse(String text) {
    Matcher dotted = DOTTED.matcher(text);
    return (dotted.matches()
            ? Ip.parse(dotted.group(1))
                .map(
                    base ->
                        new Prefix(base.mapped(), MAPPING_BITS + Integer.parseInt(dotted.group(2))))
            : Prefix.parse(text))
        .map(IpPrefix::new);
  }

  /** The prefix of one address. */
  public static IpPrefix of(Ip address) {
    return new IpPrefix(new Prefix(address.mapped(), 128));
  }

  /** Its first address. */
  public Ip base() {
    return new Ip(mapped.base());
  }

  /** Its length, as its own IP version counts. */
  public int length() {
    return mapped.length() - (base().isV4() ? MAPPING_BITS : 0);
  }

  /** Whether the address begins with it. */
  public boolean contains(Ip address) {
    return address.isV4() == base().isV4() && mapped.contains(address.mapped());
  }

  /** The two prefixes, one bit longer, that make it up. */
  public List<IpPrefix> halves() {
    int length = mapped.length();
    Address low = mapped.base();
    long bit = Long.MIN_VALUE >>> (length % 64);
    Address high =
        length < 64 ? new Address(low.high() | bit, 0) : new Address(low.high(), low.low() | bit);
    return List.of(
        new IpPrefix(new Prefix(low, length + 1)), new IpPrefix(new Prefix(high, length + 1)));
  }

  @Override
  public String toString() {
    return base() + "/" + length();
  }
}
