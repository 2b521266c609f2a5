package rollcall.net;

import java.nio.ByteBuffer;
import java.util.Optional;
import org.xbill.DNS.AAAARecord;
import org.xbill.DNS.ARecord;
import org.xbill.DNS.DClass;
import org.xbill.DNS.Name;

/** An address of either IP version. An IPv4 one is kept mapped, as in {@code ::ffff:192.0.2.1}. */
public record Ip(Address mapped) implements Comparable<Ip> {
  public static final Ip ANY_V4 = of(new byte[4]);
  public static final Ip ANY_V6 = new Ip(Address.UNSPECIFIED);
  public static final Name IN_ADDR_ARPA = Name.fromConstantString("in-addr.arpa.");

  /** The address with these 4 or 16 octets. */
  public static Ip of(byte[] octets) {
    return new Ip(
        octets.length == 16
            ? Address.of(octets)
            : new Address(
                0, 0xffffL << 32 | Integer.toUnsignedLong(ByteBuffer.wrap(octets).getInt())));
  }

  /** Reads a literal; never looks a name up. */
  public static Optional<Ip> parse(String text) {
    return Address.parse(text)
        .map(Ip::new)
        .or(
            () ->
                Optional.ofNullable(
                        org.xbill.DNS.Address.toByteArray(text, org.xbill.DNS.Address.IPv4))
                    .map(Ip::of));
  }

  /** The address whose PTR has this name. */
  public static Optional<Ip> ofReverse(Name name) {
    if (name.labels() == IN_ADDR_ARPA.labels() + 4 && name.subdomain(IN_ADDR_ARPA)) {
      return parse(
              String.join(
                  ".",
                  name.getLabelString(3),
                  name.getLabelString(2),
                  name.getLabelString(1),
                  name.getLabelString(0)))
          .filter(Ip::isV4);
    }
    return ReverseName.address(name).map(Ip::new).filter(address -> !address.isV4());
  }

  /** Whether it is an IPv4 address. */
  public boolean isV4() {
    return mapped.high() == 0 && mapped.low() >>> 32 == 0xffff;
  }

  /** The all-zeros address of its version. */
  public Ip any() {
    return isV4() ? ANY_V4 : ANY_V6;
  }

  /** Its 4 or 16 octets. */
  public byte[] octets() {
    return isV4() ? ByteBuffer.allocate(4).putInt((int) mapped.low()).array() : mapped.toBytes();
  }

  /** The name of its PTR. */
  public Name reverse() {
    return isV4() ? org.xbill.DNS.ReverseMap.fromAddress(octets()) : ReverseName.of(mapped);
  }

  /** Its A or AAAA record. */
  public org.xbill.DNS.Record recordAt(Name name, long ttl) {
    return isV4()
        ? new ARecord(name, DClass.IN, ttl, octets())
        : new AAAARecord(name, DClass.IN, ttl, octets());
  }

  @Override
  public int compareTo(Ip other) {
    return mapped.compareTo(other.mapped);
  }

  @Override
  public String toString() {
    return isV4() ? org.xbill.DNS.Address.toDottedQuad(octets()) : mapped.toString();
  }
}
