package rollcall.net;

import java.net.InetAddress;
import java.net.UnknownHostException;
import java.nio.ByteBuffer;
import java.util.Optional;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import org.xbill.DNS.AAAARecord;
import org.xbill.DNS.ARecord;
import org.xbill.DNS.Address;
import org.xbill.DNS.DClass;
import org.xbill.DNS.Name;
import org.xbill.DNS.Record;
import rollcall.base.CompactMap;
import rollcall.base.Octets;

/**
 * An address of either IP version, in 128 bits. For IPv6, {@code high} is the first 64 and {@code
 * low} the interface id. IPv4 is kept mapped, as in {@code ::ffff:192.0.2.1} (RFC 4291, section
 * 2.5.5.2).
 */
public record IpAddress(long high, long low) implements Comparable<IpAddress>, CompactMap.Key {
  public static final IpAddress UNSPECIFIED = new IpAddress(0, 0);
  public static final IpAddress UNSPECIFIED_V4 = of(new byte[4]);
  public static final IpAddress ALL_NODES = linkGroup(1);
  public static final long LINK_LOCAL_HIGH = 0xfe80L << 48;
  private static final Pattern V6_LITERAL = Pattern.compile("\\p{XDigit}*:[\\p{XDigit}:.]+");

  /** The link-scope multicast group {@code ff02::id}. */
  public static IpAddress linkGroup(long id) {
    return new IpAddress(0xff02L << 48, id);
  }

  /** The address with these 4 or 16 octets. */
  public static IpAddress of(byte[] octets) {
    ByteBuffer buffer = ByteBuffer.wrap(octets);
    return octets.length == 4
        ? new IpAddress(0, 0xffffL << 32 | Integer.toUnsignedLong(buffer.getInt()))
        : new IpAddress(buffer.getLong(), buffer.getLong());
  }

  /** Reads a literal of either version; never looks a name up. */
  public static Optional<IpAddress> parse(String text) {
    return parseV6(text)
        .or(() -> Optional.ofNullable(Address.toByteArray(text, Address.IPv4)).map(IpAddress::of));
  }

  /** Reads an IPv6 literal; never looks a name up. */
  public static Optional<IpAddress> parseV6(String text) {
    if (!V6_LITERAL.matcher(text).matches()) {
      return Optional.empty();
    }
    try {
      byte[] octets = InetAddress.getByName("[" + text + "]").getAddress();
      return octets.length == 16 ? Optional.of(of(octets)) : Optional.empty();
    } catch (UnknownHostException e) {
      return Optional.empty();
    }
  }

  /** Whether it is an IPv4 address. */
  public boolean isV4() {
    return high == 0 && low >>> 32 == 0xffff;
  }

  /** The all-zeros address of its version. */
  public IpAddress unspecified() {
    return isV4() ? UNSPECIFIED_V4 : UNSPECIFIED;
  }

  /** Whether it is in fe80::/10. */
  public boolean isLinkLocal() {
    return high >>> 54 == 0x3fa;
  }

  /** Whether it is in ff00::/8. */
  public boolean isMulticast() {
    return high >>> 56 == 0xff;
  }

  /** Whether it is a unique local address, in fc00::/7. */
  public boolean isUniqueLocal() {
    return high >>> 57 == 0x7e;
  }

  /** Whether it is in 2000::/3, where all IPv6 addresses that the Internet routes are. */
  public boolean isGlobalV6() {
    return high >>> 61 == 1;
  }

  /** Whether no router forwards a packet from or to it. */
  public boolean isLinkScope() {
    return isLinkLocal() || (isMulticast() && (high >>> 48 & 0xf) <= 2);
  }

  /** Whether it is IPv6 that a host can have: not a group, loopback or unspecified. */
  public boolean isAssignable() {
    return high != 0 && !isMulticast();
  }

  /** Whether a host can have it, in either version. IPv4's 169.254/16 does not count. */
  public boolean isHostAddress() {
    int first = (int) low >>> 24;
    return isV4()
        ? first != 0 && first != 127 && first < 224 && (int) low >>> 16 != 0xa9fe
        : isAssignable();
  }

  /** Its solicited-node group (RFC 4291, section 2.7.1). */
  public IpAddress solicitedNode() {
    return linkGroup(0x1ff000000L | (low & 0xffffff));
  }

  /** Its 4 or 16 octets. */
  public byte[] toBytes() {
    return isV4() ? Octets.put(new byte[4], 0, 4, low) : toV6Bytes();
  }

  /** Its A or AAAA record. */
  public Record recordAt(Name name, long ttl) {
    return isV4()
        ? new ARecord(name, DClass.IN, ttl, toBytes())
        : new AAAARecord(name, DClass.IN, ttl, toBytes());
  }

  /** Its 16 octets, for a field that has room for IPv6 alone. */
  public byte[] toV6Bytes() {
    return Octets.put(Octets.put(new byte[16], 0, 8, high), 8, 8, low);
  }

  /** One of its 32 hex digits, counted from the left. */
  public int nibble(int index) {
    return (int) ((index < 16 ? high : low) >>> (60 - 4 * (index % 16))) & 0xf;
  }

  @Override
  public int compareTo(IpAddress other) {
    int order = Long.compareUnsigned(high, other.high);
    return order != 0 ? order : Long.compareUnsigned(low, other.low);
  }

  @Override
  public long seededHash(long seed) {
    return CompactMap.mix(CompactMap.mix(seed ^ high) ^ low);
  }

  // Written out, as a record's own are slow without the optimising compiler.
  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof IpAddress that && high == that.high && low == that.low;
  }

  @Override
  public int hashCode() {
    return 31 * Long.hashCode(high) + Long.hashCode(low);
  }

  @Override
  public String toString() {
    return isV4() ? Address.toDottedQuad(toBytes()) : toV6String();
  }

  /** The text form of RFC 5952, also for an IPv4 address that an AAAA record holds. */
  public String toV6String() {
    int gapStart = -1;
    int gapLength = 1;
    int run = 0;
    for (int i = 0; i < 8; i++) {
      run = group(i) == 0 ? run + 1 : 0;
      if (run > gapLength) {
        gapLength = run;
        gapStart = i - run + 1;
      }
    }
    StringBuilder text = new StringBuilder(39);
    if (gapStart >= 0) {
      groups(text, 0, gapStart).append("::");
    }
    return groups(text, gapStart + gapLength, 8).toString();
  }

  private int group(int index) {
    return (int) ((index < 4 ? high : low) >>> (48 - 16 * (index % 4))) & 0xffff;
  }

  private StringBuilder groups(StringBuilder text, int from, int to) {
    for (int i = from; i < to; i++) {
      int digits = Math.max(1, (35 - Integer.numberOfLeadingZeros(group(i))) / 4);
      for (int nibble = 4 * i + 4 - digits; nibble < 4 * i + 4; nibble++) {
        text.append(Character.forDigit(nibble(nibble), 16));
      }
      text.append(i + 1 < to ? ":" : "");
    }
    return text;
  }
}
