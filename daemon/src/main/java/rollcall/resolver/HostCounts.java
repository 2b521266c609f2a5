package rollcall.resolver;

import java.util.Arrays;
import org.jspecify.annotations.Nullable;
import rollcall.net.NameSource;

/** Hosts counted by their state and the source of their names. */
public final class HostCounts {
  private static final int SOURCES = NameSource.values().length;

  /**
   * Offline and online; by source, and then those with none. Every host is counted each time
   * systemd is told.
   */
  private final int[][] counts = new int[2][SOURCES + 1];

  private int present;

  /** Counts a host; its source is null if it has no name. */
  public void add(boolean online, boolean isPresent, @Nullable NameSource source) {
    present += isPresent ? 1 : 0;
    counts[online ? 1 : 0][index(source)]++;
  }

  /** How many have this state and source. */
  public int count(boolean online, @Nullable NameSource source) {
    return counts[online ? 1 : 0][index(source)];
  }

  /** How many have this state. */
  public int count(boolean online) {
    return Arrays.stream(counts[online ? 1 : 0]).sum();
  }

  /** How many are present. */
  public int present() {
    return present;
  }

  @SuppressWarnings("EnumOrdinal") // It is kept nowhere.
  private static int index(@Nullable NameSource source) {
    return source == null ? SOURCES : source.ordinal();
  }
}
