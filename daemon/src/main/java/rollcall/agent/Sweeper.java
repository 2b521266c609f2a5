package rollcall.agent;

import java.time.Duration;
import java.util.LinkedHashSet;
import java.util.Set;
import rollcall.loop.Timeline;
import rollcall.loop.TokenBucket;
import rollcall.net.IpAddress;
import rollcall.net.Mac;

/** Finds the hosts that show no sign by themselves, and paces the visits to those it knows. */
final class Sweeper {
  /** The first call is repeated once, for hosts that missed it or had to look us up first. */
  private static final long ENCORE = 2000;

  /** Multicast look-ups of leased addresses go at this pace, in milliseconds. */
  private static final long SEEK_PACE = 100;

  private static final int SEEK_LIMIT = 65_536;
  private static final int PARTY = 16;
  private static final int FEWEST_PARTIES = 16;

  private final Timeline timeline;
  private final long interval;
  private final Runnable sweep;
  private final Prober prober;
  private final Timeline.Timer timer;
  private final Timeline.Timer seeker;
  private final Set<IpAddress> sought = new LinkedHashSet<>();
  private final TokenBucket restarts = new TokenBucket(4, 10_000);
  private boolean first;

  Sweeper(Timeline timeline, Duration interval, Prober prober, Runnable sweep) {
    this.timeline = timeline;
    this.interval = interval.toMillis();
    this.prober = prober;
    this.sweep = sweep;
    this.timer = timeline.timer(this::run);
    this.seeker = timeline.timer(this::seekNext);
  }

  /** Sweeps now, or soon if the link keeps changing. */
  void restart() {
    first = true;
    timer.setBy(restarts.take(timeline.now()) ? timeline.now() : restarts.availableAt());
  }

  void stop() {
    timer.set(Timeline.NEVER);
    seeker.set(Timeline.NEVER);
    sought.clear();
  }

  /** Asks the link, in time, who has an address. */
  void seek(IpAddress address) {
    if (sought.size() < SEEK_LIMIT && sought.add(address)) {
      seeker.setBy(timeline.now() + SEEK_PACE);
    }
  }

  /**
   * The first regular visit to one of so many stations. Each has its own phase, which spreads them
   * over the interval, but in small parties, as on a quiet link waking up costs more than the
   * visit.
   */
  long firstVisit(Mac mac, int stations) {
    long phase = Math.floorMod((mac.bits() * 0x9e3779b97f4a7c15L) >>> 16, interval / 2 + 1);
    long moment = timeline.now() + interval / 2 + phase;
    return moment - moment % Math.max(1, interval / 2 / Math.max(FEWEST_PARTIES, stations / PARTY));
  }

  long nextVisit() {
    return timeline.now() + interval;
  }

  private void run() {
    timer.set(timeline.now() + (first ? Math.min(ENCORE, interval) : interval));
    first = false;
    sweep.run();
  }

  private void seekNext() {
    IpAddress next = sought.iterator().next();
    sought.remove(next);
    prober.seek(next);
    seeker.set(sought.isEmpty() ? Timeline.NEVER : timeline.now() + SEEK_PACE);
  }
}
