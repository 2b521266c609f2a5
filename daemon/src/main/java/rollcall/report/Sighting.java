package rollcall.report;

import rollcall.net.IpAddress;

/** A confirmed address, and why it is taken for stable or temporary. */
public record Sighting(IpAddress address, Evidence evidence) {}
