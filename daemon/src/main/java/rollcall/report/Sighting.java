package rollcall.report;

import rollcall.net.Address;

/** A confirmed address, and why it is taken for stable or temporary. */
public record Sighting(Address address, Evidence evidence) {}
