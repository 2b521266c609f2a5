package rollcall.serverless.common;

import java.util.List;
import rollcall.net.IpAddress;
import rollcall.net.IpPrefix;
import rollcall.net.Mac;

/**
 * An interface that is up.
 *
 * @param addresses those fit to give to others, best first
 * @param otherAddresses its temporary and deprecated ones, and its link-local if it has better
 * @param subnets those of its IPv4 addresses that have a broadcast address
 */
public record InterfaceAddresses(
    String name,
    Mac mac,
    List<IpAddress> addresses,
    List<IpAddress> otherAddresses,
    List<IpPrefix> subnets) {
  /** One with no IPv4 subnet. */
  public InterfaceAddresses(
      String name, Mac mac, List<IpAddress> addresses, List<IpAddress> otherAddresses) {
    this(name, mac, addresses, otherAddresses, List.of());
  }

  /** Whether the address is on it. */
  public boolean has(IpAddress address) {
    return addresses.contains(address) || otherAddresses.contains(address);
  }
}
