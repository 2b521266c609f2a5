package rollcall.resolver;

import java.util.List;
import rollcall.net.IpPrefix;
import rollcall.net.KeyFingerprint;

/**
 * An Agent on another machine that may report here.
 *
 * @param prefixes it may report only addresses in these; empty for any
 */
public record AllowedAgent(String name, KeyFingerprint fingerprint, List<IpPrefix> prefixes) {}
