package rollcall.loop;

import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/** Remembers things for a time. Past its limit, the one that was put longest ago is forgotten. */
public final class ExpiringMap<K, V> {
  private record TimedValue<V>(V value, long expiresAt) {}

  private final int limit;
  private final LongSupplier clock;
  private final Map<K, TimedValue<V>> entries = new LinkedHashMap<>();

  /** An empty map. */
  public ExpiringMap(int limit, LongSupplier clock) {
    this.limit = limit;
    this.clock = clock;
  }

  /** The value, if its time is not up. */
  public @Nullable V get(K key) {
    TimedValue<V> found = entries.get(key);
    return found == null || found.expiresAt() <= clock.getAsLong() ? null : found.value();
  }

  /** Keeps a value for this many milliseconds. */
  public void put(K key, V value, long millis) {
    entries.remove(key);
    for (Iterator<TimedValue<V>> oldest = entries.values().iterator(); oldest.hasNext(); ) {
      if (oldest.next().expiresAt() > clock.getAsLong() && entries.size() < limit) {
        break;
      }
      oldest.remove();
    }
    entries.put(key, new TimedValue<>(value, clock.getAsLong() + millis));
  }

  /** Forgets a key. */
  public void remove(K key) {
    entries.remove(key);
  }

  /** The values whose time is not up, the oldest first. */
  public List<V> values() {
    return entries.values().stream()
        .filter(found -> found.expiresAt() > clock.getAsLong())
        .map(TimedValue::value)
        .toList();
  }
}
