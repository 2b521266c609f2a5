package rollcall.report;

/** How long an address is meant to last. */
public enum AddressKind {
  STABLE,
  TEMPORARY,
  UNKNOWN,
  LINK_LOCAL,
  /** IPv4, from a DHCP server. */
  LEASED,
  /** IPv4, with no lease that is known. */
  STATIC
}
