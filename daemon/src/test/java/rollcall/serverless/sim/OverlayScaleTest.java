package rollcall.serverless.sim;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

class OverlayScaleTest {
  @Test
  @Tag("slow")
  void aThousandServersHoldTheBoundsAndRepair() {
    simulate(1000);
  }

  @Tag("slow")
  @Test
  void tenThousandServersHoldTheBoundsAndRepair() {
    simulate(10_000);
  }

  private static void simulate(int size) {
    OverlayScaleSimulation simulation = new OverlayScaleSimulation(1, size);
    OverlayScaleSimulation.Load load = simulation.measure(3000);

    assertThat(load.meanHops()).isBetween(2.0, 6.0);
    simulation.kill(0.1);
    assertThat(simulation.successRate(15, 2000)).isGreaterThanOrEqualTo(0.99);
  }
}
