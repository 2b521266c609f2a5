package rollcall.control;

import java.io.IOException;
import java.time.Duration;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import org.xbill.DNS.Record;
import rollcall.base.Text;
import rollcall.channel.ResolverTableReplica;
import rollcall.config.ConfigException;
import rollcall.metrics.DaemonStatus;
import rollcall.resolver.HostCounts;
import rollcall.resolver.HostSelector;
import rollcall.resolver.HostView;

/** Carries out what comes in on the control socket. */
public final class CommandDispatcher implements ControlServer.Handler {
  private final ControlledDaemon daemon;

  /** Commands for this daemon. */
  public CommandDispatcher(ControlledDaemon daemon) {
    this.daemon = daemon;
  }

  @Override
  public Reply handle(ControlRequest request) throws CommandFailure {
    return request.command().equals("events") ? history("events").events(request) : answer(request);
  }

  /** Carries out any command whose result is one JSON object. */
  public JsonOutput answer(ControlRequest request) throws CommandFailure {
    if (request.command().equals("history")) {
      try {
        return history("history").history(request);
      } catch (IOException e) {
        throw new CommandFailure(CommandFailure.FAILED, Text.cause(e));
      }
    }
    if (request.command().equals("lookup")) {
      // It takes seconds, for which it must not hold other commands up.
      return daemon.lookupHandler().of(request.argument(0), request.argument(1));
    }
    // No command meets a Resolver that is being replaced.
    synchronized (daemon) {
      try {
        return switch (request.command()) {
          case "status" -> status();
          case "reload" -> reload();
          case "export" -> export();
          case "routes" ->
              daemon
                  .serverless()
                  .routes()
                  .orElseThrow(
                      () ->
                          new CommandFailure(
                              CommandFailure.FAILED,
                              "this machine has neither [aodv] nor [overlay], so it keeps no"
                                  + " routes."));
          case "hosts", "show", "pin", "unpin", "pins", "forget" ->
              daemon.hostCommands().isPresent()
                  ? daemon.hostCommands().get().handle(request)
                  : fromReplica(request);
          default ->
              throw new CommandFailure(
                  CommandFailure.USAGE,
                  "the running daemon has no command "
                      + request.command()
                      + "; restart it after an upgrade.");
        };
      } catch (ConfigException e) {
        throw new CommandFailure(
            CommandFailure.USAGE, e.getMessage() + "\nthe old settings stay in force.");
      } catch (IOException e) {
        throw new CommandFailure(CommandFailure.FAILED, Text.cause(e));
      }
    }
  }

  private HistoryCommands history(String command) throws CommandFailure {
    synchronized (daemon) {
      return daemon.hostCommands().orElseThrow(() -> noResolver(command)).history();
    }
  }

  private JsonOutput export() throws CommandFailure {
    Optional<HostCommands> hosts = daemon.hostCommands();
    Optional<List<Record>> further = daemon.serverless().ownRecords();
    if (hosts.isEmpty() && further.isEmpty()) {
      throw noResolver("export");
    }
    return hosts.isPresent()
        ? hosts.get().export(further.orElse(List.of()))
        : CommandJson.records(List.of(), Duration.ZERO, further.get());
  }

  private CommandFailure noResolver(String command) {
    return new CommandFailure(
        CommandFailure.FAILED,
        "this machine has "
            + (daemon.replica().isPresent() ? "only an Agent" : "no table of hosts")
            + "; run \"rollcall "
            + command
            + "\" on a Resolver.");
  }

  private JsonOutput reload() throws IOException, ConfigException {
    List<String> unapplied = daemon.reload();
    return json -> CommandJson.strings(json.name("needs_restart"), unapplied);
  }

  private JsonOutput status() throws IOException {
    DaemonStatus status = daemon.status();
    HostCounts copied = new HostCounts();
    if (status.hosts().isEmpty() && daemon.replica().isPresent()) {
      daemon
          .replica()
          .get()
          .hosts(any -> true)
          .forEach(host -> copied.add(host.online(), host.present(), host.source()));
    }
    return CommandJson.status(status, status.hosts().orElse(copied));
  }

  private JsonOutput fromReplica(ControlRequest request) throws CommandFailure, IOException {
    if (!List.of("hosts", "show").contains(request.command()) || daemon.replica().isEmpty()) {
      throw noResolver(request.command());
    }
    ResolverTableReplica replica =
        daemon
            .replica()
            .filter(ResolverTableReplica::isWhole)
            .orElseThrow(
                () ->
                    new CommandFailure(
                        CommandFailure.FAILED,
                        "no Resolver has sent its table yet; see rollcall status."));
    if (request.command().equals("hosts")) {
      return CommandJson.hosts("hosts", replica.hosts(any -> true));
    }
    return CommandJson.host(
        replica.hosts(HostSelector.parse(request.argument(0))::matches).stream()
            .min(
                Comparator.comparing((HostView host) -> !host.id().isFirst())
                    .thenComparing(host -> host.name() == null ? 0 : host.name().labels()))
            .orElseThrow(
                () ->
                    new CommandFailure(
                        CommandFailure.NOT_FOUND,
                        "no host is known as " + request.argument(0) + ".")));
  }
}
