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
import rollcall.control.Failure;
import rollcall.control.Request;

/** {@code rollcall lookup}. */
@Command(description = "Resolves a name through the daemon, and says which way answered.")
final class LookupCommand extends DaemonCommand {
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
  Request request() throws Failure {
    if (reverse && type != null) {
      throw new Failure(Failure.USAGE, "-x asks for a PTR, so it takes no -t.");
    }
    return Request.of("lookup", subject, reverse ? "-x" : Objects.toString(type, "AAAA"));
  }

  @Override
  void print(Reader result, PrintWriter out) {
    JsonObject found = Views.object(result);
    Stream.of("records", "additional")
        .forEach(
            section ->
                Views.list(found, section).forEach(record -> out.println(Views.zoneLine(record))));
    String hops = Views.text(found, "hops");
    out.println(
        "; by "
            + Views.text(found, "way")
            + (found.get("from").isJsonNull() ? "" : " from " + Views.text(found, "from"))
            + (found.get("hops").isJsonNull()
                ? ""
                : ", " + hops + (hops.equals("1") ? " hop" : " hops"))
            + (found.get("cached").getAsBoolean() ? ", cached" : "")
            + ", in "
            + Views.text(found, "milliseconds")
            + " ms");
  }
}
