package rollcall.service;

import java.io.IOException;
import java.time.Duration;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import rollcall.channel.TableCopy;
import rollcall.config.ConfigException;
import rollcall.control.ControlServer;
import rollcall.control.Document;
import rollcall.control.Documents;
import rollcall.control.Failure;
import rollcall.control.Request;
import rollcall.control.RouteDocument;
import rollcall.metrics.Health;
import rollcall.net.Text;
import rollcall.resolver.Census;
import rollcall.resolver.HostView;

/** Carries out what comes in on the control socket. */
final class Commands implements ControlServer.Handler {
  private final Service service;

  Commands(Service service) {
    this.service = service;
  }

  @Override
  public Document handle(Request request) throws Failure {
    if (request.command().equals("lookup")) {
      return lookup().of(request.argument(0), request.argument(1));
    }
    // No command meets a Resolver that is being replaced.
    synchronized (service) {
      try {
        return switch (request.command()) {
          case "status" -> status();
          case "reload" -> reload();
          case "export" -> export();
          case "routes" -> routes();
          case "hosts", "show", "pin", "unpin", "forget" ->
              service.registrar.get().isPresent()
                  ? new DeskCommands(service).handle(request)
                  : fromCopy(request);
          default ->
              throw new Failure(
                  Failure.USAGE,
                  "the running daemon has no command "
                      + request.command()
                      + "; restart it after an upgrade.");
        };
      } catch (ConfigException e) {
        throw new Failure(Failure.USAGE, e.getMessage() + "\nthe old settings stay in force.");
      } catch (IOException e) {
        throw new Failure(Failure.FAILED, Text.cause(e));
      }
    }
  }

  /** A look-up takes seconds, for which it must not hold other commands up. */
  private Lookup lookup() {
    synchronized (service) {
      service.registrar.get().ifPresent(Registrar::openZone);
      return new Lookup(service.directory, service.domains());
    }
  }

  private Document export() throws Failure {
    Optional<Registrar> registrar = service.registrar.get();
    Optional<AnsFinder> ans = service.finders.ans.get();
    if (registrar.isEmpty() && ans.isEmpty()) {
      throw noResolver("export");
    }
    return Documents.records(
        service.loop.call(() -> registrar.map(part -> part.desk.entries()).orElse(List.of())),
        registrar.map(part -> part.policy.ttl()).orElse(Duration.ZERO),
        service.loop.call(() -> ans.map(AnsFinder::records).orElse(List.of())));
  }

  private Document routes() throws Failure {
    Optional<AodvFinder> aodv = service.finders.aodv.get();
    Optional<OverlayFinder> overlay = service.finders.overlay.get();
    if (aodv.isEmpty() && overlay.isEmpty()) {
      throw new Failure(
          Failure.FAILED, "this machine has neither [aodv] nor [overlay], so it keeps no routes.");
    }
    return RouteDocument.of(
        service.loop.call(() -> aodv.map(AodvFinder::routes).orElse(List.of())),
        service.loop.call(() -> overlay.map(OverlayFinder::routes).orElse(List.of())));
  }

  private Failure noResolver(String command) {
    return new Failure(
        Failure.FAILED,
        "this machine has "
            + (service.uplinks.get().isPresent() ? "only an Agent" : "no table of hosts")
            + "; run \"rollcall "
            + command
            + "\" on a Resolver.");
  }

  private Document reload() throws IOException, ConfigException {
    List<String> unapplied = service.reload();
    return json -> Documents.strings(json.name("needs_restart"), unapplied);
  }

  private Document status() throws IOException {
    Health health = service.loop.call(service::health);
    Census copied = new Census();
    if (health.hosts().isEmpty() && service.uplinks.get().isPresent()) {
      service
          .uplinks
          .get()
          .get()
          .copy
          .hosts(any -> true)
          .forEach(host -> copied.add(host.online(), host.source()));
    }
    return Documents.status(health, health.hosts().orElse(copied));
  }

  private Document fromCopy(Request request) throws Failure, IOException {
    if (!List.of("hosts", "show").contains(request.command()) || service.uplinks.get().isEmpty()) {
      throw noResolver(request.command());
    }
    TableCopy copy =
        service
            .uplinks
            .get()
            .map(uplinks -> uplinks.copy)
            .filter(TableCopy::isWhole)
            .orElseThrow(
                () ->
                    new Failure(
                        Failure.FAILED,
                        "no Resolver has sent its table yet; see rollcall status."));
    if (request.command().equals("hosts")) {
      return Documents.hosts("hosts", copy.hosts(any -> true));
    }
    return Documents.host(
        copy.hosts(HostView.knownAs(request.argument(0))).stream()
            .min(Comparator.comparing(host -> host.name() == null ? 0 : host.name().labels()))
            .orElseThrow(
                () ->
                    new Failure(
                        Failure.NOT_FOUND, "no host is known as " + request.argument(0) + ".")));
  }
}
