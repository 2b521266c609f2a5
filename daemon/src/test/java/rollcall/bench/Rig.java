package rollcall.bench;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.stream.Stream;
import rollcall.lab.Bind;
import rollcall.lab.Lab;
import rollcall.lab.Lan;
import rollcall.lab.Machine;
import rollcall.lab.Program;
import rollcall.lab.Rollcall;
import rollcall.lab.Shell;
import rollcall.loop.Threads;

/**
 * A router with one LAN and a BIND that logs nothing. All its machines share one monotonic clock.
 */
final class Rig implements AutoCloseable {
  static final String TO_BIND = "[resolver.update]\nserver = '[::1]:53'\nkey_file = 'tsig.key'\n";

  static final List<String> LAUNCHER = List.of(Path.of("bin/rollcall").toAbsolutePath().toString());

  final Lab lab = Lab.open();
  final Machine router = lab.machine("router");
  final Lan lan = new Lan(lab, router, 1);
  final Bind bind = new Bind(router);
  final Rollcall rollcall = new Rollcall(router, LAUNCHER);

  Rig() throws IOException {
    router.sh("echo 'logging { category default { null; }; };' >> named.conf");
    router
        .start("named", "named", "-f", "-n", "2", "-c", router.path("named.conf").toString())
        .awaitReady(() -> !bind.dig("home.arpa SOA").isEmpty());
  }

  Program watch(String settings) {
    return rollcall
        .configure("[agent]\ninterfaces = ['br1']\n" + TO_BIND + settings)
        .start()
        .daemon();
  }

  /** A machine on the LAN whose own stack is silent. */
  Machine puppet() {
    Machine machine = lab.machine("puppet");
    lan.plug(machine, "eth0");
    machine.sh("echo 1 > /proc/sys/net/ipv6/conf/eth0/disable_ipv6; ip link set eth0 up");
    return machine;
  }

  /**
   * Starts a helper, and waits until it has warmed up. Those that run during a burst go without the
   * optimising compiler, which would take a fifth of two cores from whatever is being timed.
   */
  static Program helper(Machine machine, Class<?> main, Object... arguments) {
    Program program =
        machine.start(
            main.getSimpleName(),
            Stream.concat(
                    Rollcall.likeThisJvm(main.getName()).stream()
                        .filter(
                            option ->
                                !option.contains("Tiered")
                                    || List.of(Swarm.class, Serials.class, KeaFeed.class)
                                        .contains(main)),
                    Stream.of(arguments).map(Object::toString))
                .toArray(String[]::new));
    return program.awaitReady(() -> program.log().contains("ready"));
  }

  /** Waits in a helper for the word to start. */
  static void awaitGo() {
    System.out.println("ready");
    while (!Files.exists(Path.of("go"))) {
      Threads.pause(10);
    }
  }

  /** The number after a word, in the last of a helper's lines that starts with it. */
  static long last(Program helper, String word) {
    if (!Shell.eventually(
            Duration.ofMinutes(5), () -> !helper.isAlive() || helper.log().contains(word + " "))
        || !helper.log().contains(word + " ")) {
      throw new IllegalStateException("no \"" + word + "\" in: " + helper.log());
    }
    return helper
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
    Machine machine = puppet();
    Program swarm = helper(machine, Swarm.class, hosts);
    Program serials = helper(router, Serials.class);
    afterWarmUp.run();
    machine.write("go", "");
    return (awaitAll(serials, hosts) - last(swarm, "usable")) / 1e9;
  }

  /** Waits until BIND has every host's AAAA and PTR, and returns the moment of its last change. */
  long awaitAll(Program serials, int hosts) {
    for (long quiet = 3; quiet <= 24; quiet *= 2) {
      while (System.nanoTime() - last(serials, "changed") < quiet * 1_000_000_000
          || serials.log().lines().count() < 3) {
        Threads.pause(500);
      }
      if (count("home.arpa", "^sim-.*IN.AAAA") == hosts
          && count(Bind.REVERSE_ZONE, "PTR.*sim-") == hosts) {
        serials.end("KILL");
        return last(serials, "changed");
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
  static double megabytes(Program program, String field) throws IOException {
    return Files.readAllLines(Path.of("/proc/" + program.pid() + "/status")).stream()
            .filter(line -> line.startsWith(field))
            .mapToLong(line -> Long.parseLong(line.replaceAll("\\D", "")))
            .sum()
        / 1024.0;
  }

  /** The processor time of all its threads. */
  static double cpuSeconds(Program program) {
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
