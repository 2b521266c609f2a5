package rollcall.bench;

import rollcall.serverless.sim.OverlayScaleSimulation;

/** Ten thousand simulated servers. */
final class OverlayBenchmark {
  private static final int LOOKUPS = 20_000;

  private OverlayBenchmark() {}

  static void measure() {
    OverlayScaleSimulation simulation = new OverlayScaleSimulation(1, 10_000);
    OverlayScaleSimulation.Load load = simulation.measure(LOOKUPS);
    Bench.print(
        "hops: mean %.2f, most %d; tree entries: mean %.1f, most %d; upkeep: %.1f datagrams a"
            + " second from each server",
        load.meanHops(),
        load.mostHops(),
        load.meanTable(),
        load.largestTable(),
        load.datagramsASecond());
    Bench.print(
        "the top layer's share of the queries: %.1f%%, or %.2f a look-up, and the busiest server's"
            + " %.1f%%; the root's in a plain walk: %.1f%%, or one a look-up",
        100 * load.topShare(),
        load.topShare() * load.meanHops(),
        100 * load.busiestShare(),
        100 * load.plainShare());
    Bench.print(
        "past formula 1, were a server's length its zone's: %.2f%%", 100 * load.pastBoundByZones());
    double[] again = simulation.measurePopularZones(LOOKUPS);
    Bench.print(
        "with favourite zones: %.2f queries a look-up at the top layer, %.2f hops",
        again[0], again[1]);
    for (double dead : new double[] {0.1, 0.3}) {
      simulation.kill(dead);
      Bench.print(
          "%.0f%% dead: %.2f%% succeed at once, %.2f%% after repair",
          100 * dead,
          100 * simulation.successRate(0, 2000),
          100 * simulation.successRate(15, LOOKUPS));
    }
  }
}
