package rollcall.web;

import java.io.IOException;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/**
 * The last rendering of the list of hosts. A plain request gets the table as it is now. An open
 * page, which asks every few seconds whether its copy still holds, causes a new rendering less
 * often the larger the table is. One thread calls {@link #get}.
 */
final class HostListCache {
  /** After an event: about 3 s for 10,000 hosts. */
  private static final int BYTES_PER_MILLI_AFTER_EVENT = 3000;

  /** For what changes with no event, such as when a host was last seen: about a minute. */
  private static final int BYTES_PER_MILLI = 150;

  private static final long SHORTEST_LIFE = 3000;

  interface Renderer {
    Response render() throws RequestFailure, IOException;
  }

  private record Rendering(Response response, long number, long eventCount, long madeAt) {}

  private final Renderer renderer;
  private final LongSupplier eventCount;
  private final LongSupplier clock;
  private final AtomicLong begun = new AtomicLong();
  private @Nullable Rendering last;

  HostListCache(Renderer renderer, LongSupplier eventCount, LongSupplier clock) {
    this.renderer = renderer;
    this.eventCount = eventCount;
    this.clock = clock;
  }

  /** Any thread may ask. */
  long renderingsBegun() {
    return begun.get();
  }

  /**
   * The list. Requests that wait together share one rendering.
   *
   * @param arrival {@link #renderingsBegun} when the request came
   */
  Response get(long arrival, boolean conditional) throws RequestFailure, IOException {
    if (last == null || (last.number() <= arrival && !(conditional && isRecent(last)))) {
      long number = begun.incrementAndGet();
      long events = eventCount.getAsLong();
      last = new Rendering(renderer.render(), number, events, clock.getAsLong());
    }
    return last.response();
  }

  private boolean isRecent(Rendering rendering) {
    long size = rendering.response().length();
    long life =
        rendering.eventCount() == eventCount.getAsLong()
            ? Math.max(SHORTEST_LIFE, size / BYTES_PER_MILLI)
            : size / BYTES_PER_MILLI_AFTER_EVENT;
    return clock.getAsLong() - rendering.madeAt() < life;
  }
}
