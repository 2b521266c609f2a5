package rollcall.cli;

import com.google.gson.JsonElement;
import com.google.gson.JsonObject;
import com.google.gson.JsonParser;
import com.google.gson.stream.JsonReader;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.Reader;
import java.time.Instant;
import java.time.ZoneId;
import java.time.format.DateTimeFormatter;
import java.time.temporal.ChronoUnit;
import java.util.List;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import rollcall.base.Text;
import rollcall.control.CommandJson;
import rollcall.resolver.LinkId;

/** Shows the commands' JSON to people. */
final class TextOutput {
  private TextOutput() {}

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

  /** A member that is a time, in this machine's time zone and as {@code --at} takes it. */
  static String localTime(JsonObject object, String key) {
    return localTime(Instant.parse(text(object, key)));
  }

  static String localTime(Instant time) {
    return DateTimeFormatter.ISO_LOCAL_DATE_TIME
        .format(time.truncatedTo(ChronoUnit.SECONDS).atZone(ZoneId.systemDefault()))
        .replace('T', ' ');
  }

  /** The link of an event or a span, as the log writes it. */
  static String link(JsonObject object) {
    return new LinkId(text(object, "agent"), text(object, "link")).spelling();
  }

  private static String yesOrNo(JsonObject object, String key) {
    return !object.has(key) ? "-" : object.get(key).getAsBoolean() ? "yes" : "no";
  }

  static List<JsonObject> list(JsonObject object, String key) {
    return object.getAsJsonArray(key).asList().stream().map(JsonElement::getAsJsonObject).toList();
  }

  /** A host's addresses of both versions. A daemon from before an upgrade lists only IPv6. */
  static List<JsonObject> addresses(JsonObject host) {
    return Stream.of("addresses", "ipv4_addresses")
        .filter(host::has)
        .flatMap(key -> list(host, key).stream())
        .toList();
  }

  static List<String> strings(JsonObject object, String key) {
    return object.getAsJsonArray(key).asList().stream()
        .map(item -> Text.printable(item.getAsString()))
        .toList();
  }

  /** A record as a zone file has it. */
  static String zoneLine(JsonObject record) {
    String type = text(record, "type");
    return String.join(
        "\t",
        text(record, "name") + ".",
        text(record, "ttl"),
        "IN",
        type,
        text(record, "data") + (CommandJson.ENDING_IN_A_NAME.contains(type) ? "." : ""));
  }

  static void host(JsonObject host, PrintWriter out) {
    TextTable table = new TextTable("name", text(host, "fqdn"));
    table.add("why", text(host, "reason"));
    if (!text(host, "public_name").equals("-")) {
      table.add("public name", text(host, "public_name"));
    }
    Stream.of(
            "claimed",
            "source",
            "mac",
            "vendor",
            "model",
            "state",
            "present",
            "first_seen",
            "last_seen")
        .forEach(
            key ->
                table.add(
                    key.replace('_', ' '),
                    key.equals("present") ? yesOrNo(host, key) : text(host, key)));
    for (JsonObject address : addresses(host)) {
      String agent = text(address, "agent");
      table.add(
          "address",
          text(address, "address")
              + " on "
              + text(address, "link")
              + (agent.equals(LinkId.LOCAL) ? "" : " of " + agent)
              + ", "
              + text(address, "kind"));
      table.add("", "  " + text(address, "reason"));
    }
    table.printWrapped(out, Terminal.width());
  }

  static void status(JsonObject status, PrintWriter out) {
    JsonObject hosts = status.getAsJsonObject("hosts");
    TextTable table =
        new TextTable(
            "rollcall",
            text(status, "version") + ", up for " + text(status, "uptime_seconds") + " s");
    table.add(
        "hosts",
        text(hosts, "online")
            + " online, "
            + text(hosts, "offline")
            + " offline"
            + (hosts.has("present") ? "; " + text(hosts, "present") + " present" : ""));
    for (JsonObject link : list(status, "links")) {
      table.add(
          "link",
          "%s is %s: %s frames, %s malformed, %s dropped by the kernel, %s probes"
              .formatted(
                  text(link, "name"),
                  text(link, "state"),
                  text(link, "frames"),
                  text(link, "malformed"),
                  text(link, "kernel_drops"),
                  text(link, "probes")));
    }
    table.add(
        "updates",
        counts(status.getAsJsonObject("updates"))
            + "; "
            + text(status, "backlog")
            + " changes waiting");
    if (status.has("history_lost") && status.get("history_lost").getAsLong() > 0) {
      table.add("history", text(status, "history_lost") + " events lost");
    }
    if (status.get("hook") instanceof JsonObject hook) {
      table.add("hook", counts(hook));
    }
    list(status, "agents")
        .forEach(agent -> table.add("agent", text(agent, "name") + connection(agent)));
    list(status, "resolvers")
        .forEach(
            resolver -> table.add("resolver", text(resolver, "address") + connection(resolver)));
    // A daemon from before an upgrade has none.
    if (status.has("messages")) {
      status
          .getAsJsonObject("messages")
          .asMap()
          .forEach(
              (method, outcomes) ->
                  table.add(method, "messages: " + counts(outcomes.getAsJsonObject())));
    }
    strings(status, "problems").forEach(problem -> table.add("PROBLEM", problem));
    table.printWrapped(out, Terminal.width());
  }

  private static String counts(JsonObject counts) {
    return counts.keySet().stream()
        .map(kind -> text(counts, kind) + " " + kind.replace('_', ' '))
        .collect(Collectors.joining(", "));
  }

  private static String connection(JsonObject peer) {
    return peer.get("connected").getAsBoolean() ? " is connected" : " is not connected";
  }
}
