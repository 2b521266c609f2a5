package rollcall.service;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.net.ServerSocket;
import java.nio.file.Path;
import java.security.SecureRandom;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.xbill.DNS.Name;
import rollcall.agent.LinkSettings;
import rollcall.agent.Reporter;
import rollcall.channel.Identity;
import rollcall.config.ConfigException;
import rollcall.config.Material;
import rollcall.config.Settings;
import rollcall.control.ControlServer;
import rollcall.listener.Responder;
import rollcall.loop.EventLoop;
import rollcall.metrics.Health;
import rollcall.metrics.Metrics;
import rollcall.net.Endpoint;
import rollcall.net.Text;
import rollcall.os.Device;
import rollcall.os.KernelTables;
import rollcall.publish.Tally;
import rollcall.store.Store;
import rollcall.wire.Key;

/** The running daemon: the parts that the settings turn on, wired together. */
public final class Service implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(Service.class);

  /** Reads the settings, at the start and at each reload. */
  public interface Source {
    /** The settings as they are now. */
    Settings read() throws ConfigException;
  }

  final EventLoop loop = new EventLoop();
  final Part<Store> store = new Part<>();
  final Part<Registrar> registrar = new Part<>();
  final Part<Uplinks> uplinks = new Part<>();

  final Directory directory = new Directory(loop);
  final Finders finders = new Finders(loop, directory);

  private final Source source;
  private final Reporter reporter = new Reporter(loop.timeline(), new SecureRandom());
  private final Tally tally = new Tally();
  private final Part<Interfaces> interfaces = new Part<>();
  private final Part<AutoCloseable> leases = new Part<>();
  private final Part<Listeners> listeners = new Part<>();
  private final Part<Metrics> metrics = new Part<>();
  private final Part<ControlServer> control = new Part<>();
  private final Part<Systemd> systemd = new Part<>();
  private Settings settings;
  private Material material = Material.NONE;
  private boolean closed;

  private Service(Settings settings, Source source) {
    this.settings = settings;
    this.source = source;
  }

  /**
   * Starts the daemon. It is ready when this returns.
   *
   * @throws IOException with one sentence that says what to do
   */
  public static Service start(Settings settings, Source source)
      throws IOException, ConfigException {
    Service service = new Service(settings, source);
    try {
      service.begin();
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

  private synchronized void begin() throws IOException, ConfigException {
    Logging.apply(settings.log());
    material = Material.of(settings);
    store.follow(
        settings.resolver().map(on -> settings.stateDir()), () -> Store.open(settings.stateDir()));
    ControlServer.vacate(settings.controlSocket());
    interfaces.follow(
        some(settings.links()), () -> new Interfaces(settings.links(), loop, reporter.agent()));
    loop.start();
    apply(settings, material);
    if (interfaces.get().isPresent()) {
      interfaces.get().get().start();
    }
    systemd.follow(Optional.of(this), () -> new Systemd(loop.timeline(), this::health));
    control.follow(
        Optional.of(this), () -> ControlServer.open(settings.controlSocket(), new Commands(this)));
    LOG.info("ready: {}", describe(settings));
    loop.post(systemd.get().orElseThrow()::ready);
  }

  private void apply(Settings next, Material files) throws IOException {
    Map<Path, Key> keys = files.keys();
    Identity identity =
        next.resolvers().isEmpty() && next.agentListen().isEmpty()
            ? null
            : Identity.in(next.stateDir());
    // One that lists itself reports like any other Agent.
    boolean local =
        !next.links().isEmpty()
            && (identity == null
                || next.resolvers().stream()
                    .noneMatch(peer -> peer.fingerprint().equals(identity.fingerprint())));
    store.follow(
        next.resolver()
            .map(on -> next.stateDir())
            .or(() -> store.get().map(open -> next.stateDir())),
        () -> Store.open(next.stateDir()));
    // What can fail goes first, as a new Resolver starts to change DNS at once.
    listeners.follow(
        some(next.dnsListen()), () -> new Listeners(next.dnsListen(), new Responder(directory)));
    metrics.follow(next.metrics(), () -> serveMetrics(next.metrics().orElseThrow()));
    finders.follow(next, files);
    if (next.agentListen().isPresent()
        && !next.agentListen()
            .map(Endpoint::port)
            .equals(settings.agentListen().map(Endpoint::port))) {
      tryPort(next.agentListen().get(), "for Agents", "resolver.listen");
    }
    registrar.follow(
        next.resolver()
            .map(
                policy ->
                    List.of(
                        policy,
                        next.updates(),
                        next.updateKeys().stream().map(keys::get).toList(),
                        next.agentListen(),
                        local)),
        () -> register(next, keys, identity, local));
    if (!next.dnsListen().isEmpty() || next.serverless().overlay().isPresent()) {
      registrar.get().ifPresent(Registrar::openZone);
    }
    directory.zone = registrar.get().map(part -> part.zone).orElse(Directory.NO_ZONE);
    uplinks.follow(
        some(next.resolvers()).map(peers -> List.of(peers, next.resolver().isEmpty())),
        () ->
            new Uplinks(
                next.resolvers(),
                requireNonNull(identity),
                loop,
                reporter,
                next.resolver().isEmpty()));
    leases.follow(
        Optional.of(next.leaseFiles()),
        () ->
            new LeaseWatch(next.leaseFiles(), all -> loop.post(() -> reporter.agent().leases(all)))
                    .start()
                ::interrupt);
  }

  private Registrar register(
      Settings next, Map<Path, Key> keys, @Nullable Identity identity, boolean local)
      throws IOException {
    Store state = store.get().orElseThrow();
    state.flush();
    Registrar built =
        new Registrar(
            next,
            next.updates().map(updates -> new Publishing(updates, keys)).orElse(null),
            state,
            loop,
            tally);
    try {
      if (next.agentListen().isPresent()) {
        built.listen(next.agentListen().get(), requireNonNull(identity));
      }
    } catch (IOException e) {
      built.close();
      throw e;
    }
    built.start(local ? reporter : null);

    return built;
  }

  private Metrics serveMetrics(Endpoint endpoint) throws IOException {
    try {
      Metrics served = new Metrics(endpoint.resolve().get(0), () -> loop.call(this::health));
      tally.timeWith(served::observe);
      return served;
    } catch (IOException e) {
      throw cannotListen("for Prometheus", endpoint, "metrics.listen", e);
    }
  }

  static void tryPort(Endpoint endpoint, String purpose, String setting) throws IOException {
    try (ServerSocket socket = new ServerSocket()) {
      socket.bind(endpoint.resolve().get(0));
    } catch (IOException e) {
      throw cannotListen(purpose, endpoint, setting, e);
    }
  }

  static IOException cannotListen(
      String purpose, Endpoint endpoint, String setting, IOException cause) {
    return new IOException(
        "cannot listen "
            + purpose
            + " on "
            + endpoint
            + ": "
            + Text.cause(cause)
            + "; set "
            + setting
            + " to a free port on an address that this machine has.",
        cause);
  }

  private static Optional<List<?>> some(List<?> list) {
    return list.isEmpty() ? Optional.empty() : Optional.of(list);
  }

  /**
   * Reads the settings again and follows them, with no gap in capture. On failure the old ones
   * stay.
   *
   * @return the changed settings that take a restart
   */
  public synchronized List<String> reload() throws IOException, ConfigException {
    try {
      if (closed) {
        throw new IOException("rollcall is stopping.");
      }
      Settings read = source.read();
      List<String> unapplied = settings.needingRestart(read);
      switchTo(read.withFixedOf(settings));
      LOG.info("reloaded: {}", describe(settings));
      if (!unapplied.isEmpty()) {
        LOG.warn(
            "a change to {} takes a restart; the rest is in force", String.join(", ", unapplied));
      }
      return unapplied;
    } catch (IOException | ConfigException e) {
      String.valueOf(e.getMessage())
          .lines()
          .forEach(line -> LOG.error("not reloaded, so the old settings stay: {}", line));
      throw e;
    }
  }

  private void switchTo(Settings next) throws IOException, ConfigException {
    Material nextMaterial = Material.of(next);
    if (!store.get().map(Store::flush).orElse(true)) {
      throw new IOException("the state file cannot be written; make room, and reload again.");
    }
    try {
      apply(next, nextMaterial);
      Logging.apply(next.log());
      settings = next;
      material = nextMaterial;
    } catch (IOException e) {
      apply(settings, material);
      throw e;
    }
  }

  /** The domains that this machine's own settings name. */
  List<Name> domains() {
    return Stream.of(
            settings.resolver().stream().flatMap(policy -> policy.zones().stream()),
            settings.serverless().ans().map(ans -> ans.profile().domain()).stream(),
            settings.serverless().overlay().map(overlay -> overlay.site().zones().get(0)).stream())
        .flatMap(names -> names)
        .distinct()
        .toList();
  }

  /** Must run on the loop. */
  Health health() {
    Map<String, Map<String, Long>> messages = new LinkedHashMap<>();
    finders
        .running()
        .forEach((means, finder) -> messages.put(Text.spelling(means), finder.counts().all()));
    Map<String, Long> updates = new LinkedHashMap<>();
    Stream.of(Tally.Outcome.values())
        .forEach(outcome -> updates.put(Text.spelling(outcome), tally.updates(outcome)));
    return new Health(
        loop.millis(),
        registrar.get().map(part -> part.desk.census()),
        interfaces.get().map(Interfaces::links).orElse(List.of()),
        updates,
        tally.backlog(),
        registrar.get().map(Registrar::agents).orElse(List.of()),
        uplinks.get().map(Uplinks::resolvers).orElse(List.of()),
        messages,
        Stream.of(
                interfaces.get().map(Interfaces::problems),
                Optional.of(finders.running().values().stream().flatMap(Finder::problems)),
                store.get().map(state -> state.problem().stream()),
                registrar.get().map(Registrar::problems),
                uplinks.get().map(Uplinks::problems))
            .flatMap(part -> part.orElseGet(Stream::empty))
            .toList());
  }

  private static String describe(Settings settings) {
    List<String> jobs = new ArrayList<>();
    some(settings.links())
        .ifPresent(
            any ->
                jobs.add(
                    "watching "
                        + settings.links().stream()
                            .map(LinkSettings::name)
                            .collect(Collectors.joining(", "))));
    settings.resolvers().forEach(peer -> jobs.add("reporting to " + peer.address()));
    settings.agentListen().ifPresent(endpoint -> jobs.add("taking Agents on " + endpoint));
    settings.resolver().ifPresent(policy -> jobs.add("zone " + policy.zone().toString(true)));
    settings.updates().ifPresent(updates -> jobs.add("updating " + updates.usual().endpoint()));
    Finders.describe(settings.serverless()).forEach(jobs::add);
    settings.dnsListen().forEach(endpoint -> jobs.add("answering on " + endpoint));
    if (settings.resolver().isPresent()
        && settings.updates().isEmpty()
        && settings.dnsListen().isEmpty()
        && settings.serverless().overlay().isEmpty()) {
      jobs.add("no DNS, as there is neither [resolver.update] nor [dns]");
    }
    return String.join("; ", jobs);
  }

  /** Stops the parts. The records stay in DNS. */
  @Override
  public synchronized void close() {
    closed = true;
    Stream.of(systemd, control, metrics, leases, uplinks, listeners).forEach(Part::close);
    finders.close();
    Stream.of(interfaces, registrar).forEach(Part::close);
    loop.close();
    store.close();
  }
}
