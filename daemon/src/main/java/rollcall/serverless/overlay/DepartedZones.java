package rollcall.serverless.overlay;

import java.util.function.LongSupplier;
import java.util.stream.IntStream;
import rollcall.loop.ExpiringMap;

/**
 * The zones whose servers have lately left. A restart looks just like that, and a wildcard above
 * would answer for their names meanwhile, with a TTL that outlasts it.
 */
final class DepartedZones {
  /** Long enough for a reboot. */
  private static final long GRACE_PERIOD = 300_000;

  private static final int LIMIT = 4096;

  private final ExpiringMap<RootFirstName, Boolean> zones;

  DepartedZones(LongSupplier clock) {
    zones = new ExpiringMap<>(LIMIT, clock);
  }

  void add(RootFirstName zone) {
    zones.put(zone, true, GRACE_PERIOD);
  }

  /** Whether a name is in one of them that lies below the given zone. */
  boolean coverBelow(RootFirstName zone, RootFirstName name) {
    return IntStream.rangeClosed(zone.depth() + 1, name.depth())
        .anyMatch(labels -> zones.get(name.topLabels(labels)) != null);
  }
}
