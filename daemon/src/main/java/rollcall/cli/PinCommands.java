package rollcall.cli;

import com.google.gson.JsonObject;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.Reader;
import java.util.List;
import java.util.stream.Stream;
import rollcall.control.ControlRequest;

/** The commands that make, remove and list pins. */
final class PinCommands {
  private PinCommands() {}

  /** {@code rollcall pin}. */
  static final class PinName extends ControlCommand {
    private final Argument<String> host =
        parameter(
            "HOST",
            String.class,
            "Its present name, an address, or a MAC, which need not have been seen yet.");

    private final Argument<String> name =
        parameter("NAME", String.class, "One label, such as nas.");

    private final Argument<Boolean> keep =
        flag(List.of("--keep"), "Hold the name however long the host is away.");

    PinName() {
      super("Gives a host a name, whatever it calls itself.");
    }

    @Override
    ControlRequest request() {
      return ControlRequest.of("pin", host.get(), name.get(), keep.isSet() ? "keep" : "");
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
  static final class Unpin extends ControlCommand {
    private final Argument<String> key =
        parameter("NAME|MAC|ADDRESS", String.class, "The pin, or its host.");

    Unpin() {
      super("Removes a pin, so that the host names itself again.");
    }

    @Override
    ControlRequest request() {
      return ControlRequest.of("unpin", key.get());
    }

    @Override
    void print(Reader result, PrintWriter out) {
      out.println("unpinned " + TextOutput.text(TextOutput.object(result), "mac"));
    }
  }

  /** {@code rollcall pins}. */
  static final class ListPins extends ControlCommand {

    ListPins() {
      super("Prints every pin, also those of hosts that are absent.");
    }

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
