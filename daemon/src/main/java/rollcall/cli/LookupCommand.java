package rollcall.cli;

import com.google.gson.JsonObject;
import java.io.PrintWriter;
import java.io.Reader;
import java.util.List;
import java.util.stream.Stream;
import rollcall.control.CommandFailure;
import rollcall.control.ControlRequest;

/** {@code rollcall lookup}. */
final class LookupCommand extends ControlCommand {
  private final Argument<String> subject =
      parameter("NAME|ADDRESS", String.class, "What to look up.");

  private final Argument<String> type =
      option(List.of("-t", "--type"), "TYPE", String.class, "The record type (default: AAAA).");

  private final Argument<Boolean> reverse =
      flag(List.of("-x", "--reverse"), "Find the name of an address.");

  LookupCommand() {
    super("Resolves a name through the daemon, and says which method answered.");
  }

  @Override
  ControlRequest request() throws CommandFailure {
    if (reverse.isSet() && type.value().isPresent()) {
      throw new CommandFailure(CommandFailure.USAGE, "-x asks for a PTR, so it takes no -t.");
    }
    return ControlRequest.of(
        "lookup", subject.get(), reverse.isSet() ? "-x" : type.value().orElse("AAAA"));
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
