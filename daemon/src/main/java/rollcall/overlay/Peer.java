package rollcall.overlay;

import rollcall.loop.Timeline;

/** A tree entry: a server, and the grounds for what is believed of it. */
final class Peer {
  Server server;

  /** When it last answered or called. */
  long heard = Timeline.LONG_AGO;

  /** When another server last listed it as up, and as down. */
  long listedUp = Timeline.LONG_AGO;

  long listedDown = Timeline.LONG_AGO;

  /**
   * Whose word its seats are taken on, and since when. Its own beats all, and then the
   * better-ranked.
   */
  long witnessRank;

  long witnessed = Timeline.LONG_AGO;

  /** Whether this server itself found it down. Then only its own word brings it back. */
  boolean failed;

  /** Whether it is kept only for its claim to be a gateway. */
  boolean spare;

  /** When it may next be tried. */
  long retryAt = Timeline.LONG_AGO;

  Peer(Server server) {
    this.server = server;
  }

  long leaseEnd() {
    return Math.max(heard, listedUp) + RouteTable.LEASE;
  }
}
