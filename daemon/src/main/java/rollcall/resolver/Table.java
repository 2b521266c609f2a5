package rollcall.resolver;

import static java.util.Objects.requireNonNull;

import java.time.Duration;
import java.util.Collection;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import rollcall.loop.Timeline;
import rollcall.net.CompactMap;
import rollcall.net.IpAddress;
import rollcall.net.IpPrefix;
import rollcall.net.Lists;
import rollcall.net.Mac;
import rollcall.net.Owner;
import rollcall.report.Order;
import rollcall.report.Sighting;
import rollcall.zone.EntrySink;

/**
 * The hosts, and the steps that follow any change to one: its addresses are placed, its seats
 * reviewed, and the result is saved and then announced.
 */
final class Table {
  /** Dates and silences, which no record depends on, are saved this often and at a stop. */
  private static final long CHECKPOINT = Duration.ofHours(1).toMillis();

  /** The only reason for which a restored host's records differ from what they were. */
  static final String RESTORED = "the settings changed";

  final Policy policy;
  final Pins pins;
  final Orders orders = new Orders();
  final AddressBook book = new AddressBook();
  final Placing placing;
  final Seating seating;

  Desk.@Nullable Observer observer;

  private final Timeline timeline;
  private final Memory memory;

  private final Consumer<Host> onTimer;
  private final Map<Mac, Host> hosts = new CompactMap<>();

  /** Made when DNS first shows a marker that is not known, which on most sites is never. */
  private @Nullable Map<Owner, Host> byOwner;

  /** In the order in which they went offline. */
  private final Set<Host> offline = CompactMap.newSet();

  private Set<Mac> changed = new LinkedHashSet<>();

  private final Map<Mac, Optional<Pin>> changedPins = new HashMap<>();
  private final Map<Place, List<IpPrefix>> changedPrefixes = new HashMap<>();
  private final Timeline.Timer checkpoint;
  private long serviceOffset;

  Table(
      Policy policy,
      Timeline timeline,
      List<EntrySink> sinks,
      Memory memory,
      Consumer<Host> onTimer) {
    this.policy = policy;
    this.onTimer = onTimer;
    this.timeline = timeline;
    this.memory = memory;

    pins = new Pins(policy.pins());
    placing = new Placing(policy, pins, book);
    seating = new Seating(policy, pins, sinks, orders, host -> changed.add(host.mac));
    checkpoint = timeline.timer(this::checkpoint);
  }

  /** Holds run on this clock, which stands still while the Resolver is down. */
  long serviceClock() {
    return timeline.now() + serviceOffset;
  }

  Collection<Host> hosts() {
    return hosts.values();
  }

  @Nullable Host host(Mac mac) {
    return hosts.get(mac);
  }

  @Nullable Host host(Owner owner) {
    Map<Owner, Host> index = byOwner;
    if (index == null) {
      index = new CompactMap<>();
      for (Host host : hosts.values()) {
        index.put(Owner.of(host.mac), host);
      }
      byOwner = index;
    }
    return index.get(owner);
  }

  void wake(Host host, long moment) {
    if (host.timer == null) {
      host.timer = timeline.timer(() -> onTimer.accept(host));
    }
    host.timer.setBy(moment);
  }

  void restore(Memory.Rows rows) {
    serviceOffset = rows.serviceClock() - timeline.now();
    placing.prefixes().putAll(rows.prefixes());
    rows.pins().forEach((mac, pin) -> pin.ifPresent(present -> pins.add(mac, present)));
    List<SavedHost> saved =
        rows.hosts().values().stream()
            .flatMap(Optional::stream)
            .sorted(Comparator.comparingLong(SavedHost::offlineSince))
            .toList();
    saved.forEach(row -> add(row.revive()));
    // Names that stay go first, so that a change of settings takes none from its holder.
    for (boolean unchanged : new boolean[] {true, false}) {
      for (SavedHost row : saved) {
        row.seats()
            .forEach(seat -> seating.restore(requireNonNull(host(row.mac())), seat, unchanged));
      }
    }
    List.copyOf(hosts.values()).forEach(host -> review(host, RESTORED));
    saved.stream()
        .filter(
            row ->
                hosts.containsKey(row.mac())
                    && row.equals(SavedHost.of(hosts.get(row.mac()), timeline)))
        .forEach(row -> changed.remove(row.mac()));
    Set<Host> renamed =
        saved.stream()
            .filter(
                row ->
                    changed.contains(row.mac())
                        && hosts.containsKey(row.mac())
                        && Announcer.logLost(row, hosts.get(row.mac()), RESTORED))
            .map(row -> hosts.get(row.mac()))
            .collect(Collectors.toSet());
    save();
    seating.announcer().flush(renamed::contains, timeline.now());
  }

  void add(Host host) {
    hosts.put(host.mac, host);
    if (byOwner != null) {
      byOwner.put(Owner.of(host.mac), host);
    }
  }

  /**
   * Makes room for one more host, if need be by dropping the unpinned one that is longest offline.
   */
  boolean makeRoom() {
    if (hosts.size() >= policy.maxHosts()) {
      offline.stream()
          .filter(
              host ->
                  pins.of(host.mac) == null
                      && host.seats.stream().allMatch(seat -> seat.addressPin == null))
          .findFirst()
          .ifPresent(host -> remove(host, Registry.Release.LAPSED, "the table is full"));
    }
    return hosts.size() < policy.maxHosts();
  }

  void remove(Host host, Registry.Release why, String reason) {
    hosts.remove(host.mac);
    if (byOwner != null) {
      byOwner.remove(Owner.of(host.mac));
    }
    offline.remove(host);
    changed.add(host.mac);
    host.sleep();
    seating.removeAll(host, why, reason);
    book.book(host, List.of(), this::contest, this::inherit);
  }

  void review(Host host, String reason) {
    long now = serviceClock();
    changed.add(host.mac);
    List<IpAddress> wanted = List.of();
    for (Presence presence : host.presences) {
      for (Sighting sighting : presence.addresses) {
        IpAddress address = sighting.address();
        if (!presence.gone
            && !address.isLinkLocal()
            && placing.isOnLink(presence.place, address)
            && !wanted.contains(address)) {
          wanted = Lists.with(wanted, address);
        }
      }
    }
    book.book(host, wanted, this::contest, this::inherit);
    if (host.isOnline()) {
      host.offlineSince = Timeline.NEVER;
      offline.remove(host);
    } else {
      host.offlineSince = Math.min(host.offlineSince, now);
      offline.add(host);
      checkpoint.setBy(timeline.now() + CHECKPOINT);
    }
    long next = seating.review(host, placing.of(host), now, reason);
    if (host.seats.isEmpty()) {
      next = seating.holdEnd(host, host.offlineSince);
    }
    if (next <= now) {
      remove(host, Registry.Release.LAPSED, "its hold ended");
    } else if (next != Timeline.NEVER) {
      wake(host, next - serviceOffset);
    }
  }

  private void contest(Host owner) {
    orders.give(owner, Order.Recheck::new);
  }

  private void inherit(Host heir) {
    review(heir, "its former owner gave the address up");
  }

  /** Something has changed that is worth saving only in time. */
  void age(Host host) {
    host.aged = true;
    checkpoint.setBy(timeline.now() + CHECKPOINT);
    if (observer != null) {
      observer.changed(host.mac, false);
    }
  }

  void pinChanged(Mac mac, Optional<Pin> pin) {
    changedPins.put(mac, pin);
  }

  /** Sets a link's prefixes, and says whether that changed them. */
  boolean setPrefixes(Place place, List<IpPrefix> prefixes) {
    List<IpPrefix> before =
        prefixes.isEmpty()
            ? placing.prefixes().remove(place)
            : placing.prefixes().put(place, prefixes);
    if (Set.copyOf(prefixes).equals(before == null ? Set.of() : Set.copyOf(before))) {
      return false;
    }
    changedPrefixes.put(place, prefixes);
    return true;
  }

  /** Ends an event, and says whether it changed any record. The state goes ahead of DNS. */
  boolean commit() {
    save();
    return seating.announcer().flush(any -> true, timeline.now());
  }

  private void checkpoint() {
    checkpoint.set(offline.isEmpty() ? Timeline.NEVER : timeline.now() + CHECKPOINT);
    for (Host host : hosts.values()) {
      if (host.aged) {
        changed.add(host.mac);
      }
      host.aged = false;
    }
    if (changed.isEmpty() && !offline.isEmpty()) {
      memory.save(new Memory.Rows(serviceClock(), Map.of(), Map.of(), Map.of()));
    }
    save();
  }

  /** Saves everything, and leaves no timer running. */
  void stop() {
    checkpoint();
    checkpoint.set(Timeline.NEVER);
    hosts.values().forEach(Host::sleep);
  }

  private void save() {
    if (changed.isEmpty() && changedPins.isEmpty() && changedPrefixes.isEmpty()) {
      return;
    }
    Map<Mac, Optional<SavedHost>> rows = new LinkedHashMap<>();
    changed.forEach(
        mac ->
            rows.put(
                mac,
                Optional.ofNullable(hosts.get(mac)).map(host -> SavedHost.of(host, timeline))));
    memory.save(
        new Memory.Rows(
            serviceClock(), rows, Map.copyOf(changedPins), Map.copyOf(changedPrefixes)));
    if (observer != null) {
      for (Mac mac : changed) {
        observer.changed(mac, true);
      }
    }
    changed = new LinkedHashSet<>();
    changedPins.clear();
    changedPrefixes.clear();
  }
}
