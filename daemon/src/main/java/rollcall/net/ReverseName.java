package rollcall.net;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.HexFormat;
import java.util.Optional;
import org.xbill.DNS.DNSOutput;
import org.xbill.DNS.Name;

/** Converts between addresses and their names under ip6.arpa (RFC 3596, section 2.5). */
public final class ReverseName {
  public static final Name IP6_ARPA = Name.fromConstantString("ip6.arpa.");

  private ReverseName() {}

  /** The name of an address's PTR. */
  public static Name of(Address address) {
    return of(new Prefix(address, 128));
  }

  /** The name for a prefix's whole nibbles. */
  public static Name of(Prefix prefix) {
    DNSOutput wire = new DNSOutput(74);
    for (int i = prefix.length() / 4 - 1; i >= 0; i--) {
      wire.writeU16(0x100 | Character.forDigit(prefix.base().nibble(i), 16));
    }
    IP6_ARPA.toWireCanonical(wire);
    try {
      return new Name(wire.toByteArray());
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** The prefix that a name stands for, if it is made of nibbles under ip6.arpa. */
  public static Optional<Prefix> prefix(Name name) {
    int nibbles = name.labels() - IP6_ARPA.labels();
    if (nibbles > 32 || !name.subdomain(IP6_ARPA)) {
      return Optional.empty();
    }
    long[] halves = new long[2];
    for (int i = 0; i < nibbles; i++) {
      byte[] label = name.getLabel(nibbles - 1 - i);
      if (label[0] != 1 || !HexFormat.isHexDigit(label[1])) {
        return Optional.empty();
      }
      halves[i / 16] |= (long) HexFormat.fromHexDigit(label[1]) << (60 - 4 * (i % 16));
    }
    return Optional.of(new Prefix(new Address(halves[0], halves[1]), nibbles * 4));
  }

  /** The address that a name stands for, if it has all 32 nibbles. */
  public static Optional<Address> address(Name name) {
    return prefix(name).filter(prefix -> prefix.length() == 128).map(Prefix::base);
  }
}
