package rollcall.it.compatibility;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.gson.JsonElement;
import com.google.gson.JsonObject;
import com.google.gson.JsonParser;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import rollcall.lab.CommandRunner;
import rollcall.lab.LabDaemon;

/** Reads what commands print with {@code --json}. */
final class Json {
  /** Sentences may be reworded, and a host that is up is seen again and again. */
  private static final Set<String> UNSTABLE_KEYS = Set.of("reason", "last_seen");

  private Json() {}

  /** Fails by an assertion, so that a caller can wait for the command to succeed. */
  static JsonObject of(LabDaemon rollcall, String command) {
    CommandRunner.Result result = rollcall.run((command + " --json").split(" "));
    assertThat(result.status()).as("the exit status of %s: %s", command, result.err()).isZero();
    return JsonParser.parseString(result.out()).getAsJsonObject();
  }

  static List<JsonObject> list(JsonObject parent, String key) {
    assertThat(parent.keySet()).contains(key);
    return parent.getAsJsonArray(key).asList().stream().map(JsonElement::getAsJsonObject).toList();
  }

  /** A member's value as text, which is "null" for a JSON null. */
  static String text(JsonObject parent, String key) {
    assertThat(parent.keySet()).contains(key);
    return parent.get(key).isJsonNull() ? "null" : parent.get(key).getAsString();
  }

  /**
   * The stable values of these hosts, under keys such as "MAC name" and "MAC ADDRESS kind". Each
   * host and address list is a value too, so that one too many shows.
   */
  static Map<String, String> hostValues(List<JsonObject> hosts) {
    Map<String, String> values = new TreeMap<>();
    values.put("hosts", sorted(hosts, "mac"));
    for (JsonObject host : hosts) {
      String mac = text(host, "mac");
      putMembers(values, mac, host);
      List<JsonObject> addresses = list(host, "addresses");
      values.put(mac + " addresses", sorted(addresses, "address"));
      addresses.forEach(each -> putMembers(values, mac + " " + text(each, "address"), each));
    }
    return values;
  }

  private static String sorted(List<JsonObject> objects, String key) {
    return objects.stream().map(object -> text(object, key)).sorted().toList().toString();
  }

  private static void putMembers(Map<String, String> values, String prefix, JsonObject object) {
    object.keySet().stream()
        .filter(key -> !UNSTABLE_KEYS.contains(key))
        .forEach(key -> values.put(prefix + " " + key, object.get(key).toString()));
  }
}
