package rollcall.bench;

import com.google.gson.JsonParser;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import rollcall.it.BridgedRadioNetwork;
import rollcall.lab.LabMachine;
import rollcall.lab.LabProcess;
import rollcall.lab.NamespaceLab;

/** Pings and TCP over four hops that lose broadcasts, beside the same chain with static routes. */
final class AodvLossBenchmark {
  private static final int TRIALS = 7;
  private static final int LOST_PERCENT = 35;

  private AodvLossBenchmark() {}

  static void measure() throws IOException {
    try (NamespaceLab one = NamespaceLab.open();
        NamespaceLab other = NamespaceLab.open()) {
      BridgedRadioNetwork mesh = chain(one);
      BridgedRadioNetwork.start(mesh.nodes);
      Bench.print(
          "four hops, %d%% of broadcasts lost: %d of 200 pings",
          LOST_PERCENT, BridgedRadioNetwork.pingBoth(mesh.nodes.get(0), 5, 200));

      BridgedRadioNetwork fixed = chain(other);
      for (int n = 1; n <= 3; n++) {
        fixed.nodes.get(n - 1).machine().sh("ip route add 198.51.100.5 via 198.51.100." + (n + 1));
        fixed.nodes.get(n + 1).machine().sh("ip route add 198.51.100.1 via 198.51.100." + (n + 1));
      }
      fixed.nodes.get(0).machine().sh("ping -c 3 -w 30 198.51.100.5");

      compare("at the processors' limit", mesh, fixed, TRIALS);
      for (BridgedRadioNetwork medium : List.of(mesh, fixed)) {
        medium.nodes.forEach(
            node ->
                node.machine()
                    .sh("tc qdisc add dev wlan0 root tbf rate 100mbit burst 64k latency 50ms"));
      }
      compare("on links of 100 Mbit/s", mesh, fixed, TRIALS / 2);
    }
  }

  private static void compare(
      String links, BridgedRadioNetwork mesh, BridgedRadioNetwork fixed, int trials) {
    List<Double> meshRates = new ArrayList<>();
    List<Double> fixedRates = new ArrayList<>();
    for (int i = 0; i < trials; i++) {
      meshRates.add(megabits(mesh.nodes.get(0).machine()));
      fixedRates.add(megabits(fixed.nodes.get(0).machine()));
    }
    Bench.print(
        "TCP there, %s: %s Mbit/s; with static routes and no daemon %s",
        links, Bench.medianAndRange(meshRates, "%.0f"), Bench.medianAndRange(fixedRates, "%.0f"));
  }

  private static BridgedRadioNetwork chain(NamespaceLab lab) {
    BridgedRadioNetwork medium = new BridgedRadioNetwork(lab, BenchmarkNetwork.LAUNCHER);
    for (int n = 1; n <= 5; n++) {
      medium.addMeshNode().configure(BridgedRadioNetwork.meshSettings(n));
    }
    medium.chain(0, 1, 2, 3, 4);
    medium.lose(LOST_PERCENT, 0);
    LabProcess server =
        medium.nodes.get(4).machine().start("iperf3", "iperf3", "--server", "--forceflush");
    server.awaitReady(() -> server.log().contains("listening"));
    return medium;
  }

  private static double megabits(LabMachine from) {
    return JsonParser.parseString(from.sh("iperf3 --client 198.51.100.5 --time 3 --json"))
            .getAsJsonObject()
            .getAsJsonObject("end")
            .getAsJsonObject("sum_received")
            .get("bits_per_second")
            .getAsDouble()
        / 1e6;
  }
}
