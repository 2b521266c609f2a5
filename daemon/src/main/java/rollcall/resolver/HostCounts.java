package rollcall.resolver;

import java.util.HashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import rollcall.net.NameSource;

/** Hosts counted by their state and the source of their names. */
public final class HostCounts {
  private final Map<Group, Integer> counts = new HashMap<>();

  private int present;

  private record Group(boolean online, @Nullable NameSource source) {}

  /** Counts a host; its source is null if it has no name. */
  public void add(boolean online, boolean isPresent, @Nullable NameSource source) {
    present += isPresent ? 1 : 0;
    counts.merge(new Group(online, source), 1, Integer::sum);
  }

  /** How many have this state and source. */
  public int count(boolean online, @Nullable NameSource source) {
    return counts.getOrDefault(new Group(online, source), 0);
  }

  /** How many have this state. */
  public int count(boolean online) {
    return counts.entrySet().stream()
        .filter(group -> group.getKey().online() == online)
        .mapToInt(Map.Entry::getValue)
        .sum();
  }

  /** How many are present. */
  public int present() {
    return present;
  }
}
