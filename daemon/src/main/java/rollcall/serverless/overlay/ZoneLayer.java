package rollcall.serverless.overlay;

/**
 * A server's place in the tree for one of its zones. The group at layer k is named by the zone's
 * first k labels.
 *
 * @param layer the uppermost one that it is in, the draft's GUL; it is in all from there to its
 *     zone's own
 */
record ZoneLayer(RootFirstName zone, int layer) {
  /** The draft's hopDistance2object. With no label in common, the way leads through layer 0. */
  int hopsTo(RootFirstName name) {
    int shared = zone.sharedLabels(name);
    return name.depth() - shared - 1 + Math.max(layer - shared, 0);
  }
}
