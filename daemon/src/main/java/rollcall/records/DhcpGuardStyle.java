package rollcall.records;

/** The record that a DHCP server puts beside its A to say whose the name is. Stored by name. */
public enum DhcpGuardStyle {
  /** RFC 4701, from the client identifier if there is one: Kea. */
  DHCID,
  /** RFC 4701, always from the MAC: Kea with {@code match-client-id: false}. */
  DHCID_MAC,
  /** As {@link #DHCID}, but of the name in the client's letter case: ISC dhcpd, "standard". */
  DHCID_AS_SENT,
  /** A TXT of 34 hex digits: ISC dhcpd, "interim". */
  TXT
}
