package rollcall.control;

import com.google.gson.JsonElement;
import com.google.gson.JsonParseException;
import com.google.gson.JsonParser;
import java.util.HexFormat;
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

  /** Gson's writer would take a tenth of a command's time to load. */
  String toLine() {
    StringBuilder line = quote(new StringBuilder("["), command);
    for (String argument : arguments) {
      quote(line.append(','), argument);
    }
    return line.append("]\n").toString();
  }

  private static StringBuilder quote(StringBuilder line, String word) {
    line.append('"');
    for (int i = 0; i < word.length(); i++) {
      char letter = word.charAt(i);
      if (letter < ' ') {
        line.append("\\u").append(HexFormat.of().toHexDigits(letter));
      } else {
        line.append(letter == '"' || letter == '\\' ? "\\" : "").append(letter);
      }
    }
    return line.append('"');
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
