package rollcall.publish;

import java.util.LinkedHashSet;
import java.util.List;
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
  /** Changes go in large rounds, as each round waits for the state to reach the disk. */
  private static final int CHANGES_PER_BATCH = 1000;

  /** Reads go in small ones, as a change waits for the round that is under way. */
  static final int READS_PER_BATCH = 200;

  private static final long POLL = 5000;
  private static final long POLL_WHEN_ABSENT = 30_000;

  /** Some servers change a zone without its serial, so an audit comes at least this often. */
  private static final long AUDIT_ANYWAY = 300_000;

  /** An audit waits this many times as long as the last one took; ten times more with no cause. */
  private static final int AUDIT_PAUSE_FACTOR = 10;

  /** Does some jobs. It may queue them again. */
  interface Processor<J> {
    void run(ZoneQueue<J> queue, List<J> jobs) throws RetryLaterException;
  }

  final ZoneClient zone;
  private final LongSupplier clock;
  private final Processor<J> processor;
  private final Set<J> all = CompactMap.newSet();
  private final Set<J> urgent = CompactMap.newSet();
  private final Set<J> audits = CompactMap.newSet();
  private final Set<J> postponed = new LinkedHashSet<>();
  private long retryAt = Timeline.LONG_AGO;
  private long pollAt = Timeline.LONG_AGO;
  private long auditedSerial = -1;
  private int auditedRecoveries;
  private long auditEnd = Timeline.LONG_AGO;
  private long auditCost;

  ZoneQueue(ZoneClient zone, LongSupplier clock, Processor<J> processor) {
    this.zone = zone;
    this.clock = clock;
    this.processor = processor;
  }

  void add(J job, boolean now) {
    all.add(job);
    if (now) {
      audits.remove(job);
      urgent.add(job);
    } else if (!urgent.contains(job)) {
      audits.add(job);
    }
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
  boolean isFull() {
    return urgent.size() >= READS_PER_BATCH;
  }

  int backlog() {
    return zone.isAbsent() ? 0 : urgent.size() + postponed.size();
  }

  void forget(J job) {
    all.remove(job);
    postponed.remove(job);
    urgent.remove(job);
    audits.remove(job);
  }

  /** When it next has something to do, counting only changes if {@code changesOnly}. */
  long due(boolean changesOnly) {
    if (changesOnly && urgent.isEmpty()) {
      return Timeline.NEVER;
    }
    boolean work = zone.isFound() && !(urgent.isEmpty() && audits.isEmpty());
    return Math.max(retryAt, work ? Timeline.LONG_AGO : pollAt);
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
    if (!prepare()) {
      return;
    }
    boolean changes = !urgent.isEmpty();
    Set<J> source = changes ? urgent : audits;
    List<J> jobs = source.stream().limit(changes ? CHANGES_PER_BATCH : READS_PER_BATCH).toList();
    jobs.forEach(source::remove);
    long start = clock.getAsLong();
    try {
      processor.run(this, jobs);
    } catch (RetryLaterException e) {
      backOff(e);
      // To the back, in case it is these that the server refuses.
      jobs.stream().filter(all::contains).forEach(job -> add(job, changes));
    }
    if (!changes && !jobs.isEmpty()) {
      auditEnd = clock.getAsLong();
      auditCost += Math.min(auditEnd - start, 100);
    }
  }

  private void poll() throws RetryLaterException {
    OptionalLong serial = zone.locate();
    long now = clock.getAsLong();
    pollAt = now + (serial.isPresent() ? POLL : POLL_WHEN_ABSENT);
    if (serial.isEmpty()) {
      return;
    }
    boolean first = auditedSerial < 0;
    boolean returned = auditedRecoveries != zone.health.recoveries();
    long pause =
        serial.getAsLong() == auditedSerial
            ? Math.max(AUDIT_ANYWAY, 10 * AUDIT_PAUSE_FACTOR * auditCost)
            : AUDIT_PAUSE_FACTOR * auditCost;
    if (first || returned || (audits.isEmpty() && now >= auditEnd + pause)) {
      auditedSerial = serial.getAsLong();
      auditedRecoveries = zone.health.recoveries();
      auditCost = 0;
      auditEnd = now;
      all.forEach(job -> add(job, false));
    }
    resume(false);
  }
}
