package rollcall.cli;

import com.google.gson.JsonObject;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.Reader;
import java.io.StringReader;
import java.util.List;
import java.util.Optional;
import rollcall.control.CommandFailure;
import rollcall.control.ControlRequest;

/** {@code rollcall events}. */
final class EventsCommand extends ControlCommand {
  private final Argument<Boolean> follow =
      flag(
          List.of("-f", "--follow"),
          "Print new events as they happen. Earlier ones only with --since.");

  private final Argument<String> since =
      option(List.of("--since"), "WHEN", String.class, "Start there: " + HistoryCommand.WHEN);

  EventsCommand() {
    super(
        "Prints the events: hosts that are new, arrive, leave, are renamed or change their"
            + " addresses.");
  }

  @Override
  ControlRequest request() throws CommandFailure {
    return ControlRequest.of(
        "events", HistoryCommand.absolute(since), follow.isSet() ? "follow" : "");
  }

  @Override
  void show(Reader result, boolean asJson, Main rollcall) throws CommandFailure, IOException {
    BufferedReader lines = new BufferedReader(result);
    PrintWriter out = rollcall.out();
    int unflushed = 0;
    for (String line = lines.readLine(); line != null; line = lines.readLine()) {
      if (line.startsWith("{") && line.endsWith("}")) {
        if (asJson) {
          out.println(line);
        } else {
          print(new StringReader(line), out);
        }
      } else if (line.startsWith("0")) {
        Optional.of(line.substring(1).strip())
            .filter(notice -> !notice.isEmpty())
            .ifPresent(rollcall::warn);
        return;
      } else if (line.startsWith("1 ")) {
        throw new CommandFailure(CommandFailure.FAILED, line.substring(2));
      }
      // This also flushes, and it ends the command when whatever reads the output has gone.
      if ((!lines.ready() || ++unflushed % 1000 == 0) && out.checkError()) {
        return;
      }
    }
    throw new CommandFailure(
        CommandFailure.FAILED, "the daemon has stopped, or has too many clients.");
  }

  @Override
  void print(Reader line, PrintWriter out) {
    JsonObject event = TextOutput.object(line);
    String detail = "";
    if (!event.get("address").isJsonNull()) {
      detail =
          "  " + TextOutput.text(event, "address") + " (" + TextOutput.text(event, "kind") + ")";
    } else if (TextOutput.text(event, "event").equals("renamed")) {
      detail =
          event.get("previous").isJsonNull()
              ? "  had no name"
              : "  was " + TextOutput.text(event, "previous");
    }
    out.println(
        String.format(
            "%s  %-15s  %s  %s  %s%s",
            TextOutput.localTime(event, "time"),
            TextOutput.text(event, "event"),
            TextOutput.text(event, "mac"),
            TextOutput.link(event),
            TextOutput.text(event, "name"),
            detail));
  }
}
