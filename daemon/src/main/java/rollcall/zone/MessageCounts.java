package rollcall.zone;

import java.util.EnumMap;
import java.util.LinkedHashMap;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Stream;

/** What has become of one way's messages. It belongs to that way's thread. */
public final class MessageCounts {
  /** What can become of one. Each that is heard counts as received, and again if it is dropped. */
  public enum Fate {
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

  private final Map<Fate, Long> counts = new EnumMap<>(Fate.class);

  /** Counts one. */
  public void add(Fate fate) {
    counts.merge(fate, 1L, Long::sum);
  }

  /** How many have had this fate. */
  public long of(Fate fate) {
    return counts.getOrDefault(fate, 0L);
  }

  /** Every count, under its name in JSON and metrics. */
  public Map<String, Long> all() {
    Map<String, Long> all = new LinkedHashMap<>();
    Stream.of(Fate.values())
        .forEach(fate -> all.put(fate.name().toLowerCase(Locale.ROOT), of(fate)));
    return all;
  }
}
