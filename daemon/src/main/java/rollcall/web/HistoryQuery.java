package rollcall.web;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import java.net.URLDecoder;
import java.util.List;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import rollcall.control.ControlRequest;

/** Turns the URL of {@code /api/history} into the command. */
final class HistoryQuery {
  private static final List<String> HOST_PARAMETERS =
      List.of("host", "name", "mac", "address", "q");

  /** The + of a UTC offset arrives as a space unless the client has escaped it. */
  private static final Pattern LOST_PLUS =
      Pattern.compile("(?<=:\\d\\d|\\.\\d{1,9}) (?=\\d\\d:\\d\\d$)");

  private HistoryQuery() {}

  /** The command for the host in the path, if any, and the query, which is a valid URI's. */
  static ControlRequest parse(String hostInPath, @Nullable String rawQuery) throws RequestFailure {
    String host = hostInPath;
    String at = "";
    for (String parameter : requireNonNullElse(rawQuery, "").split("&", -1)) {
      String[] parts = parameter.split("=", 2);
      String name = URLDecoder.decode(parts[0], UTF_8);
      String value = parts.length == 2 ? URLDecoder.decode(parts[1], UTF_8).strip() : "";
      if (HOST_PARAMETERS.contains(name)) {
        host = only("host", host, value);
      } else if (name.equals("at")) {
        at = only("time", at, LOST_PLUS.matcher(value).replaceFirst("+"));
      } else if (!parameter.isEmpty()) {
        throw new RequestFailure(
            400, "\"" + name + "\" is not a parameter of /api/history; use host and at.");
      }
    }
    return ControlRequest.of("history", host, at);
  }

  private static String only(String what, String earlier, String value) throws RequestFailure {
    if (!earlier.isEmpty() && !value.isEmpty() && !earlier.equals(value)) {
      throw new RequestFailure(
          400, "ask for one " + what + ", not \"" + earlier + "\" and \"" + value + "\".");
    }
    return value.isEmpty() ? earlier : value;
  }
}
