package rollcall.cli;

import java.io.IOException;
import java.io.PrintWriter;
import java.io.Reader;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.xbill.DNS.Name;
import rollcall.base.Text;
import rollcall.config.ConfigException;
import rollcall.config.Settings;
import rollcall.control.CommandFailure;
import rollcall.control.ControlClient;
import rollcall.control.ControlRequest;
import rollcall.control.JsonOutput;
import rollcall.net.Endpoint;
import rollcall.net.IpAddress;
import rollcall.service.AllSettings;
import rollcall.setup.CheckResults;
import rollcall.setup.ClientViewCheck;
import rollcall.setup.NeighbourTableCheck;
import rollcall.setup.SetupCheck;

/** {@code rollcall check}. */
final class CheckCommand extends Subcommand {

  private final Argument<Boolean> json = jsonFlag();

  private final Argument<String> via =
      option(
          List.of("--via"),
          "SERVER",
          String.class,
          "Also ask this DNS server for published names, forward and reverse, as a client would.");

  CheckCommand() {
    super(
        "Tries the configuration, the interfaces, the files, the key and the right to update each"
            + " zone.");
  }

  @Override
  void run(Main rollcall)
      throws CommandFailure, ConfigException, IOException, InterruptedException {
    Optional<Endpoint> server =
        via.value().isEmpty() ? Optional.empty() : Optional.of(server(via.get()));
    AllSettings configuration = rollcall.configuration();
    Settings settings = configuration.main();
    List<CheckResults.Item> items =
        new ArrayList<>(
            SetupCheck.run(settings, configuration.keyFiles(), configuration.serverless()::check));
    if (!settings.links().isEmpty()) {
      Optional<List<List<NeighbourTableCheck.Seen>>> hosts =
          OnlineHosts.ask(settings.controlSocket());
      if (hosts.isEmpty()) {
        items.add(
            new CheckResults.Item(
                "daemon",
                CheckResults.Result.WARNING,
                "it did not list its hosts in time, so they are not counted against the neighbour"
                    + " table",
                List.of()));
      }
      items.addAll(NeighbourTableCheck.run(settings, hosts.orElse(List.of())));
    }
    server.ifPresent(
        endpoint ->
            items.addAll(ClientViewCheck.run(settings, endpoint, () -> published(settings))));
    long failed =
        items.stream().filter(item -> item.result() == CheckResults.Result.FAILED).count();
    if (json.isSet()) {
      document(items, failed == 0).writeTo(rollcall.out());
    } else {
      print(items, rollcall.out());
    }
    if (failed > 0) {
      throw new CommandFailure(
          CommandFailure.FAILED, failed + " of " + items.size() + " checks failed.");
    }
  }

  private static Endpoint server(String text) throws CommandFailure {
    return Endpoint.parse(text, 53)
        .orElseThrow(
            () ->
                new CommandFailure(
                    CommandFailure.USAGE,
                    "--via must be a DNS server such as ::1, 192.0.2.1 or [2001:db8::1]:5335, not"
                        + " \""
                        + text
                        + "\"."));
  }

  private static List<ClientViewCheck.Sample> published(Settings settings) throws IOException {
    Map<String, ClientViewCheck.Sample> byAddress = new LinkedHashMap<>();
    try (Reader records =
        ControlClient.call(settings.controlSocket(), ControlRequest.of("export"))) {
      TextOutput.each(
          records,
          record -> {
            if (List.of("AAAA", "A").contains(TextOutput.text(record, "type"))) {
              String data = TextOutput.text(record, "data");
              Name name = Name.fromConstantString(TextOutput.text(record, "name") + ".");
              IpAddress.parse(data)
                  .filter(any -> !settings.publicNames().contains(name))
                  .ifPresent(
                      address ->
                          byAddress.putIfAbsent(data, new ClientViewCheck.Sample(name, address)));
            }
          });
    } catch (CommandFailure e) {
      throw new IOException(e.getMessage(), e);
    }
    return List.copyOf(byAddress.values());
  }

  private static JsonOutput document(List<CheckResults.Item> items, boolean ok) {
    return out -> {
      out.name("ok").value(ok).name("checks").beginArray();
      for (CheckResults.Item item : items) {
        out.beginObject();
        out.name("subject").value(item.subject());
        out.name("result").value(Text.spelling(item.result()));
        out.name("message").value(item.messageWithCommands());
        out.endObject();
      }
      out.endArray();
    };
  }

  private static void print(List<CheckResults.Item> items, PrintWriter out) {
    TextTable table = new TextTable("RESULT", "CHECK");
    for (CheckResults.Item item : items) {
      table.add(
          item.result() == CheckResults.Result.FAILED ? "FAILED" : Text.spelling(item.result()),
          Text.printable(item.subject() + ": " + item.message()));
    }
    table.printWrapped(out, Terminal.width());
    // A command must stay on one line to be pasted.
    List<String> commands =
        items.stream().flatMap(item -> item.commands().stream()).distinct().toList();
    if (!commands.isEmpty()) {
      out.println("\nTo correct that:\n");
      commands.forEach(command -> out.println(Text.printable(command)));
    }
    out.flush();
  }
}
