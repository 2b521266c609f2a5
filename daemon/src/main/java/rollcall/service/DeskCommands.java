package rollcall.service;

import java.util.function.Supplier;
import rollcall.control.Document;
import rollcall.control.Documents;
import rollcall.control.Failure;
import rollcall.control.Request;
import rollcall.loop.EventLoop;
import rollcall.net.Label;
import rollcall.net.Mac;
import rollcall.resolver.Desk;
import rollcall.resolver.Policy;
import rollcall.resolver.Refusal;
import rollcall.store.Store;

/** Carries out the commands that look at the Resolver's table or change it. */
final class DeskCommands {
  private final EventLoop loop;
  private final Desk desk;
  private final Store store;
  private final Policy policy;

  DeskCommands(Service service) {
    loop = service.loop;
    store = service.store.get().orElseThrow();
    desk = service.registrar.get().orElseThrow().desk;
    policy = service.registrar.get().orElseThrow().policy;
  }

  Document handle(Request request) throws Failure {
    try {
      return switch (request.command()) {
        case "hosts" -> Documents.hosts("hosts", loop.call(desk::hosts));
        case "show" -> Documents.host(loop.call(() -> desk.show(request.argument(0))));

        case "pin" -> pin(mac(request), request.argument(1), request.argument(2).equals("keep"));
        case "unpin" -> unpin(mac(request));
        case "forget" ->
            lasting(() -> Documents.hosts("forgotten", desk.forget(request.argument(0))));
        default -> throw new IllegalArgumentException(request.command());
      };
    } catch (Refusal e) {
      throw new Failure(
          e.isNotFound() ? Failure.NOT_FOUND : Failure.FAILED, String.valueOf(e.getMessage()));
    }
  }

  private Document pin(Mac mac, String name, boolean keep) throws Failure {
    Label label =
        Label.typed(name, policy.zones())
            .orElseThrow(
                () ->
                    new Failure(
                        Failure.USAGE,
                        "\""
                            + name
                            + "\" is not a host name; use one label of letters, digits and hyphens"
                            + Label.clean(name).map(clean -> ", such as " + clean).orElse("")
                            + "."));
    return lasting(
        () -> {
          desk.pin(mac, label, keep);
          return json ->
              json.name("mac")
                  .value(mac.toString())
                  .name("name")
                  .value(label.text())
                  .name("keep")
                  .value(keep);
        });
  }

  private Document unpin(Mac mac) throws Failure {
    return lasting(
        () -> {
          desk.unpin(mac);
          return json -> json.name("mac").value(mac.toString());
        });
  }

  /** The admin is told of success only when a crash can no longer undo it. */
  private Document lasting(Supplier<Document> change) throws Failure {
    Document result = loop.call(change);
    if (!store.flush()) {
      throw new Failure(
          Failure.FAILED,
          "that is in force, but the state file cannot be written, so a restart would undo it; see"
              + " the log.");
    }
    return result;
  }

  private static Mac mac(Request request) throws Failure {
    return Mac.parse(request.argument(0))
        .filter(Mac::isUnicast)
        .orElseThrow(
            () ->
                new Failure(
                    Failure.USAGE,
                    "\""
                        + request.argument(0)
                        + "\" is not a card's MAC; write it like 02:00:5e:10:00:01."));
  }
}
