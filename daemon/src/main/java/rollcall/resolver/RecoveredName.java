package rollcall.resolver;

import rollcall.net.HostLabel;
import rollcall.net.NameSource;

/** A name taken back from the zone, and the source that its marker gave. */
public record RecoveredName(HostLabel label, NameSource source) {}
