package rollcall.report;

/** How long an address is meant to last. */
public enum Kind {
  STABLE,
  TEMPORARY,
  UNKNOWN,
  LINK_LOCAL
}
