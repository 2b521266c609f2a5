package rollcall.publish;

import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;
import java.util.Set;
import java.util.function.LongSupplier;
import rollcall.base.CompactMap;
import rollcall.loop.Timeline;

/**
 * One zone's jobs and when to do them. Changes go first. Everything is read again when the zone's
 * serial moves, which is how records changed behind our back are found without a transfer.
 */
final class ZoneQueue<J> {
  /** Changes go in large rounds, as the server has nothing to do at the start of each. */
  private static final int CHANGES_PER_BATCH = 2000;

  /** Reads go in small ones, as a change waits for the round that is under way. */
  static final int READS_PER_BATCH = 200;

  private static final long POLL = 5000;
  private static final long POLL_WHEN_ABSENT = 30_000;

  /** Some servers change a zone without its serial, so an audit comes at least this often. */
  private static final long AUDIT_ANYWAY = 300_000;

  /** An audit waits this many times as long as the last one took; ten times more with no cause. */
  private static final int AUDIT_PAUSE_FACTOR = 10;

  /** What is done with the jobs. */
  interface Worker<J> {
    /** Does some jobs. It may queue them again. */
    void run(ZoneQueue<J> queue, List<J> jobs) throws RetryLaterException;

    /** Whether the zone is to be watched even with no job in it. */
    default boolean isAlwaysNeeded() {
      return false;
    }

    /** Whether a job has a record to write, and not only to delete. */
    default boolean needsZone(J job) {
      return true;
    }

    /** The server lacks the zone, and the jobs have only records to delete. */
    default void onAbsentButNotNeeded() {}

    /** The zone has been found again, as it is every few seconds. */
    default void onPoll() throws RetryLaterException {}
  }

  final ZoneClient zone;
  private final LongSupplier clock;
  private final Worker<J> worker;
  private final Set<J> all = CompactMap.newSet();
  private final Set<J> urgent = CompactMap.newSet();
  private final Set<J> audits = CompactMap.newSet();
  private final Set<J> postponed = new LinkedHashSet<>();

  /** When each of these is due, the earliest first. */
  private final Map<J, Long> delayed = new LinkedHashMap<>();

  /** Whether the last changes failed, so that an audit has its turn before they are tried again. */
  private boolean changesFailed;

  private long locateAt = Timeline.LONG_AGO;
  private long pauseWhenAbsent = POLL;
  private long retryAt = Timeline.LONG_AGO;
  private long pollAt = Timeline.LONG_AGO;
  private long auditedSerial = -1;
  private int auditedRecoveries;
  private long auditEnd = Timeline.LONG_AGO;
  private long auditCost;

  ZoneQueue(ZoneClient zone, LongSupplier clock, Worker<J> worker) {
    this.zone = zone;
    this.clock = clock;
    this.worker = worker;
  }

  void add(J job, boolean now) {
    all.add(job);
    if (now) {
      // Whether a missing zone is a fault may have changed.
      pollAt = zone.isAbsent() ? Timeline.LONG_AGO : pollAt;
      audits.remove(job);
      urgent.add(job);
    } else if (!urgent.contains(job)) {
      audits.add(job);
    }
  }

  /** Makes a job part of each audit, with nothing to do for it now. */
  void register(J job) {
    all.add(job);
  }

  Collection<J> jobs() {
    return all;
  }

  void auditAll() {
    all.forEach(job -> add(job, false));
  }

  /** Has a job done again at a moment that is no earlier than any given before. */
  void delay(J job, long until) {
    delayed.remove(job);
    delayed.put(job, until);
  }

  boolean isDelayed(J job) {
    return delayed.containsKey(job);
  }

  private long nextDelayEnd() {
    return delayed.isEmpty() ? Timeline.NEVER : delayed.values().iterator().next();
  }

  /** Has a job tried again after the next look at the zone. */
  void postpone(J job) {
    postponed.add(job);
  }

  void resume(boolean now) {
    postponed.forEach(job -> add(job, now));
    postponed.clear();
  }

  /** Whether it has changes enough to fill a message. */
  boolean fillsMessage() {
    return urgent.size() >= READS_PER_BATCH;
  }

  /** Whether it has enough for several, of which each is planned while the server has the last. */
  boolean fillsSeveralMessages() {
    return urgent.size() >= CHANGES_PER_BATCH / 2;
  }

  int backlog() {
    return zone.isAbsent() ? 0 : urgent.size() + postponed.size() + delayed.size();
  }

  void forget(J job) {
    all.remove(job);
    postponed.remove(job);
    urgent.remove(job);
    audits.remove(job);
    delayed.remove(job);
    if (isIdle()) {
      zone.faults.onNotNeeded();
      zone.faults.onNothingRefused();
    }
  }

  private boolean isIdle() {
    return all.isEmpty() && !worker.isAlwaysNeeded();
  }

  /** When it next has something to do, counting only changes if {@code changesOnly}. */
  long due(boolean changesOnly) {
    if (isIdle()) {
      return Timeline.NEVER;
    }
    if (changesOnly && urgent.isEmpty()) {
      return Math.max(retryAt, nextDelayEnd());
    }
    boolean work = zone.isFound() && !(urgent.isEmpty() && audits.isEmpty());
    return Math.max(retryAt, work ? Timeline.LONG_AGO : Math.min(pollAt, nextDelayEnd()));
  }

  /** Makes sure that the zone is known, and says whether it can be worked on now. */
  boolean prepare() {
    if (clock.getAsLong() >= Math.max(retryAt, pollAt)) {
      try {
        poll();
      } catch (RetryLaterException e) {
        backOff(e);
      }
    }
    return zone.isFound() && clock.getAsLong() >= retryAt;
  }

  void backOff(RetryLaterException failure) {
    retryAt = failure.retryAt();
  }

  void step() {
    while (nextDelayEnd() <= clock.getAsLong()) {
      J job = delayed.keySet().iterator().next();
      delayed.remove(job);
      add(job, true);
    }
    if (!prepare()) {
      return;
    }
    boolean changes = !urgent.isEmpty() && !(changesFailed && !audits.isEmpty());
    Set<J> source = changes ? urgent : audits;
    List<J> jobs = source.stream().limit(changes ? CHANGES_PER_BATCH : READS_PER_BATCH).toList();
    jobs.forEach(source::remove);
    long start = clock.getAsLong();
    changesFailed = false;
    try {
      worker.run(this, jobs);
      if (urgent.isEmpty() && audits.isEmpty()) {
        zone.faults.onNothingRefused();
      }
    } catch (RetryLaterException e) {
      backOff(e);
      changesFailed = changes;
      // To the back, in case it is these that the server refuses.
      jobs.stream().filter(all::contains).forEach(job -> add(job, changes));
    }
    if (!changes && !jobs.isEmpty()) {
      auditEnd = clock.getAsLong();
      auditCost += Math.min(auditEnd - start, 100);
    }
  }

  private void poll() throws RetryLaterException {
    boolean wasAbsent = zone.isAbsent();
    OptionalLong serial =
        wasAbsent && clock.getAsLong() < locateAt ? OptionalLong.empty() : zone.locate();
    long now = clock.getAsLong();
    if (serial.isEmpty()) {
      onAbsent(now);
      return;
    }
    // All zones at the same moments, so that an idle daemon wakes once for them.
    pollAt = now + POLL - Math.floorMod(now, POLL);
    pauseWhenAbsent = POLL;
    boolean first = auditedSerial < 0;
    boolean returned = wasAbsent || auditedRecoveries != zone.health.recoveries();
    long pause =
        serial.getAsLong() == auditedSerial
            ? Math.max(AUDIT_ANYWAY, 10 * AUDIT_PAUSE_FACTOR * auditCost)
            : AUDIT_PAUSE_FACTOR * auditCost;
    if (first || returned || (audits.isEmpty() && now >= auditEnd + pause)) {
      auditedSerial = serial.getAsLong();
      auditedRecoveries = zone.health.recoveries();
      auditCost = 0;
      auditEnd = now;
      auditAll();
    }
    resume(false);
    worker.onPoll();
  }

  /** A missing zone is a fault only while some record is wanted in it. */
  private void onAbsent(long now) throws RetryLaterException {
    if (!worker.isAlwaysNeeded() && all.stream().noneMatch(worker::needsZone)) {
      zone.faults.onNotNeeded();
      worker.onAbsentButNotNeeded();
    } else {
      RetryLaterException fault = zone.faults.reportAbsence();
      if (!zone.isMissingReverseZone()) {
        locateAt = Timeline.LONG_AGO;
        throw fault;
      }
    }
    pollAt = now + POLL;
    if (now >= locateAt) {
      locateAt = now + pauseWhenAbsent;
      pauseWhenAbsent = Math.min(POLL_WHEN_ABSENT, 2 * pauseWhenAbsent);
    }
  }
}
