package rollcall.resolver;

import java.util.List;
import org.jspecify.annotations.Nullable;
import org.xbill.DNS.Name;
import rollcall.net.HostLabel;
import rollcall.net.IpAddress;
import rollcall.net.Mac;

/**
 * A name that the admin gave to cards, or to single addresses.
 *
 * @param keep whether its hold never ends
 * @param publicName a second name, for its stable global IPv6 addresses
 */
public record Pin(
    HostLabel name,
    List<Mac> macs,
    List<IpAddress> addresses,
    boolean keep,
    @Nullable Name publicName) {
  /** One with no public name. */
  public Pin(HostLabel name, List<Mac> macs, List<IpAddress> addresses, boolean keep) {
    this(name, macs, addresses, keep, null);
  }
}
