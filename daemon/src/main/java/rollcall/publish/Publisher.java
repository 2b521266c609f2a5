package rollcall.publish;

import java.time.Duration;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;
import java.util.function.LongSupplier;
import org.xbill.DNS.Name;
import rollcall.base.Lists;
import rollcall.loop.Timeline;
import rollcall.net.IpAddress;
import rollcall.net.Mac;
import rollcall.records.AgentStatus;
import rollcall.records.DhcpGuardStyle;
import rollcall.records.DnsOutcome;
import rollcall.records.NameRecords;
import rollcall.records.RecordSink;
import rollcall.records.WriteAheadEntry;
import rollcall.records.WriteAheadJournal;
import rollcall.records.ZoneFeedback;

/**
 * Makes DNS servers agree with the entries that it is given. One thread calls {@link #work}, which
 * blocks on the servers; entries come from another, and only each name's latest is kept.
 */
public final class Publisher implements RecordSink {
  private final LongSupplier clock;
  private final ForwardRecords names;
  private final ReverseRecords reverse;
  private final Map<ZoneQueue<ForwardNameState>, OrphanSweep> orphanSweeps = new LinkedHashMap<>();
  private final PinReplication pinReplication;
  private final AgentFreshness freshness;
  private final UpdateCounters counters;
  private final Map<DnsServer, ServerHealth> healthByServer = new ConcurrentHashMap<>();
  private final Semaphore wakeUps = new Semaphore(0);
  private Inbox inbox = new Inbox();
  private boolean started;

  /** What the Resolver has said since the Publisher last looked. */
  private static final class Inbox {
    final Map<Name, Optional<NameRecords>> entries = new LinkedHashMap<>();
    final Map<Name, Long> firstSeen = new HashMap<>();
    final Set<IpAddress> ptrsToRead = new LinkedHashSet<>();
    final Map<String, Map.Entry<AgentStatus, Long>> agents = new HashMap<>();
  }

  /**
   * What the Publisher needs to know of the Resolver's settings.
   *
   * @param orphanHold how long a marked name of no known host stays
   * @param dhcpGuard empty if it is to be learnt
   */
  public record Scope(
      List<Name> zones,
      List<Name> publicNames,
      Duration ttl,
      Duration orphanHold,
      Optional<DhcpGuardStyle> dhcpGuard) {}

  /**
   * A Publisher that starts from the journal's entries. It needs all saved entries before it works.
   */
  public Publisher(
      Scope scope,
      ServersByZone servers,
      WriteAheadJournal journal,
      Collection<WriteAheadEntry> entries,
      ZoneFeedback feedback,
      LongSupplier clock,
      UpdateCounters counters) {
    this.clock = clock;
    this.counters = counters;
    freshness = new AgentFreshness(clock);
    Function<Name, ServerHealth> health =
        base ->
            healthByServer.computeIfAbsent(
                servers.of(base),
                server ->
                    new ServerHealth(server, clock, counters, "changes wait until it is back"));
    Function<Name, ZoneClient> zoneClients = base -> new ZoneClient(base, health.apply(base));
    long ttl = scope.ttl().toSeconds();
    PublisherContext context =
        new PublisherContext(ttl, scope.dhcpGuard(), clock, journal, feedback, freshness);

    reverse = new ReverseRecords(context, ReverseSubnet.listedIn(servers), health, this::names);
    pinReplication =
        new PinReplication(
            scope.zones().stream().map(zoneClients).toList(), ttl, clock, journal, feedback);
    names = new ForwardRecords(scope, health, context, reverse, pinReplication);
    names
        .queues()
        .forEach(
            queue ->
                orphanSweeps.put(
                    queue,
                    new OrphanSweep(
                        queue,
                        List.copyOf(orphanSweeps.keySet()),
                        names,
                        journal,
                        clock,
                        scope.orphanHold())));
    for (WriteAheadEntry entry : entries) {
      if (entry instanceof WriteAheadEntry.MarkerWritten marked) {
        names.restore(marked);
      } else if (entry instanceof WriteAheadEntry.PtrSeen ptr) {
        reverse.restore(ptr);
      } else if (entry instanceof WriteAheadEntry.AdminChange change) {
        pinReplication.restore(change);
      } else if (entry instanceof WriteAheadEntry.OrphanMarker orphan) {
        Optional.ofNullable(orphanSweeps.get(names.queueOf(orphan.name())))
            .ifPresentOrElse(sweep -> sweep.restore(orphan), () -> journal.remove(orphan));
      } else if (entry instanceof WriteAheadEntry.LearntGuardStyle learnt) {
        names.restore(learnt);
      }
    }
    for (WriteAheadEntry entry : entries) {
      if (entry instanceof WriteAheadEntry.ServerGuard guard) {
        names.restore(guard);
      }
    }
  }

  private ForwardRecords names() {
    return names;
  }

  @Override
  public synchronized void put(NameRecords entry) {
    inbox.entries.put(entry.name(), Optional.of(entry));
    wake();
  }

  @Override
  public synchronized void put(NameRecords entry, long age) {
    inbox.firstSeen.put(entry.name(), clock.getAsLong() - age);
    put(entry);
  }

  @Override
  public synchronized void remove(Name name) {
    inbox.entries.put(name, Optional.empty());
    wake();
  }

  @Override
  public synchronized void findFormerName(Mac mac, List<IpAddress> addresses) {
    inbox.ptrsToRead.addAll(addresses);
    wake();
  }

  @Override
  public synchronized void onAgentStatus(AgentStatus status) {
    inbox.agents.put(status.agent(), Map.entry(status, clock.getAsLong()));
    wake();
  }

  @Override
  public void onAdminChange(WriteAheadEntry.AdminChange change) {
    pinReplication.onLocalChange(change);
    wake();
  }

  @Override
  public Optional<DnsOutcome> outcomeOf(Name name, IpAddress address) {
    return names.outcomeOf(name, address);
  }

  /** What is wrong with the servers now. Any thread may ask. */
  public List<String> problems() {
    return healthByServer.values().stream().flatMap(ServerHealth::problems).sorted().toList();
  }

  private void wake() {
    if (wakeUps.availablePermits() == 0) {
      wakeUps.release();
    }
  }

  /** Does one round of the most pressing work, and returns when on its clock there is more. */
  public long work() {
    takeChanges();
    long now = clock.getAsLong();
    for (boolean changesOnly : new boolean[] {true, false}) {
      List<ZoneQueue<?>> ready = Lists.filter(queues(), queue -> queue.due(changesOnly) <= now);
      // While names pour in, each subnet's PTRs wait until they are worth a round.
      boolean busy =
          Lists.any(names.queues(), queue -> ready.contains(queue) && queue.fillsMessage());
      Set<ZoneQueue<?>> mayWait = busy ? Set.copyOf(reverse.queues()) : Set.of();
      for (ZoneQueue<?> queue : ready) {
        if (queue.fillsSeveralMessages() || !mayWait.contains(queue)) {
          queue.step();
          takeChanges();
        }
      }
      if (!ready.isEmpty()) {
        return now;
      }
    }
    for (OrphanSweep sweep : orphanSweeps.values()) {
      if (sweep.due() <= now) {
        sweep.run();
        break;
      }
    }
    long next = Timeline.NEVER;
    for (ZoneQueue<?> queue : queues()) {
      next = Math.min(next, queue.due(false));
    }
    for (OrphanSweep sweep : orphanSweeps.values()) {
      next = Math.min(next, sweep.due());
    }
    return next;
  }

  /** Waits for a moment on its clock, or until an entry changes. */
  public void await(long moment) throws InterruptedException {
    long wait = moment - clock.getAsLong();
    if (wait > 0 && wakeUps.tryAcquire(wait, TimeUnit.MILLISECONDS)) {
      wakeUps.drainPermits();
    }
  }

  private List<ZoneQueue<?>> queues() {
    List<ZoneQueue<?>> all = new ArrayList<>(pinReplication.queues());
    all.addAll(names.queues());
    all.addAll(reverse.queues());
    return all;
  }

  /** Takes in what the Resolver has said. What comes before the first call counts as restored. */
  public void takeChanges() {
    Inbox taken;
    synchronized (this) {
      taken = inbox;
      inbox = new Inbox();
    }
    pinReplication.queueChanges();
    taken.entries.forEach((name, entry) -> names.set(name, entry.orElse(null), !started));
    taken.firstSeen.forEach(names::onAddressFirstSeen);
    taken.ptrsToRead.forEach(reverse::requestRead);
    boolean returned = false;
    for (Map.Entry<AgentStatus, Long> status : taken.agents.values()) {
      returned |= freshness.update(status.getKey(), status.getValue());
    }
    if (returned) {
      queues().forEach(queue -> queue.resume(true));
    }
    int backlog = 0;
    for (ZoneQueue<?> queue : queues()) {
      backlog += queue.backlog();
    }
    counters.backlog = backlog;
    started = true;
  }
}
