package rollcall.cli;

import java.io.PrintWriter;
import java.io.StringReader;
import java.io.StringWriter;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import rollcall.lab.CommandRunner;

/** Runs commands in this JVM. */
final class InProcessCli {
  private InProcessCli() {}

  static CommandRunner.Result run(String... arguments) {
    StringWriter out = new StringWriter();
    StringWriter err = new StringWriter();
    int status = new Main(new PrintWriter(out), new PrintWriter(err)).execute(arguments);
    return new CommandRunner.Result(List.of(arguments), status, out.toString(), err.toString());
  }

  /** Each host of a replay, as its MAC, name, source and published addresses. */
  static List<String> replay(Path file, String... options) {
    return TextOutput.list(
            TextOutput.object(
                new StringReader(
                    run(Stream.concat(
                                Stream.of("replay", "--json", file.toString()), Stream.of(options))
                            .toArray(String[]::new))
                        .orFail())),
            "hosts")
        .stream()
        .map(
            host ->
                Stream.concat(
                        Stream.of("mac", "name", "source").map(key -> TextOutput.text(host, key)),
                        Stream.of("addresses", "ipv4_addresses")
                            .flatMap(key -> TextOutput.list(host, key).stream())
                            .filter(address -> address.get("published").getAsBoolean())
                            .map(
                                address ->
                                    TextOutput.text(address, "address")
                                        + "/"
                                        + TextOutput.text(address, "kind")))
                    .collect(Collectors.joining(" ")))
        .toList();
  }
}
