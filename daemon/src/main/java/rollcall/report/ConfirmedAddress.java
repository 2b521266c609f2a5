package rollcall.report;

import rollcall.net.IpAddress;

/** A confirmed address, and why it is taken for stable or temporary. */
public record ConfirmedAddress(IpAddress address, AddressEvidence evidence) {}
