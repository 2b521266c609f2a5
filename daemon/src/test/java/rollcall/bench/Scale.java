package rollcall.bench;

import java.io.IOException;
import java.nio.file.Files;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import rollcall.channel.SimulatedAgents;
import rollcall.it.Kea;
import rollcall.lab.Program;

/** Many hosts at once, from a link or from Agents. */
final class Scale {
  private static final int RUNS = Integer.getInteger("runs", 5);

  private Scale() {}

  static void burst() throws IOException {
    List<Double> kea = new ArrayList<>();
    for (int run = 0; run < Math.min(3, RUNS); run++) {
      kea.add(10_000 / kea());
    }
    Bench.say("Kea DHCP-DDNS, 10,000 hosts: %s hosts/s", Bench.spread(kea, "%.0f"));
    double few = burst(10_000, RUNS);
    double many = burst(100_000, Math.min(3, RUNS));
    Bench.say(
        "%.1f times Kea; 100,000 hosts take %.1f times as long as 10,000",
        10_000 / few / Bench.median(kea), many / few);
  }

  private static double burst(int hosts, int runs) throws IOException {
    Map<String, List<Double>> seen = new LinkedHashMap<>();
    for (int run = 0; run < runs; run++) {
      try (Rig rig = new Rig()) {
        double seconds = rig.join(hosts, () -> rig.watch(""));
        Program daemon = rig.rollcall.daemon();
        note(seen, "s", seconds);
        note(seen, "hosts/s", hosts / seconds);
        note(seen, "s of processor", Rig.cpuSeconds(daemon));
        note(seen, "MB resident", Rig.megabytes(daemon, "VmRSS"));
        note(seen, "MB at the peak", Rig.megabytes(daemon, "VmHWM"));
      }
    }
    print("rollcall, %,d hosts".formatted(hosts), seen);
    return Bench.median(seen.get("s"));
  }

  private static double kea() throws IOException {
    try (Rig rig = new Rig()) {
      Kea.startDdns(rig.router, "WARN");
      Program feed = Rig.helper(rig.router, KeaFeed.class, 10_000);
      Program serials = Rig.helper(rig.router, Serials.class);
      rig.router.write("go", "");
      return (rig.awaitAll(serials, 10_000) - Rig.last(feed, "usable")) / 1e9;
    }
  }

  static void agents() throws IOException {
    List<Map<String, List<Double>>> sizes = new ArrayList<>();
    for (int hosts : List.of(10_000, 100_000)) {
      Map<String, List<Double>> seen = new LinkedHashMap<>();
      for (int run = 0; run < Math.min(3, RUNS); run++) {
        agents(hosts, seen);
      }
      print("%,d hosts from 100 Agents".formatted(hosts), seen);
      sizes.add(seen);
    }
    Stream.of("s", "s of processor")
        .forEach(
            unit ->
                Bench.say(
                    "100,000 against 10,000, in %s: %.1f times",
                    unit,
                    Bench.median(sizes.get(1).get(unit)) / Bench.median(sizes.get(0).get(unit))));
  }

  private static void agents(int hosts, Map<String, List<Double>> seen) throws IOException {
    try (Rig rig = new Rig()) {
      Program agents = Rig.helper(rig.router, SimulatedAgents.class, 100, hosts / 100);
      Program serials = Rig.helper(rig.router, Serials.class);
      Program daemon =
          rig.rollcall
              .configure(
                  "[resolver]\nlisten = '[::1]'\n"
                      + Rig.TO_BIND
                      + Files.readString(rig.router.path("agents.toml")))
              .start()
              .daemon();
      rig.router.write("go", "");
      long end = rig.awaitAll(serials, hosts);
      note(seen, "s", (end - Rig.last(agents, "usable")) / 1e9);
      note(seen, "s of processor", Rig.cpuSeconds(daemon));
      note(
          seen,
          "s until every Agent has the whole table",
          (Rig.last(agents, "copied") - Rig.last(agents, "usable")) / 1e9);
      note(seen, "MB at the peak", Rig.megabytes(daemon, "VmHWM"));
    }
  }

  private static void note(Map<String, List<Double>> seen, String unit, double value) {
    seen.computeIfAbsent(unit, first -> new ArrayList<>()).add(value);
  }

  private static void print(String title, Map<String, List<Double>> seen) {
    Bench.say("%s:", title);
    seen.forEach(
        (unit, values) ->
            Bench.say(
                "  %s %s", Bench.spread(values, unit.matches("s( .*)?") ? "%.2f" : "%.0f"), unit));
  }
}
