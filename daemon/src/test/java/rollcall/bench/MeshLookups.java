package rollcall.bench;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.function.IntFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import rollcall.it.Medium;
import rollcall.lab.Lab;
import rollcall.lab.Program;
import rollcall.loop.Threads;
import rollcall.sim.Manet;

/** AODV in a chain of five real nodes, and in simulations of a hundred. */
final class MeshLookups {
  private static final int TRIALS = 3;

  private MeshLookups() {}

  static void measure() throws IOException {
    try (Lab lab = Lab.open()) {
      Medium air =
          chain(
              lab,
              n ->
                  n < 5
                      ? Medium.meshSettings(n)
                      : Medium.meshSettings(n)
                          .replace(
                              Manet.name(n), "names = " + Stopwatch.names("x%d.mesh.example")));
      Stopwatch.report(
          "AODV over four hops",
          air.nodes.get(0).machine(),
          "rollcall",
          "n1.mesh.example",
          "x%d.mesh.example");
      recovery(air);
    }
    try (Lab one = Lab.open();
        Lab other = Lab.open()) {
      List<Trial> trials =
          List.of(
              new Trial("one flood", chain(one, Medium::meshSettings), "n%d.mesh.example"),
              new Trial(
                  "an ANS flood, then a route discovery",
                  chain(
                      other,
                      n -> AnsLookups.settings(n) + Medium.meshSettings(n).replace("[dns]\n", "")),
                  "u%d.adhoc"));
      for (int i = 0; i <= TRIALS; i++) {
        // Until every route is forgotten. The first round only loads the code.
        Threads.pause(i == 0 ? 6000 : 80_000);
        trials.forEach(Trial::run);
      }
      trials.forEach(Trial::report);
    }
    simulate();
  }

  private static Medium chain(Lab lab, IntFunction<String> settings) {
    Medium air = new Medium(lab, Rig.LAUNCHER);
    IntStream.rangeClosed(1, 5).forEach(n -> air.addMeshNode().configure(settings.apply(n)));
    air.chain(0, 1, 2, 3, 4);
    Medium.start(air.nodes);
    return air;
  }

  /** The middle nodes change places under a running ping, which loses its next hop each time. */
  private static void recovery(Medium air) {
    List<Double> gaps = new ArrayList<>();
    for (int i = 0; i < 7; i++) {
      Program ping =
          air.nodes.get(0).machine().start("ping" + i, "ping", "-D", "-i", "0.1", "2001:db8:a::5");
      Threads.pause(3000 + 137 * i);
      air.chain(i % 2 == 0 ? new int[] {0, 3, 2, 1, 4} : new int[] {0, 1, 2, 3, 4});
      Threads.pause(10_000);
      ping.end("INT");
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
    Bench.say("a ping's silence after nodes move: %s s", Bench.spread(gaps, "%.1f"));
  }

  /** Reads from a recording what it took to bring a first datagram to a name. */
  private static final class Trial {
    private final String work;
    private final Medium air;
    private final Program sender;
    private final List<Double> starts = new ArrayList<>();

    Trial(String work, Medium air, String pattern) {
      this.work = work;
      this.air = air;
      air.record();
      Threads.pause(6000);
      sender =
          Rig.helper(
              air.nodes.get(0).machine(),
              FirstPacket.class,
              pattern.formatted(1),
              pattern.formatted(5));
    }

    void run() {
      air.nodes.get(0).machine().write("go", "");
      Threads.pause(5000);
      starts.add(Rig.last(sender, "asked") / 1e6);
    }

    void report() {
      List<Double> arrivals =
          moments("udp.dstport == " + FirstPacket.PORT + " && eth.dst == 02:00:5e:10:00:05");
      List<Double> control = moments("(udp.port == 654 || udp.port == 5371)");
      List<Double> millis = new ArrayList<>();
      List<Double> frames = new ArrayList<>();
      for (int i = 1; i <= TRIALS; i++) {
        double start = starts.get(i);
        double end = arrivals.get(i);
        millis.add(1000 * (end - start));
        frames.add((double) control.stream().filter(at -> at >= start && at <= end).count());
      }
      Bench.say(
          "to the first delivered packet, by %s: %s ms, %s frames",
          work, Bench.spread(millis, "%.0f"), Bench.spread(frames, "%.0f"));
    }

    private List<Double> moments(String filter) {
      return air.tshark("-Y '" + filter + " && !icmpv6' -T fields -e frame.time_epoch").stream()
          .map(Double::valueOf)
          .toList();
    }
  }

  private static void simulate() {
    List<Manet.Cost> names =
        IntStream.range(0, 200).mapToObj(seed -> Manet.firstPacket(seed, true)).toList();
    List<Manet.Cost> routes =
        IntStream.range(0, 200).mapToObj(seed -> Manet.firstPacket(seed, false)).toList();
    double frames = names.stream().mapToLong(Manet.Cost::frames).average().orElseThrow();
    Bench.say(
        "100 simulated nodes, to the first delivered packet: one flood %.0f frames and %.0f ms;"
            + " with a separate discovery %.0f and %.0f",
        frames,
        names.stream().mapToLong(Manet.Cost::millis).average().orElseThrow(),
        routes.stream().mapToLong(Manet.Cost::frames).average().orElseThrow(),
        routes.stream().mapToLong(Manet.Cost::millis).average().orElseThrow());
    List<Manet.Outcome> runs =
        IntStream.range(0, 21).mapToObj(seed -> Manet.roam(seed, 100, 200, 0.1)).toList();
    Bench.say(
        "100 moving nodes, 10%% loss: no loop in %d route changes; %s%% of packets delivered, %s%%"
            + " of names found",
        runs.stream().mapToLong(Manet.Outcome::installs).sum(),
        Bench.spread(runs.stream().map(run -> 100 * run.delivered()).toList(), "%.0f"),
        Bench.spread(runs.stream().map(run -> 100 * run.found()).toList(), "%.1f"));
  }
}
