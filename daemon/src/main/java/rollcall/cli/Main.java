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
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import rollcall.base.Text;
import rollcall.config.CommandLineOverrides;
import rollcall.config.ConfigException;
import rollcall.config.Settings;
import rollcall.config.TopLevelPaths;
import rollcall.control.CommandFailure;
import rollcall.log.Logging;
import rollcall.service.AllSettings;
import rollcall.setup.ServiceUser;

/** The {@code rollcall} command. */
public final class Main {
  final Argument<Path> config =
      new Argument<>(
          List.of("-c", "--config"),
          "FILE",
          "The configuration (default: /etc/rollcall/rollcall.toml).",
          Path.class,
          Argument.Count.AT_MOST_ONCE);

  private final PrintWriter out;
  private final PrintWriter err;

  Main() {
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

  int execute(String... arguments) {
    Optional<Subcommand> plain = PlainParser.parse(config, arguments);
    int status =
        plain.isPresent()
            ? run(plain.get())
            : new FullParser(this, arguments.length > 0 ? arguments[0] : "").execute(arguments);
    boolean lost = out.checkError();
    err.flush();
    return lost && status == 0 ? CommandFailure.FAILED : status;
  }

  /** Runs a command whose arguments are given, and returns its exit status. */
  int run(Subcommand command) {
    try {
      command.run(this);
      return 0;
    } catch (CommandFailure e) {
      return fail(e.status(), e.getMessage());
    } catch (ConfigException e) {
      return fail(CommandFailure.USAGE, e.getMessage());
    } catch (IOException | UncheckedIOException e) {
      return fail(CommandFailure.FAILED, e.getMessage());
    } catch (JsonParseException e) {
      return fail(CommandFailure.FAILED, "the daemon's answer broke off; its log may say why.");
    } catch (InterruptedException | RuntimeException e) {
      e.printStackTrace(err);
      return CommandFailure.FAILED;
    }
  }

  int fail(int status, @Nullable String message) {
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
    return hasNamedConfig() || Files.notExists(Settings.DEFAULT_FILE)
        ? config.value()
        : Optional.of(Settings.DEFAULT_FILE);
  }

  PrintWriter err() {
    return err;
  }

  /** One of the paths at the top of the configuration. */
  Path path(String key, Path usual) throws ConfigException {
    return configFile().isPresent()
        ? TopLevelPaths.read(configFile().get(), key).orElse(usual)
        : usual;
  }

  boolean hasNamedConfig() {
    return config.value().isPresent();
  }

  AllSettings configuration() throws ConfigException {
    return AllSettings.read(configFile().orElse(Settings.DEFAULT_FILE), CommandLineOverrides.NONE);
  }

  /** UTF-8 whatever the locale, which a service seldom has. */
  private static PrintWriter writer(FileDescriptor descriptor) {
    return new PrintWriter(
        new BufferedWriter(
            new OutputStreamWriter(new FileOutputStream(descriptor), UTF_8), 1 << 15));
  }
}
