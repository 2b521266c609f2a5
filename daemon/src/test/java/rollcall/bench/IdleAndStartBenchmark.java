package rollcall.bench;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.attribute.FileTime;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import rollcall.lab.LabProcess;
import rollcall.loop.Threads;

/** What the daemon costs when there is little to do. */
final class IdleAndStartBenchmark {
  private IdleAndStartBenchmark() {}

  static void idle() throws IOException {
    try (BenchmarkNetwork network = new BenchmarkNetwork()) {
      network.join(250, () -> network.startDaemon(""));
      Threads.pause(30_000);
      LabProcess daemon = network.rollcall.daemon();
      double before = BenchmarkNetwork.cpuSeconds(daemon);
      Set<List<FileTime>> writes = new HashSet<>();
      for (int second = 0; second < 600; second++) {
        writes.add(
            List.of(
                Files.getLastModifiedTime(network.router.path("state/state.db-wal")),
                Files.getLastModifiedTime(network.router.path("state/history.db-wal"))));
        Threads.pause(1000);
      }
      Bench.print(
          "250 hosts for ten minutes: %.3f%% of a core, state or history written %d times, %.0f MB"
              + " resident",
          (BenchmarkNetwork.cpuSeconds(daemon) - before) / 6,
          writes.size() - 1,
          BenchmarkNetwork.megabytes(daemon, "VmRSS"));
    }
  }

  static void start() throws IOException {
    try (BenchmarkNetwork network = new BenchmarkNetwork()) {
      network.join(250, () -> network.startDaemon(""));
      List<Double> ready = new ArrayList<>();

      for (int run = 0; run < 9; run++) {
        network.rollcall.daemon().stop("TERM");
        long start = System.nanoTime();
        network.rollcall.launch();
        while (!Files.exists(network.router.path("control.sock"))) {
          Threads.pause(2);
        }
        ready.add((System.nanoTime() - start) / 1e9);
        Threads.pause(2000);
      }
      Bench.print("with 250 hosts, start to ready: %s s", Bench.medianAndRange(ready, "%.2f"));
    }
  }
}
