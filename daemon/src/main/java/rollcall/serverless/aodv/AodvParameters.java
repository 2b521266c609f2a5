package rollcall.serverless.aodv;

/** The parameters of RFC 3561, section 10, under its names. Times are in milliseconds. */
final class AodvParameters {
  static final long ACTIVE_ROUTE_TIMEOUT = 3000;
  static final long HELLO_INTERVAL = 1000;
  static final int ALLOWED_HELLO_LOSS = 2;
  static final long MY_ROUTE_TIMEOUT = 2 * ACTIVE_ROUTE_TIMEOUT;
  static final int NET_DIAMETER = 35;
  static final long NODE_TRAVERSAL_TIME = 40;
  static final long NET_TRAVERSAL_TIME = 2 * NODE_TRAVERSAL_TIME * NET_DIAMETER;
  static final long PATH_DISCOVERY_TIME = 2 * NET_TRAVERSAL_TIME;
  static final int RREQ_RETRIES = 2;
  static final long BLACKLIST_TIMEOUT = RREQ_RETRIES * NET_TRAVERSAL_TIME;
  static final int RATELIMIT = 10;
  static final int TIMEOUT_BUFFER = 2;
  static final int TTL_START = 1;
  static final int TTL_INCREMENT = 2;
  static final int TTL_THRESHOLD = 7;
  static final long NEXT_HOP_WAIT = NODE_TRAVERSAL_TIME + 10;
  static final int LOCAL_ADD_TTL = 2;
  static final int MAX_REPAIR_TTL = 3 * NET_DIAMETER / 10;

  /** No route outlasts the last sign that its next hop has one too by more than this. */
  static final long MAX_ROUTE_LIFETIME = 30_000;

  /**
   * The RFC's 15 s let a node forget a sequence number while a neighbour still routes through it,
   * and then take that neighbour's route for a fresh one, which is a loop.
   */
  static final long DELETE_PERIOD = 2 * MAX_ROUTE_LIFETIME;

  private AodvParameters() {}

  /** RING_TRAVERSAL_TIME. */
  static long ringTraversalTime(int ttl) {
    return 2 * NODE_TRAVERSAL_TIME * (ttl + TIMEOUT_BUFFER);
  }
}
