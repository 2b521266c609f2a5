package rollcall.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.gson.JsonParseException;
import java.io.BufferedWriter;
import java.io.FileDescriptor;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.OutputStreamWriter;
import java.io.PrintWriter;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import rollcall.base.Spelling;
import rollcall.base.Text;
import rollcall.base.Version;
import rollcall.config.CommandLineOverrides;
import rollcall.config.ConfigException;
import rollcall.config.Settings;
import rollcall.config.SettingsFile;
import rollcall.control.CommandFailure;
import rollcall.log.Logging;
import rollcall.service.AllSettings;
import rollcall.setup.ServiceUser;

/** The {@code rollcall} command. */
@Command(
    name = "rollcall",
    description = "Gives every host on a LAN a name in DNS, with nothing installed on the host.",
    scope = CommandLine.ScopeType.INHERIT,
    mixinStandardHelpOptions = true,
    versionProvider = Main.class,
    synopsisSubcommandLabel = "COMMAND")
public final class Main implements CommandLine.IVersionProvider {
  /** In the order of the help. Only the one that is named gets built, as each costs time. */
  private static final Map<String, Supplier<Object>> COMMANDS = new LinkedHashMap<>();

  static {
    COMMANDS.put("run", RunCommand::new);
    COMMANDS.put("demo", DemoCommand::new);
    COMMANDS.put("replay", ReplayCommand::new);
    COMMANDS.put("hosts", ControlCommand.Hosts::new);
    COMMANDS.put("show", ControlCommand.Show::new);
    COMMANDS.put("events", EventsCommand::new);
    COMMANDS.put("history", HistoryCommand::new);
    COMMANDS.put("status", ControlCommand.Status::new);
    COMMANDS.put("pin", PinCommands.PinName::new);
    COMMANDS.put("unpin", PinCommands.Unpin::new);
    COMMANDS.put("pins", PinCommands.ListPins::new);
    COMMANDS.put("forget", ControlCommand.Forget::new);
    COMMANDS.put("export", ControlCommand.Export::new);
    COMMANDS.put("lookup", LookupCommand::new);
    COMMANDS.put("routes", RoutesCommand::new);
    COMMANDS.put("reload", ControlCommand.Reload::new);
    COMMANDS.put("check", CheckCommand::new);
    COMMANDS.put("dns-config", DnsConfigCommand.AnyServer::new);
    COMMANDS.put("bind-config", DnsConfigCommand.Bind::new);
    COMMANDS.put("identity", IdentityCommand::new);
    COMMANDS.put("help", HelpCommand::new);
  }

  @Option(
      names = {"-c", "--config"},
      paramLabel = "FILE",
      scope = CommandLine.ScopeType.INHERIT,
      description = "The configuration (default: /etc/rollcall/rollcall.toml).")
  private @Nullable Path config;

  private final PrintWriter out;
  private final PrintWriter err;

  /** For picocli, which makes one to ask for the version. */
  public Main() {
    this(writer(FileDescriptor.out), writer(FileDescriptor.err));
  }

  Main(PrintWriter out, PrintWriter err) {
    this.out = out;
    this.err = err;
  }

  /** Runs a command and exits with its status. */
  public static void main(String[] arguments) {
    System.exit(new Main().execute(arguments));
  }

  /** The command line with the one command of this name, or else with all. */
  CommandLine commandLine(String first) {
    CommandLine line = new CommandLine(this);
    COMMANDS.forEach(
        (name, command) -> {
          if (name.equals(first) || !COMMANDS.containsKey(first)) {
            line.addSubcommand(name, command.get());
          }
        });
    return line;
  }

  int execute(String... arguments) {
    CommandLine line = commandLine(arguments.length > 0 ? arguments[0] : "");
    line.setOut(out).setErr(err).setExpandAtFiles(false).setCaseInsensitiveEnumValuesAllowed(true);
    line.setParameterExceptionHandler((problem, all) -> reportUsage(problem));
    line.setExecutionExceptionHandler((problem, command, parsed) -> report(problem));
    if (arguments.length == 0) {
      line.usage(err);
    }
    int status = arguments.length == 0 ? CommandFailure.USAGE : line.execute(arguments);
    boolean lost = out.checkError();
    err.flush();
    return lost && status == 0 ? CommandFailure.FAILED : status;
  }

  private int reportUsage(CommandLine.ParameterException problem) {
    CommandLine command = problem.getCommandLine();
    if (problem instanceof CommandLine.UnmatchedArgumentException unmatched
        && command.getParent() == null
        && !unmatched.isUnknownOption()) {
      return fail(CommandFailure.USAGE, noSuchCommand(unmatched.getUnmatched().get(0)));
    }
    CommandLine.UnmatchedArgumentException.printSuggestions(problem, err);
    return fail(
        CommandFailure.USAGE,
        problem.getMessage() + "; see " + command.getCommandSpec().qualifiedName() + " --help.");
  }

  static String noSuchCommand(String typed) {
    return "there is no command "
        + typed
        + COMMANDS.keySet().stream()
            .filter(name -> name.startsWith(typed))
            .findFirst()
            .or(() -> Spelling.nearest(typed, COMMANDS.keySet()))
            .map(name -> "; did you mean " + name + "?")
            .orElse("; see rollcall help.");
  }

  private int report(Exception problem) throws Exception {
    if (problem instanceof CommandFailure failure) {
      return fail(failure.status(), problem.getMessage());
    }
    if (problem instanceof ConfigException) {
      return fail(CommandFailure.USAGE, problem.getMessage());
    }
    if (problem instanceof IOException || problem instanceof UncheckedIOException) {
      return fail(CommandFailure.FAILED, problem.getMessage());
    }
    if (problem instanceof JsonParseException) {
      return fail(CommandFailure.FAILED, "the daemon's answer broke off; its log may say why.");
    }
    throw problem;
  }

  private int fail(int status, @Nullable String message) {
    String text = String.valueOf(message);
    text.lines().forEach(this::warn);
    if (text.toLowerCase(Locale.ROOT).contains("permission denied")
        && !text.contains("sudo")
        && !Logging.isJournal()
        && !ServiceUser.isRunByRoot()) {
      warn("run this with sudo.");
    }
    return status;
  }

  void warn(String message) {
    err.println((Logging.isJournal() ? "<3>" : "rollcall: ") + Text.printable(message));
    err.flush();
  }

  PrintWriter out() {
    return out;
  }

  /** The file that was named, or the usual one if it is there or may be. */
  Optional<Path> configFile() {
    return Optional.ofNullable(config)
        .or(() -> Optional.of(Settings.DEFAULT_FILE).filter(file -> !Files.notExists(file)));
  }

  PrintWriter err() {
    return err;
  }

  /** One of the paths at the top of the configuration. */
  Path path(String key, Path usual) throws ConfigException {
    return configFile().isPresent()
        ? SettingsFile.path(configFile().get(), key).orElse(usual)
        : usual;
  }

  boolean hasNamedConfig() {
    return config != null;
  }

  AllSettings configuration() throws ConfigException {
    return AllSettings.read(configFile().orElse(Settings.DEFAULT_FILE), CommandLineOverrides.NONE);
  }

  @Override
  public String[] getVersion() {
    return new String[] {"rollcall " + Version.get()};
  }

  /** UTF-8 whatever the locale, which a service seldom has. */
  private static PrintWriter writer(FileDescriptor descriptor) {
    return new PrintWriter(
        new BufferedWriter(
            new OutputStreamWriter(new FileOutputStream(descriptor), UTF_8), 1 << 15));
  }
}
