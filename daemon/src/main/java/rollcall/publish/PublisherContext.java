package rollcall.publish;

import java.util.Optional;
import java.util.function.LongSupplier;
import rollcall.records.DhcpGuardStyle;
import rollcall.records.WriteAheadJournal;
import rollcall.records.ZoneFeedback;

/**
 * What all of a Publisher's parts work with.
 *
 * @param dhcpGuard empty if it is to be learnt
 */
record PublisherContext(
    long ttl,
    Optional<DhcpGuardStyle> dhcpGuard,
    LongSupplier clock,
    WriteAheadJournal journal,
    ZoneFeedback feedback,
    AgentFreshness freshness) {}
