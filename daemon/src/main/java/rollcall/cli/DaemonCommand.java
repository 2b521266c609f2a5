package rollcall.cli;

import com.google.gson.JsonObject;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.Reader;
import java.nio.file.Path;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import rollcall.config.ConfigException;
import rollcall.config.Settings;
import rollcall.control.ControlClient;
import rollcall.control.Failure;
import rollcall.control.Request;

/** A command that the running daemon carries out. */
abstract class DaemonCommand extends Subcommand {
  @Option(names = "--json", description = "Print JSON.")
  private boolean json;

  @Option(
      names = "--control-socket",
      paramLabel = "PATH",
      description = "The daemon's socket, in place of the configuration's.")
  private @Nullable Path controlSocket;

  abstract Request request() throws Failure;

  /** Prints the result for people. */
  abstract void print(Reader result, PrintWriter out) throws IOException;

  @Override
  final void run(Main rollcall) throws Failure, ConfigException, IOException {
    Path socket =
        controlSocket != null
            ? controlSocket
            : rollcall.path("control_socket", Settings.DEFAULT_SOCKET);
    try (Reader result = ControlClient.call(socket, request())) {
      if (json) {
        result.transferTo(rollcall.out());
      } else {
        print(result, rollcall.out());
      }
    }
  }

  /** {@code rollcall hosts}. */
  @Command(description = "Prints the table of hosts.")
  static final class Hosts extends DaemonCommand {
    @Override
    Request request() {
      return Request.of("hosts");
    }

    @Override
    void print(Reader result, PrintWriter out) throws IOException {
      Views.hosts(result, out, Terminal.width());
    }
  }

  /** {@code rollcall show}. */
  @Command(description = "Prints one host, with the reasons for its name and for each address.")
  static final class Show extends DaemonCommand {
    @Parameters(paramLabel = "NAME|MAC|ADDRESS", description = "The host.")
    private String key = "";

    @Override
    Request request() {
      return Request.of("show", key);
    }

    @Override
    void print(Reader result, PrintWriter out) {
      Views.host(Views.object(result), out);
    }
  }

  /** {@code rollcall status}. */
  @Command(description = "Prints the daemon's health.")
  static final class Status extends DaemonCommand {
    @Override
    Request request() {
      return Request.of("status");
    }

    @Override
    void print(Reader result, PrintWriter out) {
      Views.status(Views.object(result), out);
    }
  }

  /** {@code rollcall reload}. */
  @Command(
      description =
          "Has the daemon read its configuration again, as HUP does, and says how that went.")
  static final class Reload extends DaemonCommand {
    @Override
    Request request() {
      return Request.of("reload");
    }

    @Override
    void print(Reader result, PrintWriter out) {
      List<String> unapplied = Views.strings(Views.object(result), "needs_restart");
      out.println(
          unapplied.isEmpty()
              ? "reloaded"
              : "reloaded, but a change to " + String.join(", ", unapplied) + " takes a restart");
    }
  }

  /** {@code rollcall pin}. */
  @Command(description = "Gives a MAC a name, whatever the host calls itself.")
  static final class PinName extends DaemonCommand {
    @Parameters(
        index = "0",
        paramLabel = "MAC",
        description = "The host, which need not have been seen yet.")
    private String mac = "";

    @Parameters(index = "1", paramLabel = "NAME", description = "One label, such as nas.")
    private String name = "";

    @Option(names = "--keep", description = "Hold the name however long the host is away.")
    private boolean keep;

    @Override
    Request request() {
      return Request.of("pin", mac, name, keep ? "keep" : "");
    }

    @Override
    void print(Reader result, PrintWriter out) {
      JsonObject pin = Views.object(result);
      out.println("pinned " + Views.text(pin, "name") + " to " + Views.text(pin, "mac"));
    }
  }

  /** {@code rollcall unpin}. */
  @Command(description = "Removes a MAC's pin, so that the host names itself again.")
  static final class Unpin extends DaemonCommand {
    @Parameters(paramLabel = "MAC", description = "The host.")
    private String mac = "";

    @Override
    Request request() {
      return Request.of("unpin", mac);
    }

    @Override
    void print(Reader result, PrintWriter out) {
      out.println("unpinned " + Views.text(Views.object(result), "mac"));
    }
  }

  /** {@code rollcall forget}. */
  @Command(description = "Removes a host, its records and its pin, and frees its name.")
  static final class Forget extends DaemonCommand {
    @Parameters(paramLabel = "NAME|MAC", description = "The host.")
    private String key = "";

    @Override
    Request request() {
      return Request.of("forget", key);
    }

    @Override
    void print(Reader result, PrintWriter out) throws IOException {
      Views.each(
          result,
          host ->
              out.println(
                  "forgot " + Views.text(host, "fqdn") + " (" + Views.text(host, "mac") + ")"));
    }
  }

  /** {@code rollcall export}. */
  @Command(description = "Prints the records, for dnsmasq, Unbound or a zone file.")
  static final class Export extends DaemonCommand {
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
    Request request() {
      return Request.of("export");
    }

    @Override
    void print(Reader result, PrintWriter out) throws IOException {
      Views.each(
          result,
          record -> {
            if (format == Format.ZONE) {
              out.println(Views.zoneLine(record));
            } else if (List.of("AAAA", "A").contains(Views.text(record, "type"))) {
              out.println(Views.text(record, "data") + "\t" + Views.text(record, "name"));
            }
          });
    }
  }
}
