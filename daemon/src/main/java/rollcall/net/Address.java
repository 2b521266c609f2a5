package rollcall.net;

import java.net.InetAddress;
import java.net.UnknownHostException;
import java.nio.ByteBuffer;
import java.util.Optional;
import java.util.regex.Pattern;

/** An IPv6 address: {@code high} is its first 64 bits and {@code low} its interface id. */
public record Address(long high, long low) implements Comparable<Address> {
  public static final Address UNSPECIFIED = new Address(0, 0);
  public static final Address ALL_NODES = linkGroup(1);
  public static final long LINK_LOCAL_HIGH = 0xfe80L << 48;

  private static final Pattern LITERAL = Pattern.compile("\\p{XDigit}*:[\\p{XDigit}:.]+");

  /** The link-scope multicast group {@code ff02::id}. */
  public static Address linkGroup(long id) {
    return new Address(0xff02L << 48, id);
  }

  /** The address with these 16 octets. */
  public static Address of(byte[] octets) {
    ByteBuffer buffer = ByteBuffer.wrap(octets);
    return new Address(buffer.getLong(), buffer.getLong());
  }

  /** Reads a literal; never looks a name up. */
  public static Optional<Address> parse(String text) {
    if (!LITERAL.matcher(text).matches()) {
      return Optional.empty();
    }
    try {
      byte[] octets = InetAddress.getByName("[" + text + "]").getAddress();
      return octets.length == 16 ? Optional.of(of(octets)) : Optional.empty();
    } catch (UnknownHostException e) {
      return Optional.empty();
    }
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

  /** Whether no router forwards a packet from or to it. */
  public boolean isLinkScope() {
    return isLinkLocal() || (isMulticast() && (high >>> 48 & 0xf) <= 2);
  }

  /** Whether a host on a link can have it: not a group, and not loopback, mapped or unspecified. */
  public boolean isAssignable() {
    return high != 0 && !isMulticast();
  }

  /** Its solicited-node group (RFC 4291, section 2.7.1). */
  public Address solicitedNode() {
    return linkGroup(0x1ff000000L | (low & 0xffffff));
  }

  /** The 16 octets. */
  public byte[] toBytes() {
    return ByteBuffer.allocate(16).putLong(high).putLong(low).array();
  }

  /** One of its 32 hex digits, counted from the left. */
  public int nibble(int index) {
    return (int) ((index < 16 ? high : low) >>> (60 - 4 * (index % 16))) & 0xf;
  }

  @Override
  public int compareTo(Address other) {
    int order = Long.compareUnsigned(high, other.high);
    return order != 0 ? order : Long.compareUnsigned(low, other.low);
  }

  /** The text form of RFC 5952. */
  @Override
  public String toString() {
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
