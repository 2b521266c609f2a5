package rollcall.resolver;

import rollcall.net.Label;
import rollcall.net.NameSource;

/** A name taken back from the zone, and the source that its marker gave. */
public record Recovered(Label label, NameSource source) {}
