package rollcall.control;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.time.Clock;
import java.time.Instant;
import java.time.ZoneId;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class TimeArgumentTest {
  private static final Clock BERLIN =
      Clock.fixed(Instant.parse("2026-01-08T12:00:00Z"), ZoneId.of("Europe/Berlin"));

  @ParameterizedTest
  @CsvSource({
    "2026-01-05 08:00, 2026-01-05T07:00:00Z",
    "2026-07-05 08:00, 2026-07-05T06:00:00Z",
    "2026-01-05 08:00:30, 2026-01-05T07:00:30Z",
    "2026-01-05T08:00, 2026-01-05T07:00:00Z",
    "2026-01-05, 2026-01-04T23:00:00Z",
    "2026-01-05T08:00:00Z, 2026-01-05T08:00:00Z",
    "2026-01-05t08:00:00.25z, 2026-01-05T08:00:00.250Z",
    "2026-01-05 08:00:00-05:00, 2026-01-05T13:00:00Z",
    "2026-01-05 08:00 +02:00, 2026-01-05T06:00:00Z",
    "now, 2026-01-08T12:00:00Z",
    "08:00, 2026-01-08T07:00:00Z",
    "3d, 2026-01-05T12:00:00Z",
    "1h30m, 2026-01-08T10:30:00Z",
    "1w, 2026-01-01T12:00:00Z",
    "0s, 2026-01-08T12:00:00Z"
  })
  void whatAnAdminTypesIsRead(String typed, Instant moment) throws CommandFailure {
    assertThat(TimeArgument.parse(typed, BERLIN)).isEqualTo(moment);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "",
        "3",
        "-3d",
        "3x",
        "tuesday",
        "24:01",
        "2026-02-30",
        "2026-01-05 25:00",
        "05.01.2026",
        "99999999999999999999d",
        "\u001b[2J"
      })
  void anythingElseIsRefusedWithExamples(String typed) {
    assertThatThrownBy(() -> TimeArgument.parse(typed, BERLIN))
        .isInstanceOf(CommandFailure.class)
        .hasMessageContainingAll("is not a time", "3d")
        .hasMessageNotContaining("\u001b");
  }
}
