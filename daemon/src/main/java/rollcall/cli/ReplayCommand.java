package rollcall.cli;

import java.io.FileInputStream;
import java.io.FileNotFoundException;
import java.io.IOException;
import java.io.InputStream;
import java.io.StringReader;
import java.io.StringWriter;
import java.nio.file.Path;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import rollcall.config.ConfigException;
import rollcall.control.Document;
import rollcall.control.Documents;
import rollcall.control.Failure;
import rollcall.net.Text;
import rollcall.replay.Replay;
import rollcall.resolver.Policy;

/** {@code rollcall replay}. */
@Command(description = "Prints the hosts that a pcap or pcapng file shows. Sends nothing.")
final class ReplayCommand extends Subcommand {
  @Parameters(
      paramLabel = "FILE",
      description = "The capture, which may be gzipped; - for standard input.")
  private Path file = Path.of("-");

  @Option(names = "--json", description = "Print JSON.")
  private boolean json;

  @Override
  void run(Main rollcall) throws Failure, ConfigException, IOException {
    Policy policy =
        rollcall.hasNamedConfig()
            ? rollcall.settingsInFile().resolver().orElse(Policy.DEFAULT)
            : Policy.DEFAULT;
    Replay.Result result;
    try (InputStream in = open(rollcall)) {
      result = Replay.of(in, policy);
    } catch (FileNotFoundException e) {
      throw new Failure(Failure.FAILED, "cannot read " + e.getMessage() + ".");
    } catch (IOException e) {
      throw new Failure(Failure.FAILED, "cannot replay " + file + ": " + Text.cause(e) + ".");
    }
    result.warnings().forEach(warning -> rollcall.warn("warning: " + file + ": " + warning + "."));
    Document hosts = Documents.hosts("hosts", result.hosts());
    if (json) {
      hosts.writeTo(rollcall.out());
    } else {
      StringWriter text = new StringWriter();
      hosts.writeTo(text);
      Views.hosts(new StringReader(text.toString()), rollcall.out(), Terminal.width());
    }
  }

  private InputStream open(Main rollcall) throws IOException {
    InputStream in = file.toString().equals("-") ? System.in : new FileInputStream(file.toFile());
    return Terminal.on(2).isPresent()
        ? new Progress(in, file.toFile().length(), rollcall.err())
        : in;
  }
}
