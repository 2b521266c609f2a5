package rollcall.cli;

import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import rollcall.config.CommandLineOverrides;
import rollcall.config.ConfigException;
import rollcall.config.Settings;
import rollcall.control.CommandFailure;
import rollcall.service.AllSettings;
import rollcall.service.RunningDaemon;

/** {@code rollcall run}. */
@Command(description = "Runs the daemon in the foreground. With -i it needs no configuration.")
final class RunCommand extends Subcommand {
  @Option(
      names = {"-i", "--interface"},
      paramLabel = "IFACE",
      description = "An interface to watch; may be repeated.")
  private List<String> interfaces = new ArrayList<>();

  @Option(
      names = "--zone",
      paramLabel = "ZONE",
      description = "The zone for the names (default: home.arpa).")
  private @Nullable String zone;

  @Option(
      names = "--state-dir",
      paramLabel = "DIR",
      description = "Where state is kept (default: /var/lib/rollcall).")
  private @Nullable Path stateDir;

  @Option(
      names = "--control-socket",
      paramLabel = "PATH",
      description = "Where commands reach it (default: /run/rollcall/control.sock).")
  private @Nullable Path controlSocket;

  @Option(
      names = "--ipv4",
      description = "Also publish A records, and name hosts that have only IPv4.")
  private boolean ipv4;

  RunningDaemon.SettingsSource source(Main rollcall)
      throws CommandFailure, ConfigException, IOException {
    if (interfaces.isEmpty() && rollcall.configFile().isEmpty()) {
      throw new CommandFailure(
          CommandFailure.USAGE,
          "there is no "
              + Settings.DEFAULT_FILE
              + "; name the interface to watch, as in: rollcall run -i br0");
    }
    CommandLineOverrides overrides =
        new CommandLineOverrides(
            interfaces,
            Optional.ofNullable(zone),
            Optional.ofNullable(stateDir),
            Optional.ofNullable(controlSocket),
            ipv4);
    RunningDaemon.requireInterfaces(interfaces);
    Optional<Path> file = rollcall.configFile();
    return () ->
        file.isPresent()
            ? AllSettings.read(file.get(), overrides)
            : AllSettings.defaults(overrides);
  }

  @Override
  void run(Main rollcall)
      throws CommandFailure, ConfigException, IOException, InterruptedException {
    RollcallDaemon daemon = new RollcallDaemon();
    UnixSignals.on("HUP", daemon::signal);
    daemon.init(source(rollcall));
    daemon.start();
    Runtime.getRuntime()
        .addShutdownHook(
            new Thread(
                () -> {
                  daemon.stop();
                  daemon.destroy();
                  // A stop that was asked for is a success, though the JVM would report the signal.
                  Runtime.getRuntime().halt(0);
                }));
    Thread.currentThread().join();
  }
}
