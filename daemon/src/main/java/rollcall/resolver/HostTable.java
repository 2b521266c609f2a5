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
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import rollcall.base.CompactMap;
import rollcall.base.KeyedQueues;
import rollcall.base.Lists;
import rollcall.loop.Timeline;
import rollcall.net.HostId;
import rollcall.net.IpAddress;
import rollcall.net.IpPrefix;
import rollcall.net.Mac;
import rollcall.net.MacDigest;
import rollcall.records.RecordSink;
import rollcall.report.AgentCommand;
import rollcall.report.ConfirmedAddress;

/**
 * The hosts, and the steps that follow any change to one: its addresses are decided on, its names
 * reviewed, and the result is saved and then announced.
 */
final class HostTable {
  /** Dates and silences, which no record depends on, are saved this often and at a stop. */
  private static final long CHECKPOINT = Duration.ofHours(1).toMillis();

  /** The only reason for which a restored host's records differ from what they were. */
  static final String RESTORED = "the settings changed";

  final ResolverPolicy policy;
  final PinTable pins;
  final AgentCommandSender commands = new AgentCommandSender();
  final AddressOwners addressOwners = new AddressOwners();
  final PublicationRules rules;
  final NameAllocator allocator;
  final PublicNames publicNames;
  final SubnetFaults subnetFaults;
  final EventDetector events;

  AdminOperations.@Nullable Observer observer;

  private final Timeline timeline;
  private final StateStorage storage;

  private final Consumer<Host> onTimer;
  private final Map<HostId, Host> hosts = new CompactMap<>();

  /** The machines after the first, of each MAC that has any. */
  private final KeyedQueues<Mac, Host> furtherMachines = new KeyedQueues<>();

  /** Made when DNS first shows a marker that is not known, which on most sites is never. */
  private @Nullable Map<MacDigest, Mac> byOwner;

  /** In the order in which they went offline. */
  private final Set<Host> offline = CompactMap.newSet();

  private Set<HostId> changed = new LinkedHashSet<>();

  private final Map<Mac, Optional<Pin>> changedPins = new HashMap<>();
  private final Map<LinkId, List<IpPrefix>> changedPrefixes = new HashMap<>();
  private final Timeline.Timer checkpoint;
  private long runningTimeOffset;

  HostTable(
      ResolverPolicy policy,
      Timeline timeline,
      List<RecordSink> sinks,
      StateStorage storage,
      HostChangeSink changes,
      Consumer<Host> onTimer) {
    this.policy = policy;
    this.onTimer = onTimer;
    this.timeline = timeline;
    this.storage = storage;

    pins = new PinTable(policy);
    rules = new PublicationRules(policy, pins, addressOwners);
    allocator =
        new NameAllocator(
            policy,
            pins,
            sinks,
            commands,
            host -> changed.add(host.id),
            new NameHandover(policy, rules, commands, timeline));
    publicNames = new PublicNames(policy, pins, allocator.emitter());
    subnetFaults = new SubnetFaults(policy, rules.prefixes(), timeline);
    events = new EventDetector(timeline, allocator, changes);
    checkpoint = timeline.timer(this::checkpoint);
  }

  /** Holds run on this clock, which stands still while the Resolver is down. */
  long runningTime() {
    return timeline.now() + runningTimeOffset;
  }

  Collection<Host> hosts() {
    return hosts.values();
  }

  @Nullable Host host(HostId id) {
    return hosts.get(id);
  }

  /** Every machine with this MAC, the first one first. */
  List<Host> machines(Mac mac) {
    return Stream.concat(
            Stream.ofNullable(hosts.get(HostId.of(mac))), furtherMachines.all(mac).stream())
        .toList();
  }

  List<Host> machines(MacDigest owner) {
    Map<MacDigest, Mac> index = byOwner;
    if (index == null) {
      index = new CompactMap<>();
      for (Host host : hosts.values()) {
        index.put(MacDigest.of(host.mac()), host.mac());
      }
      byOwner = index;
    }
    Mac mac = index.get(owner);
    return mac == null ? List.of() : machines(mac);
  }

  void wake(Host host, long moment) {
    host.wakeBy(moment, timeline, onTimer);
  }

  void restore(StateStorage.Rows rows) {
    runningTimeOffset = rows.runningTime() - timeline.now();
    rules.prefixes().putAll(rows.prefixes());
    rows.pins().forEach((mac, pin) -> pin.ifPresent(present -> pins.add(mac, present)));
    List<SavedHost> saved =
        rows.hosts().values().stream()
            .flatMap(Optional::stream)
            .sorted(Comparator.comparingLong(SavedHost::offlineSince))
            .toList();
    saved.forEach(row -> add(new Host(row)));
    // Names that stay go first, so that a change of settings takes none from its holder.
    for (boolean unchanged : new boolean[] {true, false}) {
      for (SavedHost row : saved) {
        row.assignments()
            .forEach(
                assignment ->
                    allocator.restore(requireNonNull(host(row.id())), assignment, unchanged));
      }
    }
    List.copyOf(hosts.values()).forEach(host -> review(host, RESTORED));
    saved.forEach(
        row -> Optional.ofNullable(host(row.id())).ifPresent(host -> events.restore(host, row)));
    saved.stream()
        .filter(
            row ->
                hosts.containsKey(row.id())
                    && row.equals(SavedHost.of(hosts.get(row.id()), timeline)))
        .forEach(row -> changed.remove(row.id()));
    Set<Host> renamed =
        saved.stream()
            .filter(
                row ->
                    changed.contains(row.id())
                        && hosts.containsKey(row.id())
                        && RecordEmitter.logLost(row, hosts.get(row.id()), RESTORED))
            .map(row -> hosts.get(row.id()))
            .collect(Collectors.toSet());
    save();
    allocator.emitter().flush(renamed::contains, timeline.now());
  }

  void add(Host host) {
    hosts.put(host.id, host);
    if (!host.id.isFirst()) {
      furtherMachines.add(host.mac(), host);
    }
    allocator.cards.add(host);
    if (byOwner != null) {
      byOwner.put(MacDigest.of(host.mac()), host.mac());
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
                  pins.of(host.id) == null
                      && host.assignments().stream()
                          .allMatch(assignment -> assignment.addressPin == null))
          .findFirst()
          .ifPresent(
              host -> remove(host, ZoneNameHolders.ReleaseCause.EXPIRED, "the table is full"));
    }
    return hosts.size() < policy.maxHosts();
  }

  /** Removes a host at the admin's word, with its history, and has its Agents drop it. */
  void forget(Host host) {
    remove(host, ZoneNameHolders.ReleaseCause.FREED, "forgotten");
    events.onForgotten(host);
    commands.send(host, AgentCommand.ForgetHost::new);
  }

  private void remove(Host host, ZoneNameHolders.ReleaseCause why, String reason) {
    events.onRemoving(host);
    hosts.remove(host.id);
    furtherMachines.remove(host.mac(), host);
    allocator.cards.remove(host);
    if (byOwner != null && machines(host.mac()).isEmpty()) {
      byOwner.remove(MacDigest.of(host.mac()));
    }
    offline.remove(host);
    changed.add(host.id);
    host.stopTimer();
    allocator.removeAll(host, why, reason);
    publicNames.remove(host, reason);
    addressOwners.assign(host, List.of(), this::onAddressContested, this::onAddressInherited);
  }

  void review(Host host, String reason) {
    long now = runningTime();
    changed.add(host.id);
    List<IpAddress> wanted = List.of();
    for (HostOnLink presence : host.presences()) {
      for (ConfirmedAddress confirmed : presence.addresses()) {
        IpAddress address = confirmed.address();
        if (!presence.isGone()
            && confirmed.evidence().isOwn()
            && !address.isLinkLocal()
            && rules.isOnLink(presence.linkId, address)
            && !wanted.contains(address)) {
          wanted = Lists.with(wanted, address);
        }
      }
    }
    addressOwners.assign(host, wanted, this::onAddressContested, this::onAddressInherited);
    host.onReviewed(now);
    if (host.isOnline()) {
      offline.remove(host);
    } else {

      offline.add(host);
      checkpoint.setBy(timeline.now() + CHECKPOINT);
    }
    List<AddressDecision> decisions = rules.decisionsFor(host);
    long next = allocator.review(host, decisions, now, reason);
    publicNames.review(host, decisions, reason);
    if (host.assignments().isEmpty()) {
      next = Math.min(next, allocator.holdEnd(host, host.offlineSince()));
    }
    if (next <= now) {
      remove(host, ZoneNameHolders.ReleaseCause.EXPIRED, "its hold ended");
    } else if (next != Timeline.NEVER) {
      wake(host, next - runningTimeOffset);
    }
  }

  private void onAddressContested(Host owner) {
    commands.send(owner, AgentCommand.RecheckHost::new);
  }

  private void onAddressInherited(Host next) {
    review(next, "its former owner gave the address up");
  }

  /** The host has stopped answering on a link, or answers again. No record depends on that. */
  void markPresenceChanged(Host host) {
    changed.add(host.id);
  }

  /** A date or a silence has changed, which is saved at the next checkpoint. */
  void markTimesChanged(Host host) {

    checkpoint.setBy(timeline.now() + CHECKPOINT);
    if (observer != null) {
      observer.changed(host.id, false);
    }
  }

  void pinChanged(Mac mac, Optional<Pin> pin) {
    changedPins.put(mac, pin);
  }

  /** Sets a link's prefixes, and says whether that changed them. */
  boolean setPrefixes(LinkId linkId, List<IpPrefix> prefixes) {
    List<IpPrefix> before =
        prefixes.isEmpty()
            ? rules.prefixes().remove(linkId)
            : rules.prefixes().put(linkId, prefixes);
    if (Set.copyOf(prefixes).equals(before == null ? Set.of() : Set.copyOf(before))) {
      return false;
    }
    changedPrefixes.put(linkId, prefixes);
    subnetFaults.onPrefixesChanged(linkId, before == null ? List.of() : before, prefixes);
    return true;
  }

  /** Ends an event, and says whether it changed any record. The state goes ahead of DNS. */
  boolean commit() {
    save();
    return allocator.emitter().flush(any -> true, timeline.now());
  }

  private void checkpoint() {
    checkpoint.set(offline.isEmpty() ? Timeline.NEVER : timeline.now() + CHECKPOINT);
    for (Host host : hosts.values()) {
      if (host.onCheckpoint()) {
        changed.add(host.id);
      }
    }
    if (changed.isEmpty() && !offline.isEmpty()) {
      storage.save(new StateStorage.Rows(runningTime(), Map.of(), Map.of(), Map.of()));
    }
    save();
  }

  /** Saves everything, and leaves no timer running. */
  void stop() {
    checkpoint();
    checkpoint.set(Timeline.NEVER);
    subnetFaults.stop();
    hosts.values().forEach(Host::stopTimer);
  }

  private void save() {
    if (changed.isEmpty() && changedPins.isEmpty() && changedPrefixes.isEmpty()) {
      return;
    }
    Map<HostId, Optional<SavedHost>> rows = new LinkedHashMap<>();
    for (HostId id : changed) {
      Host host = hosts.get(id);
      if (host != null) {
        events.onChanged(host);
      }
      rows.put(id, host == null ? Optional.empty() : Optional.of(SavedHost.of(host, timeline)));
    }
    storage.save(
        new StateStorage.Rows(
            runningTime(), rows, Map.copyOf(changedPins), Map.copyOf(changedPrefixes)));
    if (observer != null) {
      for (HostId id : changed) {
        observer.changed(id, true);
      }
    }
    changed = new LinkedHashSet<>();
    changedPins.clear();
    changedPrefixes.clear();
  }
}
