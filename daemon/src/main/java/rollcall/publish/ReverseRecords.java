package rollcall.publish;

import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.xbill.DNS.DClass;
import org.xbill.DNS.Name;
import org.xbill.DNS.PTRRecord;
import org.xbill.DNS.Rcode;
import org.xbill.DNS.Record;
import rollcall.base.CompactMap;
import rollcall.base.Lists;
import rollcall.loop.Timeline;
import rollcall.net.IpAddress;
import rollcall.net.IpPrefix;
import rollcall.records.MarkedName;
import rollcall.records.NameRecords;
import rollcall.records.WriteAheadEntry;
import rollcall.records.WriteAheadJournal;

/**
 * Keeps the PTR records. They have no marker of their own: one is ours if the journal says so or,
 * when the journal is lost, if the marker of the name that it leads to covers its address.
 */
final class ReverseRecords implements ZoneQueue.Worker<PtrState> {
  private static final Logger LOG = LoggerFactory.getLogger(Publisher.class);

  /**
   * A PTR that keeps differing from what was read is tried at once this often, then at each poll.
   */
  private static final int QUICK_RETRIES = 5;

  private final PublisherContext context;
  private final WriteAheadJournal journal;
  private final PtrReader reader;
  private final Function<Name, ServerHealth> servers;
  private final Supplier<ForwardRecords> names;
  private final List<ReverseSubnet> listedZones;
  private final Map<IpPrefix, ZoneQueue<PtrState>> queues = new LinkedHashMap<>();

  /** For the targets of CNAMEs, by the name that they lie below. */
  private final Map<Name, ZoneQueue<PtrState>> aliasQueues = new LinkedHashMap<>();

  private final Map<IpAddress, PtrState> jobs = new CompactMap<>();

  ReverseRecords(
      PublisherContext context,
      List<ReverseSubnet> listedZones,
      Function<Name, ServerHealth> servers,
      Supplier<ForwardRecords> names) {
    this.context = context;
    this.journal = context.journal();
    this.listedZones = listedZones;
    this.servers = servers;
    this.names = names;
    reader = new PtrReader(names, journal, this::aliasQueue);
  }

  List<ZoneQueue<PtrState>> queues() {
    List<ZoneQueue<PtrState>> all = new ArrayList<>(queues.values());
    all.addAll(aliasQueues.values());
    return all;
  }

  void restore(WriteAheadEntry.PtrSeen entry) {
    PtrState job = job(entry.address());
    job.setJournaled(Lists.with(job.journaled(), entry));
    job.queue.zone.faults.onWritten();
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
      if (job.isWithheld() && job.journaled().isEmpty()) {
        job.inSync = false;
      } else if (!job.inSync || !job.read) {
        job.queue.add(job, !job.inSync);
      }
    }
  }

  /**
   * A marked A or AAAA is going, and with it any PTR that leads to its name and is not known
   * foreign.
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
    PtrState job = jobs.get(address);
    if (job == null) {
      job =
          new PtrState(
              address,
              queues.computeIfAbsent(
                  ReverseSubnet.prefixOf(address, listedZones),
                  prefix -> newQueue(ReverseSubnet.of(address, listedZones))));
      jobs.put(address, job);
      job.queue.register(job);
    }
    return job;
  }

  private ZoneQueue<PtrState> aliasQueue(Name target, IpAddress address) {
    return aliasQueues.computeIfAbsent(
        new Name(target, 1),
        base -> newQueue(new ReverseSubnet(ReverseSubnet.prefixOf(address, listedZones), base)));
  }

  private ZoneQueue<PtrState> newQueue(ReverseSubnet subnet) {
    return new ZoneQueue<>(
        new ZoneClient(subnet.base(), servers.apply(subnet.base()), subnet.prefix()),
        context.clock(),
        this);
  }

  private void dropIfIdle(PtrState job) {
    if (job.wanted == null && !job.readRequested && job.journaled().isEmpty()) {
      jobs.remove(job.address);
      endFault(job);
      job.leaveQueues();
    }
  }

  @Override
  public boolean needsZone(PtrState job) {
    return job.wanted != null && job.wanted.inSync && !job.isWithheld();
  }

  @Override
  public void run(ZoneQueue<PtrState> queue, List<PtrState> all) throws RetryLaterException {
    List<PtrState> batch =
        all.stream()
            .filter(
                job ->
                    job.wanted == null
                        || (job.wanted.inSync && !(job.isWithheld() && job.journaled().isEmpty())))
            .toList();
    List<MarkedName> found = new ArrayList<>();
    Map<PtrState, PtrOnServer> present =
        reader.read(
            queue.zone,
            batch.stream().filter(job -> !job.knownEmpty).toList(),
            job -> queue,
            found);
    if (!names.get().reportMarkers(found).isEmpty()) {
      batch.forEach(job -> queue.add(job, true));
      return;
    }
    UpdateBatch likely = new UpdateBatch(queue.zone, journal);
    UpdateBatch mayConflict = new UpdateBatch(queue.zone, journal);
    for (PtrState job : batch) {
      if (job.alias != null && queue.equals(job.queue)) {
        job.alias.queue().add(job, !job.inSync);
        continue;
      }
      job.readRequested = false;
      job.knownEmpty = false;
      PtrOnServer seen = present.get(job);
      Name owner = job.ownerIn(queue);
      PtrUpdatePlan plan =
          new PtrUpdatePlan(
              job, owner, seen == null ? PtrOnServer.EMPTY : seen, seen == null, context.ttl());
      job.ttlChecked = true;
      if (mustWait(job, plan) || (seen != null && isStale(queue.zone, job, seen, plan, owner))) {
        queue.postpone(job);
      } else if (!plan.update.changesAnything()) {
        if (seen != null && seen.hidden() && job.wanted != null && !job.inSync) {
          LOG.info("{} gets no PTR, as a DNAME or a delegation would hide it", job.address);
        }
        markInSync(job, plan.kept, plan.foreign);
      } else {
        // Should the reply be lost, a PTR made by hand must not pass for ours.
        if (plan.added != null && !plan.foreign.contains(plan.added)) {
          job.claim(plan.added, journal);
        }
        (plan.contested ? mayConflict : likely)
            .add(plan.update, seen == null, result -> onResult(queue, job, plan, result));
      }
    }
    likely.finish();
    mayConflict.finish();
  }

  /** Whether another Resolver may know better, until the address's Agent has been heard. */
  private boolean mustWait(PtrState job, PtrUpdatePlan plan) {
    if (!context.freshness().isShared() || !plan.update.changesAnything()) {
      return false;
    }
    job.differsSince = Math.min(job.differsSince, context.clock().getAsLong());
    return !context.freshness().allow(job.address, !job.inSync, job.differsSince);
  }

  /** Whether the primary has a PTR of ours that the read lacks, and that the plan would give up. */
  private static boolean isStale(
      ZoneClient zone, PtrState job, PtrOnServer seen, PtrUpdatePlan plan, Name owner)
      throws RetryLaterException {
    for (Name target : seen.hidden() ? List.<Name>of() : job.claimedTargets()) {
      Record ours = new PTRRecord(owner, DClass.IN, 0, target);
      if (!seen.records().contains(ours) && (plan.contested || !target.equals(plan.added))) {
        NameUpdate prerequisite = new NameUpdate();
        prerequisite.requireExactly(List.of(ours));
        if (zone.test(List.of(prerequisite)) == Rcode.NOERROR) {
          return true;
        }
      }
    }
    return false;
  }

  private void onResult(
      ZoneQueue<PtrState> queue, PtrState job, PtrUpdatePlan plan, UpdateBatch.Result result) {
    if (result == UpdateBatch.Result.DONE) {
      markInSync(job, plan.kept, plan.contested ? List.of() : plan.foreign);
    } else if (plan.contested && result == UpdateBatch.Result.CONFLICT) {
      if (!plan.foreign.contains(plan.added)) {
        LOG.info("{} has a PTR that rollcall did not write, which stays", job.address);
      }
      markInSync(job, null, plan.foreign);
    } else if (result == UpdateBatch.Result.REFUSED) {
      queue.zone.faults.failNameAsRefused(job.ownerIn(queue));
    } else if (job.conflicts++ < QUICK_RETRIES) {
      queue.add(job, true);
    } else {
      queue.postpone(job);
    }
  }

  private static void endFault(PtrState job) {
    ZoneQueue<PtrState> queue = job.alias == null ? job.queue : job.alias.queue();
    if (queue.zone.health.hasDutyFaults()) {
      queue.zone.faults.endNameFault(job.ownerIn(queue));
    }
  }

  private void markInSync(PtrState job, @Nullable Name ours, List<Name> foreign) {
    List<WriteAheadEntry.PtrSeen> kept = new ArrayList<>();
    if (job.wanted != null) {
      if (ours != null) {
        kept.add(new WriteAheadEntry.PtrSeen(job.address, ours, true));
      }
      foreign.forEach(name -> kept.add(new WriteAheadEntry.PtrSeen(job.address, name, false)));
    }
    List<WriteAheadEntry.PtrSeen> before = job.journaled();
    if (!before.equals(kept)) {
      Lists.filter(before, entry -> !kept.contains(entry)).forEach(journal::remove);
      Lists.filter(kept, entry -> !before.contains(entry)).forEach(journal::add);
      job.setJournaled(kept);
    }
    job.inSync = !job.isWithheld();
    job.conflicts = 0;
    endFault(job);
    job.differsSince = Timeline.NEVER;
    dropIfIdle(job);
  }
}
