package rollcall.bench;

import java.io.IOException;
import java.nio.file.Files;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import rollcall.channel.SimulatedAgents;
import rollcall.it.KeaServers;
import rollcall.lab.LabProcess;

/** Many hosts at once, from a link or from Agents. */
final class ScaleBenchmark {
  /** Many, as single runs of 10,000 hosts differ by a quarter from their median. */
  private static final int RUNS = Integer.getInteger("runs", 15);

  private ScaleBenchmark() {}

  /** Kea's runs alternate with rollcall's, as a machine's speed drifts. */
  static void burst() throws IOException {
    List<Double> kea = new ArrayList<>();
    Map<String, List<Double>> few = new LinkedHashMap<>();
    for (int run = 0; run < RUNS; run++) {
      kea.add(10_000 / kea());
      burst(10_000, few);
    }
    Bench.print("Kea DHCP-DDNS, 10,000 hosts: %s hosts/s", Bench.medianAndRange(kea, "%.0f"));
    print("rollcall, 10,000 hosts", few);
    Map<String, List<Double>> many = new LinkedHashMap<>();
    for (int run = 0; run < Math.min(3, RUNS); run++) {
      burst(100_000, many);
    }
    print("rollcall, 100,000 hosts", many);
    Bench.print(
        "%.1f times Kea; 100,000 hosts take %.1f times as long as 10,000",
        Bench.median(few.get("hosts/s")) / Bench.median(kea),
        Bench.median(many.get("s")) / Bench.median(few.get("s")));
  }

  private static void burst(int hosts, Map<String, List<Double>> samples) throws IOException {
    try (BenchmarkNetwork network = new BenchmarkNetwork()) {
      double seconds = network.join(hosts, () -> network.startDaemon(""));
      LabProcess daemon = network.rollcall.daemon();
      addSample(samples, "s", seconds);
      addSample(samples, "hosts/s", hosts / seconds);
      addSample(samples, "s of processor", BenchmarkNetwork.cpuSeconds(daemon));
      addSample(samples, "MB resident", BenchmarkNetwork.megabytes(daemon, "VmRSS"));
      addSample(samples, "MB at the peak", BenchmarkNetwork.megabytes(daemon, "VmHWM"));
    }
  }

  private static double kea() throws IOException {
    try (BenchmarkNetwork network = new BenchmarkNetwork()) {
      KeaServers.startDdns(network.router, "WARN");
      LabProcess feed =
          BenchmarkNetwork.startProgram(network.router, KeaDdnsRequestSender.class, 10_000);
      LabProcess serials = BenchmarkNetwork.startProgram(network.router, ZoneSerialPoller.class);
      network.router.write("go", "");
      return (network.awaitAll(serials, 10_000) - BenchmarkNetwork.lastValue(feed, "usable")) / 1e9;
    }
  }

  static void agents() throws IOException {
    List<Map<String, List<Double>>> sizes = new ArrayList<>();
    for (int hosts : List.of(10_000, 100_000)) {
      Map<String, List<Double>> samples = new LinkedHashMap<>();
      for (int run = 0; run < Math.min(3, RUNS); run++) {
        agents(hosts, samples);
      }
      print("%,d hosts from 100 Agents".formatted(hosts), samples);
      sizes.add(samples);
    }
    Stream.of("s", "s of processor")
        .forEach(
            unit ->
                Bench.print(
                    "100,000 against 10,000, in %s: %.1f times",
                    unit,
                    Bench.median(sizes.get(1).get(unit)) / Bench.median(sizes.get(0).get(unit))));
  }

  private static void agents(int hosts, Map<String, List<Double>> samples) throws IOException {
    try (BenchmarkNetwork network = new BenchmarkNetwork()) {
      LabProcess agents =
          BenchmarkNetwork.startProgram(network.router, SimulatedAgents.class, 100, hosts / 100);
      LabProcess serials = BenchmarkNetwork.startProgram(network.router, ZoneSerialPoller.class);
      LabProcess daemon =
          network
              .rollcall
              .configure(
                  "[resolver]\nlisten = '[::1]'\n"
                      + BenchmarkNetwork.TO_BIND
                      + Files.readString(network.router.path("agents.toml")))
              .start()
              .daemon();
      network.router.write("go", "");
      long end = network.awaitAll(serials, hosts);
      addSample(samples, "s", (end - BenchmarkNetwork.lastValue(agents, "usable")) / 1e9);
      addSample(samples, "s of processor", BenchmarkNetwork.cpuSeconds(daemon));
      addSample(
          samples,
          "s until every Agent has the whole table",
          (BenchmarkNetwork.lastValue(agents, "copied")
                  - BenchmarkNetwork.lastValue(agents, "usable"))
              / 1e9);
      addSample(samples, "MB at the peak", BenchmarkNetwork.megabytes(daemon, "VmHWM"));
    }
  }

  private static void addSample(Map<String, List<Double>> samples, String unit, double value) {
    samples.computeIfAbsent(unit, first -> new ArrayList<>()).add(value);
  }

  private static void print(String title, Map<String, List<Double>> samples) {
    Bench.print("%s:", title);
    samples.forEach(
        (unit, values) ->
            Bench.print(
                "  %s %s",
                Bench.medianAndRange(values, unit.matches("s( .*)?") ? "%.2f" : "%.0f"), unit));
  }
}
