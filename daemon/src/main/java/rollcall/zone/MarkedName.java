package rollcall.zone;

import java.util.List;
import org.xbill.DNS.Name;
import rollcall.net.IpAddress;
import rollcall.net.NameSource;
import rollcall.net.Owner;

/** A name in DNS with a marker that its Resolver does not remember, and the addresses so marked. */
public record MarkedName(Name name, Owner owner, NameSource source, List<IpAddress> addresses) {}
