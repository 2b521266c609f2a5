package rollcall.lab;

import static java.util.Objects.requireNonNull;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The daemon and its commands on a machine, run from this same build with the launcher's options.
 */
public final class LabDaemon {
  private final LabMachine machine;
  private final List<String> launcher;
  private @Nullable LabProcess daemon;

  /** rollcall as the given command line starts it. */
  public LabDaemon(LabMachine machine, List<String> launcher) {
    this.machine = machine;
    this.launcher = launcher;
  }

  /** The command line that starts another JVM like this one, for a class with a main method. */
  public static List<String> javaCommand(String mainClass) {
    return List.of(
        Path.of(System.getProperty("java.home"), "bin", "java").toString(),
        "-XX:+UseSerialGC",
        "-XX:TieredStopAtLevel=1",
        "-XX:-UsePerfData",
        "--enable-native-access=ALL-UNNAMED",
        "-cp",
        Arrays.stream(System.getProperty("java.class.path").split(":", -1))
            .map(entry -> Path.of(entry).toAbsolutePath().toString())
            .collect(Collectors.joining(":")),
        mainClass);
  }

  /** Writes the configuration: these tables, and state in the machine's folder. */
  public LabDaemon configure(String tables) {
    machine.write(
        "rollcall.toml", "state_dir = \"state\"\ncontrol_socket = \"control.sock\"\n" + tables);
    return this;
  }

  /** Starts the daemon, and waits until it is ready. */
  public LabDaemon start() {
    launch().awaitReady(() -> Files.exists(machine.path("control.sock")));
    return this;
  }

  /** Starts the daemon without waiting. */
  public LabProcess launch() {
    machine.sh("rm -f control.sock");
    daemon = machine.start("rollcall", commandLine("run"));
    return daemon;
  }

  /** Where it runs. */
  public LabMachine machine() {
    return machine;
  }

  /** The running daemon. */
  public LabProcess daemon() {
    return requireNonNull(daemon);
  }

  /** Runs a command with this configuration. */
  public CommandRunner.Result run(String... arguments) {
    return machine.run(commandLine(arguments));
  }

  private String[] commandLine(String... arguments) {
    return Stream.of(
            launcher, List.of(arguments), List.of("-c", machine.path("rollcall.toml").toString()))
        .flatMap(List::stream)
        .toArray(String[]::new);
  }
}
