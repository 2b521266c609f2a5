package rollcall.publish;

import static java.util.Objects.requireNonNull;

import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.xbill.DNS.Name;
import rollcall.base.Lists;
import rollcall.loop.Timeline;
import rollcall.net.DomainNames;
import rollcall.net.IpAddress;
import rollcall.net.MacDigest;
import rollcall.records.DnsOutcome;
import rollcall.records.MarkedName;
import rollcall.records.NameRecords;
import rollcall.records.WriteAheadEntry;
import rollcall.records.WriteAheadJournal;

/** Keeps the forward names, and the journal of those that may have a marker of ours. */
final class ForwardRecords {
  private final PublisherContext context;
  private final WriteAheadJournal journal;
  private final ReverseRecords reverse;
  private final PinReplication pinReplication;
  private final Function<Name, ServerHealth> servers;
  private final Map<Name, ForwardZone> zones = new LinkedHashMap<>();

  /** Each public name has its own queue, and so its own faults. Any thread may read this. */
  private final Map<Name, ForwardZone> singleNames = new ConcurrentSkipListMap<>();

  /** Changed only while locked, so that other threads can look a name up. */
  private final Map<Name, ForwardNameState> jobs = DomainNames.newMap();

  /** The names in the scope. Any other is only being removed. */
  ForwardRecords(
      Publisher.Scope scope,
      Function<Name, ServerHealth> servers,
      PublisherContext context,
      ReverseRecords reverse,
      PinReplication pinReplication) {
    this.context = context;
    this.journal = context.journal();
    this.pinReplication = pinReplication;
    this.reverse = reverse;
    this.servers = servers;
    scope.zones().forEach(zone -> addZone(zone, true));
    scope.publicNames().forEach(name -> addSingleName(name, true));
  }

  private void addZone(Name zone, boolean configured) {
    zones.put(
        zone,
        new ForwardZone(
            new ZoneClient(zone, servers.apply(zone)),
            configured,
            context,
            this,
            reverse,
            pinReplication));
  }

  private void addSingleName(Name name, boolean configured) {
    singleNames.computeIfAbsent(
        name,
        same ->
            new ForwardZone(
                ZoneClient.forName(name, servers.apply(name)),
                configured,
                context,
                this,
                reverse,
                pinReplication));
  }

  List<ZoneQueue<ForwardNameState>> queues() {
    List<ForwardZone> all = new ArrayList<>(zones.values());
    all.addAll(singleNames.values());
    return Lists.map(all, zone -> zone.queue);
  }

  /** The queue for a public name, or for a name directly in one of our zones. */
  @Nullable ZoneQueue<ForwardNameState> queueOf(Name name) {
    ForwardZone zone = zoneOf(name);
    return zone == null ? null : zone.queue;
  }

  private @Nullable ForwardZone zoneOf(Name name) {
    ForwardZone single = singleNames.isEmpty() ? null : singleNames.get(name);
    return single != null || name.labels() < 2 ? single : zones.get(new Name(name, 1));
  }

  private ForwardZone zoneOf(ForwardNameState job) {
    return requireNonNull(zoneOf(job.name));
  }

  /** Whether the table has the name, or its records are still being removed. */
  boolean has(Name name) {
    return jobs.containsKey(name);
  }

  boolean isKnown(Name name) {
    ForwardNameState job = jobs.get(name);
    return job != null && job.known;
  }

  /** A name or a zone that has left the settings is still updated, until its records are gone. */
  void restore(WriteAheadEntry.MarkerWritten entry) {
    Name name = OwnershipMarker.resolveStandIn(entry.name());
    Name parent = new Name(name, 1);
    if (!name.equals(entry.name())
        || (zoneOf(name) == null && !servers.apply(name).equals(servers.apply(parent)))) {
      addSingleName(name, false);
    } else if (zoneOf(name) == null) {
      addZone(parent, false);
    }
    ForwardNameState job = job(name);
    job.addJournaledOwner(entry.owner());
    job.assumedAbsent = false;
    job.known = true;
    ForwardZone zone = zoneOf(job);
    zone.onRestored(job);
  }

  /** Must come after the markers. */
  void restore(WriteAheadEntry.ServerGuard guard) {
    ForwardNameState job = jobs.get(guard.name());
    if (job == null) {
      journal.remove(guard);
    } else {
      zoneOf(job).guards.restore(guard);
    }
  }

  void restore(WriteAheadEntry.LearntGuardStyle learnt) {
    Optional.ofNullable(zones.get(learnt.zone()))
        .ifPresentOrElse(zone -> zone.guards.restore(learnt), () -> journal.remove(learnt));
  }

  /**
   * Sets what a name should hold; {@code restored} if that is most likely what it holds already.
   */
  void set(Name name, @Nullable NameRecords entry, boolean restored) {
    if (entry == null && !jobs.containsKey(name)) {
      return;
    }
    ForwardNameState job = job(name);
    ForwardZone zone = zoneOf(job);
    NameRecords before = job.entry;
    job.entry = entry;
    job.inSync = false;
    if (!restored) {
      job.changedFrom(before);
    }
    job.conflicts = 0;
    job.guardCorrected = false;
    reverse.onNameChanged(job, before, restored);
    if (entry == null && job.journaledOwners().isEmpty()) {
      drop(job);
      return;
    }
    zone.queue.add(
        job, job.journaledOwners().isEmpty() ? entry != null && !entry.isEmpty() : !restored);
    if (entry != null
        && !(before == null ? List.<IpAddress>of() : before.leased()).containsAll(entry.leased())) {
      zone.onNewLease(job);
    }
  }

  void onAddressFirstSeen(Name name, long firstSign) {
    ForwardNameState job = jobs.get(name);
    if (job != null) {
      job.newAddressSeenAt = firstSign;
    }
  }

  /** Why an address may not be in DNS under its name. Any thread may ask. */
  Optional<DnsOutcome> outcomeOf(Name name, IpAddress address) {
    ForwardZone zone = zoneOf(name);
    ForwardNameState job;
    synchronized (jobs) {
      job = jobs.get(name);
    }
    WithheldReason withheld = job == null ? null : job.withheld.get(address);
    if (withheld != null || zone == null) {
      return Optional.ofNullable(withheld).map(reason -> reason.outcomeAt(name));
    }
    if (job != null && job.confirmed.contains(address)) {
      return zone.queue
          .zone
          .faults
          .readProblem()
          .map(
              problem ->
                  new DnsOutcome(
                      true, "last seen in DNS as " + name.toString(true) + ", but " + problem));
    }
    return zone.queue
        .zone
        .faults
        .problem(name)
        .or(() -> job != null && job.barred ? zone.barred.problem() : Optional.empty())
        .map(problem -> new DnsOutcome(false, "not confirmed in DNS: " + problem));
  }

  /** Shows marked names to the Resolver, and takes on those that it knows the hosts of. */
  Set<Name> reportMarkers(List<MarkedName> marked) {
    Set<Name> known =
        marked.isEmpty()
            ? Set.of()
            : context
                .feedback()
                .onMarkersFound(
                    marked.stream()
                        .map(
                            found ->
                                pinReplication.has(found.owner())
                                    ? found.afterAdminChange()
                                    : found)
                        .toList());
    marked.stream().filter(found -> known.contains(found.name())).forEach(found -> adopt(found));
    return known;
  }

  /** Makes a marked name ours: it is brought into line with the table, or removed. */
  void adopt(MarkedName marked) {
    if (zoneOf(marked.name()) == null) {
      addSingleName(marked.name(), false);
    }
    ForwardNameState job = job(marked.name());
    addToJournal(job, marked.owner());
    job.assumedAbsent = false;
    job.known = true;
    zoneOf(job).queue.add(job, true);
  }

  private ForwardNameState job(Name name) {
    synchronized (jobs) {
      return jobs.computeIfAbsent(name, ForwardNameState::new);
    }
  }

  private void drop(ForwardNameState job) {
    synchronized (jobs) {
      jobs.remove(job.name);
    }
    ForwardZone zone = zoneOf(job);
    zone.forget(job);
    if (!zone.isAlwaysNeeded()) {
      singleNames.remove(job.name);
    }
  }

  /** Notes all that the edit may leave in DNS, before it is sent. */
  void journalBeforeSending(ForwardNameState job, NameOnServer state, ForwardUpdatePlan plan) {
    OwnershipMarker found = state.marker();
    if (found != null
        && !job.journaledOwners().contains(found.owner())
        && !job.isOwnedBy(found.owner())) {
      job.tookOver = true;
      addToJournal(job, found.owner());
    }
    if (plan.marker != null) {
      addToJournal(job, plan.marker.owner());
    }
    job.lastSent = plan.marker;
    job.assumedAbsent = false;
    // A PTR that leads to a public name was made by hand.
    if (found == null ? !job.isPublic() : !found.isPublic()) {
      plan.addresses.deleted.forEach(address -> reverse.adopt(address, job.name));
    }
  }

  /** The name is as the plan leaves it, which is all that can be done for it now. */
  void markInSync(ForwardNameState job, ForwardUpdatePlan plan) {
    OwnershipMarker marker = plan.marker;
    for (MacDigest owner : job.journaledOwners()) {
      if (marker == null || !owner.equals(marker.owner())) {
        journal.remove(new WriteAheadEntry.MarkerWritten(job.name, owner));
        if (zoneOf(job).queue.zone.singleName) {
          journal.remove(
              new WriteAheadEntry.MarkerWritten(OwnershipMarker.standInFor(job.name), owner));
        }
      }
    }
    if (marker != null) {
      addToJournal(job, marker.owner());
    }
    job.clearJournaledOwners();
    if (marker != null) {
      job.addJournaledOwner(marker.owner());
    }
    boolean news = job.onInSync(plan);
    if (job.newAddressSeenAt != Timeline.NEVER
        && (job.withheld.isEmpty() || !plan.addresses.added.isEmpty())) {
      zoneOf(job)
          .queue
          .zone
          .health
          .counters
          .onLatency
          .accept(context.clock().getAsLong() - job.newAddressSeenAt);
    }
    job.newAddressSeenAt = Timeline.NEVER;
    if (job.entry == null) {
      drop(job);
    } else if (news) {
      reverse.onNameInSync(job.entry);
    }
  }

  private void addToJournal(ForwardNameState job, MacDigest owner) {
    if (!job.journaledOwners().contains(owner)) {
      job.addJournaledOwner(owner);
      ZoneClient zone = zoneOf(job).queue.zone;
      // Only a sweep adopts a single name before its zone is found, and the next one would again.
      if (!zone.singleName || zone.knownApex() != null) {
        journal.add(new WriteAheadEntry.MarkerWritten(zone.markedAs(job.name), owner));
      }
    }
  }
}
