package rollcall.control;

import java.time.Clock;
import java.time.DateTimeException;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.OffsetDateTime;
import java.time.format.DateTimeFormatter;
import java.time.temporal.TemporalAccessor;
import java.util.Locale;
import java.util.Map;
import java.util.regex.Pattern;
import rollcall.base.Text;

/** Reads a moment as an admin types it. */
public final class TimeArgument {
  private static final Pattern AGO = Pattern.compile("(\\d{1,6}[smhdw])+");
  private static final Pattern PART = Pattern.compile("(\\d+)(.)");
  private static final Map<String, Integer> SECONDS =
      Map.of("s", 1, "m", 60, "h", 3600, "d", 86_400, "w", 604_800);

  private TimeArgument() {}

  /**
   * Reads "now", a date or a time of today or both, RFC 3339, or how long ago, as in {@code 3d} or
   * {@code 1h30m}.
   *
   * @param clock its zone is that of a time with no offset
   */
  public static Instant parse(String typed, Clock clock) throws CommandFailure {
    String text = typed.strip();
    if (text.equalsIgnoreCase("now")) {
      return clock.instant();
    }
    if (text.length() <= 64 && AGO.matcher(text).matches()) {
      return clock
          .instant()
          .minusSeconds(
              PART.matcher(text)
                  .results()
                  .mapToLong(
                      part ->
                          Long.parseLong(part.group(1)) * SECONDS.getOrDefault(part.group(2), 0))
                  .sum());
    }
    try {
      String iso = text.toUpperCase(Locale.ROOT).replaceFirst(" +", "T").replace(" ", "");
      iso = iso.matches("\\d\\d:.*") ? LocalDate.now(clock) + "T" + iso : iso;
      TemporalAccessor parsed =
          DateTimeFormatter.ISO_DATE_TIME.parseBest(
              iso.contains("T") ? iso : iso + "T00:00", OffsetDateTime::from, LocalDateTime::from);
      return parsed instanceof LocalDateTime local
          ? local.atZone(clock.getZone()).toInstant()
          : Instant.from(parsed);
    } catch (DateTimeException e) {
      throw new CommandFailure(
          CommandFailure.USAGE,
          "\""
              + Text.printable(typed)
              + "\" is not a time; write it like \"2026-01-05 08:00\" or 2026-01-05T08:00:00Z, or"
              + " 3d for three days ago.");
    }
  }
}
