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
import rollcall.net.CompactMap;
import rollcall.net.NameSource;
import rollcall.net.Owner;
import rollcall.zone.Arbiter;
import rollcall.zone.Entry;
import rollcall.zone.Ledger;
import rollcall.zone.MarkedName;
import rollcall.zone.Trace;

/** Keeps the forward names: their AAAA and DHCID records, and their markers. */
final class Names {
  private static final Logger LOG = LoggerFactory.getLogger(Publisher.class);

  /** A name whose prerequisites fail this often in a row waits for the next audit. */
  private static final int CONFLICTS_ALLOWED = 5;

  private final long ttl;
  private final Ledger ledger;
  private final Arbiter arbiter;
  private final Pointers pointers;
  private final Decrees decrees;
  private final Witnesses witnesses;
  private final LongSupplier clock;
  private final Map<Name, Lane<NameJob>> lanes = new LinkedHashMap<>();
  private final Map<Name, NameJob> jobs = new CompactMap<>();

  Names(
      List<Target> zones,
      long ttl,
      LongSupplier clock,
      Ledger ledger,
      Arbiter arbiter,
      Pointers pointers,
      Decrees decrees,
      Witnesses witnesses) {
    this.ttl = ttl;
    this.decrees = decrees;
    this.witnesses = witnesses;
    this.clock = clock;
    this.ledger = ledger;
    this.arbiter = arbiter;
    this.pointers = pointers;
    zones.forEach(zone -> lanes.put(zone.base, new Lane<>(zone, clock, this::round)));
  }

  Collection<Lane<NameJob>> lanes() {
    return lanes.values();
  }

  /** The lane for a name directly in one of our zones. */
  @Nullable Lane<NameJob> laneOf(Name name) {
    return name.labels() < 2 ? null : lanes.get(new Name(name, 1));
  }

  boolean isKnown(Name name) {
    NameJob job = jobs.get(name);
    return job != null && job.known;
  }

  void restore(Trace.Marked trace) {
    NameJob job = job(trace.name());
    job.addTrace(trace.owner());
    job.fresh = false;
    job.known = true;
    queue(job, false);
  }

  /**
   * Sets what a name should hold; {@code restored} if that is most likely what it holds already.
   */
  void set(Name name, @Nullable Entry entry, boolean restored) {
    if (entry == null && !jobs.containsKey(name)) {
      return;
    }
    NameJob job = job(name);
    Entry before = job.entry;
    job.entry = entry;
    job.settled = false;
    if (!restored) {
      job.changedFrom(before);
    }
    job.conflicts = 0;
    pointers.follow(job, before, restored);
    if (entry == null && job.traces().isEmpty()) {
      drop(job);
    } else {
      queue(job, job.traces().isEmpty() ? entry != null && !entry.isEmpty() : !restored);
    }
  }

  void found(Name name, long firstSign) {
    NameJob job = jobs.get(name);
    if (job != null) {
      job.firstSign = firstSign;
    }
  }

  /** Shows marked names to the Resolver, and takes on those that it knows the hosts of. */
  Set<Name> show(List<MarkedName> marked) {
    Set<Name> known =
        marked.isEmpty() ? Set.of() : arbiter.marked(marked.stream().map(this::overruled).toList());
    marked.stream()
        .filter(found -> known.contains(found.name()))
        .forEach(found -> adopt(found.name(), found.owner()));
    return known;
  }

  /** Once a host has a decree, a pinned marker says nothing about its name. */
  private MarkedName overruled(MarkedName found) {
    return found.source() == NameSource.PINNED && decrees.has(found.owner())
        ? new MarkedName(found.name(), found.owner(), NameSource.GENERATED, found.addresses())
        : found;
  }

  /** Makes a marked name ours: it is brought into line with the table, or removed. */
  void adopt(Name name, Owner owner) {
    NameJob job = job(name);
    trace(job, owner);
    job.fresh = false;
    job.known = true;
    queue(job, true);
  }

  private NameJob job(Name name) {
    return jobs.computeIfAbsent(name, NameJob::new);
  }

  private void queue(NameJob job, boolean now) {
    requireNonNull(laneOf(job.name)).queue(job, now);
  }

  private void drop(NameJob job) {
    jobs.remove(job.name);
    requireNonNull(laneOf(job.name)).forget(job);
  }

  private void round(Lane<NameJob> lane, List<NameJob> batch) throws Setback {
    // A PTR may lead to the name that a host had before the state was lost.
    if (!show(pointers.scout(batch)).isEmpty()) {
      batch.forEach(job -> queue(job, true));
      return;
    }
    Map<NameJob, NameState> states = read(lane.target, batch);
    List<MarkedName> news = new ArrayList<>();
    states.forEach(
        (job, state) -> {
          if (state.marker() != null && job.isNews(state.marker())) {
            state.asMarked(job.name).ifPresent(news::add);
          }
        });
    if (followsDecree(lane.target, states.keySet()) || !show(news).isEmpty()) {
      batch.forEach(job -> queue(job, true));
      return;
    }
    List<Entry> taken = new ArrayList<>();
    Batch likely = new Batch(lane.target);
    Batch doubtful = new Batch(lane.target);
    for (NameJob job : batch) {
      NameState state = states.getOrDefault(job, NameState.ABSENT);
      NamePlan whole = new NamePlan(job, job.entry, state, ttl);
      NamePlan plan = witnesses.temper(job, state, whole, ttl);
      if (!whole.equals(plan)) {
        lane.postpone(job);
      }
      if (plan == null) {
        job.settled = false;
        continue;
      }
      job.timed = true;
      if (witnesses.isShared() && !states.containsKey(job) && plan.marker != null) {
        decrees.guard(plan.edit, lane.target.base, plan.marker.owner());
      }
      if (plan.verdict == NamePlan.Verdict.SETTLED) {
        settle(job, plan.marker);
      } else if (plan.verdict == NamePlan.Verdict.TAKEN) {
        job.settled = false;
        taken.add(requireNonNull(job.entry));
      } else {
        prepare(job, state, plan);
        boolean contested = plan.verdict == NamePlan.Verdict.ENTER && state.exists();
        (contested ? doubtful : likely)
            .add(
                plan.edit,
                !states.containsKey(job),
                result -> {
                  conclude(job, plan, contested, result);
                  job.doubt =
                      whole.equals(plan) && result == Batch.Result.DONE
                          ? Timeline.NEVER
                          : job.doubt;
                });
      }
    }
    if (!taken.isEmpty()) {
      arbiter.taken(taken);
    }
    likely.send(ledger);
    doubtful.send(ledger);
  }

  private boolean followsDecree(Target target, Set<NameJob> read) throws Setback {
    return witnesses.isShared()
        && decrees.follow(
            target,
            read.stream()
                .flatMap(job -> Stream.ofNullable(job.entry))
                .flatMap(entry -> entry.owners().stream())
                .map(Owner::of)
                .toList());
  }

  /** Reads all but the new names, which are written blind: their prerequisites guard them. */
  private Map<NameJob, NameState> read(Target target, List<NameJob> batch) throws Setback {
    List<NameJob> unsure =
        batch.stream()
            .filter(job -> !job.fresh || job.entry == null || job.entry.isEmpty())
            .toList();
    List<NameState> read = NameState.read(target, unsure.stream().map(job -> job.name).toList());
    Map<NameJob, NameState> states = new LinkedHashMap<>();
    for (int i = 0; i < unsure.size(); i++) {
      NameJob job = unsure.get(i);
      job.inUse &= read.get(i).exists();
      job.fresh &= read.get(i).equals(NameState.ABSENT);
      states.put(job, read.get(i));
    }
    return states;
  }

  /** Notes all that the edit may leave in DNS, before it is sent. */
  private void prepare(NameJob job, NameState state, NamePlan plan) {
    Marker found = state.marker();
    if (found != null && !job.traces().contains(found.owner()) && !job.isOwnedBy(found.owner())) {
      job.tookOver = true;
      trace(job, found.owner());
    }
    if (plan.marker != null) {
      trace(job, plan.marker.owner());
    }
    job.lastSent = plan.marker;
    job.fresh = false;
    plan.deleted.forEach(address -> pointers.adopt(address, job.name));
  }

  private void conclude(NameJob job, NamePlan plan, boolean contested, Batch.Result result) {
    if (result == Batch.Result.DONE
        && (plan.verdict != NamePlan.Verdict.VACATE || job.entry == null)) {
      settle(job, plan.marker);
    } else if (result != Batch.Result.REFUSED && job.conflicts++ < CONFLICTS_ALLOWED) {
      if (result == Batch.Result.DONE) {
        job.wrote(null);
      }
      job.inUse |= contested && result == Batch.Result.CONFLICT;
      queue(job, true);
    } else if (!job.warned) {
      job.warned = true;
      LOG.warn(
          "the DNS server takes other updates, but none to {}; its log says why, and rollcall tries"
              + " again from time to time",
          job.name.toString(true));
    }
  }

  private void settle(NameJob job, @Nullable Marker marker) {
    for (Owner owner : job.traces()) {
      if (marker == null || !owner.equals(marker.owner())) {
        ledger.remove(new Trace.Marked(job.name, owner));
      }
    }
    if (marker != null) {
      trace(job, marker.owner());
    }
    job.clearTraces();
    if (marker != null) {
      job.addTrace(marker.owner());
    }
    job.known = marker != null;
    job.wrote(marker);
    job.lastSent = null;
    job.conflicts = 0;
    job.warned = false;
    job.changed = false;
    job.told = List.of();
    if (job.firstSign != Timeline.NEVER) {
      requireNonNull(laneOf(job.name))
          .target
          .route
          .tally
          .onLatency
          .accept(clock.getAsLong() - job.firstSign);
      job.firstSign = Timeline.NEVER;
    }
    if (job.entry == null) {
      drop(job);
    } else if (!job.settled) {
      job.settled = true;
      pointers.release(job.entry);
    }
  }

  private void trace(NameJob job, Owner owner) {
    if (!job.traces().contains(owner)) {
      job.addTrace(owner);
      ledger.add(new Trace.Marked(job.name, owner));
    }
  }
}
