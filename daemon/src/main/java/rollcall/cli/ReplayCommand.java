package rollcall.cli;

import java.io.FileInputStream;
import java.io.FileNotFoundException;
import java.io.IOException;
import java.io.InputStream;
import java.io.StringReader;
import java.io.StringWriter;
import java.nio.file.Path;
import java.util.List;
import rollcall.agent.LinkSettings;
import rollcall.base.Text;
import rollcall.config.ConfigException;
import rollcall.control.CommandFailure;
import rollcall.control.CommandJson;
import rollcall.control.JsonOutput;
import rollcall.replay.CaptureReplay;
import rollcall.resolver.ResolverPolicy;

/** {@code rollcall replay}. */
final class ReplayCommand extends Subcommand {
  private final Argument<Path> capture =
      parameter("FILE", Path.class, "The capture, which may be gzipped; - for standard input.");

  private final Argument<Boolean> ipv4 =
      flag(List.of("--ipv4"), "List IPv4 addresses, and the hosts that have no other.");

  private final Argument<Boolean> json = jsonFlag();

  ReplayCommand() {
    super("Prints the hosts that a pcap or pcapng file shows. Sends nothing.");
  }

  @Override
  void run(Main rollcall) throws CommandFailure, ConfigException, IOException {
    Path file = capture.get();
    ResolverPolicy policy =
        rollcall.hasNamedConfig()
            ? rollcall.configuration().main().resolver().orElse(ResolverPolicy.DEFAULT)
            : ResolverPolicy.DEFAULT;
    CaptureReplay.Result result;
    try (InputStream in = open(file, rollcall)) {
      result =
          CaptureReplay.of(
              in,
              policy,
              ipv4.isSet()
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
    if (result.hosts().isEmpty() && !ipv4.isSet() && !json.isSet()) {
      rollcall.warn("no host has an IPv6 address here; --ipv4 lists the others.");
    }
    JsonOutput hosts = CommandJson.hosts("hosts", result.hosts());
    if (json.isSet()) {
      hosts.writeTo(rollcall.out());
    } else {
      StringWriter text = new StringWriter();
      hosts.writeTo(text);
      HostsTable.print(new StringReader(text.toString()), rollcall.out(), Terminal.width());
    }
  }

  private static InputStream open(Path file, Main rollcall) throws IOException {
    InputStream in = file.toString().equals("-") ? System.in : new FileInputStream(file.toFile());
    return Terminal.on(2).isPresent()
        ? new ProgressBar(in, file.toFile().length(), rollcall.err())
        : in;
  }
}
