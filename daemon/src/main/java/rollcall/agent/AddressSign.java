package rollcall.agent;

/** Something that suggests that a MAC has an address. */
enum AddressSign {
  /** It is the source of a packet that the MAC may only have forwarded, or another's word. */
  HEARSAY,
  NEIGHBOUR_TABLE,
  /** The MAC has advertised it, as a proxy would too. */
  ADVERTISEMENT,
  /** The host lists it as its own, as it may those of its other cards too. */
  LISTING,
  /** It is the source of a frame that no router would have forwarded. */
  OWN_FRAME;

  /** Whether it comes from the MAC's own machine. */
  boolean isFirsthand() {
    return this != HEARSAY && this != NEIGHBOUR_TABLE;
  }

  /** Whether it is worth following for an address that another host has. */
  boolean suggestsMove() {
    return this != HEARSAY && this != LISTING;
  }
}
