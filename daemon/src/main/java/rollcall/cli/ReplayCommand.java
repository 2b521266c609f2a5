package rollcall.cli;

import java.io.FileInputStream;
import java.io.FileNotFoundException;
import java.io.IOException;
import java.io.InputStream;
import java.io.StringReader;
import java.io.StringWriter;
import java.nio.file.Path;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import rollcall.agent.LinkSettings;
import rollcall.base.Text;
import rollcall.config.ConfigException;
import rollcall.control.CommandFailure;
import rollcall.control.CommandJson;
import rollcall.control.JsonOutput;
import rollcall.replay.CaptureReplay;
import rollcall.resolver.ResolverPolicy;

/** {@code rollcall replay}. */
@Command(description = "Prints the hosts that a pcap or pcapng file shows. Sends nothing.")
final class ReplayCommand extends Subcommand {
  @Parameters(
      paramLabel = "FILE",
      description = "The capture, which may be gzipped; - for standard input.")
  private Path file = Path.of("-");

  @Option(names = "--ipv4", description = "List IPv4 addresses, and the hosts that have no other.")
  private boolean ipv4;

  @Mixin private JsonOption json = new JsonOption();

  @Override
  void run(Main rollcall) throws CommandFailure, ConfigException, IOException {
    ResolverPolicy policy =
        rollcall.hasNamedConfig()
            ? rollcall.configuration().main().resolver().orElse(ResolverPolicy.DEFAULT)
            : ResolverPolicy.DEFAULT;
    CaptureReplay.Result result;
    try (InputStream in = open(rollcall)) {
      result =
          CaptureReplay.of(
              in,
              policy,
              ipv4
                  || (rollcall.hasNamedConfig()
                      && rollcall.configuration().main().links().stream()
                          .anyMatch(LinkSettings::ipv4)));
    } catch (FileNotFoundException e) {
      throw new CommandFailure(CommandFailure.FAILED, "cannot read " + e.getMessage() + ".");
    } catch (IOException e) {
      throw new CommandFailure(
          CommandFailure.FAILED, "cannot replay " + file + ": " + Text.cause(e) + ".");
    }
    result.warnings().forEach(warning -> rollcall.warn("warning: " + file + ": " + warning + "."));
    if (result.hosts().isEmpty() && !ipv4 && !json.isGiven()) {
      rollcall.warn("no host has an IPv6 address here; --ipv4 lists the others.");
    }
    JsonOutput hosts = CommandJson.hosts("hosts", result.hosts());
    if (json.isGiven()) {
      hosts.writeTo(rollcall.out());
    } else {
      StringWriter text = new StringWriter();
      hosts.writeTo(text);
      TextOutput.hosts(new StringReader(text.toString()), rollcall.out(), Terminal.width());
    }
  }

  private InputStream open(Main rollcall) throws IOException {
    InputStream in = file.toString().equals("-") ? System.in : new FileInputStream(file.toFile());
    return Terminal.on(2).isPresent()
        ? new ProgressBar(in, file.toFile().length(), rollcall.err())
        : in;
  }
}
