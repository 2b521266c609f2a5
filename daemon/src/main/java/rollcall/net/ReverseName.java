package rollcall.net;

import java.util.HexFormat;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import org.xbill.DNS.Name;
import org.xbill.DNS.ReverseMap;

/** Converts between addresses and the names of their PTRs (RFC 1035, 3.5; RFC 3596, 2.5). */
public final class ReverseName {
  public static final Name IP6_ARPA = Name.fromConstantString("ip6.arpa.");
  public static final Name IN_ADDR_ARPA = Name.fromConstantString("in-addr.arpa.");

  private static final List<Name> OCTETS =
      IntStream.range(0, 256)
          .mapToObj(
              octet ->
                  Name.fromConstantString(
                      Integer.toHexString(octet % 16) + "." + Integer.toHexString(octet / 16)))
          .toList();

  private ReverseName() {}

  /** Whether a name is under ip6.arpa or in-addr.arpa. */
  public static boolean isReverse(Name name) {
    return name.subdomain(IP6_ARPA) || name.subdomain(IN_ADDR_ARPA);
  }

  /** The name of an address's PTR. */
  public static Name of(IpAddress address) {
    return of(IpPrefix.of(address));
  }

  /** The name for a prefix's whole labels, which are nibbles in IPv6 and octets in IPv4. */
  public static Name of(IpPrefix prefix) {
    if (prefix.base().isV4()) {
      return new Name(ReverseMap.fromAddress(prefix.base().toBytes()), 4 - prefix.length() / 8);
    }
    int nibbles = prefix.length() / 4;
    Name whole = nibbles < 2 ? IP6_ARPA : join(pairs(prefix.base(), 0, nibbles / 2), IP6_ARPA);
    return nibbles % 2 == 0
        ? whole
        : join(
            Name.fromConstantString(Integer.toHexString(prefix.base().nibble(nibbles - 1))), whole);
  }

  /** The same as {@link #of(IpAddress)} at half the cost, given the name of the address's /64. */
  public static Name below(Name subnet, IpAddress address) {
    return join(pairs(address, 8, 16), subnet);
  }

  /** Joined by halves, as dnsjava copies a whole name for each label that it reads. */
  private static Name pairs(IpAddress address, int from, int to) {
    int middle = (from + to) / 2;
    return to - from == 1
        ? OCTETS.get(16 * address.nibble(2 * from) + address.nibble(2 * from + 1))
        : join(pairs(address, middle, to), pairs(address, from, middle));
  }

  private static Name join(Name first, Name rest) {
    try {
      return Name.concatenate(first, rest);
    } catch (org.xbill.DNS.NameTooLongException e) {
      throw new IllegalStateException("32 nibbles fit", e);
    }
  }

  /**
   * The prefix that a name stands for, if it is made of nibbles under ip6.arpa or of octets under
   * in-addr.arpa.
   */
  public static Optional<IpPrefix> prefix(Name name) {
    if (name.subdomain(IN_ADDR_ARPA)) {
      return ipv4Prefix(name);
    }
    int nibbles = name.labels() - IP6_ARPA.labels();
    if (nibbles > 32 || !name.subdomain(IP6_ARPA)) {
      return Optional.empty();
    }
    // dnsjava finds each label by walking from the first.
    byte[] wire = name.toWireCanonical();
    long[] halves = new long[2];
    for (int i = nibbles - 1, at = 0; i >= 0; i--, at += 2) {
      if (wire[at] != 1 || !HexFormat.isHexDigit(wire[at + 1])) {
        return Optional.empty();
      }
      halves[i / 16] |= (long) HexFormat.fromHexDigit(wire[at + 1]) << (60 - 4 * (i % 16));
    }
    // No host has a mapped IPv4 address as its IPv6 one.
    return Optional.of(new IpAddress(halves[0], halves[1]))
        .filter(base -> !base.isV4())
        .map(base -> new IpPrefix(base, nibbles * 4));
  }

  private static Optional<IpPrefix> ipv4Prefix(Name name) {
    int octets = name.labels() - IN_ADDR_ARPA.labels();
    String dotted =
        String.join(
            ".",
            IntStream.range(0, 4)
                .mapToObj(i -> i < octets ? name.getLabelString(octets - 1 - i) : "0")
                .toList());
    return IpAddress.parse(dotted)
        .filter(base -> octets <= 4 && base.isV4())
        .map(base -> new IpPrefix(base, 8 * octets));
  }

  /** The address whose PTR has this name. */
  public static Optional<IpAddress> address(Name name) {
    return prefix(name).filter(prefix -> prefix.hostBits() == 0).map(IpPrefix::base);
  }
}
