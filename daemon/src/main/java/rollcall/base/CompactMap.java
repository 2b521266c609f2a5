package rollcall.base;

import static java.util.Objects.requireNonNull;

import java.util.AbstractMap;
import java.util.AbstractSet;
import java.util.Collections;
import java.util.Iterator;
import java.util.Map;
import java.util.NoSuchElementException;
import java.util.Set;
import java.util.concurrent.ThreadLocalRandom;
import org.jspecify.annotations.Nullable;

/**
 * A map in the order of insertion for the tables that have a row for each host. It keeps no object
 * for a row, and so takes a third of a {@code LinkedHashMap}'s memory. Its views are read-only.
 */
public final class CompactMap<K, V> extends AbstractMap<K, V> {
  private static final int SMALLEST = 8;

  /** Keys come from the network, so nobody there may know which of them collide. */
  private static final long SEED = ThreadLocalRandom.current().nextLong();

  /** Each row's key and value, side by side; null for a row that was removed. */
  private @Nullable Object[] rows = new Object[0];

  /**
   * Open addressing. A slot has a row's number plus one under {@link #mask}, and some of its hash
   * above.
   */
  private int[] slots = new int[1];

  private final Hasher<K> hasher;
  private int mask;
  private int first;
  private int end;
  private int size;

  /**
   * A key that hashes all of itself with the seed. Collisions in {@code hashCode} are easy to make.
   */
  public interface Key {
    /** A hash that cannot be foreseen without the seed. */
    long seededHash(long seed);
  }

  /** Does the same for keys of a type that is not ours. */
  public interface Hasher<K> {
    /** A hash that cannot be foreseen without the seed. */
    long hash(K key, long seed);
  }

  /** An empty map. */
  public CompactMap() {
    this(CompactMap::defaultHash);
  }

  /** An empty map whose keys are hashed so. */
  public CompactMap(Hasher<K> hasher) {
    this.hasher = hasher;
  }

  /** A set that is kept in such a map. */
  public static <E> Set<E> newSet() {
    return Collections.newSetFromMap(new CompactMap<>());
  }

  @Override
  public int size() {
    return size;
  }

  @Override
  public boolean containsKey(@Nullable Object key) {
    return get(key) != null;
  }

  @Override
  public @Nullable V get(@Nullable Object key) {
    int row = key == null || size == 0 ? -1 : find(key, hash(key));
    return row < 0 ? null : cell(rows, 2 * row + 1);
  }

  @Override
  public @Nullable V put(K key, V value) {
    long hash = hash(key);
    int row = find(key, hash);
    if (row >= 0) {
      V before = cell(rows, 2 * row + 1);
      rows[2 * row + 1] = value;
      return before;
    }
    if (2 * end == rows.length) {
      rebuild();
    }
    append(key, value, hash);
    size++;
    return null;
  }

  @Override
  public @Nullable V remove(@Nullable Object key) {
    int row = key == null || size == 0 ? -1 : find(key, hash(key));
    if (row < 0) {
      return null;
    }
    V before = cell(rows, 2 * row + 1);
    rows[2 * row] = null;
    rows[2 * row + 1] = null;
    size--;
    first = next(rows, first, end);
    if (rows.length > 16 * Math.max(size, SMALLEST)) {
      rebuild();
    }
    return before;
  }

  @Override
  public void clear() {
    end = 0;
    size = 0;
    rebuild();
  }

  @Override
  public Set<Map.Entry<K, V>> entrySet() {
    return new AbstractSet<>() {
      @Override
      public int size() {
        return size;
      }

      @Override
      public Iterator<Map.Entry<K, V>> iterator() {
        return new RowIterator<>(rows, first, end);
      }
    };
  }

  private static final class RowIterator<K, V> implements Iterator<Map.Entry<K, V>> {
    private final @Nullable Object[] rows;
    private final int end;
    private int row;

    RowIterator(@Nullable Object[] rows, int first, int end) {
      this.rows = rows;
      this.row = first;
      this.end = end;
    }

    @Override
    public boolean hasNext() {
      row = CompactMap.next(rows, row, end);
      return row < end;
    }

    @Override
    public Map.Entry<K, V> next() {
      if (!hasNext()) {
        throw new NoSuchElementException();
      }
      row++;
      return Map.entry(cell(rows, 2 * row - 2), cell(rows, 2 * row - 1));
    }
  }

  private static int next(@Nullable Object[] rows, int from, int end) {
    int row = from;
    while (row < end && rows[2 * row] == null) {
      row++;
    }
    return row;
  }

  @SuppressWarnings({"unchecked", "TypeParameterUnusedInFormals"}) // Only put() fills the cells.
  private static <T> T cell(@Nullable Object[] rows, int index) {
    return (T) requireNonNull(rows[index]);
  }

  private int find(Object key, long hash) {
    for (int at = firstSlot(hash); slots[at] != 0; at = at + 1 == slots.length ? 0 : at + 1) {
      int row = (slots[at] & mask) - 1;
      if (((slots[at] ^ (int) hash) & ~mask) == 0 && key.equals(rows[2 * row])) {
        return row;
      }
    }
    return -1;
  }

  /** A removed row's slot is taken again, or a key that comes and goes would leave a long trail. */
  private void append(Object key, Object value, long hash) {
    int at = firstSlot(hash);
    while (slots[at] != 0 && rows[2 * (slots[at] & mask) - 2] != null) {
      at = at + 1 == slots.length ? 0 : at + 1;
    }
    rows[2 * end] = key;
    rows[2 * end + 1] = value;
    slots[at] = ((int) hash & ~mask) | ++end;
  }

  private int firstSlot(long hash) {
    return (int) (((hash >>> 32) * slots.length) >>> 32);
  }

  private void rebuild() {
    @Nullable Object[] old = rows;
    int oldEnd = end;
    int capacity = Math.max(SMALLEST, size + size / 3 + 1);
    rows = new Object[2 * capacity];
    slots = new int[capacity + capacity / 2];
    mask = -1 >>> Integer.numberOfLeadingZeros(capacity);
    first = 0;
    end = 0;
    for (int row = next(old, 0, oldEnd); row < oldEnd; row = next(old, row + 1, oldEnd)) {
      Object key = cell(old, 2 * row);
      append(key, cell(old, 2 * row + 1), hash(key));
    }
  }

  @SuppressWarnings("unchecked") // As with any map, a key of another type is the caller's mistake.
  private long hash(Object key) {
    return hasher.hash((K) key, SEED);
  }

  private static long defaultHash(Object key, long seed) {
    return key instanceof Key own ? own.seededHash(seed) : mix(seed ^ key.hashCode());
  }

  /** Spreads each bit over the whole number. */
  public static long mix(long bits) {
    long spread = (bits ^ (bits >>> 32)) * 0xd6e8feb86659fd93L;
    spread = (spread ^ (spread >>> 32)) * 0xd6e8feb86659fd93L;
    return spread ^ (spread >>> 32);
  }
}
