package rollcall.report;

/** The ground for an address's {@link Kind}. The state file stores these by name. */
public enum Evidence {
  NONE(Kind.UNKNOWN, "nothing shows yet whether it is stable"),
  LINK_LOCAL(Kind.LINK_LOCAL, "link-local"),
  EUI64(Kind.STABLE, "made from the MAC"),
  LINK_LOCAL_ID(Kind.STABLE, "has the link-local's interface id"),
  HAND_SET(Kind.STABLE, "looks set by hand"),
  DHCP6(Kind.STABLE, "given by DHCPv6"),
  NODE_INFO(Kind.STABLE, "listed in a Node Information reply"),
  OUTLIVED(Kind.STABLE, "outlived a sibling, a reconnection or any temporary address"),
  LONE_SIBLING(Kind.STABLE, "the only sibling of the address that the host picks as its source"),
  OWN(Kind.STABLE, "this machine's own"),
  OWN_TEMPORARY(Kind.TEMPORARY, "this machine's own, and temporary"),
  BESIDE_STABLE(Kind.TEMPORARY, "random, beside a stable SLAAC address"),
  PICKED(Kind.TEMPORARY, "of several random addresses, the one that the host picks as its source"),
  PICKED_OVER_UNSEEN(Kind.TEMPORARY, "picked as source over a sibling that only MLD has shown");

  private final Kind kind;
  private final String reason;

  Evidence(Kind kind, String reason) {
    this.kind = kind;
    this.reason = reason;
  }

  /** What it shows. */
  public Kind kind() {
    return kind;
  }

  /** The evidence in words. */
  public String reason() {
    return reason;
  }
}
