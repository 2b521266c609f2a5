package rollcall.serverless.aodv;

import java.util.Arrays;
import rollcall.loop.Timeline;

/** Allows no more than so many events in any stretch of time of one length. */
final class SlidingWindowRateLimit {
  private final long[] times;
  private final long window;
  private int oldest;

  SlidingWindowRateLimit(int events, long window) {
    this.window = window;
    times = new long[events];
    Arrays.fill(times, Timeline.LONG_AGO);
  }

  long availableAt() {
    return times[oldest] + window;
  }

  boolean take(long now) {
    if (now < availableAt()) {
      return false;
    }
    times[oldest] = now;
    oldest = (oldest + 1) % times.length;
    return true;
  }
}
