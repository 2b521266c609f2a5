package rollcall.sim;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

class OverlayScaleTest {
  @Test
  void aThousandServersHoldTheBoundsAndMend() {
    survey(1000);
  }

  @Tag("slow")
  @Test
  void soDoTenThousand() {
    survey(10_000);
  }

  private static void survey(int size) {
    OverlaySurvey survey = new OverlaySurvey(1, size);
    OverlaySurvey.Load load = survey.measure(3000);

    assertThat(load.meanHops()).isBetween(2.0, 6.0);
    survey.kill(0.1);
    assertThat(survey.success(15, 2000)).isGreaterThanOrEqualTo(0.99);
  }
}
