package rollcall.service;

import java.io.IOException;
import java.net.InetSocketAddress;
import java.security.SecureRandom;
import java.time.Instant;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import rollcall.agent.Agent;
import rollcall.agent.LinkSettings;
import rollcall.config.ConfigException;
import rollcall.config.Settings;
import rollcall.control.ControlServer;
import rollcall.listener.Listener;
import rollcall.listener.Responder;
import rollcall.loop.EventLoop;
import rollcall.net.Endpoint;
import rollcall.net.Text;
import rollcall.os.Device;
import rollcall.os.KernelTables;
import rollcall.publish.Publisher;
import rollcall.report.Courier;
import rollcall.report.Report;
import rollcall.resolver.Desk;
import rollcall.resolver.Policy;
import rollcall.resolver.Resolver;
import rollcall.store.Store;
import rollcall.zone.EntrySink;
import rollcall.zone.LiveZone;

/** The running daemon: the parts that the settings turn on, wired together. */
public final class Service implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(Service.class);

  /** The Agent in the Resolver's own process. */
  public static final String LOCAL_AGENT = "local";

  private final Settings settings;
  private final EventLoop loop = new EventLoop();
  private final Deque<AutoCloseable> parts = new ArrayDeque<>();

  private Service(Settings settings) {
    this.settings = settings;
  }

  /**
   * Starts the daemon. It is ready when this returns.
   *
   * @throws IOException with one sentence that says what to do
   */
  public static Service start(Settings settings) throws IOException, ConfigException {
    Service service = new Service(settings);
    try {
      service.wire();
      return service;
    } catch (IOException | ConfigException | RuntimeException e) {
      service.close();
      throw e;
    }
  }

  /** Fails unless each of the interfaces exists now. */
  public static void requireInterfaces(List<String> names) throws IOException, ConfigException {
    List<Device> devices = names.isEmpty() ? List.of() : KernelTables.devices();
    for (String name : names) {
      if (devices.stream().noneMatch(device -> device.name().equals(name))) {
        throw new ConfigException(
            Interfaces.missing(Text.printable(name), devices)
                + "; name the one that faces the hosts.");
      }
    }
  }

  private void wire() throws IOException, ConfigException {
    Policy policy =
        settings
            .resolver()
            .orElseThrow(
                () ->
                    new ConfigException(
                        "the configuration turns nothing on; add [agent] with interfaces ="
                            + " [\"br0\"], or run with -i IFACE."));
    Publishing publishing =
        settings.updates().isPresent() ? new Publishing(settings.updates().get()) : null;
    Store store = own(Store.open(settings.stateDir()));
    ControlServer.vacate(settings.controlSocket());
    Store.Saved saved = store.read();

    Verdicts verdicts = new Verdicts(loop);
    LiveZone zone = new LiveZone(policy.zones(), policy.ttl(), Instant.now().getEpochSecond());
    Publisher publisher =
        publishing == null
            ? null
            : new Publisher(
                new Publisher.Scope(policy.zones(), policy.ttl(), policy.lifetimes().nameHold()),
                publishing.servers(),
                store,
                saved.traces(),
                verdicts,
                loop::millis);
    List<EntrySink> sinks =
        Stream.<EntrySink>concat(
                Stream.ofNullable(publisher),
                Stream.of(zone).filter(on -> !settings.dnsListen().isEmpty()))
            .toList();
    Resolver resolver = new Resolver(policy, loop.timeline(), sinks, store, saved.rows());
    zone.serveReverse(resolver.prefixes());
    Agent agent =
        new Agent(
            loop.timeline(),
            new SecureRandom(),
            report -> {
              resolver.report(LOCAL_AGENT, report);
              if (report instanceof Report.LinkState) {
                zone.serveReverse(resolver.prefixes());
              }
            });
    Interfaces interfaces = new Interfaces(settings.links(), loop, agent);
    Courier courier = new Courier(loop.timeline(), agent::order);
    verdicts.deliverTo(resolver, courier);
    resolver.connect(LOCAL_AGENT, courier);
    courier.deliver();

    own(
        () -> {
          loop.close();
          interfaces.close();
          resolver.checkpoint();
        });
    listen(new Responder(zone));
    loop.start();
    Thread leases =
        new LeaseWatch(settings.leaseFiles(), all -> loop.post(() -> agent.leases(all))).start();
    own(leases::interrupt);
    interfaces.start();
    if (publishing != null && publisher != null) {
      own(publishing).start(publisher);
    }
    Desk desk = resolver.desk();
    own(
        ControlServer.open(
            settings.controlSocket(),
            new Commands(
                loop,
                desk,
                store,
                policy,
                () -> Status.of(loop, interfaces.taps(), loop.call(desk::census)))));
    announce(policy);
  }

  private void listen(Responder responder) throws IOException {
    for (Endpoint endpoint : settings.dnsListen()) {
      // Java's IPv6 wildcard takes IPv4 too.
      if (endpoint.host().equals("0.0.0.0")
          && settings.dnsListen().contains(new Endpoint("::", endpoint.port()))) {
        continue;
      }
      try {
        for (InetSocketAddress address : endpoint.resolve()) {
          own(Listener.open(address, responder));
        }
      } catch (IOException e) {
        throw new IOException(
            "cannot answer DNS on "
                + endpoint
                + ": "
                + Text.cause(e)
                + "; set dns.listen to a free port on an address that this machine has.",
            e);
      }
    }
  }

  private void announce(Policy policy) {
    List<String> outlets = new ArrayList<>();
    settings.updates().ifPresent(updates -> outlets.add("updating " + updates.usual().endpoint()));
    settings.dnsListen().forEach(endpoint -> outlets.add("answering on " + endpoint));
    LOG.info(
        "ready: watching {}; zone {}; {}",
        settings.links().stream().map(LinkSettings::name).collect(Collectors.joining(", ")),
        policy.zone().toString(true),
        outlets.isEmpty()
            ? "no DNS, as there is neither [resolver.update] nor [dns]"
            : String.join(", ", outlets));
  }

  private <T extends AutoCloseable> T own(T part) {
    parts.push(part);
    return part;
  }

  /** Stops the parts in the reverse of their order. The records stay in DNS. */
  @Override
  public synchronized void close() {
    for (AutoCloseable part = parts.poll(); part != null; part = parts.poll()) {
      try {
        part.close();
      } catch (Exception e) {
        LOG.warn("while stopping: {}", e.getMessage());
      }
    }
  }
}
