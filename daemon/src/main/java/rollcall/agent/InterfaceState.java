package rollcall.agent;

import java.util.List;
import rollcall.net.IpAddress;
import rollcall.net.IpPrefix;
import rollcall.net.Mac;

/**
 * A watched interface as the kernel has it.
 *
 * @param running whether it exists, has a carrier and is being captured on
 * @param hostName this machine's
 */
public record InterfaceState(
    boolean running, Mac mac, List<OwnAddress> addresses, String hostName) {
  public static final InterfaceState DOWN = new InterfaceState(false, new Mac(0), List.of(), "");

  /** One of this machine's addresses. */
  public record OwnAddress(
      IpAddress address, int prefixLength, boolean deprecated, boolean temporary) {
    IpPrefix prefix() {
      return new IpPrefix(address, prefixLength);
    }
  }

  boolean owns(IpAddress address) {
    for (OwnAddress own : addresses) {
      if (own.address().equals(address)) {
        return true;
      }
    }
    return false;
  }
}
