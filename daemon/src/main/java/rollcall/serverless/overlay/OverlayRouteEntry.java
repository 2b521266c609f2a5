package rollcall.serverless.overlay;

import rollcall.loop.Timeline;

/** A tree entry: a server, and the grounds for what is believed of it. */
final class OverlayRouteEntry {
  OverlayMember server;

  /** When it last answered or called. */
  long lastContact = Timeline.LONG_AGO;

  /** When another server last listed it as up, and as down. */
  long listedUpAt = Timeline.LONG_AGO;

  long listedDownAt = Timeline.LONG_AGO;

  /**
   * Whose word its positions are taken on, and since when. Its own beats all, and then the
   * better-ranked.
   */
  long sourceRank;

  long sourceUpdatedAt = Timeline.LONG_AGO;

  /** Whether this server itself found it down. Then only its own word brings it back. */
  boolean failed;

  /** Whether it is kept only for its claim to be a gateway. */
  boolean backupGateway;

  /** When it may next be tried. */
  long retryAt = Timeline.LONG_AGO;

  OverlayRouteEntry(OverlayMember server) {
    this.server = server;
  }

  long expiresAt() {
    return Math.max(lastContact, listedUpAt) + OverlayRouteTable.ENTRY_TTL;
  }
}
