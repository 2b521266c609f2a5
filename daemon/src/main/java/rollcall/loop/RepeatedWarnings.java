package rollcall.loop;

import java.util.LinkedHashMap;
import java.util.Map;
import org.slf4j.Logger;

/** Warns of something that others can make happen at will: once, and then hourly with a count. */
public final class RepeatedWarnings {
  private static final long HOUR = 3_600_000;

  /** Past this many subjects, the one first heard of is forgotten. */
  private static final int SUBJECT_LIMIT = 256;

  private static final class LastLogged {
    long at = Timeline.LONG_AGO;
    int since;
  }

  private final Logger log;
  private final Map<Object, LastLogged> subjects = new LinkedHashMap<>();
  private final TokenBucket lines = new TokenBucket(20, 60_000);

  /** Nothing has been told yet. */
  public RepeatedWarnings(Logger log) {
    this.log = log;
  }

  /** Logs the message or only counts it, and says whether it logged. Any thread may call this. */
  public synchronized boolean warn(long now, Object subject, String message) {
    LastLogged last = subjects.computeIfAbsent(subject, unheard -> new LastLogged());
    last.since++;
    boolean due = now >= last.at + HOUR && lines.take(now);
    if (due) {
      log.warn("{}{}", message, last.since > 1 ? " (" + last.since + " times)" : "");
      last.at = now;
      last.since = 0;
    }
    if (subjects.size() > SUBJECT_LIMIT) {
      subjects.remove(subjects.keySet().iterator().next());
    }
    return due;
  }
}
