package rollcall.cli;

import com.google.gson.JsonElement;
import com.google.gson.JsonObject;
import com.google.gson.JsonParser;
import com.google.gson.stream.JsonReader;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.Reader;
import java.util.List;
import java.util.function.Consumer;
import java.util.stream.Stream;
import rollcall.net.Text;
import rollcall.service.Service;

/** Shows the commands' JSON to people. */
final class Views {
  private Views() {}

  static JsonObject object(Reader json) {
    return JsonParser.parseReader(json).getAsJsonObject();
  }

  /** Passes on each object of a document that is one list. */
  static void each(Reader document, Consumer<JsonObject> action) throws IOException {
    JsonReader json = new JsonReader(document);
    json.beginObject();
    json.skipValue(); // The list's name.
    json.beginArray();
    while (json.hasNext()) {
      action.accept(JsonParser.parseReader(json).getAsJsonObject());
    }
  }

  /** A member as text that is safe to show; a dash for null. */
  static String text(JsonObject object, String key) {
    JsonElement value = object.get(key);
    return value == null || value.isJsonNull() ? "-" : Text.printable(value.getAsString());
  }

  static List<JsonObject> list(JsonObject object, String key) {
    return object.getAsJsonArray(key).asList().stream().map(JsonElement::getAsJsonObject).toList();
  }

  /** A line for each published address; for a host with none, its best other one in brackets. */
  static void hosts(Reader document, PrintWriter out) throws IOException {
    Columns table = new Columns("NAME", "ADDRESS", "MAC", "SOURCE", "STATE");
    each(
        document,
        host -> {
          List<JsonObject> all = list(host, "addresses");
          List<String> shown =
              all.stream()
                  .filter(address -> address.get("published").getAsBoolean())
                  .map(address -> text(address, "address"))
                  .distinct()
                  .toList();
          String first =
              shown.isEmpty()
                  ? all.stream()
                      .map(address -> "(" + text(address, "address") + ")")
                      .findFirst()
                      .orElse("-")
                  : shown.get(0);
          table.add(
              text(host, "fqdn"),
              first,
              text(host, "mac"),
              text(host, "source"),
              text(host, "state"));
          shown.stream().skip(1).forEach(address -> table.add("", address));
        });
    table.print(out);
  }

  static void host(JsonObject host, PrintWriter out) {
    Columns table = new Columns("name", text(host, "fqdn"));
    table.add("why", text(host, "reason"));
    Stream.of("claimed", "source", "mac", "state", "first_seen", "last_seen")
        .forEach(key -> table.add(key.replace('_', ' '), text(host, key)));
    for (JsonObject address : list(host, "addresses")) {
      String agent = text(address, "agent");
      table.add(
          "address",
          text(address, "address")
              + " on "
              + text(address, "link")
              + (agent.equals(Service.LOCAL_AGENT) ? "" : " of " + agent)
              + ", "
              + text(address, "kind"));
      table.add("", "  " + text(address, "reason"));
    }
    table.print(out);
  }

  static void status(JsonObject status, PrintWriter out) {
    JsonObject hosts = status.getAsJsonObject("hosts");
    Columns table =
        new Columns(
            "rollcall",
            text(status, "version") + ", up for " + text(status, "uptime_seconds") + " s");
    table.add("hosts", text(hosts, "online") + " online, " + text(hosts, "offline") + " offline");
    for (JsonObject link : list(status, "links")) {
      table.add(
          "link",
          "%s is %s: %s frames, %s malformed, %s probes"
              .formatted(
                  text(link, "name"),
                  text(link, "state"),
                  text(link, "frames"),
                  text(link, "malformed"),
                  text(link, "probes")));
    }
    table.print(out);
  }
}
