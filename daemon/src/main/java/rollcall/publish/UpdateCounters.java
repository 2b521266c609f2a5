package rollcall.publish;

import java.util.concurrent.atomic.AtomicLongArray;
import java.util.function.LongConsumer;

/** What Publishers have done, for any thread to read. It outlasts a reload. */
public final class UpdateCounters {
  /** What became of an update message. */
  public enum Outcome {
    APPLIED,
    /** A prerequisite failed, as it does for a name that is someone else's. */
    CONFLICT,
    REFUSED,
    /** No authentic reply came. */
    FAILED
  }

  private final AtomicLongArray updates = new AtomicLongArray(Outcome.values().length);

  volatile int backlog;
  volatile LongConsumer onLatency = millis -> {};

  /** How many update messages have had this outcome. */
  @SuppressWarnings("EnumOrdinal")
  public long updates(Outcome outcome) {
    return updates.get(outcome.ordinal());
  }

  /** How many names and PTRs have a change waiting. */
  public int backlog() {
    return backlog;
  }

  /** Sets who is told the milliseconds from each new address's first sign to its AAAA in DNS. */
  public void setLatencyObserver(LongConsumer observer) {
    onLatency = observer;
  }

  @SuppressWarnings("EnumOrdinal")
  void count(Outcome outcome) {
    updates.incrementAndGet(outcome.ordinal());
  }
}
