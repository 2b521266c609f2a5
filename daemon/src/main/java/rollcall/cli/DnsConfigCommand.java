package rollcall.cli;

import java.io.IOException;
import java.nio.file.Path;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import rollcall.base.Text;
import rollcall.config.ConfigException;
import rollcall.control.CommandFailure;
import rollcall.setup.DnsConfig;
import rollcall.setup.DnsServerKind;

/** {@code rollcall dns-config} and {@code rollcall bind-config}. They need no running daemon. */
abstract class DnsConfigCommand extends Subcommand {
  @Option(
      names = {"-o", "--output"},
      paramLabel = "FILE",
      description = "Replace this file with the text. After any error it stays as it was.")
  private @Nullable Path output;

  @Option(
      names = "--zone-dir",
      paramLabel = "DIR",
      description =
          "Where BIND or Knot keeps the zones that it may write (default: /var/lib/bind,"
              + " /var/lib/knot).")
  private @Nullable Path zoneDir;

  @Option(
      names = "--create-zones",
      description = "Also make each zone's file there, if it is missing.")
  private boolean createZones;

  abstract DnsServerKind server() throws CommandFailure;

  @Override
  final void run(Main rollcall) throws CommandFailure, ConfigException, IOException {
    DnsServerKind server = server();
    if ((createZones || zoneDir != null) && !server.takesUpdates()) {
      throw new CommandFailure(
          CommandFailure.USAGE, "--create-zones and --zone-dir are only for bind and knot.");
    }
    DnsConfig config =
        new DnsConfig(
            server,
            rollcall.configuration().main(),
            Optional.ofNullable(zoneDir),
            createZones,
            rollcall::warn);
    if (output != null) {
      config.writeTo(output);
    } else {
      config.print(rollcall.out(), Terminal.on(1).isEmpty());
    }
  }

  /** {@code rollcall dns-config}. */
  @Command(
      description =
          "Prints what a DNS server needs for this configuration, as a file to include. It makes a"
              + " missing key.")
  static final class AnyServer extends DnsConfigCommand {
    @Parameters(
        paramLabel = "SERVER",
        description = "One of bind, knot, dnsmasq, unbound and resolved.")
    private String name = "";

    @Override
    DnsServerKind server() throws CommandFailure {
      return Text.constant(DnsServerKind.class, name)
          .orElseThrow(
              () ->
                  new CommandFailure(
                      CommandFailure.USAGE,
                      "the server must be bind, knot, dnsmasq, unbound or resolved, not \""
                          + name
                          + "\"; the manual has a page for each other one."));
    }
  }

  /** {@code rollcall bind-config}. */
  @Command(description = "The same as dns-config bind.")
  static final class Bind extends DnsConfigCommand {
    @Override
    DnsServerKind server() {
      return DnsServerKind.BIND;
    }
  }
}
