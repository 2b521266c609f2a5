package rollcall.cli;

import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import rollcall.config.CommandLineOverrides;
import rollcall.config.ConfigException;
import rollcall.config.Settings;
import rollcall.control.CommandFailure;
import rollcall.service.AllSettings;
import rollcall.service.RunningDaemon;

/** {@code rollcall run}. */
final class RunCommand extends Subcommand {
  private final Argument<String> interfaces =
      declare(
          new Argument<>(
              List.of("-i", "--interface"),
              "IFACE",
              "An interface to watch; may be repeated.",
              String.class,
              Argument.Count.ANY));

  private final Argument<String> zone =
      option(
          List.of("--zone"), "ZONE", String.class, "The zone for the names (default: home.arpa).");

  private final Argument<Path> stateDir =
      option(
          List.of("--state-dir"),
          "DIR",
          Path.class,
          "Where state is kept (default: /var/lib/rollcall).");

  private final Argument<Path> controlSocket =
      option(
          List.of("--control-socket"),
          "PATH",
          Path.class,
          "Where commands reach it (default: /run/rollcall/control.sock).");

  private final Argument<Boolean> ipv4 =
      flag(List.of("--ipv4"), "Also publish A records, and name hosts that have only IPv4.");

  RunCommand() {
    super("Runs the daemon in the foreground. With -i it needs no configuration.");
  }

  RunningDaemon.SettingsSource source(Main rollcall)
      throws CommandFailure, ConfigException, IOException {
    if (interfaces.values().isEmpty() && rollcall.configFile().isEmpty()) {
      throw new CommandFailure(
          CommandFailure.USAGE,
          "there is no "
              + Settings.DEFAULT_FILE
              + "; name the interface to watch, as in: rollcall run -i br0");
    }
    CommandLineOverrides overrides =
        new CommandLineOverrides(
            interfaces.values(),
            zone.value(),
            stateDir.value(),
            controlSocket.value(),
            ipv4.isSet());
    RunningDaemon.requireInterfaces(interfaces.values());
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
