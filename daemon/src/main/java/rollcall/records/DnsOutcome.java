package rollcall.records;

/**
 * What has become of an address on its way to a DNS server, where that is not the plain case.
 *
 * @param published whether its name was last known to have it
 * @param text the same for the admin, with the cause
 */
public record DnsOutcome(boolean published, String text) {}
