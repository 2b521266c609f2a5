package rollcall.bench;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.attribute.FileTime;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import rollcall.lab.Program;
import rollcall.loop.Threads;

/** What the daemon costs when there is little to do. */
final class Footprint {
  private Footprint() {}

  static void idle() throws IOException {
    try (Rig rig = new Rig()) {
      rig.join(250, () -> rig.watch(""));
      Threads.pause(30_000);
      Program daemon = rig.rollcall.daemon();
      double before = Rig.cpuSeconds(daemon);
      Set<FileTime> writes = new HashSet<>();
      for (int second = 0; second < 600; second++) {
        writes.add(Files.getLastModifiedTime(rig.router.path("state/state.db-wal")));
        Threads.pause(1000);
      }
      Bench.say(
          "250 hosts for ten minutes: %.3f%% of a core, state written %d times, %.0f MB resident",
          (Rig.cpuSeconds(daemon) - before) / 6, writes.size() - 1, Rig.megabytes(daemon, "VmRSS"));
    }
  }

  static void start() throws IOException {
    try (Rig rig = new Rig()) {
      rig.join(250, () -> rig.watch(""));
      List<Double> ready = new ArrayList<>();
      List<Double> hosts = new ArrayList<>();
      for (int run = 0; run < 9; run++) {
        rig.rollcall.daemon().end("TERM");
        long start = System.nanoTime();
        rig.rollcall.launch();
        while (!Files.exists(rig.router.path("control.sock"))) {
          Threads.pause(2);
        }
        ready.add((System.nanoTime() - start) / 1e9);
        Threads.pause(2000);
        start = System.nanoTime();
        rig.rollcall.run("hosts").orFail();
        hosts.add((System.nanoTime() - start) / 1e9);
      }
      Bench.say(
          "with 250 hosts, start to ready: %s s; rollcall hosts: %s s",
          Bench.spread(ready, "%.2f"), Bench.spread(hosts, "%.2f"));
    }
    try (Rig rig = new Rig()) {
      Program daemon = rig.watch("");
      Threads.pause(20_000);
      Bench.say("with no hosts, after 20 s: %.0f MB resident", Rig.megabytes(daemon, "VmRSS"));
    }
  }
}
