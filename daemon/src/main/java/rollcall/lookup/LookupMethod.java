package rollcall.lookup;

/** The methods by which a name can be found, in the order in which they are tried. */
public enum LookupMethod {
  /** The Resolver's own table. */
  ZONE,
  ANS,
  OVERLAY,
  AODV
}
