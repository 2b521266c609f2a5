package rollcall.cli;

import com.google.gson.JsonObject;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.Reader;
import java.nio.file.Path;
import java.util.List;
import rollcall.config.ConfigException;
import rollcall.config.Settings;
import rollcall.control.CommandFailure;
import rollcall.control.ControlClient;
import rollcall.control.ControlRequest;

/** A command that the running daemon carries out. */
abstract class ControlCommand extends Subcommand {
  private final Argument<Boolean> json = jsonFlag();

  private final Argument<Path> controlSocket =
      option(
          List.of("--control-socket"),
          "PATH",
          Path.class,
          "The daemon's socket, in place of the configuration's.");

  ControlCommand(String description) {
    super(description);
  }

  abstract ControlRequest request() throws CommandFailure;

  /** Prints the result for people. */
  abstract void print(Reader result, PrintWriter out) throws IOException;

  @Override
  final void run(Main rollcall) throws CommandFailure, ConfigException, IOException {
    Path socket =
        controlSocket.value().isPresent()
            ? controlSocket.get()
            : rollcall.path("control_socket", Settings.DEFAULT_SOCKET);
    try (Reader result = ControlClient.call(socket, request())) {
      show(result, json.isSet(), rollcall);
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
  static final class Hosts extends ControlCommand {

    Hosts() {
      super("Prints the table of hosts.");
    }

    @Override
    ControlRequest request() {
      return ControlRequest.of("hosts");
    }

    @Override
    void print(Reader result, PrintWriter out) throws IOException {
      HostsTable.print(result, out, Terminal.width());
    }
  }

  /** {@code rollcall show}. */
  static final class Show extends ControlCommand {
    private final Argument<String> key = parameter("NAME|MAC|ADDRESS", String.class, "The host.");

    Show() {
      super("Prints one host, with the reasons for its name and for each address.");
    }

    @Override
    ControlRequest request() {
      return ControlRequest.of("show", key.get());
    }

    @Override
    void print(Reader result, PrintWriter out) {
      TextOutput.host(TextOutput.object(result), out);
    }
  }

  /** {@code rollcall status}. */
  static final class Status extends ControlCommand {

    Status() {
      super("Prints the daemon's health.");
    }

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
  static final class Reload extends ControlCommand {

    Reload() {
      super("Has the daemon read its configuration again, as HUP does, and says how that went.");
    }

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
  static final class Forget extends ControlCommand {
    private final Argument<String> key = parameter("NAME|MAC", String.class, "The host.");

    Forget() {
      super("Removes a host, its records, its pin and its history, and frees its name.");
    }

    @Override
    ControlRequest request() {
      return ControlRequest.of("forget", key.get());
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
  static final class Export extends ControlCommand {
    /** The forms of output. */
    enum Format {
      HOSTS,
      ZONE
    }

    private final Argument<Format> format =
        option(
            List.of("--format"),
            "hosts|zone",
            Format.class,
            "As in /etc/hosts (the default), or as in a zone file.");

    Export() {
      super("Prints the records, for dnsmasq, Unbound or a zone file.");
    }

    @Override
    ControlRequest request() {
      return ControlRequest.of("export");
    }

    @Override
    void print(Reader result, PrintWriter out) throws IOException {
      TextOutput.each(
          result,
          record -> {
            if (format.value().orElse(Format.HOSTS) == Format.ZONE) {
              out.println(TextOutput.zoneLine(record));
            } else if (List.of("AAAA", "A").contains(TextOutput.text(record, "type"))) {
              out.println(TextOutput.text(record, "data") + "\t" + TextOutput.text(record, "name"));
            }
          });
    }
  }
}
