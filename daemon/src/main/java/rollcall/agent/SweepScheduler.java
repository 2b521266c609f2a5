package rollcall.agent;

import java.time.Duration;
import java.util.LinkedHashSet;
import java.util.Set;
import rollcall.loop.Timeline;
import rollcall.loop.TokenBucket;
import rollcall.net.IpAddress;
import rollcall.net.Mac;

/** Finds the hosts that show no sign by themselves, and paces the checks of those it knows. */
final class SweepScheduler {
  /** The first query is repeated once, for hosts that missed it or had to look us up first. */
  private static final long FIRST_REPEAT = 2000;

  /** Look-ups go at this pace, in milliseconds, as each one reaches the whole link. */
  private static final long LOOKUP_PACE = 40;

  private static final int LOOKUP_LIMIT = 65_536;
  private static final int GROUP_SIZE = 16;
  private static final int FEWEST_GROUPS = 16;

  private final Timeline timeline;
  private final long interval;
  private final Runnable sweep;
  private final ProbeSender prober;
  private final Timeline.Timer timer;
  private final Timeline.Timer lookupTimer;
  private final Set<IpAddress> lookups = new LinkedHashSet<>();
  private final TokenBucket restarts = new TokenBucket(4, 10_000);
  private boolean first;

  SweepScheduler(Timeline timeline, Duration interval, ProbeSender prober, Runnable sweep) {
    this.timeline = timeline;
    this.interval = interval.toMillis();
    this.prober = prober;
    this.sweep = sweep;
    this.timer = timeline.timer(this::run);
    this.lookupTimer = timeline.timer(this::lookUpNext);
  }

  /** Sweeps now, or soon if the link keeps changing. */
  void restart() {
    first = true;
    timer.setBy(restarts.take(timeline.now()) ? timeline.now() : restarts.availableAt());
  }

  void stop() {
    timer.set(Timeline.NEVER);
    lookupTimer.set(Timeline.NEVER);
    lookups.clear();
  }

  /** Asks the link, in time, who has an address. */
  void lookUp(IpAddress address) {
    if (lookups.size() < LOOKUP_LIMIT && lookups.add(address)) {
      lookupTimer.setBy(timeline.now() + LOOKUP_PACE);
    }
  }

  /**
   * The first regular check of one of so many hosts. Each has its own phase, which spreads them
   * over the interval, but in small groups, as on a quiet link waking up costs more than the check.
   */
  long firstCheck(Mac mac, int hosts) {
    long phase = Math.floorMod((mac.bits() * 0x9e3779b97f4a7c15L) >>> 16, interval / 2 + 1);
    long moment = timeline.now() + interval / 2 + phase;
    return moment
        - moment % Math.max(1, interval / 2 / Math.max(FEWEST_GROUPS, hosts / GROUP_SIZE));
  }

  long nextCheck() {
    return timeline.now() + interval;
  }

  private void run() {
    timer.set(timeline.now() + (first ? Math.min(FIRST_REPEAT, interval) : interval));
    first = false;
    sweep.run();
  }

  private void lookUpNext() {
    IpAddress next = lookups.iterator().next();
    lookups.remove(next);
    prober.solicitByMulticast(next);
    lookupTimer.set(lookups.isEmpty() ? Timeline.NEVER : timeline.now() + LOOKUP_PACE);
  }
}
