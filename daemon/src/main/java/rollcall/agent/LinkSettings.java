package rollcall.agent;

import java.time.Duration;
import java.util.List;
import rollcall.net.IpPrefix;

/**
 * How one link is watched.
 *
 * @param prefixes empty to follow the interface's
 * @param probe false to send nothing at all
 */
public record LinkSettings(
    String name, List<IpPrefix> prefixes, boolean probe, Duration sweepInterval) {}
