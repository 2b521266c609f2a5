package rollcall.report;

/** The ground for an address's {@link AddressKind}. The state file stores these by name. */
public enum AddressEvidence {
  NONE(AddressKind.UNKNOWN, "nothing shows yet whether it is stable"),
  LINK_LOCAL(AddressKind.LINK_LOCAL, "link-local"),
  EUI64(AddressKind.STABLE, "it is made from the MAC"),
  LINK_LOCAL_ID(AddressKind.STABLE, "it ends in the same 64 bits as the host's link-local address"),
  HAND_SET(AddressKind.STABLE, "it looks set by hand"),
  DHCP6(AddressKind.STABLE, "a DHCPv6 server leased it"),
  NODE_INFO(AddressKind.STABLE, "the host listed it in a Node Information reply"),
  OUTLIVED(AddressKind.STABLE, "it has lasted longer than a temporary address would"),
  LONE_SIBLING(
      AddressKind.STABLE,
      "the host has one other address in this prefix, and that one is temporary"),
  OWN(AddressKind.STABLE, "it is this machine's own"),
  OWN_TEMPORARY(AddressKind.TEMPORARY, "it is a temporary address of this machine"),
  BESIDE_STABLE(
      AddressKind.TEMPORARY,
      "it is random, and the host has a stable SLAAC address in the same prefix"),
  PICKED(
      AddressKind.TEMPORARY,
      "the host sends from it in preference to its other random addresses in this prefix"),
  PICKED_OVER_UNSEEN(
      AddressKind.TEMPORARY,
      "the host sends from it, and its multicast groups show that it has another address"),
  SHARED_ID(
      AddressKind.TEMPORARY,
      "it is random, and ends like the host's temporary address in another prefix"),
  UNDECIDED(
      AddressKind.UNKNOWN,
      "the host has another random address in this prefix, and nothing shows yet which one is"
          + " stable"),
  UNCLEAR_OWNER(
      AddressKind.UNKNOWN, "several machines share this MAC, and nothing shows yet whose it is"),
  PROXIED(AddressKind.UNKNOWN, "the host answers for it as a proxy, and does not hold it"),
  LEASED(AddressKind.LEASED, "a DHCP server leased it"),
  STATIC(AddressKind.STATIC, "no lease for it is known");

  private final AddressKind kind;
  private final String reason;

  AddressEvidence(AddressKind kind, String reason) {
    this.kind = kind;
    this.reason = reason;
  }

  /** What it shows. */
  public AddressKind kind() {
    return kind;
  }

  /** The evidence in words. */
  public String reason() {
    return reason;
  }

  /** Whether the address is the host's, as far as is known. */
  public boolean isOwn() {
    return this != UNCLEAR_OWNER && this != PROXIED;
  }
}
