package rollcall.lab;

import static java.util.Objects.requireNonNull;

import java.nio.file.Path;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * BIND on a machine's port 53, with home.arpa, guest.home.arpa and the lab's reverse zones open to
 * one key.
 */
public final class BindServer {
  public static final String REVERSE_ZONE = "8.b.d.0.1.0.0.2.ip6.arpa";

  /** What each zone starts with. */
  public static final String EMPTY_ZONE =
      "$TTL 300\n@ SOA localhost. nobody.invalid. 1 3600 600 604800 5\n@ NS localhost.\n";

  private static final List<String> ZONES =
      List.of("home.arpa", "guest.home.arpa", REVERSE_ZONE, "2.0.192.in-addr.arpa");

  private final LabMachine machine;
  private @Nullable LabProcess named;

  /** Writes its files, which can be changed before {@link #start}. */
  public BindServer(LabMachine machine) {
    this.machine = machine;
    machine.sh("tsig-keygen rollcall > tsig.key");
    StringBuilder settings =
        new StringBuilder(
            """
            include "%s";
            controls {};
            options {
              directory "%s";
              pid-file none;
              session-keyfile none;
              dnssec-validation no;
              recursion no;
              notify no;
              listen-on { any; };
              listen-on-v6 { any; };
              allow-transfer { key rollcall; };
            };
            """
                .formatted(keyFile(), machine.path(".")));
    for (String zone : ZONES) {
      machine.write(zone + ".zone", EMPTY_ZONE);
      settings.append(
          "zone \"%s\" { type primary; file \"%1$s.zone\"; update-policy { grant rollcall zonesub %s; }; };\n"
              .formatted(zone, zone.equals(REVERSE_ZONE) ? "PTR DHCID" : "ANY"));
    }
    machine.write("named.conf", settings.toString());
  }

  /** The key, as {@code tsig-keygen} wrote it. */
  public Path keyFile() {
    return machine.path("tsig.key");
  }

  /** Starts it, and waits until it has loaded its zones. */
  public BindServer start() {
    long before = named == null ? 0 : startCount(named);
    LabProcess started =
        machine.start(
            "named", "named", "-g", "-n", "2", "-c", machine.path("named.conf").toString());
    named = started.awaitReady(() -> startCount(started) > before);
    return this;
  }

  private static long startCount(LabProcess program) {
    return program.log().lines().filter(line -> line.endsWith(" running")).count();
  }

  /** The running {@code named}. */
  public LabProcess program() {
    return requireNonNull(named);
  }

  /** What {@code dig +short} says to these arguments, asked on its own machine. */
  public Set<String> dig(String arguments) {
    return machine
        .run("sh", "-c", "dig @::1 +short +tries=1 +time=1 " + arguments)
        .out()
        .lines()
        .filter(line -> !line.startsWith(";"))
        .collect(Collectors.toCollection(TreeSet::new));
  }
}
