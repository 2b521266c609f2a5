package rollcall.cli;

import com.google.gson.JsonObject;
import java.io.PrintWriter;
import java.io.Reader;
import java.time.Clock;
import java.time.Instant;
import java.time.ZoneId;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.stream.IntStream;
import rollcall.base.Text;
import rollcall.control.CommandFailure;
import rollcall.control.ControlRequest;
import rollcall.control.TimeArgument;

/** {@code rollcall history}. */
final class HistoryCommand extends ControlCommand {
  static final String WHEN =
      "a local time such as \"2026-01-05 08:00\", RFC 3339, or how long ago, as in 3d.";

  private final Argument<String> key =
      parameter("NAME|MAC|ADDRESS", String.class, "The host or the address.");

  private final Argument<String> at =
      option(List.of("--at"), "WHEN", String.class, "Only what held then: " + WHEN);

  HistoryCommand() {
    super("Prints who had what, and when.");
  }

  /** A time as it was typed here, for a daemon whose time zone may be another. */
  static String absolute(Argument<String> typed) throws CommandFailure {
    return typed.value().isEmpty()
        ? ""
        : TimeArgument.parse(typed.get(), Clock.system(ZoneId.systemDefault())).toString();
  }

  @Override
  ControlRequest request() throws CommandFailure {
    return ControlRequest.of("history", key.get(), absolute(at));
  }

  @Override
  void print(Reader result, PrintWriter out) {
    JsonObject answer = TextOutput.object(result);
    List<JsonObject> spans = new ArrayList<>(TextOutput.list(answer, "presence"));
    spans.addAll(TextOutput.list(answer, "history"));
    if (spans.isEmpty()) {
      out.println(whyNothing(answer.get("kept_seconds").getAsLong()));
      return;
    }
    Collections.reverse(spans);
    spans.sort(
        Comparator.comparing((JsonObject span) -> TextOutput.text(span, "from"))
            .thenComparing(span -> span.has("address")));
    TextTable table = new TextTable("FROM", "UNTIL", "NAME", "ADDRESS", "MAC", "KIND", "LINK");
    for (JsonObject span : spans) {
      table.add(
          TextOutput.localTime(span, "from"),
          span.get("until").isJsonNull() ? "now" : TextOutput.localTime(span, "until"),
          TextOutput.text(span, "name"),
          span.has("address") ? TextOutput.text(span, "address") : "(present)",
          TextOutput.text(span, "mac"),
          TextOutput.text(span, "kind"),
          TextOutput.link(span));
    }
    int width = Terminal.width();
    IntStream.of(6, 5).filter(column -> table.width() > width).forEach(table::drop);
    table.print(out);
    if (answer.get("truncated").getAsBoolean()) {
      out.println("older ones are left out; ask for them with --at");
    }
  }

  private String whyNothing(long keptSeconds) {
    if (keptSeconds == 0) {
      return "no history is kept, as resolver.history is \"0s\"";
    }
    String nothing = "the history has nothing on " + Text.printable(key.get());
    return at.value().isEmpty()
        ? nothing
        : nothing
            + " at that moment; what ended before "
            + TextOutput.localTime(Instant.now().minusSeconds(keptSeconds))
            + " is no longer kept";
  }
}
