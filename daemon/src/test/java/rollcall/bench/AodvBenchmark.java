package rollcall.bench;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.function.IntFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import rollcall.it.BridgedRadioNetwork;
import rollcall.lab.LabProcess;
import rollcall.lab.NamespaceLab;
import rollcall.loop.Threads;
import rollcall.serverless.sim.AodvScaleSimulation;
import rollcall.serverless.sim.SimulatedAodvNetwork;

/** AODV in a chain of five real nodes, and in simulations of a hundred. */
final class AodvBenchmark {
  private static final int TRIALS = 3;

  private AodvBenchmark() {}

  static void measure() throws IOException {
    try (NamespaceLab lab = NamespaceLab.open()) {
      BridgedRadioNetwork medium =
          chain(
              lab,
              n ->
                  n < 5
                      ? BridgedRadioNetwork.meshSettings(n)
                      : BridgedRadioNetwork.meshSettings(n)
                          .replace(
                              SimulatedAodvNetwork.name(n),
                              "names = " + LookupTimer.names("x%d.mesh.example")));
      LookupTimer.report(
          "AODV over four hops",
          medium.nodes.get(0).machine(),
          "rollcall",
          "n1.mesh.example",
          "x%d.mesh.example");
      recovery(medium);
    }
    try (NamespaceLab one = NamespaceLab.open();
        NamespaceLab other = NamespaceLab.open()) {
      List<Trial> trials =
          List.of(
              new Trial(
                  "one flood", chain(one, BridgedRadioNetwork::meshSettings), "n%d.mesh.example"),
              new Trial(
                  "an ANS flood, then a route discovery",
                  chain(
                      other,
                      n ->
                          AnsBenchmark.settings(n)
                              + BridgedRadioNetwork.meshSettings(n).replace("[dns]\n", "")),
                  "u%d.adhoc"));
      for (int i = 0; i <= TRIALS; i++) {
        // Until every route is forgotten. The first round only loads the code.
        Threads.pause(i == 0 ? 6000 : 80_000);
        trials.forEach(Trial::run);
      }
      trials.forEach(Trial::report);
    }
    AodvLossBenchmark.measure();
    simulate();
  }

  private static BridgedRadioNetwork chain(NamespaceLab lab, IntFunction<String> settings) {
    BridgedRadioNetwork medium = new BridgedRadioNetwork(lab, BenchmarkNetwork.LAUNCHER);
    IntStream.rangeClosed(1, 5).forEach(n -> medium.addMeshNode().configure(settings.apply(n)));
    medium.chain(0, 1, 2, 3, 4);
    BridgedRadioNetwork.start(medium.nodes);
    return medium;
  }

  /** The middle nodes change places under a running ping, which loses its next hop each time. */
  private static void recovery(BridgedRadioNetwork medium) {
    List<Double> gaps = new ArrayList<>();
    for (int i = 0; i < 7; i++) {
      LabProcess ping =
          medium
              .nodes
              .get(0)
              .machine()
              .start("ping" + i, "ping", "-D", "-i", "0.1", "2001:db8:a::5");
      Threads.pause(3000 + 137 * i);
      medium.chain(i % 2 == 0 ? new int[] {0, 3, 2, 1, 4} : new int[] {0, 1, 2, 3, 4});
      Threads.pause(10_000);
      ping.stop("INT");
      List<Double> replies =
          ping.log()
              .lines()
              .filter(line -> line.contains("bytes from"))
              .map(line -> Double.valueOf(line.substring(1, line.indexOf(']'))))
              .collect(Collectors.toCollection(ArrayList::new));
      replies.add(System.currentTimeMillis() / 1e3);
      gaps.add(
          IntStream.range(1, replies.size())
              .mapToDouble(at -> replies.get(at) - replies.get(at - 1))
              .max()
              .orElseThrow());
    }
    Bench.print("a ping's silence after nodes move: %s s", Bench.medianAndRange(gaps, "%.1f"));
  }

  /** Reads from a recording what it took to bring a first datagram to a name. */
  private static final class Trial {
    private final String label;
    private final BridgedRadioNetwork medium;
    private final LabProcess sender;
    private final List<Double> starts = new ArrayList<>();

    Trial(String label, BridgedRadioNetwork medium, String pattern) {
      this.label = label;
      this.medium = medium;
      medium.startCapture();
      Threads.pause(6000);
      sender =
          BenchmarkNetwork.startProgram(
              medium.nodes.get(0).machine(),
              FirstPacketSender.class,
              pattern.formatted(1),
              pattern.formatted(5));
    }

    void run() {
      medium.nodes.get(0).machine().write("go", "");
      Threads.pause(5000);
      starts.add(BenchmarkNetwork.lastValue(sender, "asked") / 1e6);
    }

    void report() {
      List<Double> arrivals =
          frameTimes(
              "udp.dstport == " + FirstPacketSender.PORT + " && eth.dst == 02:00:5e:10:00:05");
      List<Double> control = frameTimes("(udp.port == 654 || udp.port == 5371)");
      List<Double> millis = new ArrayList<>();
      List<Double> frames = new ArrayList<>();
      for (int i = 1; i <= TRIALS; i++) {
        double start = starts.get(i);
        double end = arrivals.get(i);
        millis.add(1000 * (end - start));
        frames.add((double) control.stream().filter(at -> at >= start && at <= end).count());
      }
      Bench.print(
          "to the first delivered packet, by %s: %s ms, %s frames",
          label, Bench.medianAndRange(millis, "%.0f"), Bench.medianAndRange(frames, "%.0f"));
    }

    private List<Double> frameTimes(String filter) {
      return medium.tshark("-Y '" + filter + " && !icmpv6' -T fields -e frame.time_epoch").stream()
          .map(Double::valueOf)
          .toList();
    }
  }

  private static void simulate() {
    List<AodvScaleSimulation.Cost> names =
        IntStream.range(0, 200)
            .mapToObj(seed -> AodvScaleSimulation.firstPacket(seed, true))
            .toList();
    List<AodvScaleSimulation.Cost> routes =
        IntStream.range(0, 200)
            .mapToObj(seed -> AodvScaleSimulation.firstPacket(seed, false))
            .toList();
    double frames =
        names.stream().mapToLong(AodvScaleSimulation.Cost::frames).average().orElseThrow();
    Bench.print(
        "100 simulated nodes, to the first delivered packet: one flood %.0f frames and %.0f ms;"
            + " with a separate discovery %.0f and %.0f",
        frames,
        names.stream().mapToLong(AodvScaleSimulation.Cost::millis).average().orElseThrow(),
        routes.stream().mapToLong(AodvScaleSimulation.Cost::frames).average().orElseThrow(),
        routes.stream().mapToLong(AodvScaleSimulation.Cost::millis).average().orElseThrow());
    List<AodvScaleSimulation.Outcome> runs =
        IntStream.range(0, 21)
            .mapToObj(seed -> AodvScaleSimulation.runRandomWaypoint(seed, 100, 200, 0.1))
            .toList();
    Bench.print(
        "100 moving nodes, 10%% loss: no loop in %d route changes; %s%% of packets delivered, %s%%"
            + " of names found",
        runs.stream().mapToLong(AodvScaleSimulation.Outcome::installs).sum(),
        Bench.medianAndRange(runs.stream().map(run -> 100 * run.delivered()).toList(), "%.0f"),
        Bench.medianAndRange(runs.stream().map(run -> 100 * run.found()).toList(), "%.1f"));
  }
}
