package rollcall.serverless.common;

import java.util.EnumMap;
import java.util.LinkedHashMap;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Stream;

/** What has become of one system's messages. It belongs to that system's thread. */
public final class MessageCounters {
  /** What can become of one. Each that is heard counts as received, and again if it is dropped. */
  public enum Counter {
    SENT,
    RECEIVED,
    /** Sent on for another node. */
    RELAYED,
    MALFORMED,
    /** It has no signature, or a wrong one. */
    UNSIGNED,
    /** It answers nothing that was asked, or has been heard before. */
    UNASKED,
    /** It says what its sender has no business saying. */
    OFF_TOPIC,
    /** A rate limit or a full table stopped it. */
    LIMITED
  }

  private final Map<Counter, Long> counts = new EnumMap<>(Counter.class);

  /** Counts one. */
  public void add(Counter counter) {
    counts.merge(counter, 1L, Long::sum);
  }

  /** How many have had this outcome. */
  public long of(Counter counter) {
    return counts.getOrDefault(counter, 0L);
  }

  /** Every count, under its name in JSON and metrics. */
  public Map<String, Long> all() {
    Map<String, Long> all = new LinkedHashMap<>();
    Stream.of(Counter.values())
        .forEach(counter -> all.put(counter.name().toLowerCase(Locale.ROOT), of(counter)));
    return all;
  }
}
