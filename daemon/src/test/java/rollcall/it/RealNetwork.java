package rollcall.it;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.gson.JsonElement;
import com.google.gson.JsonObject;
import com.google.gson.JsonParser;
import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.Assumptions;
import org.junit.jupiter.api.extension.AfterEachCallback;
import org.junit.jupiter.api.extension.BeforeEachCallback;
import org.junit.jupiter.api.extension.ExtensionContext;
import rollcall.lab.BindServer;
import rollcall.lab.CommandRunner;
import rollcall.lab.LabDaemon;
import rollcall.lab.LabHost;
import rollcall.lab.LabLan;
import rollcall.lab.LabMachine;
import rollcall.lab.LabProcess;
import rollcall.lab.NamespaceLab;

/** Gives each test a router with one LAN, in namespaces, and shows the logs if the test fails. */
public final class RealNetwork implements BeforeEachCallback, AfterEachCallback {
  public static final Path ROOT = Path.of("..").toAbsolutePath().normalize();
  public static final List<String> LAUNCHER = List.of(ROOT.resolve("bin/rollcall").toString());

  /** The tables that make the router update the BIND beside it. They come last. */
  public static final String TO_BIND =
      "[resolver.update]\nserver = '[::1]:53'\nkey_file = 'tsig.key'\n";

  private static final Duration TIMEOUT = Duration.ofSeconds(30);

  public NamespaceLab lab;
  public LabMachine router;
  public LabLan lan;
  public BindServer bind;
  public LabDaemon rollcall;

  private final Map<LabMachine, String> ports = new HashMap<>();
  private int hosts;

  @Override
  public void beforeEach(ExtensionContext context) throws IOException {
    assumeLab(context);
    open();
  }

  static void assumeLab(ExtensionContext context) {
    Optional<String> obstacle = NamespaceLab.unavailableReason();
    if (obstacle.isPresent() && System.getenv("CI") == null) {
      System.err.println("SKIPPED " + context.getDisplayName() + ": " + obstacle.get());
      Assumptions.abort(obstacle.get());
    }
  }

  public void open() throws IOException {
    lab = NamespaceLab.open();
    router = lab.machine("router");
    lan = new LabLan(lab, router, 1);
    bind = new BindServer(router);
    rollcall = new LabDaemon(router, LAUNCHER);
  }

  @Override
  public void afterEach(ExtensionContext context) throws IOException {
    if (lab == null) {
      return;
    }
    try (Closeable turn = DebianContainer::endTurn;
        NamespaceLab closing = lab;
        Stream<Path> files = Files.walk(router.path("..").normalize(), 2)) {
      for (Path log :
          files
              .filter(
                  file ->
                      file.toString().endsWith(".log")
                          && context.getExecutionException().isPresent())
              .toList()) {
        List<String> lines = Files.readAllLines(log, ISO_8859_1);
        System.err.println(
            "--- "
                + log
                + "\n"
                + String.join("\n", lines.subList(Math.max(0, lines.size() - 40), lines.size())));
      }
    }
  }

  /** The launcher with a date that these settings of libfaketime falsify. */
  public static List<String> withFakeTime(String... settings) {
    return Stream.of(
            List.of(
                "env",
                "LD_PRELOAD=libfaketimeMT.so.1",
                "FAKETIME_DONT_FAKE_MONOTONIC=1",
                "FAKETIME_FORCE_MONOTONIC_FIX=0",
                "NO_FAKE_STAT=1"),
            List.of(settings),
            LAUNCHER)
        .flatMap(List::stream)
        .toList();
  }

  /** Starts BIND, and the daemon with these further lines in [agent] and below. */
  public void start(String settings) {
    bind.start();
    startDaemon(settings);
  }

  /** Starts only the daemon. */
  public void startDaemon(String settings) {
    rollcall.configure("[agent]\ninterfaces = ['br1']\n" + settings + "\n" + TO_BIND).start();
  }

  public LabHost host(String name, LabHost.Addressing addressing) {
    return lan.host(name, "02:00:5e:10:00:%02x".formatted(++hosts), addressing);
  }

  /**
   * An EUI-64 host that has joined and asks DHCP under this name, whether or not a server answers.
   */
  public LabHost join(String name) {
    return host("host", LabHost.Addressing.EUI64).join().dhcp4(name);
  }

  /** Runs a class of the tests as a program on a machine. */
  public static LabProcess startMain(LabMachine machine, Class<?> main, String... arguments) {
    LabProcess program =
        machine.start(
            main.getSimpleName(),
            Stream.concat(LabDaemon.javaCommand(main.getName()).stream(), Stream.of(arguments))
                .toArray(String[]::new));
    return program.awaitReady(() -> program.log().contains("ready"));
  }

  /** Waits until the assertions hold, and returns how long that took. */
  public static Duration eventually(Runnable assertions) {
    long start = System.nanoTime();
    boolean held =
        CommandRunner.eventually(
            TIMEOUT,
            () -> {
              try {
                assertions.run();
                return true;
              } catch (AssertionError e) {
                return false;
              }
            });
    if (!held) {
      assertions.run();
    }
    return Duration.ofNanos(System.nanoTime() - start);
  }

  /** Waits until the name, under home.arpa, has exactly the host's stable addresses, with PTRs. */
  public void expect(String name, LabHost host) {
    host.awaitStable(1);
    eventually(() -> assertNamed(name, host.addresses(false)));
  }

  public void assertNamed(String name, Set<String> addresses) {
    assertThat(bind.dig(name + ".home.arpa AAAA")).as("the AAAA of %s", name).isEqualTo(addresses);
    addresses.forEach(
        address ->
            assertThat(bind.dig("-x " + address))
                .as("the PTR of %s", address)
                .containsExactly(name + ".home.arpa."));
  }

  /** Every record in BIND but SOA and NS, as "name TYPE data". */
  public List<String> zone() {
    return router
        .sh(
            "dig @::1 +noall +answer +nosplit -k tsig.key home.arpa AXFR "
                + BindServer.REVERSE_ZONE
                + " AXFR")
        .lines()
        .map(line -> line.split("\\s+", 5))
        .filter(fields -> fields.length == 5 && !List.of("SOA", "NS", "TSIG").contains(fields[3]))
        .map(fields -> fields[0] + " " + fields[3] + " " + fields[4])
        .sorted()
        .toList();
  }

  /** Changes BIND as an admin would. */
  public void nsupdate(String... updates) {
    for (String update : updates) {
      router.write("nsupdate.txt", "server ::1\nupdate " + update + "\nsend\n");
      router.sh("nsupdate -k tsig.key nsupdate.txt");
    }
  }

  /**
   * Another machine on the first LAN, with the address 2001:db8:1::ID and a daemon that has not
   * started.
   */
  public LabDaemon addNeighbour(String name, int id) {
    LabMachine machine = lab.machine(name);
    ports.put(machine, lan.connect(machine, "wan"));
    machine.sh(
        "echo 0 > /proc/sys/net/ipv6/conf/wan/accept_ra; ip address add 2001:db8:1::"
            + id
            + "/64 dev wan nodad; ip link set wan up");
    return new LabDaemon(machine, LAUNCHER).configure("");
  }

  /** Cuts such a machine off without its noticing, or joins it again. */
  public void isolate(LabDaemon neighbour, boolean cut) {
    router.sh(
        "ip link set " + ports.get(neighbour.machine()) + (cut ? " nomaster" : " master br1"));
  }

  /** The one code block in a page of the manual that has these words. */
  public static String fromManual(String page, String words) throws IOException {
    List<String> blocks =
        Pattern.compile("(?ms)^ *```\\w*\n(.*?)^ *```")
            .matcher(Files.readString(ROOT.resolve(page)))
            .results()
            .map(block -> block.group(1))
            .filter(block -> block.contains(words))
            .toList();
    assertThat(blocks).as("the blocks of %s with %s", page, words).hasSize(1);
    return blocks.get(0);
  }

  public List<String> log(String containing) {
    return rollcall.daemon().log().lines().filter(line -> line.contains(containing)).toList();
  }

  public JsonObject json(String... arguments) {
    return JsonParser.parseString(
            rollcall
                .run(
                    Stream.concat(Stream.of(arguments), Stream.of("--json")).toArray(String[]::new))
                .orFail())
        .getAsJsonObject();
  }

  /** A line of a process's status in /proc, such as VmHWM, in kB. */
  public static long kilobytes(LabProcess program, String field) throws IOException {
    return Files.readAllLines(Path.of("/proc/" + program.pid() + "/status")).stream()
        .filter(line -> line.startsWith(field))
        .mapToLong(line -> Long.parseLong(line.replaceAll("\\D", "")))
        .findFirst()
        .orElseThrow();
  }

  /** The faults that {@code status} lists. */
  public List<String> problems() {
    return JsonParser.parseString(rollcall.run("status", "--json").out())
        .getAsJsonObject()
        .getAsJsonArray("problems")
        .asList()
        .stream()
        .map(JsonElement::getAsString)
        .toList();
  }
}
