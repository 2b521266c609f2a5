package rollcall.store;

import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import rollcall.net.HostId;
import rollcall.net.IpPrefix;
import rollcall.net.Mac;
import rollcall.records.WriteAheadEntry;
import rollcall.resolver.LinkId;
import rollcall.resolver.Pin;
import rollcall.resolver.SavedHost;
import rollcall.resolver.StateStorage;

/**
 * Changes that are not on disk yet: the latest for each row, so never more than the state itself.
 */
final class PendingWrites {
  final Map<HostId, Optional<SavedHost>> hosts = new LinkedHashMap<>();
  final Map<Mac, Optional<Pin>> pins = new HashMap<>();
  final Map<LinkId, List<IpPrefix>> prefixes = new HashMap<>();

  /** Whether each is to be kept, in the order of the changes. */
  final Map<WriteAheadEntry, Boolean> journal = new LinkedHashMap<>();

  /** Negative if the Resolver has saved nothing. */
  long runningTime = -1;

  boolean isEmpty() {
    return runningTime < 0 && journal.isEmpty();
  }

  void add(StateStorage.Rows rows) {
    runningTime = Math.max(runningTime, rows.runningTime());
    hosts.putAll(rows.hosts());
    pins.putAll(rows.pins());
    prefixes.putAll(rows.prefixes());
  }

  void add(WriteAheadEntry entry, boolean kept) {
    journal.remove(entry);
    journal.put(entry, kept);
  }

  void add(PendingWrites later) {
    add(new StateStorage.Rows(later.runningTime, later.hosts, later.pins, later.prefixes));
    later.journal.forEach(this::add);
  }
}
