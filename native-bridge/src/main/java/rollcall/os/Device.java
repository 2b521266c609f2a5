package rollcall.os;

import java.util.List;

/**
 * A network interface as the kernel has it.
 *
 * @param mac the 48 bits of its hardware address, or zero if it is not Ethernet
 * @param enabled set up by the admin, which is enough for a capture
 * @param running enabled, and with a carrier
 * @param ipv4 its IPv4 addresses, mapped into IPv6 with 96 added to their prefix lengths
 */
public record Device(
    int index,
    String name,
    long mac,
    int mtu,
    boolean enabled,
    boolean running,
    List<Assigned> addresses,
    List<Assigned> ipv4) {
  /** An address that has passed DAD, as its two halves. */
  public record Assigned(
      long high, long low, int prefixLength, boolean deprecated, boolean temporary) {}
}
