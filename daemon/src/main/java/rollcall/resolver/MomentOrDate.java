package rollcall.resolver;

import java.time.Instant;
import rollcall.loop.Timeline;

/**
 * A moment of this run, or the date of one in an earlier run, in one number whose last bit says
 * which. The first kind gets its date late, so that it is right even if the machine started with
 * the wrong one.
 */
final class MomentOrDate {
  private MomentOrDate() {}

  static long of(Instant date) {
    return date.toEpochMilli() << 1 | 1;
  }

  static long now(Timeline timeline) {
    return timeline.now() << 1;
  }

  static Instant date(long moment, Timeline timeline) {
    Instant exact =
        (moment & 1) == 1 ? Instant.ofEpochMilli(moment >> 1) : timeline.dateOf(moment >> 1);
    return Instant.ofEpochSecond(exact.getEpochSecond());
  }
}
