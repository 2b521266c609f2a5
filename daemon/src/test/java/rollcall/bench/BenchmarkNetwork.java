package rollcall.bench;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.stream.Stream;
import rollcall.lab.BindServer;
import rollcall.lab.CommandRunner;
import rollcall.lab.LabDaemon;
import rollcall.lab.LabLan;
import rollcall.lab.LabMachine;
import rollcall.lab.LabProcess;
import rollcall.lab.NamespaceLab;
import rollcall.loop.Threads;

/**
 * A router with one LAN and a BIND that logs nothing. All its machines share one monotonic clock.
 */
final class BenchmarkNetwork implements AutoCloseable {
  static final String TO_BIND = "[resolver.update]\nserver = '[::1]:53'\nkey_file = 'tsig.key'\n";

  static final List<String> LAUNCHER = List.of(Path.of("bin/rollcall").toAbsolutePath().toString());

  final NamespaceLab lab = NamespaceLab.open();
  final LabMachine router = lab.machine("router");
  final LabLan lan = new LabLan(lab, router, 1);
  final BindServer bind = new BindServer(router);
  final LabDaemon rollcall = new LabDaemon(router, LAUNCHER);

  BenchmarkNetwork() throws IOException {
    router.sh("echo 'logging { category default { null; }; };' >> named.conf");
    router
        .start("named", "named", "-f", "-n", "2", "-c", router.path("named.conf").toString())
        .awaitReady(() -> !bind.dig("home.arpa SOA").isEmpty());
  }

  LabProcess startDaemon(String settings) {
    return rollcall
        .configure("[agent]\ninterfaces = ['br1']\n" + TO_BIND + settings)
        .start()
        .daemon();
  }

  /** A machine on the LAN whose own stack is silent. */
  LabMachine addSilentMachine() {
    LabMachine machine = lab.machine("puppet");
    lan.connect(machine, "eth0");
    machine.sh("echo 1 > /proc/sys/net/ipv6/conf/eth0/disable_ipv6; ip link set eth0 up");
    return machine;
  }

  /**
   * Starts a helper, and waits until it has warmed up. Those that run during a burst go without the
   * optimising compiler, which would take a fifth of two cores from whatever is being timed.
   */
  static LabProcess startProgram(LabMachine machine, Class<?> main, Object... arguments) {
    LabProcess program =
        machine.start(
            main.getSimpleName(),
            Stream.concat(
                    LabDaemon.javaCommand(main.getName()).stream()
                        .filter(
                            option ->
                                !option.contains("Tiered")
                                    || List.of(
                                            HostBurstSimulator.class,
                                            ZoneSerialPoller.class,
                                            KeaDdnsRequestSender.class)
                                        .contains(main)),
                    Stream.of(arguments).map(Object::toString))
                .toArray(String[]::new));
    return program.awaitReady(() -> program.log().contains("ready"));
  }

  /** Waits in a helper for the word to start. */
  static void awaitStartFile() {
    System.out.println("ready");
    while (!Files.exists(Path.of("go"))) {
      Threads.pause(10);
    }
  }

  /** The number after a word, in the last of a helper's lines that starts with it. */
  static long lastValue(LabProcess process, String word) {
    if (!CommandRunner.eventually(
            Duration.ofMinutes(5), () -> !process.isAlive() || process.log().contains(word + " "))
        || !process.log().contains(word + " ")) {
      throw new IllegalStateException("no \"" + word + "\" in: " + process.log());
    }
    return process
        .log()
        .lines()
        .filter(line -> line.startsWith(word + " "))
        .map(line -> Long.parseLong(line.split(" ")[1]))
        .reduce((one, later) -> later)
        .orElseThrow();
  }

  /**
   * Has hosts join, and returns the seconds from the first usable address to the last record in
   * BIND.
   */
  double join(int hosts, Runnable afterWarmUp) {
    LabMachine machine = addSilentMachine();
    LabProcess simulator = startProgram(machine, HostBurstSimulator.class, hosts);
    LabProcess serials = startProgram(router, ZoneSerialPoller.class);
    afterWarmUp.run();
    machine.write("go", "");
    return (awaitAll(serials, hosts) - lastValue(simulator, "usable")) / 1e9;
  }

  /** Waits until BIND has every host's AAAA and PTR, and returns the moment of its last change. */
  long awaitAll(LabProcess serials, int hosts) {
    for (long quiet = 3; quiet <= 24; quiet *= 2) {
      while (System.nanoTime() - lastValue(serials, "changed") < quiet * 1_000_000_000
          || serials.log().lines().count() < 3) {
        Threads.pause(500);
      }
      if (count("home.arpa", "^sim-.*IN.AAAA") == hosts
          && count(BindServer.REVERSE_ZONE, "PTR.*sim-") == hosts) {
        serials.stop("KILL");
        return lastValue(serials, "changed");
      }
    }
    throw new IllegalStateException(
        "BIND has "
            + count("home.arpa", "^sim-.*IN.AAAA")
            + " of "
            + hosts
            + " hosts\n"
            + rollcall.run("status").out());
  }

  private int count(String zone, String pattern) {
    return Integer.parseInt(
        router
            .sh("dig @::1 -k tsig.key " + zone + " AXFR | grep -c '" + pattern + "' || true")
            .strip());
  }

  /** A line of a process's status, such as VmRSS, in megabytes of 1024 kB. */
  static double megabytes(LabProcess program, String field) throws IOException {
    return Files.readAllLines(Path.of("/proc/" + program.pid() + "/status")).stream()
            .filter(line -> line.startsWith(field))
            .mapToLong(line -> Long.parseLong(line.replaceAll("\\D", "")))
            .sum()
        / 1024.0;
  }

  /** The processor time of all its threads. */
  static double cpuSeconds(LabProcess program) {
    return ProcessHandle.of(program.pid())
            .orElseThrow()
            .info()
            .totalCpuDuration()
            .orElseThrow()
            .toNanos()
        / 1e9;
  }

  @Override
  public void close() {
    lab.close();
  }
}
