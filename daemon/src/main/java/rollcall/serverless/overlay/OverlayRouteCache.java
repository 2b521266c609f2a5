package rollcall.serverless.overlay;

import java.util.List;
import java.util.function.LongSupplier;
import rollcall.loop.ExpiringMap;
import rollcall.net.IpAddress;

/** The cached entries: the servers that have lately answered this one. */
final class OverlayRouteCache {
  /** The draft's Max_Cached. Past it, the one that answered longest ago goes. */
  static final int MAX_CACHED = 256;

  /** In seconds. */
  static final long TTL = 300;

  /** One replica of one zone. */
  record CachedRoute(OverlayMember server, long until) {}

  private record RouteKey(IpAddress address, RootFirstName zone) {}

  private final LongSupplier clock;
  private final ExpiringMap<RouteKey, CachedRoute> cached;

  OverlayRouteCache(LongSupplier clock) {
    this.clock = clock;
    cached = new ExpiringMap<>(MAX_CACHED, clock);
  }

  void add(ServerDescriptor authority, GatewayPreferences preferences) {
    long millis = 1000 * Math.min(TTL, authority.ttl());
    authority.addresses().stream()
        .limit(OverlayTree.MAX_REPLICAS)
        .forEach(
            address ->
                put(
                    new CachedRoute(
                        OverlayMember.up(
                            address, preferences.get(address), List.of(authority.position())),
                        clock.getAsLong() + millis)));
  }

  /**
   * Marks a server that has not answered, or no longer serves what it did. Its next answer brings
   * it back.
   */
  void markDown(IpAddress address) {
    all().stream()
        .filter(known -> known.server().address().equals(address) && known.server().isUp())
        .forEach(
            known ->
                put(
                    new CachedRoute(
                        known.server().withDownSince(clock.getAsLong()), known.until())));
  }

  private void put(CachedRoute route) {
    cached.put(
        new RouteKey(route.server().address(), route.server().positions().get(0).zone()),
        route,
        route.until() - clock.getAsLong());
  }

  List<CachedRoute> all() {
    return cached.values();
  }
}
