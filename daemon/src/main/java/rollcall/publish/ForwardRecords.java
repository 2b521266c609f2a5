package rollcall.publish;

import static java.util.Objects.requireNonNull;

import java.util.ArrayList;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.LongSupplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.xbill.DNS.Name;
import rollcall.loop.Timeline;
import rollcall.net.DomainNames;
import rollcall.net.MacDigest;
import rollcall.records.MarkedName;
import rollcall.records.NameRecords;
import rollcall.records.WriteAheadEntry;
import rollcall.records.WriteAheadJournal;
import rollcall.records.ZoneFeedback;

/** Keeps the forward names: their AAAA and DHCID records, and their markers. */
final class ForwardRecords {
  private static final Logger LOG = LoggerFactory.getLogger(Publisher.class);

  /** A name whose prerequisites fail this often in a row waits for the next audit. */
  private static final int CONFLICTS_ALLOWED = 5;

  private final long ttl;
  private final WriteAheadJournal journal;
  private final ZoneFeedback feedback;
  private final ReverseRecords reverse;
  private final PinReplication pinReplication;
  private final AgentFreshness freshness;
  private final LongSupplier clock;
  private final Map<Name, ZoneQueue<ForwardNameState>> queues = new LinkedHashMap<>();
  private final Map<Name, ForwardNameState> jobs = DomainNames.newMap();

  ForwardRecords(
      List<ZoneClient> zones,
      long ttl,
      LongSupplier clock,
      WriteAheadJournal journal,
      ZoneFeedback feedback,
      ReverseRecords reverse,
      PinReplication pinReplication,
      AgentFreshness freshness) {
    this.ttl = ttl;
    this.pinReplication = pinReplication;
    this.freshness = freshness;
    this.clock = clock;
    this.journal = journal;
    this.feedback = feedback;
    this.reverse = reverse;
    zones.forEach(zone -> queues.put(zone.base, new ZoneQueue<>(zone, clock, this::process)));
  }

  Collection<ZoneQueue<ForwardNameState>> queues() {
    return queues.values();
  }

  /** The queue for a name directly in one of our zones. */
  @Nullable ZoneQueue<ForwardNameState> queueOf(Name name) {
    return name.labels() < 2 ? null : queues.get(new Name(name, 1));
  }

  boolean isKnown(Name name) {
    ForwardNameState job = jobs.get(name);
    return job != null && job.known;
  }

  void restore(WriteAheadEntry.MarkerWritten entry) {
    ForwardNameState job = job(entry.name());
    job.addJournaledOwner(entry.owner());
    job.assumedAbsent = false;
    job.known = true;
    enqueue(job, false);
  }

  /**
   * Sets what a name should hold; {@code restored} if that is most likely what it holds already.
   */
  void set(Name name, @Nullable NameRecords entry, boolean restored) {
    if (entry == null && !jobs.containsKey(name)) {
      return;
    }
    ForwardNameState job = job(name);
    NameRecords before = job.entry;
    job.entry = entry;
    job.inSync = false;
    if (!restored) {
      job.changedFrom(before);
    }
    job.conflicts = 0;
    reverse.onNameChanged(job, before, restored);
    if (entry == null && job.journaledOwners().isEmpty()) {
      drop(job);
    } else {
      enqueue(job, job.journaledOwners().isEmpty() ? entry != null && !entry.isEmpty() : !restored);
    }
  }

  void onAddressFirstSeen(Name name, long firstSign) {
    ForwardNameState job = jobs.get(name);
    if (job != null) {
      job.newAddressSeenAt = firstSign;
    }
  }

  /** Shows marked names to the Resolver, and takes on those that it knows the hosts of. */
  Set<Name> reportMarkers(List<MarkedName> marked) {
    Set<Name> known =
        marked.isEmpty()
            ? Set.of()
            : feedback.onMarkersFound(
                marked.stream()
                    .map(
                        found ->
                            pinReplication.has(found.owner()) ? found.afterAdminChange() : found)
                    .toList());
    marked.stream()
        .filter(found -> known.contains(found.name()))
        .forEach(found -> adopt(found.name(), found.owner()));
    return known;
  }

  /** Makes a marked name ours: it is brought into line with the table, or removed. */
  void adopt(Name name, MacDigest owner) {
    ForwardNameState job = job(name);
    addToJournal(job, owner);
    job.assumedAbsent = false;
    job.known = true;
    enqueue(job, true);
  }

  private ForwardNameState job(Name name) {
    return jobs.computeIfAbsent(name, ForwardNameState::new);
  }

  private void enqueue(ForwardNameState job, boolean now) {
    requireNonNull(queueOf(job.name)).add(job, now);
  }

  private void drop(ForwardNameState job) {
    jobs.remove(job.name);
    requireNonNull(queueOf(job.name)).forget(job);
  }

  private void process(ZoneQueue<ForwardNameState> queue, List<ForwardNameState> batch)
      throws RetryLaterException {
    // A PTR may lead to the name that a host had before the state was lost.
    if (!reportMarkers(reverse.readNew(batch)).isEmpty()) {
      batch.forEach(job -> enqueue(job, true));
      return;
    }
    Map<ForwardNameState, NameOnServer> states = read(queue.zone, batch);
    List<MarkedName> unknown = new ArrayList<>();
    states.forEach(
        (job, state) -> {
          if (state.marker() != null && job.isUnknownMarker(state.marker())) {
            state.asMarked(job.name).ifPresent(unknown::add);
          }
        });
    if (appliesAdminChange(queue.zone, states.keySet()) || !reportMarkers(unknown).isEmpty()) {
      batch.forEach(job -> enqueue(job, true));
      return;
    }
    List<NameRecords> taken = new ArrayList<>();
    UpdateBatch likely = new UpdateBatch(queue.zone);
    UpdateBatch mayConflict = new UpdateBatch(queue.zone);
    for (ForwardNameState job : batch) {
      NameOnServer state = states.getOrDefault(job, NameOnServer.ABSENT);
      ForwardUpdatePlan whole = new ForwardUpdatePlan(job, job.entry, state, ttl);
      ForwardUpdatePlan plan = freshness.limit(job, state, whole, ttl);
      if (!whole.equals(plan)) {
        queue.postpone(job);
      }
      if (plan == null) {
        job.inSync = false;
        continue;
      }
      job.ttlChecked = true;
      if (freshness.isShared() && !states.containsKey(job) && plan.marker != null) {
        pinReplication.requireNoUnknownChange(plan.update, queue.zone.base, plan.marker.owner());
      }
      if (plan.action == ForwardUpdatePlan.Action.NONE) {
        markInSync(job, plan.marker);
      } else if (plan.action == ForwardUpdatePlan.Action.TAKEN) {
        job.inSync = false;
        taken.add(requireNonNull(job.entry));
      } else {
        journalBeforeSending(job, state, plan);
        boolean contested = plan.action == ForwardUpdatePlan.Action.CREATE && state.exists();
        (contested ? mayConflict : likely)
            .add(
                plan.update,
                !states.containsKey(job),
                result -> {
                  onResult(job, plan, contested, result);
                  job.differsSince =
                      whole.equals(plan) && result == UpdateBatch.Result.DONE
                          ? Timeline.NEVER
                          : job.differsSince;
                });
      }
    }
    if (!taken.isEmpty()) {
      feedback.onNamesTaken(taken);
    }
    likely.send(journal);
    mayConflict.send(journal);
  }

  private boolean appliesAdminChange(ZoneClient zone, Set<ForwardNameState> read)
      throws RetryLaterException {
    return freshness.isShared()
        && pinReplication.applyFromZone(
            zone,
            read.stream()
                .flatMap(job -> Stream.ofNullable(job.entry))
                .flatMap(entry -> entry.owners().stream())
                .map(MacDigest::of)
                .toList());
  }

  /** Reads all but the new names, which are written unread: their prerequisites guard them. */
  private Map<ForwardNameState, NameOnServer> read(ZoneClient zone, List<ForwardNameState> batch)
      throws RetryLaterException {
    List<ForwardNameState> unsure =
        batch.stream()
            .filter(job -> !job.assumedAbsent || job.entry == null || job.entry.isEmpty())
            .toList();
    List<NameOnServer> read =
        NameOnServer.read(zone, unsure.stream().map(job -> job.name).toList());
    Map<ForwardNameState, NameOnServer> states = new LinkedHashMap<>();
    for (int i = 0; i < unsure.size(); i++) {
      ForwardNameState job = unsure.get(i);
      job.inUse &= read.get(i).exists();
      job.assumedAbsent &= read.get(i).equals(NameOnServer.ABSENT);
      states.put(job, read.get(i));
    }
    return states;
  }

  /** Notes all that the edit may leave in DNS, before it is sent. */
  private void journalBeforeSending(
      ForwardNameState job, NameOnServer state, ForwardUpdatePlan plan) {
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
    plan.deleted.forEach(address -> reverse.adopt(address, job.name));
  }

  private void onResult(
      ForwardNameState job, ForwardUpdatePlan plan, boolean contested, UpdateBatch.Result result) {
    if (result == UpdateBatch.Result.DONE
        && (plan.action != ForwardUpdatePlan.Action.REMOVE || job.entry == null)) {
      markInSync(job, plan.marker);
    } else if (result != UpdateBatch.Result.REFUSED && job.conflicts++ < CONFLICTS_ALLOWED) {
      if (result == UpdateBatch.Result.DONE) {
        job.wrote(null);
      }
      job.inUse |= contested && result == UpdateBatch.Result.CONFLICT;
      enqueue(job, true);
    } else if (!job.warned) {
      job.warned = true;
      LOG.warn(
          "the DNS server takes other updates, but none to {}; its log says why, and rollcall tries"
              + " again from time to time",
          job.name.toString(true));
    }
  }

  private void markInSync(ForwardNameState job, @Nullable OwnershipMarker marker) {
    for (MacDigest owner : job.journaledOwners()) {
      if (marker == null || !owner.equals(marker.owner())) {
        journal.remove(new WriteAheadEntry.MarkerWritten(job.name, owner));
      }
    }
    if (marker != null) {
      addToJournal(job, marker.owner());
    }
    job.clearJournaledOwners();
    if (marker != null) {
      job.addJournaledOwner(marker.owner());
    }
    job.known = marker != null;
    job.wrote(marker);
    job.lastSent = null;
    job.conflicts = 0;
    job.warned = false;
    job.changed = false;
    job.changedAddresses = List.of();
    if (job.newAddressSeenAt != Timeline.NEVER) {
      requireNonNull(queueOf(job.name))
          .zone
          .health
          .counters
          .onLatency
          .accept(clock.getAsLong() - job.newAddressSeenAt);
      job.newAddressSeenAt = Timeline.NEVER;
    }
    if (job.entry == null) {
      drop(job);
    } else if (!job.inSync) {
      job.inSync = true;
      reverse.onNameInSync(job.entry);
    }
  }

  private void addToJournal(ForwardNameState job, MacDigest owner) {
    if (!job.journaledOwners().contains(owner)) {
      job.addJournaledOwner(owner);
      journal.add(new WriteAheadEntry.MarkerWritten(job.name, owner));
    }
  }
}
