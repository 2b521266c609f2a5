package rollcall.publish;

import java.util.Set;
import org.jspecify.annotations.Nullable;
import rollcall.records.DhcpGuardStyle;

/**
 * What the settings and the zone allow at one name at present.
 *
 * @param leases why leased addresses get no A; null if they do
 * @param barred the kinds of record that the server refuses there
 * @param serverGuard whether a DHCP server wrote the name's guard, or relies on it
 */
record WriteRules(
    long ttl,
    DhcpGuardStyle guardStyle,
    @Nullable WithheldReason leases,
    Set<RecordKind> barred,
    boolean serverGuard) {}
