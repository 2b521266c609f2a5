package rollcall.store;

import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import rollcall.net.HostId;
import rollcall.resolver.HostChangeSink;
import rollcall.resolver.HostSnapshot;

/**
 * What the history has yet to write, in order. Any thread may add to it, and none waits for the
 * disk.
 */
final class PendingHistory {
  /** Past this many events, further ones are lost. */
  static final int LIMIT = 200_000;

  /**
   * A batch is written when nothing has come for this long, so that it does not slow a burst down.
   */
  private static final long QUIET_MILLIS = 2000;

  /** Or when its first item is this old, or it has this many events. */
  private static final long LONGEST_MILLIS = 10_000;

  private static final int LARGEST_BATCH = 40_000;

  /** One thing to do. */
  sealed interface Item {}

  record Changed(HostChangeSink.Change change) implements Item {}

  record Forgotten(HostId host) implements Item {}

  record WholeTable(Instant time, List<HostSnapshot> hosts) implements Item {}

  /** Notes the id of the last event before it. */
  record Mark(AtomicLong lastEventId) implements Item {}

  private List<Item> items = new ArrayList<>();
  private int size;
  private long firstAt;
  private long lastAt;

  /** Says whether there was room. */
  synchronized boolean offer(HostChangeSink.Change change) {
    if (size >= LIMIT) {
      return false;
    }
    size += Math.max(1, change.events().size());
    add(new Changed(change));
    return true;
  }

  synchronized void add(Item item) {
    lastAt = now();
    if (items.isEmpty()) {
      firstAt = lastAt;
    }
    if (items.isEmpty() || size >= LARGEST_BATCH) {
      notifyAll();
    }
    items.add(item);
  }

  /** Puts items back ahead of all others. */
  synchronized void putBack(List<Item> earlier) {
    items.addAll(0, earlier);
  }

  synchronized List<Item> take() {
    List<Item> batch = items;
    items = new ArrayList<>();
    size = 0;
    return batch;
  }

  /** Waits until a batch is due, or for so long with none. */
  synchronized void awaitBatch(long idleMillis) throws InterruptedException {
    long idleUntil = now() + idleMillis;
    while (size < LARGEST_BATCH) {
      long left =
          (items.isEmpty() ? idleUntil : Math.min(lastAt + QUIET_MILLIS, firstAt + LONGEST_MILLIS))
              - now();
      if (left <= 0) {
        return;
      }
      wait(left);
    }
  }

  static long now() {
    return System.nanoTime() / 1_000_000;
  }
}
