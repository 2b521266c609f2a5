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
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;
import java.util.function.LongSupplier;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.xbill.DNS.Name;
import rollcall.loop.Timeline;
import rollcall.net.Address;
import rollcall.net.Mac;
import rollcall.zone.Arbiter;
import rollcall.zone.Entry;
import rollcall.zone.EntrySink;
import rollcall.zone.Ledger;
import rollcall.zone.Trace;

/**
 * Makes DNS servers agree with the entries that it is given. One thread calls {@link #work}, which
 * blocks on the servers; entries come from another, and only each name's latest is kept.
 */
public final class Publisher implements EntrySink {
  private final LongSupplier clock;
  private final Names names;
  private final Pointers pointers;
  private final Map<Lane<NameJob>, Survey> surveys = new LinkedHashMap<>();
  private final Semaphore news = new Semaphore(0);
  private Map<Name, Optional<Entry>> inbox = new LinkedHashMap<>();
  private Set<Address> sought = new LinkedHashSet<>();
  private boolean started;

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
      LongSupplier clock) {
    this.clock = clock;
    Map<DnsServer, Route> routes = new HashMap<>();
    Function<Name, Target> targets =
        base ->
            new Target(
                base, routes.computeIfAbsent(servers.of(base), server -> new Route(server, clock)));
    long ttl = scope.ttl().toSeconds();
    // A zone that has left the settings is still tended, until its names are gone.
    Stream<Name> former =
        traces.stream()
            .filter(Trace.Marked.class::isInstance)
            .map(trace -> new Name(((Trace.Marked) trace).name(), 1));
    pointers = new Pointers(ttl, ledger, servers, targets, clock, this::names);
    names =
        new Names(
            Stream.concat(scope.zones().stream(), former).distinct().map(targets).toList(),
            ttl,
            clock,
            ledger,
            arbiter,
            pointers);
    names.lanes().stream()
        .filter(lane -> scope.zones().contains(lane.target.base))
        .forEach(
            lane -> surveys.put(lane, new Survey(lane, names, ledger, clock, scope.strayHold())));
    for (Trace trace : traces) {
      if (trace instanceof Trace.Marked marked) {
        names.restore(marked);
      } else if (trace instanceof Trace.Pointed pointed) {
        pointers.restore(pointed);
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
    inbox.put(entry.name(), Optional.of(entry));
    wake();
  }

  @Override
  public synchronized void remove(Name name) {
    inbox.put(name, Optional.empty());
    wake();
  }

  @Override
  public synchronized void seek(Mac mac, List<Address> addresses) {
    sought.addAll(addresses);
    wake();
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
      for (Lane<?> lane : ready) {
        lane.step();
        takeNews();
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
    return Stream.concat(names.lanes().stream(), pointers.lanes().stream());
  }

  private void takeNews() {
    Map<Name, Optional<Entry>> entries;
    Set<Address> addresses;
    synchronized (this) {
      entries = inbox;
      addresses = sought;
      inbox = new LinkedHashMap<>();
      sought = new LinkedHashSet<>();
    }
    entries.forEach((name, entry) -> names.set(name, entry.orElse(null), !started));
    addresses.forEach(pointers::seek);
    started = true;
  }
}
