package rollcall.sim;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import rollcall.net.HostId;
import rollcall.net.IpPrefix;
import rollcall.net.Mac;
import rollcall.records.WriteAheadEntry;
import rollcall.records.WriteAheadJournal;
import rollcall.resolver.LinkId;
import rollcall.resolver.Pin;
import rollcall.resolver.SavedHost;
import rollcall.resolver.StateStorage;

/** State that survives a crash only as far as it was synced. */
public final class SimulatedStateStore implements StateStorage, WriteAheadJournal {
  public int writes;

  private final List<Runnable> unsynced = new ArrayList<>();
  private final Map<HostId, Optional<SavedHost>> hosts = new TreeMap<>();
  private final Map<Mac, Optional<Pin>> pins = new TreeMap<>();
  private final Map<LinkId, List<IpPrefix>> prefixes = new HashMap<>();
  private final Set<WriteAheadEntry> journalEntries = new LinkedHashSet<>();
  private long runningTime;

  @Override
  public void save(Rows changes) {
    unsynced.add(
        () -> {
          runningTime = changes.runningTime();
          hosts.putAll(changes.hosts());
          pins.putAll(changes.pins());
          prefixes.putAll(changes.prefixes());
        });
  }

  @Override
  public void add(WriteAheadEntry entry) {
    unsynced.add(() -> journalEntries.add(entry));
  }

  @Override
  public void remove(WriteAheadEntry entry) {
    unsynced.add(() -> journalEntries.remove(entry));
  }

  @Override
  public void sync() {
    writes += unsynced.isEmpty() ? 0 : 1;
    unsynced.forEach(Runnable::run);
    unsynced.clear();
  }

  void crash() {
    unsynced.clear();
  }

  public Rows rows() {
    return new Rows(
        runningTime, new TreeMap<>(hosts), new TreeMap<>(pins), new HashMap<>(prefixes));
  }

  public List<WriteAheadEntry> journalEntries() {
    return List.copyOf(journalEntries);
  }
}
