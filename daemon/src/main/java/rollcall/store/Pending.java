package rollcall.store;

import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import rollcall.net.IpPrefix;
import rollcall.net.Mac;
import rollcall.resolver.Memory;
import rollcall.resolver.Pin;
import rollcall.resolver.Place;
import rollcall.resolver.SavedHost;
import rollcall.zone.Trace;

/**
 * Changes that are not on disk yet: the latest for each row, so never more than the state itself.
 */
final class Pending {
  final Map<Mac, Optional<SavedHost>> hosts = new LinkedHashMap<>();
  final Map<Mac, Optional<Pin>> pins = new HashMap<>();
  final Map<Place, List<IpPrefix>> prefixes = new HashMap<>();

  /** Whether each is to be kept, in the order of the changes. */
  final Map<Trace, Boolean> traces = new LinkedHashMap<>();

  /** Negative if the Resolver has saved nothing. */
  long serviceClock = -1;

  boolean isEmpty() {
    return serviceClock < 0 && traces.isEmpty();
  }

  void add(Memory.Rows rows) {
    serviceClock = Math.max(serviceClock, rows.serviceClock());
    hosts.putAll(rows.hosts());
    pins.putAll(rows.pins());
    prefixes.putAll(rows.prefixes());
  }

  void add(Trace trace, boolean kept) {
    traces.remove(trace);
    traces.put(trace, kept);
  }

  void add(Pending later) {
    add(new Memory.Rows(later.serviceClock, later.hosts, later.pins, later.prefixes));
    later.traces.forEach(this::add);
  }
}
