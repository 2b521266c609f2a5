package rollcall.cli;

import com.google.gson.JsonObject;
import java.io.PrintWriter;
import java.io.Reader;
import java.util.List;
import java.util.Locale;
import java.util.stream.Stream;
import rollcall.control.ControlRequest;

/** {@code rollcall routes}. */
final class RoutesCommand extends ControlCommand {

  RoutesCommand() {
    super("Prints the route tables of AODV and the overlay.");
  }

  @Override
  ControlRequest request() {
    return ControlRequest.of("routes");
  }

  @Override
  void print(Reader result, PrintWriter out) {
    JsonObject tables = TextOutput.object(result);
    List<JsonObject> mesh = TextOutput.list(tables, "aodv");
    table(
        mesh,
        out,
        "destination",
        "next_hop",
        "interface",
        "hops",
        "sequence",
        "state",
        "expires_seconds");
    List<JsonObject> overlay = TextOutput.list(tables, "overlay");
    if (mesh.isEmpty() == overlay.isEmpty()) {
      out.println(mesh.isEmpty() ? "no routes" : "");
    }
    table(overlay, out, "zone", "address", "type", "layer", "ttl_seconds", "unreachable_seconds");
  }

  private static void table(List<JsonObject> routes, PrintWriter out, String... keys) {
    TextTable table =
        new TextTable(
            Stream.of(keys)
                .map(key -> key.replace("_seconds", "").replace('_', ' ').toUpperCase(Locale.ROOT))
                .toArray(String[]::new));
    routes.forEach(
        route ->
            table.add(
                Stream.of(keys).map(key -> TextOutput.text(route, key)).toArray(String[]::new)));
    if (!routes.isEmpty()) {
      table.print(out);
    }
  }
}
