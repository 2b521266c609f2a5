package rollcall.zone;

/** The ways in which a name can be found, in the order in which they are tried. */
public enum Means {
  /** The Resolver's own table. */
  ZONE,
  ANS,
  OVERLAY,
  AODV
}
