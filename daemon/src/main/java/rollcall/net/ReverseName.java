package rollcall.net;

import java.util.HexFormat;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import org.xbill.DNS.Name;

/** Converts between addresses and their names under ip6.arpa (RFC 3596, section 2.5). */
public final class ReverseName {
  public static final Name IP6_ARPA = Name.fromConstantString("ip6.arpa.");

  private static final List<Name> OCTETS =
      IntStream.range(0, 256)
          .mapToObj(
              octet ->
                  Name.fromConstantString(
                      Integer.toHexString(octet % 16) + "." + Integer.toHexString(octet / 16)))
          .toList();

  private ReverseName() {}

  /** The name of an address's PTR. */
  public static Name of(Address address) {
    return of(new Prefix(address, 128));
  }

  /** The name for a prefix's whole nibbles. */
  public static Name of(Prefix prefix) {
    int nibbles = prefix.length() / 4;
    Name whole = nibbles < 2 ? IP6_ARPA : join(pairs(prefix.base(), 0, nibbles / 2), IP6_ARPA);
    return nibbles % 2 == 0
        ? whole
        : join(
            Name.fromConstantString(Integer.toHexString(prefix.base().nibble(nibbles - 1))), whole);
  }

  /** Joined by halves, as dnsjava copies a whole name for each label that it reads. */
  private static Name pairs(Address address, int from, int to) {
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

  /** The prefix that a name stands for, if it is made of nibbles under ip6.arpa. */
  public static Optional<Prefix> prefix(Name name) {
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
    return Optional.of(new Prefix(new Address(halves[0], halves[1]), nibbles * 4));
  }

  /** The address that a name stands for, if it has all 32 nibbles. */
  public static Optional<Address> address(Name name) {
    return prefix(name).filter(prefix -> prefix.length() == 128).map(Prefix::base);
  }
}
