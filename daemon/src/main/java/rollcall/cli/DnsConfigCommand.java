package rollcall.cli;

import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import rollcall.base.Text;
import rollcall.config.ConfigException;
import rollcall.control.CommandFailure;
import rollcall.setup.DnsConfig;
import rollcall.setup.DnsServerKind;

/** {@code rollcall dns-config} and {@code rollcall bind-config}. They need no running daemon. */
abstract class DnsConfigCommand extends Subcommand {
  private final Argument<Path> output =
      option(
          List.of("-o", "--output"),
          "FILE",
          Path.class,
          "Replace this file with the text. After any error it stays as it was.");

  private final Argument<Path> zoneDir =
      option(
          List.of("--zone-dir"),
          "DIR",
          Path.class,
          "Where BIND or Knot keeps the zones that it may write (default: /var/lib/bind,"
              + " /var/lib/knot).");

  private final Argument<Boolean> createZones =
      flag(List.of("--create-zones"), "Also make each zone's file there, if it is missing.");

  DnsConfigCommand(String description) {
    super(description);
  }

  abstract DnsServerKind server() throws CommandFailure;

  @Override
  final void run(Main rollcall) throws CommandFailure, ConfigException, IOException {
    DnsServerKind server = server();
    if ((createZones.isSet() || zoneDir.value().isPresent()) && !server.takesUpdates()) {
      throw new CommandFailure(
          CommandFailure.USAGE, "--create-zones and --zone-dir are only for bind and knot.");
    }
    DnsConfig config =
        new DnsConfig(
            server,
            rollcall.configuration().main(),
            zoneDir.value(),
            createZones.isSet(),
            rollcall::warn);
    if (output.value().isPresent()) {
      config.writeTo(output.get());
    } else {
      config.print(rollcall.out(), Terminal.on(1).isEmpty());
    }
  }

  /** {@code rollcall dns-config}. */
  static final class AnyServer extends DnsConfigCommand {
    private final Argument<String> name =
        parameter("SERVER", String.class, "One of bind, knot, dnsmasq, unbound and resolved.");

    AnyServer() {
      super(
          "Prints what a DNS server needs for this configuration, as a file to include. It makes a"
              + " missing key.");
    }

    @Override
    DnsServerKind server() throws CommandFailure {
      return Text.constant(DnsServerKind.class, name.get())
          .orElseThrow(
              () ->
                  new CommandFailure(
                      CommandFailure.USAGE,
                      "the server must be bind, knot, dnsmasq, unbound or resolved, not \""
                          + name.get()
                          + "\"; the manual has a page for each other one."));
    }
  }

  /** {@code rollcall bind-config}. */
  static final class Bind extends DnsConfigCommand {

    Bind() {
      super("The same as dns-config bind.");
    }

    @Override
    DnsServerKind server() {
      return DnsServerKind.BIND;
    }
  }
}
