package rollcall.control;

import com.google.gson.JsonArray;
import com.google.gson.JsonElement;
import com.google.gson.JsonParseException;
import com.google.gson.JsonParser;
import java.util.List;
import java.util.Optional;

/** A command for the daemon, sent as one line of JSON: an array of its name and arguments. */
public record ControlRequest(String command, List<String> arguments) {
  /** A request from its words. */
  public static ControlRequest of(String command, String... arguments) {
    return new ControlRequest(command, List.of(arguments));
  }

  /** An argument, or empty text if there are fewer. */
  public String argument(int index) {
    return index < arguments.size() ? arguments.get(index) : "";
  }

  String toLine() {
    JsonArray words = new JsonArray();
    words.add(command);
    arguments.forEach(words::add);
    return words + "\n";
  }

  static Optional<ControlRequest> parse(String line) {
    try {
      List<String> words =
          JsonParser.parseString(line).getAsJsonArray().asList().stream()
              .map(JsonElement::getAsString)
              .toList();
      return words.isEmpty()
          ? Optional.empty()
          : Optional.of(new ControlRequest(words.get(0), words.subList(1, words.size())));
    } catch (JsonParseException | IllegalStateException | UnsupportedOperationException e) {
      return Optional.empty();
    }
  }
}
