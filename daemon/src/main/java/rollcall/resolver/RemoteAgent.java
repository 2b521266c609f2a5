package rollcall.resolver;

import java.util.List;
import rollcall.net.Fingerprint;
import rollcall.net.IpPrefix;

/**
 * An Agent on another machine that may report here.
 *
 * @param prefixes it may report only addresses in these; empty for any
 */
public record RemoteAgent(String name, Fingerprint fingerprint, List<IpPrefix> prefixes) {}
