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

  /** Its date, to the second. */
  static Instant date(long moment, Timeline timeline) {
    return Instant.ofEpochSecond(Math.floorDiv(millis(moment, timeline), 1000));
  }

  /** Its date in milliseconds since 1970. */
  static long millis(long moment, Timeline timeline) {
    return (moment & 1) == 1 ? moment >> 1 : timeline.dateOf(moment >> 1).toEpochMilli();
  }
}
