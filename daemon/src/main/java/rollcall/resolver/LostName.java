package rollcall.resolver;

import org.xbill.DNS.Name;
import rollcall.net.Mac;

/** A name that a host had, and the new MAC that it was handed over to. */
public record LostName(Name name, Mac heir) {}
