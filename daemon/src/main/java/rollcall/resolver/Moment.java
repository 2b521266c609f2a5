package rollcall.resolver;

import java.time.Instant;
import java.time.temporal.ChronoUnit;
import rollcall.loop.Timeline;

/**
 * A moment of this run, or the date of one in an earlier run. The first kind gets its date late, so
 * that it is right even if the machine started with the wrong one.
 */
record Moment(long millis, boolean dated) {
  static Moment of(Instant date) {
    return new Moment(date.toEpochMilli(), true);
  }

  static Moment now(Timeline timeline) {
    return new Moment(timeline.now(), false);
  }

  Instant date(Timeline timeline) {
    return (dated ? Instant.ofEpochMilli(millis) : timeline.dateOf(millis))
        .truncatedTo(ChronoUnit.SECONDS);
  }
}
