package rollcall.cli;

import com.google.gson.JsonObject;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.Reader;
import java.nio.file.Path;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import rollcall.config.ConfigException;
import rollcall.config.Settings;
import rollcall.control.CommandFailure;
import rollcall.control.ControlClient;
import rollcall.control.ControlRequest;

/** A command that the running daemon carries out. */
abstract class ControlCommand extends Subcommand {
  @Mixin private JsonOption json = new JsonOption();

  @Option(
      names = "--control-socket",
      paramLabel = "PATH",
      description = "The daemon's socket, in place of the configuration's.")
  private @Nullable Path controlSocket;

  abstract ControlRequest request() throws CommandFailure;

  /** Prints the result for people. */
  abstract void print(Reader result, PrintWriter out) throws IOException;

  @Override
  final void run(Main rollcall) throws CommandFailure, ConfigException, IOException {
    Path socket =
        controlSocket != null
            ? controlSocket
            : rollcall.path("control_socket", Settings.DEFAULT_SOCKET);
    try (Reader result = ControlClient.call(socket, request())) {
      show(result, json.isGiven(), rollcall);
    }
  }

  /** Prints the result, as it comes or for people. */
  void show(Reader result, boolean asJson, Main rollcall) throws CommandFailure, IOException {
    if (asJson) {
      result.transferTo(rollcall.out());
    } else {
      print(result, rollcall.out());
    }
  }

  /** {@code rollcall hosts}. */
  @Command(description = "Prints the table of hosts.")
  static final class Hosts extends ControlCommand {
    @Override
    ControlRequest request() {
      return ControlRequest.of("hosts");
    }

    @Override
    void print(Reader result, PrintWriter out) throws IOException {
      TextOutput.hosts(result, out, Terminal.width());
    }
  }

  /** {@code rollcall show}. */
  @Command(description = "Prints one host, with the reasons for its name and for each address.")
  static final class Show extends ControlCommand {
    @Parameters(paramLabel = "NAME|MAC|ADDRESS", description = "The host.")
    private String key = "";

    @Override
    ControlRequest request() {
      return ControlRequest.of("show", key);
    }

    @Override
    void print(Reader result, PrintWriter out) {
      TextOutput.host(TextOutput.object(result), out);
    }
  }

  /** {@code rollcall status}. */
  @Command(description = "Prints the daemon's health.")
  static final class Status extends ControlCommand {
    @Override
    ControlRequest request() {
      return ControlRequest.of("status");
    }

    @Override
    void print(Reader result, PrintWriter out) {
      TextOutput.status(TextOutput.object(result), out);
    }
  }

  /** {@code rollcall reload}. */
  @Command(
      description =
          "Has the daemon read its configuration again, as HUP does, and says how that went.")
  static final class Reload extends ControlCommand {
    @Override
    ControlRequest request() {
      return ControlRequest.of("reload");
    }

    @Override
    void print(Reader result, PrintWriter out) {
      List<String> unapplied = TextOutput.strings(TextOutput.object(result), "needs_restart");
      out.println(
          unapplied.isEmpty()
              ? "reloaded"
              : "reloaded, but a change to " + String.join(", ", unapplied) + " takes a restart");
    }
  }

  /** {@code rollcall forget}. */
  @Command(
      description = "Removes a host, its records, its pin and its history, and frees its name.")
  static final class Forget extends ControlCommand {
    @Parameters(paramLabel = "NAME|MAC", description = "The host.")
    private String key = "";

    @Override
    ControlRequest request() {
      return ControlRequest.of("forget", key);
    }

    @Override
    void print(Reader result, PrintWriter out) throws IOException {
      JsonObject done = TextOutput.object(result);
      TextOutput.list(done, "forgotten")
          .forEach(
              host ->
                  out.println(
                      "forgot "
                          + TextOutput.text(host, "fqdn")
                          + " ("
                          + TextOutput.text(host, "mac")
                          + ")"));
      // A daemon from before an upgrade has no history.
      if (done.has("only_in_history")) {
        TextOutput.strings(done, "only_in_history")
            .forEach(mac -> out.println("erased the history of " + mac));
      }
    }
  }

  /** {@code rollcall export}. */
  @Command(description = "Prints the records, for dnsmasq, Unbound or a zone file.")
  static final class Export extends ControlCommand {
    /** The forms of output. */
    enum Format {
      HOSTS,
      ZONE
    }

    @Option(
        names = "--format",
        paramLabel = "hosts|zone",
        description = "As in /etc/hosts (the default), or as in a zone file.")
    private Format format = Format.HOSTS;

    @Override
    ControlRequest request() {
      return ControlRequest.of("export");
    }

    @Override
    void print(Reader result, PrintWriter out) throws IOException {
      TextOutput.each(
          result,
          record -> {
            if (format == Format.ZONE) {
              out.println(TextOutput.zoneLine(record));
            } else if (List.of("AAAA", "A").contains(TextOutput.text(record, "type"))) {
              out.println(TextOutput.text(record, "data") + "\t" + TextOutput.text(record, "name"));
            }
          });
    }
  }
}
