package rollcall.overlay;

import java.util.List;
import java.util.function.LongSupplier;
import rollcall.loop.Recent;
import rollcall.net.IpAddress;

/** The cached entries: the servers that have lately answered this one. */
final class Shortcuts {
  /** The draft's Max_Cached. Past it, the one that answered longest ago goes. */
  static final int LIMIT = 256;

  /** In seconds. */
  static final long TTL = 300;

  /** One replica of one zone. */
  record Shortcut(Server server, long until) {}

  private record Route(IpAddress address, Dnsi zone) {}

  private final LongSupplier clock;
  private final Recent<Route, Shortcut> cached;

  Shortcuts(LongSupplier clock) {
    this.clock = clock;
    cached = new Recent<>(LIMIT, clock);
  }

  void add(Entity authority) {
    long millis = 1000 * Math.min(TTL, authority.ttl());
    authority.addresses().stream()
        .limit(Tree.REPLICAS)
        .forEach(
            address ->
                put(
                    new Shortcut(
                        Server.up(address, List.of(authority.seat())),
                        clock.getAsLong() + millis)));
  }

  /**
   * Marks a server that has not answered, or no longer serves what it did. Its next answer brings
   * it back.
   */
  void fail(IpAddress address) {
    all().stream()
        .filter(known -> known.server().address().equals(address) && known.server().isUp())
        .forEach(
            known -> put(new Shortcut(known.server().since(clock.getAsLong()), known.until())));
  }

  private void put(Shortcut shortcut) {
    cached.put(
        new Route(shortcut.server().address(), shortcut.server().seats().get(0).zone()),
        shortcut,
        shortcut.until() - clock.getAsLong());
  }

  List<Shortcut> all() {
    return cached.values();
  }
}
