package rollcall.sim;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import rollcall.net.IpPrefix;
import rollcall.net.Mac;
import rollcall.resolver.Memory;
import rollcall.resolver.Pin;
import rollcall.resolver.Place;
import rollcall.resolver.SavedHost;
import rollcall.zone.Ledger;
import rollcall.zone.Trace;

/** State that survives a crash only as far as it was synced. */
public final class ModelDisk implements Memory, Ledger {
  public int writes;

  private final List<Runnable> unsynced = new ArrayList<>();
  private final Map<Mac, Optional<SavedHost>> hosts = new TreeMap<>();
  private final Map<Mac, Optional<Pin>> pins = new TreeMap<>();
  private final Map<Place, List<IpPrefix>> prefixes = new HashMap<>();
  private final Set<Trace> traces = new LinkedHashSet<>();
  private long serviceClock;

  @Override
  public void save(Rows changes) {
    unsynced.add(
        () -> {
          serviceClock = changes.serviceClock();
          hosts.putAll(changes.hosts());
          pins.putAll(changes.pins());
          prefixes.putAll(changes.prefixes());
        });
  }

  @Override
  public void add(Trace trace) {
    unsynced.add(() -> traces.add(trace));
  }

  @Override
  public void remove(Trace trace) {
    unsynced.add(() -> traces.remove(trace));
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
        serviceClock, new TreeMap<>(hosts), new TreeMap<>(pins), new HashMap<>(prefixes));
  }

  public List<Trace> traces() {
    return List.copyOf(traces);
  }
}
