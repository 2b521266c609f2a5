package rollcall.base;

import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * For each key, those who have asked for it, in order. Nearly all keys have one, which takes no
 * list.
 */
public final class KeyedQueues<K, V> {
  private final Map<K, V> heads = new CompactMap<>();
  private final Map<K, List<V>> tails = new CompactMap<>();

  public @Nullable V first(K key) {
    return heads.get(key);
  }

  public List<V> all(K key) {
    V head = heads.get(key);
    List<V> tail = tails.get(key);
    if (head == null) {
      return List.of();
    }
    return tail == null ? List.of(head) : Stream.concat(Stream.of(head), tail.stream()).toList();
  }

  /** Adds one at the end, and returns the first if that is another. */
  public @Nullable V add(K key, V value) {
    V head = heads.putIfAbsent(key, value);
    if (head != null) {
      tails.put(key, Lists.with(tails.getOrDefault(key, List.of()), value));
    }
    return head;
  }

  public void remove(K key, V value) {
    List<V> rest = Lists.without(all(key), value);
    heads.remove(key);
    tails.remove(key);
    if (!rest.isEmpty()) {
      heads.put(key, rest.get(0));
    }
    if (rest.size() > 1) {
      tails.put(key, rest.subList(1, rest.size()));
    }
  }
}
