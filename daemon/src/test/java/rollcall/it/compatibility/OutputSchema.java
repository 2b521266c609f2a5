package rollcall.it.compatibility;

import com.google.gson.JsonElement;
import com.google.gson.JsonPrimitive;
import java.util.Set;
import java.util.TreeSet;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** What a script can rely on in a build's output, as a set of lines that may only grow. */
final class OutputSchema {
  /** The keys whose values come from a fixed list. Those of a route change by the second. */
  private static final Pattern ENUMERATED =
      Pattern.compile("(?!routes).*\\.(source|state|kind|way|type|result)");

  private static final Pattern SAMPLE = Pattern.compile("(\\w+)(?:\\{(.*)})? \\S+");
  private static final Pattern PAIR = Pattern.compile("(\\w+)=(\"(?:[^\"\\\\]|\\\\.)*\"|\\S*)");
  private static final Pattern RECORD_LINE = Pattern.compile("(?m) (added|removed) (\\w+=.*)");

  private final Set<String> lines = new TreeSet<>();

  Set<String> lines() {
    return lines;
  }

  void add(String line) {
    lines.add(line);
  }

  /** Adds each key path and its type. A null says only that the key is there. */
  void addJson(String path, JsonElement value) {
    add(path);
    if (value.isJsonObject()) {
      add(path + " is an object");
      value.getAsJsonObject().asMap().forEach((key, member) -> addJson(path + "." + key, member));
    } else if (value.isJsonArray()) {
      add(path + " is an array");
      value.getAsJsonArray().forEach(element -> addJson(path + "[]", element));
    } else if (value instanceof JsonPrimitive primitive) {
      add(
          path
              + " is a "
              + (primitive.isString() ? "string" : primitive.isNumber() ? "number" : "boolean"));
      if (ENUMERATED.matcher(path).matches()) {
        add(path + " can be " + primitive);
      }
    }
  }

  /** Adds each metric's type, and each sample's name and labels, from Prometheus's text format. */
  void addMetrics(String exposition) {
    for (String line : exposition.lines().toList()) {
      Matcher sample = SAMPLE.matcher(line);
      if (line.startsWith("# TYPE ")) {
        add("metric " + line.substring("# TYPE ".length()));
      } else if (sample.matches()) {
        String name = "sample " + sample.group(1);
        add(name);
        PAIR.matcher(sample.group(2) == null ? "" : sample.group(2))
            .results()
            .map(label -> label.group(1).equals("version") ? "version" : label.group())
            .forEach(label -> add(name + " " + label));
      }
    }
  }

  /** Adds the fields of a marker in DNS. Its dhcid changes when a client identifier is heard. */
  void addMarker(String txt) {
    PAIR.matcher(txt.replace("\"", ""))
        .results()
        .forEach(
            field -> add("marker " + (field.group(1).equals("dhcid") ? "dhcid" : field.group())));
  }

  /** Adds the field names of the log's lines about records. */
  void addLog(String log) {
    RECORD_LINE
        .matcher(log)
        .results()
        .forEach(
            line ->
                PAIR.matcher(line.group(2))
                    .results()
                    .forEach(field -> add("log " + line.group(1) + " " + field.group(1))));
  }
}
