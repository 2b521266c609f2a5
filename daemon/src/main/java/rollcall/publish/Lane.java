package rollcall.publish;

import java.util.LinkedHashSet;
import java.util.List;
import java.util.OptionalLong;
import java.util.Set;
import java.util.function.LongSupplier;
import rollcall.loop.Timeline;
import rollcall.net.CompactMap;

/**
 * One target's jobs and when to do them. Changes go first. Everything is read again when the zone's
 * serial moves, which is how records changed behind our back are found without a transfer.
 */
final class Lane<J> {
  /** Changes go in large rounds, as each round waits for the state to reach the disk. */
  private static final int CHANGES_A_ROUND = 1000;

  /** Reads go in small ones, as a change waits for the round that is under way. */
  static final int JOBS_A_ROUND = 200;

  private static final long POLL = 5000;
  private static final long POLL_WHEN_ABSENT = 30_000;

  /** Some servers change a zone without its serial, so an audit comes at least this often. */
  private static final long AUDIT_ANYWAY = 300_000;

  /** An audit waits this many times as long as the last one took; ten times more with no cause. */
  private static final int AUDIT_REST = 10;

  /** Does some jobs. It may queue them again. */
  interface Round<J> {
    void run(Lane<J> lane, List<J> jobs) throws Setback;
  }

  final Target target;
  private final LongSupplier clock;
  private final Round<J> round;
  private final Set<J> all = CompactMap.newSet();
  private final Set<J> urgent = CompactMap.newSet();
  private final Set<J> leisurely = CompactMap.newSet();
  private final Set<J> postponed = new LinkedHashSet<>();
  private long restUntil = Timeline.LONG_AGO;
  private long pollAt = Timeline.LONG_AGO;
  private long auditedSerial = -1;
  private int auditedRecoveries;
  private long auditEnd = Timeline.LONG_AGO;
  private long auditCost;

  Lane(Target target, LongSupplier clock, Round<J> round) {
    this.target = target;
    this.clock = clock;
    this.round = round;
  }

  void queue(J job, boolean now) {
    all.add(job);
    if (now) {
      leisurely.remove(job);
      urgent.add(job);
    } else if (!urgent.contains(job)) {
      leisurely.add(job);
    }
  }

  /** Has a job tried again after the next look at the zone. */
  void postpone(J job) {
    postponed.add(job);
  }

  void resume(boolean now) {
    postponed.forEach(job -> queue(job, now));
    postponed.clear();
  }

  /** Whether it has changes enough to fill a message. */
  boolean isFull() {
    return urgent.size() >= JOBS_A_ROUND;
  }

  int backlog() {
    return target.isAbsent() ? 0 : urgent.size() + postponed.size();
  }

  void forget(J job) {
    all.remove(job);
    postponed.remove(job);
    urgent.remove(job);
    leisurely.remove(job);
  }

  /** When it next has something to do, counting only changes if {@code changesOnly}. */
  long due(boolean changesOnly) {
    if (changesOnly && urgent.isEmpty()) {
      return Timeline.NEVER;
    }
    boolean work = target.isFound() && !(urgent.isEmpty() && leisurely.isEmpty());
    return Math.max(restUntil, work ? Timeline.LONG_AGO : pollAt);
  }

  /** Makes sure that the zone is known, and says whether it can be worked on now. */
  boolean prepare() {
    if (clock.getAsLong() >= Math.max(restUntil, pollAt)) {
      try {
        poll();
      } catch (Setback e) {
        rest(e);
      }
    }
    return target.isFound() && clock.getAsLong() >= restUntil;
  }

  void rest(Setback setback) {
    restUntil = setback.retryAt();
  }

  void step() {
    if (!prepare()) {
      return;
    }
    boolean changes = !urgent.isEmpty();
    Set<J> source = changes ? urgent : leisurely;
    List<J> jobs = source.stream().limit(changes ? CHANGES_A_ROUND : JOBS_A_ROUND).toList();
    jobs.forEach(source::remove);
    long start = clock.getAsLong();
    try {
      round.run(this, jobs);
    } catch (Setback e) {
      rest(e);
      // To the back, in case it is these that the server refuses.
      jobs.stream().filter(all::contains).forEach(job -> queue(job, changes));
    }
    if (!changes && !jobs.isEmpty()) {
      auditEnd = clock.getAsLong();
      auditCost += Math.min(auditEnd - start, 100);
    }
  }

  private void poll() throws Setback {
    OptionalLong serial = target.locate();
    long now = clock.getAsLong();
    pollAt = now + (serial.isPresent() ? POLL : POLL_WHEN_ABSENT);
    if (serial.isEmpty()) {
      return;
    }
    boolean first = auditedSerial < 0;
    boolean returned = auditedRecoveries != target.route.recoveries();
    long rest =
        serial.getAsLong() == auditedSerial
            ? Math.max(AUDIT_ANYWAY, 10 * AUDIT_REST * auditCost)
            : AUDIT_REST * auditCost;
    if (first || returned || (leisurely.isEmpty() && now >= auditEnd + rest)) {
      auditedSerial = serial.getAsLong();
      auditedRecoveries = target.route.recoveries();
      auditCost = 0;
      auditEnd = now;
      all.forEach(job -> queue(job, false));
    }
    resume(false);
  }
}
