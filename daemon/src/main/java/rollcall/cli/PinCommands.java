package rollcall.cli;

import com.google.gson.JsonObject;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.Reader;
import java.util.List;
import java.util.stream.Stream;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import rollcall.control.ControlRequest;

/** The commands that make, remove and list pins. */
final class PinCommands {
  private PinCommands() {}

  /** {@code rollcall pin}. */
  @Command(description = "Gives a host a name, whatever it calls itself.")
  static final class PinName extends ControlCommand {
    @Parameters(
        index = "0",
        paramLabel = "HOST",
        description = "Its present name, an address, or a MAC, which need not have been seen yet.")
    private String host = "";

    @Parameters(index = "1", paramLabel = "NAME", description = "One label, such as nas.")
    private String name = "";

    @Option(names = "--keep", description = "Hold the name however long the host is away.")
    private boolean keep;

    @Override
    ControlRequest request() {
      return ControlRequest.of("pin", host, name, keep ? "keep" : "");
    }

    @Override
    void print(Reader result, PrintWriter out) {
      JsonObject pin = TextOutput.object(result);
      out.println("pinned " + TextOutput.text(pin, "name") + " to " + TextOutput.text(pin, "mac"));
      // A daemon from before an upgrade does not say.
      if (pin.has("displaced")) {
        for (JsonObject other : TextOutput.list(pin, "displaced")) {
          out.println(
              "displaced "
                  + TextOutput.text(other, "mac")
                  + ", which is now "
                  + TextOutput.text(other, "fqdn"));
        }
      }
    }
  }

  /** {@code rollcall unpin}. */
  @Command(description = "Removes a pin, so that the host names itself again.")
  static final class Unpin extends ControlCommand {
    @Parameters(paramLabel = "NAME|MAC|ADDRESS", description = "The pin, or its host.")
    private String key = "";

    @Override
    ControlRequest request() {
      return ControlRequest.of("unpin", key);
    }

    @Override
    void print(Reader result, PrintWriter out) {
      out.println("unpinned " + TextOutput.text(TextOutput.object(result), "mac"));
    }
  }

  /** {@code rollcall pins}. */
  @Command(description = "Prints every pin, also those of hosts that are absent.")
  static final class ListPins extends ControlCommand {
    @Override
    ControlRequest request() {
      return ControlRequest.of("pins");
    }

    @Override
    void print(Reader result, PrintWriter out) throws IOException {
      TextTable table = new TextTable("NAME", "PINNED TO", "KEEP", "FROM", "STATE");
      TextOutput.each(
          result,
          pin -> {
            List<String> targets =
                Stream.of("macs", "addresses")
                    .flatMap(key -> TextOutput.strings(pin, key).stream())
                    .toList();
            table.add(
                TextOutput.text(pin, "name"),
                targets.isEmpty() ? "-" : targets.get(0),
                pin.get("keep").getAsBoolean() ? "yes" : "no",
                TextOutput.text(pin, "from"),
                TextOutput.text(pin, "state"));
            targets.stream().skip(1).forEach(target -> table.add("", target));
          });
      table.print(out);
    }
  }
}
