package rollcall.loop;

import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/** Remembers things for a time. Past its limit, the one that was put longest ago is forgotten. */
public final class Recent<K, V> {
  private record Kept<V>(V value, long until) {}

  private final int limit;
  private final LongSupplier clock;
  private final Map<K, Kept<V>> kept = new LinkedHashMap<>();

  /** An empty memory. */
  public Recent(int limit, LongSupplier clock) {
    this.limit = limit;
    this.clock = clock;
  }

  /** The value, if its time is not up. */
  public @Nullable V get(K key) {
    Kept<V> found = kept.get(key);
    return found == null || found.until() <= clock.getAsLong() ? null : found.value();
  }

  /** Keeps a value for this many milliseconds. */
  public void put(K key, V value, long millis) {
    kept.remove(key);
    for (Iterator<Kept<V>> oldest = kept.values().iterator(); oldest.hasNext(); ) {
      if (oldest.next().until() > clock.getAsLong() && kept.size() < limit) {
        break;
      }
      oldest.remove();
    }
    kept.put(key, new Kept<>(value, clock.getAsLong() + millis));
  }

  /** Forgets a key. */
  public void remove(K key) {
    kept.remove(key);
  }

  /** The values whose time is not up, the oldest first. */
  public List<V> values() {
    return kept.values().stream()
        .filter(found -> found.until() > clock.getAsLong())
        .map(Kept::value)
        .toList();
  }
}
