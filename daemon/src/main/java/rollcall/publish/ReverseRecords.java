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
import rollcall.base.CompactMap;
import rollcall.base.Lists;
import rollcall.loop.Timeline;
import rollcall.net.IpAddress;
import rollcall.net.IpPrefix;
import rollcall.net.ReverseName;
import rollcall.records.MarkedName;
import rollcall.records.NameRecords;
import rollcall.records.WriteAheadEntry;
import rollcall.records.WriteAheadJournal;

/**
 * Keeps the PTR records. They have no marker of their own: one is ours if the journal says so or,
 * when the journal is lost, if the marker of the name that it leads to covers its address.
 */
final class ReverseRecords {
  private static final Logger LOG = LoggerFactory.getLogger(Publisher.class);
  private static final int CONFLICTS_ALLOWED = 5;

  private final long ttl;
  private final WriteAheadJournal journal;
  private final PtrReader reader;
  private final AgentFreshness freshness;

  private final Function<Name, ZoneClient> zoneClients;
  private final LongSupplier clock;
  private final Supplier<ForwardRecords> names;
  private final List<IpPrefix> narrowZones;
  private final Map<IpPrefix, ZoneQueue<PtrState>> queues = new LinkedHashMap<>();
  private final Map<IpAddress, PtrState> jobs = new CompactMap<>();

  ReverseRecords(
      long ttl,
      WriteAheadJournal journal,
      ServersByZone servers,
      Function<Name, ZoneClient> zoneClients,
      LongSupplier clock,
      Supplier<ForwardRecords> names,
      AgentFreshness freshness) {
    this.freshness = freshness;
    this.ttl = ttl;
    this.journal = journal;

    this.zoneClients = zoneClients;
    this.clock = clock;
    this.names = names;
    reader = new PtrReader(names, journal);
    narrowZones =
        servers.zones().keySet().stream()
            .map(ReverseName::prefix)
            .flatMap(Optional::stream)
            .filter(prefix -> prefix.length() > 64)
            .sorted(Comparator.comparingInt(IpPrefix::length).reversed())
            .toList();
  }

  Collection<ZoneQueue<PtrState>> queues() {
    return queues.values();
  }

  void restore(WriteAheadEntry.PtrSeen entry) {
    PtrState job = job(entry.address());
    job.setJournaled(Lists.with(job.journaled(), entry));
    job.queue.add(job, false);
  }

  /** Follows a name's new entry. An address that it gains waits for {@link #onNameInSync}. */
  void onNameChanged(ForwardNameState name, @Nullable NameRecords before, boolean restored) {
    List<IpAddress> wanted = name.entry == null ? List.of() : name.entry.pointers();
    for (IpAddress address : before == null ? List.<IpAddress>of() : before.pointers()) {
      PtrState job = jobs.get(address);
      if (job != null && name.equals(job.wanted) && !wanted.contains(address)) {
        job.wanted = null;
        job.inSync = false;
        job.queue.add(job, true);
        dropIfIdle(job);
      }
    }
    for (IpAddress address : wanted) {
      PtrState job = job(address);
      job.inSync = name.equals(job.wanted) ? job.inSync : restored && job.has(name.name, true);
      job.wanted = name;
    }
  }

  /** The entry's name is in DNS, so its PTRs may lead there. */
  void onNameInSync(NameRecords entry) {
    for (IpAddress address : entry.pointers()) {
      PtrState job = job(address);
      if (!job.inSync || !job.read) {
        job.queue.add(job, !job.inSync);
      }
    }
  }

  /**
   * A marked AAAA is going, and with it any PTR that leads to its name and is not known foreign.
   */
  void adopt(IpAddress address, Name name) {
    if (!address.isLinkLocal()) {
      PtrState job = job(address);
      if (!job.has(name, false) && !job.has(name, true) && !job.queue.zone.isAbsent()) {
        job.claim(name, journal);
        job.knownEmpty = false;
        job.queue.add(job, true);
      }
      dropIfIdle(job);
    }
  }

  void requestRead(IpAddress address) {
    PtrState job = job(address);
    job.readRequested = true;
    job.queue.add(job, true);
  }

  /**
   * Reads the PTRs of addresses that are new to these names, and returns the marked names there.
   */
  List<MarkedName> readNew(List<ForwardNameState> batch) {
    return reader.readNew(
        batch.stream()
            .flatMap(name -> Stream.ofNullable(name.entry))
            .flatMap(entry -> entry.pointers().stream())
            .map(this::job));
  }

  private PtrState job(IpAddress address) {
    return jobs.computeIfAbsent(
        address,
        same -> {
          IpPrefix subnet =
              narrowZones.stream()
                  .filter(zone -> zone.contains(address))
                  .findFirst()
                  .orElse(new IpPrefix(address, 64));
          return new PtrState(
              address,
              queues.computeIfAbsent(
                  subnet,
                  base ->
                      new ZoneQueue<>(
                          zoneClients.apply(ReverseName.of(base)), clock, this::process)));
        });
  }

  private void dropIfIdle(PtrState job) {
    if (job.wanted == null && !job.readRequested && job.journaled().isEmpty()) {
      jobs.remove(job.address);
      job.queue.forget(job);
    }
  }

  private void process(ZoneQueue<PtrState> queue, List<PtrState> all) throws RetryLaterException {
    List<PtrState> batch =
        all.stream().filter(job -> job.wanted == null || job.wanted.inSync).toList();
    List<MarkedName> found = new ArrayList<>();
    Map<PtrState, List<Record>> present =
        reader.read(queue.zone, batch.stream().filter(job -> !job.knownEmpty).toList(), found);
    if (!names.get().reportMarkers(found).isEmpty()) {
      batch.forEach(job -> queue.add(job, true));
      return;
    }
    UpdateBatch likely = new UpdateBatch(queue.zone);
    UpdateBatch mayConflict = new UpdateBatch(queue.zone);
    for (PtrState job : batch) {
      job.readRequested = false;
      plan(
          job,
          present.getOrDefault(job, List.of()),
          !present.containsKey(job),
          likely,
          mayConflict);
      job.knownEmpty = false;
    }
    likely.send(journal);
    mayConflict.send(journal);
  }

  private void plan(
      PtrState job,
      List<Record> present,
      boolean unread,
      UpdateBatch likely,
      UpdateBatch mayConflict) {
    Name wanted = job.wanted == null ? null : job.wanted.name;
    Name owner = ReverseName.of(job.address);
    List<Record> ours =
        present.stream()
            .filter(
                record -> record instanceof PTRRecord && job.has(PtrReader.targetOf(record), true))
            .toList();
    List<Name> foreign =
        present.stream().filter(record -> !ours.contains(record)).map(PtrReader::targetOf).toList();
    boolean fixTtl =
        !job.ttlChecked
            && foreign.isEmpty()
            && ours.stream().anyMatch(record -> record.getTTL() != ttl);
    job.ttlChecked = true;
    // What answers may be a wildcard, and only an update's prerequisite can tell.
    boolean contested =
        ours.isEmpty()
            && !foreign.isEmpty()
            && !foreign.stream().allMatch(name -> job.has(name, false));
    boolean there = ours.stream().anyMatch(record -> PtrReader.targetOf(record).equals(wanted));
    boolean write = wanted != null && (there ? fixTtl : foreign.isEmpty() || contested);
    if (freshness.isShared() && (write || ours.size() > (there ? 1 : 0))) {
      job.differsSince = Math.min(job.differsSince, clock.getAsLong());
      if (!freshness.allow(job.address, !job.inSync, job.differsSince)) {
        job.queue.postpone(job);
        return;
      }
    }
    NameUpdate update = new NameUpdate();
    ours.stream()
        .filter(record -> fixTtl || !PtrReader.targetOf(record).equals(wanted))
        .forEach(update::delete);
    if (wanted != null && write) {
      addPrerequisites(update, owner, ours, unread);
      update.add(new PTRRecord(owner, DClass.IN, ttl, wanted));
      // Should the reply be lost, a PTR made by hand must not pass for ours.
      if (!foreign.contains(wanted)) {
        job.claim(wanted, journal);
      }
    }
    Name kept = write || there ? wanted : null;
    if (!update.changesAnything()) {
      markInSync(job, kept, foreign);
      return;
    }
    (contested ? mayConflict : likely)
        .add(
            update,
            unread,
            result -> {
              if (result == UpdateBatch.Result.DONE) {
                markInSync(job, kept, contested ? List.of() : foreign);
              } else if (contested && result == UpdateBatch.Result.CONFLICT) {
                if (!foreign.contains(wanted)) {
                  LOG.info("{} has a PTR that rollcall did not write, which stays", job.address);
                }
                markInSync(job, null, foreign);
              } else if (result != UpdateBatch.Result.REFUSED
                  && job.conflicts++ < CONFLICTS_ALLOWED) {
                job.queue.add(job, true);
              }
            });
  }

  private static void addPrerequisites(
      NameUpdate update, Name owner, List<Record> ours, boolean unread) {
    if (unread) {
      update.requireUnused(owner);
      return;
    }
    update.requireNo(owner, Type.CNAME);
    if (ours.isEmpty()) {
      update.requireNo(owner, Type.PTR);
    }
    update.requireExactly(ours);
  }

  private void markInSync(PtrState job, @Nullable Name ours, List<Name> foreign) {
    List<WriteAheadEntry.PtrSeen> kept =
        job.wanted == null
            ? List.of()
            : Stream.concat(
                    Stream.ofNullable(ours)
                        .map(name -> new WriteAheadEntry.PtrSeen(job.address, name, true)),
                    foreign.stream()
                        .map(name -> new WriteAheadEntry.PtrSeen(job.address, name, false)))
                .toList();
    job.journaled().stream().filter(entry -> !kept.contains(entry)).forEach(journal::remove);
    kept.stream().filter(entry -> !job.journaled().contains(entry)).forEach(journal::add);
    job.setJournaled(kept);
    job.inSync = true;
    job.conflicts = 0;
    job.differsSince = Timeline.NEVER;
    dropIfIdle(job);
  }
}
