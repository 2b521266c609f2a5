package rollcall.loop;

import java.time.Instant;
import java.util.ArrayList;
import java.util.List;

/**
 * The present moment and the timers that wait on it, in milliseconds of a monotonic clock. It moves
 * only when its one owning thread moves it.
 */
public final class Timeline {
  public static final long NEVER = Long.MAX_VALUE;

  /** A moment before all others that is still safe to subtract. */
  public static final long LONG_AGO = Long.MIN_VALUE / 4;

  private final List<Timer> heap = new ArrayList<>();
  private long now;
  private long wallOffset;
  private long timersSet;

  /** An action that runs once each time it is set. Timers due together run in the order set. */
  public final class Timer {
    private final Runnable action;
    private long due = NEVER;
    private long order;
    private int slot;

    private Timer(Runnable action) {
      this.action = action;
    }

    /** Moves the timer to a moment, or stops it with {@link #NEVER}. */
    public void set(long moment) {
      if (moment == due) {
        return;
      }
      if (due == NEVER) {
        slot = heap.size();
        heap.add(this);
      }
      due = moment;
      order = timersSet++;
      if (moment != NEVER) {
        restoreHeapOrder(this, slot);
        return;
      }
      Timer last = heap.remove(heap.size() - 1);
      if (slot < heap.size()) {
        restoreHeapOrder(last, slot);
      }
    }

    /** Brings the timer forward, if it is not due sooner already. */
    public void setBy(long moment) {
      set(Math.min(due, moment));
    }

    private boolean before(Timer other) {
      return due != other.due ? due < other.due : order < other.order;
    }
  }

  /** A new timer, not yet set. */
  public Timer timer(Runnable action) {
    return new Timer(action);
  }

  /** The present moment. */
  public long now() {
    return now;
  }

  /** When the next timer is due, or {@link #NEVER}. */
  public long nextDeadline() {
    return heap.isEmpty() ? NEVER : heap.get(0).due;
  }

  /** Lets time pass, running each timer at the moment it is due. */
  public void advanceTo(long moment) {
    while (nextDeadline() <= moment) {
      now = Math.max(now, nextDeadline());
      runNext();
    }
    now = Math.max(now, moment);
  }

  /** Catches up with a real clock, leaving overdue timers to {@link #runDue}. */
  void jumpTo(long moment) {
    now = Math.max(now, moment);
  }

  void runDue(int limit) {
    for (int i = 0; i < limit && nextDeadline() <= now; i++) {
      runNext();
    }
  }

  /** Says what the date is at the present moment. No timer depends on it. */
  public void setDate(long epochMillis) {
    wallOffset = epochMillis - now;
  }

  /** The date of a moment, by what is now known of the date. */
  public Instant dateOf(long moment) {
    return Instant.ofEpochMilli(moment + wallOffset);
  }

  private void runNext() {
    Timer timer = heap.get(0);
    timer.set(NEVER);
    timer.action.run();
  }

  private void restoreHeapOrder(Timer timer, int from) {
    int slot = from;
    while (slot > 0 && timer.before(heap.get((slot - 1) / 2))) {
      place(heap.get((slot - 1) / 2), slot);
      slot = (slot - 1) / 2;
    }
    for (int child = 2 * slot + 1; slot >= from && child < heap.size(); child = 2 * slot + 1) {
      if (child + 1 < heap.size() && heap.get(child + 1).before(heap.get(child))) {
        child++;
      }
      if (!heap.get(child).before(timer)) {
        break;
      }
      place(heap.get(child), slot);
      slot = child;
    }
    place(timer, slot);
  }

  private void place(Timer timer, int slot) {
    heap.set(slot, timer);
    timer.slot = slot;
  }
}
