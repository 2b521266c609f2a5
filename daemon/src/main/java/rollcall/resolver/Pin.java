package rollcall.resolver;

import java.util.List;
import rollcall.net.IpAddress;
import rollcall.net.Label;
import rollcall.net.Mac;

/**
 * A name that the admin gave to cards, or to single addresses.
 *
 * @param keep whether its hold never ends
 */
public record Pin(Label name, List<Mac> macs, List<IpAddress> addresses, boolean keep) {}
