package rollcall.resolver;

import java.util.List;
import rollcall.net.HostLabel;
import rollcall.net.IpAddress;
import rollcall.net.Mac;

/**
 * A name that the admin gave to cards, or to single addresses.
 *
 * @param keep whether its hold never ends
 */
public record Pin(HostLabel name, List<Mac> macs, List<IpAddress> addresses, boolean keep) {}
