package rollcall.report;

/** How long an address is meant to last. */
public enum AddressKind {
  STABLE,
  TEMPORARY,
  UNKNOWN,
  LINK_LOCAL
}
