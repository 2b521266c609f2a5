package rollcall.hook;

import java.util.ArrayDeque;
import java.util.Deque;
import java.util.function.Supplier;

/**
 * The events that wait for the hook, whose JSON is made only in their turn. Once it is full, new
 * ones are lost until it is half empty, and a {@code sync} then takes their place. Any thread may
 * use it.
 */
final class HookQueue {

  private final Deque<Supplier<String>> entries = new ArrayDeque<>();
  private final int limit;
  private final Supplier<String> sync;
  private boolean overflowed;

  HookQueue(int limit, Supplier<String> syncJson) {
    this.limit = limit;
    sync = syncJson;
  }

  /** Says whether there was room. */
  synchronized boolean add(Supplier<String> json) {
    overflowed |= entries.size() >= limit;
    if (!overflowed) {
      entries.add(json);
      notifyAll();
    }
    return !overflowed;
  }

  /** One that is already last, or is owed for a loss, will do. */
  synchronized void addSync() {
    if (!overflowed && !sync.equals(entries.peekLast())) {
      entries.add(sync);
      notifyAll();
    }
  }

  synchronized Supplier<String> take() throws InterruptedException {
    while (entries.isEmpty()) {
      wait();
    }
    Supplier<String> next = entries.remove();
    if (overflowed && entries.size() <= limit / 2) {
      overflowed = false;
      addSync();
    }
    return next;
  }

  synchronized boolean isOverflowed() {
    return overflowed;
  }

  synchronized int size() {
    return entries.size();
  }
}
