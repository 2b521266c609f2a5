package rollcall.agent;

import java.util.List;
import rollcall.net.Address;
import rollcall.net.Mac;
import rollcall.net.Prefix;

/**
 * A watched interface as the kernel has it.
 *
 * @param running whether it exists, has a carrier and is being captured on
 * @param hostName this machine's
 */
public record LinkStatus(boolean running, Mac mac, List<OwnAddress> addresses, String hostName) {
  public static final LinkStatus DOWN = new LinkStatus(false, new Mac(0), List.of(), "");

  /** One of this machine's addresses. */
  public record OwnAddress(
      Address address, int prefixLength, boolean deprecated, boolean temporary) {
    Prefix prefix() {
      return new Prefix(address, prefixLength);
    }
  }

  boolean owns(Address address) {
    for (OwnAddress own : addresses) {
      if (own.address().equals(address)) {
        return true;
      }
    }
    return false;
  }
}
