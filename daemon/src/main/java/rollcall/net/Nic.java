package rollcall.net;

import java.util.List;

/**
 * An interface that is up.
 *
 * @param addresses those fit to give to others, best first
 * @param others its temporary and deprecated ones, and its link-local if it has better
 */
public record Nic(String name, Mac mac, List<IpAddress> addresses, List<IpAddress> others) {
  /** Whether the address is on it. */
  public boolean has(IpAddress address) {
    return addresses.contains(address) || others.contains(address);
  }
}
