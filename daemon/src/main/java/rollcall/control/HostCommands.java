package rollcall.control;

import java.io.IOException;
import java.util.List;
import java.util.function.BiFunction;
import java.util.function.Supplier;
import org.xbill.DNS.Record;
import rollcall.loop.EventLoop;
import rollcall.net.HostId;
import rollcall.net.HostLabel;
import rollcall.net.Mac;
import rollcall.resolver.AdminCommandException;
import rollcall.resolver.AdminOperations;
import rollcall.resolver.HostSelector;
import rollcall.resolver.PinQueries;
import rollcall.resolver.ResolverPolicy;
import rollcall.store.StateStore;

/** Carries out the commands that look at the Resolver's table or change it. */
public final class HostCommands {
  private final EventLoop loop;
  private final AdminOperations admin;
  private final StateStore store;
  private final ResolverPolicy policy;
  private final HistoryCommands history;

  /** Commands for the Resolver that runs on this loop. */
  public HostCommands(
      EventLoop loop,
      AdminOperations admin,
      StateStore store,
      ResolverPolicy policy,
      EventSource events) {
    history = new HistoryCommands(loop, admin, events);
    this.loop = loop;
    this.admin = admin;
    this.store = store;
    this.policy = policy;
  }

  HistoryCommands history() {
    return history;
  }

  JsonOutput export(List<Record> further) {
    return CommandJson.records(loop.call(admin::entries), policy.ttl(), further);
  }

  JsonOutput handle(ControlRequest request) throws CommandFailure, IOException {
    try {
      return switch (request.command()) {
        case "hosts" -> CommandJson.hosts("hosts", loop.call(admin::hosts));
        case "show" -> CommandJson.host(loop.call(() -> admin.show(request.argument(0))));

        case "pin" ->
            pin(
                mac(request, PinQueries::cardOf),
                request.argument(1),
                request.argument(2).equals("keep"));
        case "unpin" -> unpin(mac(request, PinQueries::pinnedCardOf));
        case "pins" -> PinJson.list(loop.call(() -> admin.pinQueries().all()));
        case "forget" -> forget(request.argument(0));
        default -> throw new IllegalArgumentException(request.command());
      };
    } catch (AdminCommandException e) {
      throw new CommandFailure(
          e.isNotFound() ? CommandFailure.NOT_FOUND : CommandFailure.FAILED,
          String.valueOf(e.getMessage()));
    }
  }

  private JsonOutput pin(Mac mac, String name, boolean keep) throws CommandFailure {
    HostLabel label =
        HostLabel.typed(name, policy.zones())
            .orElseThrow(
                () ->
                    new CommandFailure(
                        CommandFailure.USAGE,
                        "\""
                            + name
                            + "\" is not a host name; use one label of letters, digits and hyphens"
                            + HostLabel.clean(name).map(clean -> ", such as " + clean).orElse("")
                            + "."));
    return durably(
        () -> {
          List<HostId> holders = admin.pinQueries().holders(label);
          admin.pin(mac, label, keep);
          List<HostId> remaining = admin.pinQueries().holders(label);
          return PinJson.pinned(
              mac,
              label,
              keep,
              holders.stream()
                  .filter(host -> !remaining.contains(host))
                  .flatMap(host -> admin.host(host).stream())
                  .toList());
        });
  }

  private JsonOutput forget(String key) throws CommandFailure, IOException {
    List<Mac> former =
        loop.call(() -> admin.ids(key)).isEmpty() ? history.eraseFormerHosts(key) : List.of();
    JsonOutput forgotten =
        durably(
            () -> CommandJson.hosts("forgotten", former.isEmpty() ? admin.forget(key) : List.of()));
    history.requireErased();
    return json -> {
      forgotten.members(json);
      CommandJson.strings(
          json.name("only_in_history"), former.stream().map(Mac::toString).toList());
    };
  }

  private JsonOutput unpin(Mac mac) throws CommandFailure {
    return durably(
        () -> {
          admin.unpin(mac);
          return json -> json.name("mac").value(mac.toString());
        });
  }

  /** The admin is told of success only when a crash can no longer undo it. */
  private JsonOutput durably(Supplier<JsonOutput> change) throws CommandFailure {
    JsonOutput result = loop.call(change);
    if (!store.flush()) {
      throw new CommandFailure(
          CommandFailure.FAILED,
          "that is in force, but the state file cannot be written, so a restart would undo it; see"
              + " the log.");
    }
    return result;
  }

  /** The MAC that was typed, or the one that a name or an address stands for. */
  private Mac mac(ControlRequest request, BiFunction<PinQueries, String, Mac> finder)
      throws CommandFailure {
    String key = request.argument(0);
    HostSelector selector = HostSelector.parse(key);
    if (selector.address().isPresent()
        || (selector.mac().isEmpty() && !key.isEmpty() && !key.contains(":"))) {
      return loop.call(() -> finder.apply(admin.pinQueries(), key));
    }
    return selector
        .mac()
        .filter(Mac::isUnicast)
        .orElseThrow(
            () ->
                new CommandFailure(
                    CommandFailure.USAGE,
                    "\"" + key + "\" is not a card's MAC; write it like 02:00:5e:10:00:01."));
  }
}
