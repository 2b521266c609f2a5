package rollcall.bench;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import rollcall.base.PrivateFiles;
import rollcall.lab.CommandRunner;
import rollcall.loop.Threads;

/**
 * What rollcall takes of a small router: disk, memory, and the time that a command keeps the admin
 * waiting.
 */
final class FootprintBenchmark {
  private static final int RUNS = Integer.getInteger("runs", 3);
  private static final int COMMAND_RUNS = 41;

  private FootprintBenchmark() {}

  static void disk() throws IOException {
    Path folder = Files.createTempDirectory("rollcall-disk");
    try {
      sh(
          "packaging/build.sh 0 \"$0\"; packaging/self-contained.sh 0 \"$0\"; cd \"$0\"; tar -xf"
              + " rollcall-0-linux-*.tar.gz; dpkg -x *.deb deb",
          folder);
      Bench.print(
          "with its own Java: %.0f MB, from a tarball of %.0f MB",
          megabytes("rollcall-0-linux-*/", folder), megabytes("rollcall-0-linux-*.tar.gz", folder));
      Bench.print(
          "  of which the class archive is %.0f MB, the rest of Java %.0f MB, and the jars %.0f MB",
          megabytes("*/share/rollcall/runtime/lib/server/classes.jsa", folder),
          megabytes("--exclude classes.jsa */share/rollcall/runtime", folder),
          megabytes("*/share/rollcall/lib */share/rollcall/rollcall.jar", folder));
      Bench.print(
          "the .deb: %.0f MB, and a class archive and the system's Java", megabytes("deb", folder));
    } finally {
      PrivateFiles.delete(folder);
    }
  }

  private static double megabytes(String files, Path folder) {
    return Long.parseLong(
            sh("cd \"$0\"; du -ck " + files + " | tail -n 1 | cut -f 1", folder).strip())
        / 1024.0;
  }

  private static String sh(String script, Path folder) {
    return CommandRunner.run(List.of("sh", "-ec", script, folder.toString())).orFail();
  }

  static void memory() throws IOException {
    for (int hosts : List.of(0, 250, 10_000)) {
      Map<String, List<Double>> samples = new LinkedHashMap<>();
      for (int run = 0; run < RUNS; run++) {
        try (BenchmarkNetwork network = new BenchmarkNetwork()) {
          if (hosts == 0) {
            network.startDaemon("");
          } else {
            network.join(hosts, () -> network.startDaemon(""));
          }
          Threads.pause(20_000);
          for (String field : List.of("VmRSS", "RssAnon", "VmHWM")) {
            samples
                .computeIfAbsent(field, first -> new ArrayList<>())
                .add(BenchmarkNetwork.megabytes(network.rollcall.daemon(), field));
          }
        }
      }
      Bench.print(
          "%,d hosts, after 20 s: %s MB resident, of which %.0f are anonymous; %.0f at the peak",
          hosts,
          Bench.medianAndRange(samples.get("VmRSS"), "%.0f"),
          Bench.median(samples.get("RssAnon")),
          Bench.median(samples.get("VmHWM")));
    }
  }

  /**
   * Times the command as the tarball installs it, in turn with a JVM that has its default options
   * and does nothing.
   */
  static void command() throws IOException {
    try (BenchmarkNetwork network = new BenchmarkNetwork()) {
      Path folder = network.router.path("");
      sh(
          """
          packaging/build.sh 0 "$0"; cd "$0"; tar -xf rollcall-0.tar.gz
          rollcall-0/share/rollcall/archive.sh rollcall-0/share/rollcall/rollcall.jar
          mkdir empty; echo 'class Empty { public static void main(String[] a) {} }' > empty/Empty.java
          "${JAVA_HOME:+$JAVA_HOME/bin/}javac" empty/Empty.java
          """,
          folder);
      network.join(250, () -> network.startDaemon(""));
      List<String> empty =
          List.of(System.getProperty("java.home") + "/bin/java", "-cp", folder + "/empty", "Empty");
      for (String name : List.of("hosts", "status")) {
        List<String> command =
            List.of(folder + "/rollcall-0/bin/rollcall", name, "-c", folder + "/rollcall.toml");
        List<Double> ours = new ArrayList<>();
        List<Double> bare = new ArrayList<>();
        for (int run = 0; run < COMMAND_RUNS; run++) {
          bare.add(milliseconds(empty));
          ours.add(milliseconds(command));
        }
        Bench.print(
            "rollcall %s with 250 hosts: %s ms; an empty JVM: %s ms; %.1f times",
            name,
            Bench.medianAndRange(ours, "%.0f"),
            Bench.medianAndRange(bare, "%.0f"),
            Bench.median(ours) / Bench.median(bare));
      }
    }
  }

  private static double milliseconds(List<String> command) throws IOException {
    long start = System.nanoTime();
    Process process =
        new ProcessBuilder(command).redirectError(ProcessBuilder.Redirect.INHERIT).start();
    process.getInputStream().readAllBytes();
    if (process.onExit().join().exitValue() != 0) {
      throw new IllegalStateException(command + " failed");
    }
    return (System.nanoTime() - start) / 1e6;
  }
}
