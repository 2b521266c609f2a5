package rollcall.bench;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Collection;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;

/** The entry of bin/bench. It prints figures, and fails only if the work was not done. */
public final class Bench {
  private Bench() {}

  private interface Benchmark {
    void measure() throws Exception;
  }

  public static void main(String[] named) throws Exception {
    Map<String, Benchmark> rows = new LinkedHashMap<>();
    rows.put("burst", ScaleBenchmark::burst);
    rows.put("latency", NamingLatencyBenchmark::measure);
    rows.put("capture", ThroughputBenchmark::capture);
    rows.put("routing", RoutingBenchmark::measure);
    rows.put("idle", IdleAndStartBenchmark::idle);
    rows.put("start", IdleAndStartBenchmark::start);
    rows.put("command", FootprintBenchmark::command);
    rows.put("memory", FootprintBenchmark::memory);
    rows.put("disk", FootprintBenchmark::disk);
    rows.put("listener", ThroughputBenchmark::listener);
    rows.put("hosts-file", HostsFileBenchmark::measure);
    rows.put("history", HistoryBenchmark::measure);
    rows.put("air", AirTimeBenchmark::measure);
    rows.put("agents", ScaleBenchmark::agents);
    rows.put("page", PageBenchmark::measure);
    rows.put("ans", AnsBenchmark::measure);
    rows.put("aodv", AodvBenchmark::measure);
    rows.put("overlay", OverlayBenchmark::measure);
    if (!rows.keySet().containsAll(List.of(named))) {
      System.err.println("the rows are: " + String.join(" ", rows.keySet()));
      System.exit(2);
    }
    String processor =
        Files.readAllLines(Path.of("/proc/cpuinfo")).stream()
            .filter(line -> line.startsWith("model name"))
            .findFirst()
            .orElse(": unknown")
            .replaceFirst(".*?: ", "");
    print(
        "%d cores of %s, Java %s",
        Runtime.getRuntime().availableProcessors(), processor, Runtime.version());
    for (String row : named.length == 0 ? List.copyOf(rows.keySet()) : List.of(named)) {
      print("%n%s", row);
      rows.get(row).measure();
    }
  }

  static void print(String format, Object... values) {
    System.out.println(String.format(Locale.ROOT, format, values));
  }

  static double median(Collection<Double> values) {
    return values.stream().sorted().toList().get(values.size() / 2);
  }

  /** The median, and the range around it. */
  static String medianAndRange(Collection<Double> values, String format) {
    return String.format(
        Locale.ROOT,
        format + " (" + format + " to " + format + ", n=%d)",
        median(values),
        Collections.min(values),
        Collections.max(values),
        values.size());
  }
}
