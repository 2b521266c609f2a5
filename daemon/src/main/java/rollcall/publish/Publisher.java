package rollcall.publish;

import java.time.Duration;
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
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.xbill.DNS.Name;
import rollcall.loop.Timeline;
import rollcall.net.IpAddress;
import rollcall.net.Mac;
import rollcall.zone.Arbiter;
import rollcall.zone.Entry;
import rollcall.zone.EntrySink;
import rollcall.zone.Ledger;
import rollcall.zone.Trace;
import rollcall.zone.Witness;

/**
 * Makes DNS servers agree with the entries that it is given. One thread calls {@link #work}, which
 * blocks on the servers; entries come from another, and only each name's latest is kept.
 */
public final class Publisher implements EntrySink {
  private final LongSupplier clock;
  private final Names names;
  private final Pointers pointers;
  private final Map<Lane<NameJob>, Survey> surveys = new LinkedHashMap<>();
  private final Decrees decrees;
  private final Witnesses witnesses;
  private final Tally tally;
  private final Map<DnsServer, Route> routes = new ConcurrentHashMap<>();
  private final Semaphore news = new Semaphore(0);
  private Inbox inbox = new Inbox();
  private boolean started;

  /** What the Resolver has said since the Publisher last looked. */
  private static final class Inbox {
    final Map<Name, Optional<Entry>> entries = new LinkedHashMap<>();
    final Map<Name, Long> firstSigns = new HashMap<>();
    final Set<IpAddress> sought = new LinkedHashSet<>();
    final Map<String, Map.Entry<Witness, Long>> witnesses = new HashMap<>();
  }

  /**
   * What the Publisher needs to know of the Resolver's settings.
   *
   * @param strayHold how long a marked name of no known host stays
   */
  public record Scope(List<Name> zones, Duration ttl, Duration strayHold) {}

  /**
   * A Publisher that starts from the ledger's traces. It needs all saved entries before it works.
   */
  public Publisher(
      Scope scope,
      Servers servers,
      Ledger ledger,
      Collection<Trace> traces,
      Arbiter arbiter,
      LongSupplier clock,
      Tally tally) {
    this.clock = clock;
    this.tally = tally;
    witnesses = new Witnesses(clock);
    Function<Name, Target> targets =
        base ->
            new Target(
                base,
                routes.computeIfAbsent(
                    servers.of(base), server -> new Route(server, clock, tally)));
    long ttl = scope.ttl().toSeconds();
    // A zone that has left the settings is still tended, until its names are gone.
    Stream<Name> former =
        traces.stream()
            .filter(Trace.Marked.class::isInstance)
            .map(trace -> new Name(((Trace.Marked) trace).name(), 1));
    pointers = new Pointers(ttl, ledger, servers, targets, clock, this::names, witnesses);
    decrees =
        new Decrees(scope.zones().stream().map(targets).toList(), ttl, clock, ledger, arbiter);
    names =
        new Names(
            Stream.concat(scope.zones().stream(), former).distinct().map(targets).toList(),
            ttl,
            clock,
            ledger,
            arbiter,
            pointers,
            decrees,
            witnesses);
    names.lanes().stream()
        .filter(lane -> scope.zones().contains(lane.target.base))
        .forEach(
            lane -> surveys.put(lane, new Survey(lane, names, ledger, clock, scope.strayHold())));
    for (Trace trace : traces) {
      if (trace instanceof Trace.Marked marked) {
        names.restore(marked);
      } else if (trace instanceof Trace.Pointed pointed) {
        pointers.restore(pointed);
      } else if (trace instanceof Trace.Decree decree) {
        decrees.restore(decree);
      } else if (trace instanceof Trace.Stray stray) {
        Optional.ofNullable(surveys.get(names.laneOf(stray.name())))
            .ifPresentOrElse(survey -> survey.restore(stray), () -> ledger.remove(stray));
      }
    }
  }

  private Names names() {
    return names;
  }

  @Override
  public synchronized void put(Entry entry) {
    inbox.entries.put(entry.name(), Optional.of(entry));
    wake();
  }

  @Override
  public synchronized void put(Entry entry, long age) {
    inbox.firstSigns.put(entry.name(), clock.getAsLong() - age);
    put(entry);
  }

  @Override
  public synchronized void remove(Name name) {
    inbox.entries.put(name, Optional.empty());
    wake();
  }

  @Override
  public synchronized void seek(Mac mac, List<IpAddress> addresses) {
    inbox.sought.addAll(addresses);
    wake();
  }

  @Override
  public synchronized void witness(Witness witness) {
    inbox.witnesses.put(witness.agent(), Map.entry(witness, clock.getAsLong()));
    wake();
  }

  @Override
  public void decree(Trace.Decree decree) {
    decrees.make(decree);
    wake();
  }

  /** What is wrong with the servers now. Any thread may ask. */
  public List<String> problems() {
    return routes.values().stream().flatMap(Route::problems).sorted().toList();
  }

  private void wake() {
    if (news.availablePermits() == 0) {
      news.release();
    }
  }

  /** Does one round of the most pressing work, and returns when on its clock there is more. */
  public long work() {
    takeNews();
    long now = clock.getAsLong();
    for (boolean changesOnly : new boolean[] {true, false}) {
      List<Lane<?>> ready = lanes().filter(lane -> lane.due(changesOnly) <= now).toList();
      // While names pour in, each subnet's PTRs wait until they are worth a message.
      boolean pouring =
          names.lanes().stream().anyMatch(lane -> ready.contains(lane) && lane.isFull());
      for (Lane<?> lane : ready) {
        if (!pouring || lane.isFull() || !pointers.lanes().contains(lane)) {
          lane.step();
          takeNews();
        }
      }
      if (!ready.isEmpty()) {
        return now;
      }
    }
    surveys.values().stream()
        .filter(survey -> survey.due() <= now)
        .findFirst()
        .ifPresent(Survey::run);
    return LongStream.concat(
            lanes().mapToLong(lane -> lane.due(false)),
            surveys.values().stream().mapToLong(Survey::due))
        .min()
        .orElse(Timeline.NEVER);
  }

  /** Waits for a moment on its clock, or until an entry changes. */
  public void await(long moment) throws InterruptedException {
    long wait = moment - clock.getAsLong();
    if (wait > 0 && news.tryAcquire(wait, TimeUnit.MILLISECONDS)) {
      news.drainPermits();
    }
  }

  private Stream<Lane<?>> lanes() {
    return Stream.<Collection<? extends Lane<?>>>of(
            decrees.lanes(), names.lanes(), pointers.lanes())
        .flatMap(Collection::stream);
  }

  /** Takes in what the Resolver has said. What comes before the first call counts as restored. */
  public void takeNews() {
    Inbox taken;
    synchronized (this) {
      taken = inbox;
      inbox = new Inbox();
    }
    decrees.takeNews();
    taken.entries.forEach((name, entry) -> names.set(name, entry.orElse(null), !started));
    taken.firstSigns.forEach(names::found);
    taken.sought.forEach(pointers::seek);
    boolean returned = false;
    for (Map.Entry<Witness, Long> witness : taken.witnesses.values()) {
      returned |= witnesses.update(witness.getKey(), witness.getValue());
    }
    if (returned) {
      lanes().forEach(lane -> lane.resume(true));
    }
    tally.backlog = lanes().mapToInt(Lane::backlog).sum();
    started = true;
  }
}
