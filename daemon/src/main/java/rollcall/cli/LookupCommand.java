package rollcall.cli;

import com.google.gson.JsonObject;
import java.io.PrintWriter;
import java.io.Reader;
import java.util.Objects;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import rollcall.control.CommandFailure;
import rollcall.control.ControlRequest;

/** {@code rollcall lookup}. */
@Command(description = "Resolves a name through the daemon, and says which method answered.")
final class LookupCommand extends ControlCommand {
  @Parameters(paramLabel = "NAME|ADDRESS", description = "What to look up.")
  private String subject = "";

  @Option(
      names = {"-t", "--type"},
      paramLabel = "TYPE",
      description = "The record type (default: AAAA).")
  private @Nullable String type;

  @Option(
      names = {"-x", "--reverse"},
      description = "Find the name of an address.")
  private boolean reverse;

  @Override
  ControlRequest request() throws CommandFailure {
    if (reverse && type != null) {
      throw new CommandFailure(CommandFailure.USAGE, "-x asks for a PTR, so it takes no -t.");
    }
    return ControlRequest.of("lookup", subject, reverse ? "-x" : Objects.toString(type, "AAAA"));
  }

  @Override
  void print(Reader result, PrintWriter out) {
    JsonObject found = TextOutput.object(result);
    Stream.of("records", "additional")
        .forEach(
            section ->
                TextOutput.list(found, section)
                    .forEach(record -> out.println(TextOutput.zoneLine(record))));
    String hops = TextOutput.text(found, "hops");
    out.println(
        "; by "
            + TextOutput.text(found, "way")
            + (found.get("from").isJsonNull() ? "" : " from " + TextOutput.text(found, "from"))
            + (found.get("hops").isJsonNull()
                ? ""
                : ", " + hops + (hops.equals("1") ? " hop" : " hops"))
            + (found.get("cached").getAsBoolean() ? ", cached" : "")
            + (TextOutput.text(found, "truncated").equals("true") ? ", truncated" : "")
            + ", in "
            + TextOutput.text(found, "milliseconds")
            + " ms");
  }
}
