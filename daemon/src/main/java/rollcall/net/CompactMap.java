package rollcall.net;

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
import org.xbill.DNS.Name;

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

  private int mask;
  private int first;
  private int end;
  private int size;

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
        return new Cursor<>(rows, first, end);
      }
    };
  }

  private static final class Cursor<K, V> implements Iterator<Map.Entry<K, V>> {
    private final @Nullable Object[] rows;
    private final int end;
    private int row;

    Cursor(@Nullable Object[] rows, int first, int end) {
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
    for (int at = home(hash); slots[at] != 0; at = at + 1 == slots.length ? 0 : at + 1) {
      int row = (slots[at] & mask) - 1;
      if (((slots[at] ^ (int) hash) & ~mask) == 0 && key.equals(rows[2 * row])) {
        return row;
      }
    }
    return -1;
  }

  /** A removed row's slot is taken again, or a key that comes and goes would leave a long trail. */
  private void append(Object key, Object value, long hash) {
    int at = home(hash);
    while (slots[at] != 0 && rows[2 * (slots[at] & mask) - 2] != null) {
      at = at + 1 == slots.length ? 0 : at + 1;
    }
    rows[2 * end] = key;
    rows[2 * end + 1] = value;
    slots[at] = ((int) hash & ~mask) | ++end;
  }

  private int home(long hash) {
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

  private static long hash(Object key) {
    if (key instanceof Mac mac) {
      return mix(SEED ^ mac.bits());
    }
    if (key instanceof IpAddress address) {
      return mix(mix(SEED ^ address.high()) ^ address.low());
    }
    long hash = SEED;
    if (key instanceof Label label) {
      for (int i = 0; i < label.text().length(); i++) {
        hash = mix(hash ^ label.text().charAt(i));
      }
    } else if (key instanceof Name name) {
      // Only a host's own label is the network's to choose. The bit folds its letter case.
      for (byte octet : name.getLabel(0)) {
        hash = mix(hash ^ (octet | 0x20));
      }
    }
    return mix(hash ^ key.hashCode());
  }

  private static long mix(long bits) {
    long spread = (bits ^ (bits >>> 32)) * 0xd6e8feb86659fd93L;
    spread = (spread ^ (spread >>> 32)) * 0xd6e8feb86659fd93L;
    return spread ^ (spread >>> 32);
  }
}
