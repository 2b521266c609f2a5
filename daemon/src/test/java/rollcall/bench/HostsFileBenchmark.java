package rollcall.bench;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import rollcall.control.CommandFailure;
import rollcall.control.ControlClient;
import rollcall.control.ControlRequest;
import rollcall.loop.Threads;

/** How soon a new name is in the hosts file, in dnsmasq and in BIND, among 10,000 hosts. */
final class HostsFileBenchmark {
  private static final int HOSTS = 10_000;
  private static final int RUNS = 9;

  private HostsFileBenchmark() {}

  static void measure() throws IOException, CommandFailure {
    try (BenchmarkNetwork network = new BenchmarkNetwork()) {
      network.join(
          HOSTS, () -> network.startDaemon("[resolver.hosts_file]\npath = 'hosts/rollcall'"));
      network.router.start(
          "dnsmasq",
          "dnsmasq",
          "--keep-in-foreground",
          "--user=root",
          "--pid-file=",
          "--log-facility=/dev/null",
          "--conf-file=/dev/null",
          "--no-resolv",
          "--no-hosts",
          "--port=5354",
          "--hostsdir=" + network.router.path("hosts"));
      Map<String, Predicate<String>> readers = new LinkedHashMap<>();
      readers.put("the file", name -> holds(network.router.path("hosts/rollcall"), name));
      readers.put("dnsmasq", name -> !network.bind.dig("-p 5354 " + name + " AAAA").isEmpty());
      readers.put("BIND", name -> !network.bind.dig(name + " AAAA").isEmpty());
      int names = 0;
      for (Map.Entry<String, Predicate<String>> reader : readers.entrySet()) {
        List<Double> idle = new ArrayList<>();
        List<Double> busy = new ArrayList<>();
        for (int run = 0; run < RUNS; run++) {
          Threads.pause(1500);
          idle.add(rename(network, "new" + names++, reader.getValue()));
          busy.add(rename(network, "new" + names++, reader.getValue()));
        }
        Bench.print(
            "%s: %s ms; straight after another change: %s ms",
            reader.getKey(),
            Bench.medianAndRange(idle, "%.0f"),
            Bench.medianAndRange(busy, "%.0f"));
      }
    }
  }

  /** Pins a host, and returns the milliseconds until a reader has its new name. */
  private static double rename(BenchmarkNetwork network, String label, Predicate<String> reader)
      throws IOException, CommandFailure {
    long start = System.nanoTime();
    ControlClient.call(
            network.router.path("control.sock"),
            ControlRequest.of("pin", HostBurstSimulator.host(0).mac.toString(), label))
        .close();
    while (!reader.test(label + ".home.arpa")) {
      if (System.nanoTime() - start > Duration.ofSeconds(30).toNanos() || !Threads.pause(5)) {
        throw new IllegalStateException(label + " did not arrive");
      }
    }
    return (System.nanoTime() - start) / 1e6;
  }

  private static boolean holds(Path file, String name) {
    try {
      return Files.readString(file).contains(" " + name + " ");
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
