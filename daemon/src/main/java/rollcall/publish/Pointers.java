package rollcall.publish;

import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.LongSupplier;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.xbill.DNS.DClass;
import org.xbill.DNS.Name;
import org.xbill.DNS.PTRRecord;
import org.xbill.DNS.Record;
import org.xbill.DNS.Type;
import rollcall.loop.Timeline;
import rollcall.net.CompactMap;
import rollcall.net.IpAddress;
import rollcall.net.IpPrefix;
import rollcall.net.Lists;
import rollcall.net.ReverseName;
import rollcall.zone.Entry;
import rollcall.zone.Ledger;
import rollcall.zone.MarkedName;
import rollcall.zone.Trace;

/**
 * Keeps the PTR records. They have no marker of their own: one is ours if the ledger says so or,
 * when the ledger is lost, if the marker of the name that it leads to covers its address.
 */
final class Pointers {
  private static final Logger LOG = LoggerFactory.getLogger(Publisher.class);
  private static final int CONFLICTS_ALLOWED = 5;

  private final long ttl;
  private final Ledger ledger;
  private final PointerReader reader;
  private final Witnesses witnesses;

  private final Function<Name, Target> targets;
  private final LongSupplier clock;
  private final Supplier<Names> names;
  private final List<IpPrefix> narrowZones;
  private final Map<IpPrefix, Lane<PointerJob>> lanes = new LinkedHashMap<>();
  private final Map<IpAddress, PointerJob> jobs = new CompactMap<>();

  Pointers(
      long ttl,
      Ledger ledger,
      Servers servers,
      Function<Name, Target> targets,
      LongSupplier clock,
      Supplier<Names> names,
      Witnesses witnesses) {
    this.witnesses = witnesses;
    this.ttl = ttl;
    this.ledger = ledger;

    this.targets = targets;
    this.clock = clock;
    this.names = names;
    reader = new PointerReader(names, ledger);
    narrowZones =
        servers.zones().keySet().stream()
            .map(ReverseName::prefix)
            .flatMap(Optional::stream)
            .filter(prefix -> prefix.length() > 64)
            .sorted(Comparator.comparingInt(IpPrefix::length).reversed())
            .toList();
  }

  Collection<Lane<PointerJob>> lanes() {
    return lanes.values();
  }

  void restore(Trace.Pointed trace) {
    PointerJob job = job(trace.address());
    job.setTraces(Lists.with(job.traces(), trace));
    job.lane.queue(job, false);
  }

  /** Follows a name's new entry. An address that it gains waits for {@link #release}. */
  void follow(NameJob name, @Nullable Entry before, boolean restored) {
    List<IpAddress> wanted = name.entry == null ? List.of() : name.entry.pointers();
    for (IpAddress address : before == null ? List.<IpAddress>of() : before.pointers()) {
      PointerJob job = jobs.get(address);
      if (job != null && name.equals(job.wanted) && !wanted.contains(address)) {
        job.wanted = null;
        job.settled = false;
        job.lane.queue(job, true);
        dropIfIdle(job);
      }
    }
    for (IpAddress address : wanted) {
      PointerJob job = job(address);
      job.settled = name.equals(job.wanted) ? job.settled : restored && job.has(name.name, true);
      job.wanted = name;
    }
  }

  /** The entry's name is in DNS, so its PTRs may lead there. */
  void release(Entry entry) {
    for (IpAddress address : entry.pointers()) {
      PointerJob job = job(address);
      if (!job.settled || !job.read) {
        job.lane.queue(job, !job.settled);
      }
    }
  }

  /**
   * A marked AAAA is going, and with it any PTR that leads to its name and is not known foreign.
   */
  void adopt(IpAddress address, Name name) {
    if (!address.isLinkLocal()) {
      PointerJob job = job(address);
      if (!job.has(name, false) && !job.has(name, true) && !job.lane.target.isAbsent()) {
        job.claim(name, ledger);
        job.vacant = false;
        job.lane.queue(job, true);
      }
      dropIfIdle(job);
    }
  }

  void seek(IpAddress address) {
    PointerJob job = job(address);
    job.sought = true;
    job.lane.queue(job, true);
  }

  /**
   * Reads the PTRs of addresses that are new to these names, and returns the marked names there.
   */
  List<MarkedName> scout(List<NameJob> batch) {
    return reader.scout(
        batch.stream()
            .flatMap(name -> Stream.ofNullable(name.entry))
            .flatMap(entry -> entry.pointers().stream())
            .map(this::job));
  }

  private PointerJob job(IpAddress address) {
    return jobs.computeIfAbsent(
        address,
        same -> {
          IpPrefix subnet =
              narrowZones.stream()
                  .filter(zone -> zone.contains(address))
                  .findFirst()
                  .orElse(new IpPrefix(address, 64));
          return new PointerJob(
              address,
              lanes.computeIfAbsent(
                  subnet,
                  base -> new Lane<>(targets.apply(ReverseName.of(base)), clock, this::round)));
        });
  }

  private void dropIfIdle(PointerJob job) {
    if (job.wanted == null && !job.sought && job.traces().isEmpty()) {
      jobs.remove(job.address);
      job.lane.forget(job);
    }
  }

  private void round(Lane<PointerJob> lane, List<PointerJob> all) throws Setback {
    List<PointerJob> batch =
        all.stream().filter(job -> job.wanted == null || job.wanted.settled).toList();
    List<MarkedName> found = new ArrayList<>();
    Map<PointerJob, List<Record>> present =
        reader.read(lane.target, batch.stream().filter(job -> !job.vacant).toList(), found);
    if (!names.get().show(found).isEmpty()) {
      batch.forEach(job -> lane.queue(job, true));
      return;
    }
    Batch likely = new Batch(lane.target);
    Batch doubtful = new Batch(lane.target);
    for (PointerJob job : batch) {
      job.sought = false;
      plan(job, present.getOrDefault(job, List.of()), !present.containsKey(job), likely, doubtful);
      job.vacant = false;
    }
    likely.send(ledger);
    doubtful.send(ledger);
  }

  private void plan(
      PointerJob job, List<Record> present, boolean blind, Batch likely, Batch doubtful) {
    Name wanted = job.wanted == null ? null : job.wanted.name;
    Name owner = ReverseName.of(job.address);
    List<Record> ours =
        present.stream()
            .filter(
                record ->
                    record instanceof PTRRecord && job.has(PointerReader.targetOf(record), true))
            .toList();
    List<Name> foreign =
        present.stream()
            .filter(record -> !ours.contains(record))
            .map(PointerReader::targetOf)
            .toList();
    boolean retime =
        !job.timed && foreign.isEmpty() && ours.stream().anyMatch(record -> record.getTTL() != ttl);
    job.timed = true;
    // What answers may be a wildcard, and only an update's prerequisite can tell.
    boolean contested =
        ours.isEmpty()
            && !foreign.isEmpty()
            && !foreign.stream().allMatch(name -> job.has(name, false));
    boolean there = ours.stream().anyMatch(record -> PointerReader.targetOf(record).equals(wanted));
    boolean write = wanted != null && (there ? retime : foreign.isEmpty() || contested);
    if (witnesses.isShared() && (write || ours.size() > (there ? 1 : 0))) {
      job.doubt = Math.min(job.doubt, clock.getAsLong());
      if (!witnesses.allow(job.address, !job.settled, job.doubt)) {
        job.lane.postpone(job);
        return;
      }
    }
    Edit edit = new Edit();
    ours.stream()
        .filter(record -> retime || !PointerReader.targetOf(record).equals(wanted))
        .forEach(edit::delete);
    if (wanted != null && write) {
      guard(edit, owner, ours, blind);
      edit.add(new PTRRecord(owner, DClass.IN, ttl, wanted));
      // Should the reply be lost, a PTR made by hand must not pass for ours.
      if (!foreign.contains(wanted)) {
        job.claim(wanted, ledger);
      }
    }
    Name kept = write || there ? wanted : null;
    if (!edit.changesAnything()) {
      settle(job, kept, foreign);
      return;
    }
    (contested ? doubtful : likely)
        .add(
            edit,
            blind,
            result -> {
              if (result == Batch.Result.DONE) {
                settle(job, kept, contested ? List.of() : foreign);
              } else if (contested && result == Batch.Result.CONFLICT) {
                if (!foreign.contains(wanted)) {
                  LOG.info("{} has a PTR that rollcall did not write, which stays", job.address);
                }
                settle(job, null, foreign);
              } else if (result != Batch.Result.REFUSED && job.conflicts++ < CONFLICTS_ALLOWED) {
                job.lane.queue(job, true);
              }
            });
  }

  private static void guard(Edit edit, Name owner, List<Record> ours, boolean blind) {
    if (blind) {
      edit.requireUnused(owner);
      return;
    }
    edit.requireNo(owner, Type.CNAME);
    if (ours.isEmpty()) {
      edit.requireNo(owner, Type.PTR);
    }
    edit.requireExactly(ours);
  }

  private void settle(PointerJob job, @Nullable Name ours, List<Name> foreign) {
    List<Trace.Pointed> kept =
        job.wanted == null
            ? List.of()
            : Stream.concat(
                    Stream.ofNullable(ours).map(name -> new Trace.Pointed(job.address, name, true)),
                    foreign.stream().map(name -> new Trace.Pointed(job.address, name, false)))
                .toList();
    job.traces().stream().filter(trace -> !kept.contains(trace)).forEach(ledger::remove);
    kept.stream().filter(trace -> !job.traces().contains(trace)).forEach(ledger::add);
    job.setTraces(kept);
    job.settled = true;
    job.conflicts = 0;
    job.doubt = Timeline.NEVER;
    dropIfIdle(job);
  }
}
