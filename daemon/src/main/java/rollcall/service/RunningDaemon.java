package rollcall.service;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.nio.file.Path;
import java.security.SecureRandom;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import rollcall.agent.ReportDistributor;
import rollcall.base.ReloadablePart;
import rollcall.base.Text;
import rollcall.capture.CaptureSupervisor;
import rollcall.capture.KernelInterfaces;
import rollcall.channel.ResolverTableReplica;
import rollcall.channel.TlsIdentity;
import rollcall.config.ConfigException;
import rollcall.config.Settings;
import rollcall.control.CommandDispatcher;
import rollcall.control.ControlServer;
import rollcall.control.ControlledDaemon;
import rollcall.control.HostCommands;
import rollcall.control.LookupHandler;
import rollcall.control.ServerlessSystems;
import rollcall.listener.DnsListeners;
import rollcall.listener.DnsResponder;
import rollcall.listener.HostZone;
import rollcall.log.Logging;
import rollcall.lookup.ResolverHostRecords;
import rollcall.loop.EventLoop;
import rollcall.metrics.DaemonStatus;
import rollcall.metrics.PrometheusEndpoint;
import rollcall.net.Endpoint;
import rollcall.os.Device;
import rollcall.os.KernelTables;
import rollcall.publish.PublisherThread;
import rollcall.publish.UpdateCounters;
import rollcall.serverless.ServerlessServices;
import rollcall.serverless.ServerlessSettings;
import rollcall.store.StateStore;
import rollcall.wire.TsigKey;

/** The running daemon: the parts that the settings turn on, wired together. */
public final class RunningDaemon implements ControlledDaemon, AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(RunningDaemon.class);
  private static final ResolverHostRecords NO_HOSTS = new HostZone(List.of(), Duration.ZERO, 0);

  /** Reads the settings, at the start and at each reload. */
  public interface SettingsSource {
    /** The settings as they are now. */
    AllSettings read() throws ConfigException;
  }

  private final EventLoop loop = new EventLoop();
  private final ReloadablePart<StateStore> store = new ReloadablePart<>();
  private final ReloadablePart<ResolverService> resolver = new ReloadablePart<>();
  private final ReloadablePart<ResolverClients> resolverClients = new ReloadablePart<>();

  private final ServerlessServices serverless = new ServerlessServices(loop, this::hostRecords);
  private final LookupChain lookups = new LookupChain(loop, this::hostRecords, serverless);

  private final SettingsSource source;
  private final ReportDistributor distributor =
      new ReportDistributor(loop.timeline(), new SecureRandom());
  private final EventStream events = new EventStream(loop);
  private final UpdateCounters counters = new UpdateCounters();
  private final ReloadablePart<CaptureSupervisor> interfaces = new ReloadablePart<>();
  private final ReloadablePart<LeaseFeed> leases = new ReloadablePart<>();
  private final ListenSockets listeners = new ListenSockets("dns.listen", this);
  private final ListenSockets metrics = new ListenSockets("metrics.listen", this);
  private final ListenSockets overlayAddress = new ListenSockets("overlay.listen", this);
  private final PageService page = new PageService(this, events::total, loop::millis);
  private final ReloadablePart<HookFeed> hook = new ReloadablePart<>();
  private final ReloadFaults reloadFaults = new ReloadFaults();
  private final ReloadablePart<ControlServer> control = new ReloadablePart<>();
  private final ReloadablePart<SystemdNotifier> systemd = new ReloadablePart<>();
  private AllSettings configuration;

  /** It goes on answering while the next Resolver is built. */
  private volatile ResolverHostRecords hostRecords = NO_HOSTS;

  private KeysAndZoneFile files = KeysAndZoneFile.NONE;
  private boolean closed;

  private RunningDaemon(AllSettings configuration, SettingsSource source) {
    this.configuration = configuration;
    this.source = source;
  }

  /**
   * Starts the daemon. It is ready when this returns.
   *
   * @throws IOException with one sentence that says what to do
   */
  public static RunningDaemon start(AllSettings configuration, SettingsSource source)
      throws IOException, ConfigException {
    RunningDaemon daemon = new RunningDaemon(configuration, source);
    try {
      daemon.begin();
      return daemon;
    } catch (IOException | ConfigException | RuntimeException e) {
      daemon.close();
      throw e;
    }
  }

  /** Fails unless each of the interfaces exists now. */
  public static void requireInterfaces(List<String> names) throws IOException, ConfigException {
    List<Device> devices = names.isEmpty() ? List.of() : KernelTables.devices();
    for (String name : names) {
      if (KernelInterfaces.named(name, devices).isEmpty()) {
        throw new ConfigException(
            KernelInterfaces.missing(Text.printable(name), devices)
                + "; name the one that faces the hosts.");
      }
    }
  }

  private synchronized void begin() throws IOException, ConfigException {
    Settings settings = configuration.main();
    Logging.apply(settings.log());
    files = KeysAndZoneFile.read(configuration);
    openStoreFor(settings);
    ControlServer.removeStaleSocket(settings.controlSocket());
    interfaces.update(
        some(settings.links()),
        () -> new CaptureSupervisor(settings.links(), loop, distributor.agent()));
    loop.start();
    apply(configuration, files);
    if (interfaces.get().isPresent()) {
      interfaces.get().get().start();
    }
    systemd.update(
        Optional.of(this), () -> new SystemdNotifier(loop.timeline(), this::statusOnLoop));
    control.update(
        Optional.of(this),
        () -> ControlServer.open(settings.controlSocket(), new CommandDispatcher(this)));
    hook.get().ifPresent(feed -> feed.runner.start());
    LOG.info("ready: {}", configuration.describe());
    loop.post(systemd.get().orElseThrow()::ready);
  }

  private ResolverHostRecords hostRecords() {
    return hostRecords;
  }

  /** Once open, the state stays locked until the daemon stops. */
  private void openStoreFor(Settings settings) throws IOException {
    if (settings.resolver().isPresent()) {
      store.update(Optional.of(settings.stateDir()), () -> StateStore.open(settings.stateDir()));
      events.keepHistory(settings.stateDir(), settings.history());
    }
  }

  private void apply(AllSettings whole, KeysAndZoneFile files) throws IOException {
    Settings next = whole.main();
    Map<Path, TsigKey> keys = files.keys();
    TlsIdentity identity =
        next.resolvers().isEmpty() && next.agentListen().isEmpty()
            ? null
            : TlsIdentity.in(next.stateDir());
    // One that lists itself reports like any other Agent.
    boolean local =
        !next.links().isEmpty()
            && (identity == null
                || next.resolvers().stream()
                    .noneMatch(peer -> peer.fingerprint().equals(identity.fingerprint())));

    // What can fail goes first, as a new Resolver starts to change DNS at once.
    listeners.update(
        DnsListeners.withoutOverlap(next.dnsListen()),
        endpoint -> new DnsListeners(endpoint, new DnsResponder(lookups)));
    metrics.update(next.metrics().stream().toList(), this::serveMetrics);
    page.update(next.web(), files.webPassword());
    applyServerless(whole.serverless(), files, next.stateDir());
    if (next.agentListen().filter(Endpoint::isOnThisMachine).isPresent()
        && !next.agentListen()
            .map(Endpoint::port)
            .equals(configuration.main().agentListen().map(Endpoint::port))) {
      next.agentListen().get().requireFree("for Agents", "resolver.listen");
    }
    leases.update(
        Optional.of(next.leaseFiles()),
        () ->
            new LeaseFeed(
                next.leaseFiles(),
                rows ->
                    loop.post(
                        next.leaseFiles().isEmpty()
                            ? distributor.agent()::onNoLeaseFiles
                            : () -> distributor.agent().onLeases(rows))));
    // A new Resolver may have events at once.
    hook.update(
        next.hook().map(any -> this), () -> new HookFeed(next.hook().orElseThrow(), events));
    resolver.update(
        next.resolver()
            .map(
                policy ->
                    List.of(
                        policy,
                        next.updates(),
                        next.updateKeys().stream().map(keys::get).toList(),
                        next.agentListen(),
                        next.hostsFile(),
                        local)),
        () -> startResolver(next, keys, identity, local));
    resolver.get().ifPresent(this::feedLeasesTo);
    events.follow(resolver.get().map(part -> part.admin).orElse(null));
    if (!next.dnsListen().isEmpty() || whole.serverless().servesHosts()) {
      resolver.get().ifPresent(ResolverService::openZone);
    }
    hostRecords = resolver.get().<ResolverHostRecords>map(part -> part.zone).orElse(NO_HOSTS);
    resolverClients.update(
        some(next.resolvers()).map(peers -> List.of(peers, next.resolver().isEmpty())),
        () ->
            new ResolverClients(
                next.resolvers(),
                requireNonNull(identity),
                loop,
                distributor,
                next.resolver().isEmpty()));
  }

  private void applyServerless(ServerlessSettings wanted, KeysAndZoneFile files, Path stateDir)
      throws IOException {
    Optional<Endpoint> absent =
        wanted.overlayListen().filter(endpoint -> !endpoint.isOnThisMachine());
    serverless.reconfigure(
        absent.isPresent() ? wanted.withoutOverlay() : wanted,
        files.keys(),
        files.zoneFile(),
        stateDir);
    // The overlay closes its own socket, so there is only the wait to end.
    overlayAddress.close();
    overlayAddress.update(
        absent.stream().toList(),
        endpoint -> {
          serverless.reconfigure(wanted, files.keys(), files.zoneFile(), stateDir);
          return () -> {};
        });
  }

  private void feedLeasesTo(ResolverService service) {
    leases.get().orElseThrow().deliverTo(service::onLeases);
  }

  private ResolverService startResolver(
      Settings next, Map<Path, TsigKey> keys, @Nullable TlsIdentity identity, boolean local)
      throws IOException {
    StateStore state = store.get().orElseThrow();
    state.flush();
    ResolverService built =
        new ResolverService(
            next,
            next.updates().map(updates -> new PublisherThread(updates, keys)).orElse(null),
            state,
            events,
            loop,
            counters,
            new ListenSockets("resolver.listen", this));
    try {
      if (next.agentListen().isPresent()) {
        built.listen(next.agentListen().get(), requireNonNull(identity));
      }
    } catch (IOException e) {
      built.close();
      throw e;
    }
    feedLeasesTo(built);
    built.start(local ? distributor : null);

    return built;
  }

  private PrometheusEndpoint serveMetrics(Endpoint endpoint) throws IOException {
    try {
      PrometheusEndpoint served = new PrometheusEndpoint(endpoint.resolve().get(0), this::status);
      counters.setLatencyObserver(served::observe);
      return served;
    } catch (IOException e) {
      throw endpoint.cannotListen("for Prometheus", "metrics.listen", e);
    }
  }

  private static Optional<List<?>> some(List<?> list) {
    return list.isEmpty() ? Optional.empty() : Optional.of(list);
  }

  @Override
  public synchronized List<String> reload() throws IOException, ConfigException {
    try {
      if (closed) {
        throw new IOException("rollcall is stopping.");
      }
      AllSettings read = source.read();
      List<String> unapplied = configuration.main().needingRestart(read.main());
      Optional<ResolverService> before = resolver.get();
      try {
        switchTo(read.with(read.main().withFixedOf(configuration.main())));
      } finally {
        hook.get()
            .ifPresent(
                feed ->
                    feed.runner.onReload(
                        configuration.main().hook().orElseThrow(), !before.equals(resolver.get())));
      }
      LOG.info("reloaded: {}", configuration.describe());
      reloadFaults.onReloaded(unapplied);
      return unapplied;
    } catch (IOException | ConfigException e) {
      reloadFaults.onRefused(e);
      throw e;
    }
  }

  private void switchTo(AllSettings next) throws IOException, ConfigException {
    KeysAndZoneFile nextFiles = KeysAndZoneFile.read(next);
    if (!store.get().map(StateStore::flush).orElse(true)) {
      throw new IOException("the state file cannot be written; make room, and reload again.");
    }
    try {
      openStoreFor(next.main());
      apply(next, nextFiles);
      Logging.apply(next.main().log());
      configuration = next;
      files = nextFiles;
    } catch (IOException e) {
      openStoreFor(configuration.main());
      apply(configuration, files);
      throw e;
    }
  }

  @Override
  public Optional<HostCommands> hostCommands() {
    return resolver
        .get()
        .map(
            part ->
                new HostCommands(loop, part.admin, store.get().orElseThrow(), part.policy, events));
  }

  @Override
  public Optional<ResolverTableReplica> replica() {
    return resolverClients.get().map(clients -> clients.replica);
  }

  @Override
  public synchronized LookupHandler lookupHandler() {
    resolver.get().ifPresent(ResolverService::openZone);
    return new LookupHandler(lookups, configuration.domains());
  }

  @Override
  public ServerlessSystems serverless() {
    return serverless;
  }

  @Override
  public DaemonStatus status() {
    return loop.call(this::statusOnLoop);
  }

  private DaemonStatus statusOnLoop() {
    Map<String, Long> updates = new LinkedHashMap<>();
    Stream.of(UpdateCounters.Outcome.values())
        .forEach(outcome -> updates.put(Text.spelling(outcome), counters.updates(outcome)));
    return new DaemonStatus(
        loop.millis(),
        resolver.get().map(part -> part.admin.counts()),
        interfaces.get().map(CaptureSupervisor::links).orElse(List.of()),
        updates,
        counters.backlog(),
        events.status(),
        hook.get().map(HookFeed::status),
        resolver.get().map(ResolverService::agents).orElse(List.of()),
        resolverClients.get().map(ResolverClients::resolvers).orElse(List.of()),
        serverless.messageCounts(),
        Stream.of(
                interfaces.get().map(CaptureSupervisor::problems),
                Optional.of(distributor.agent().problems()),
                Optional.of(reloadFaults.problems()),
                Optional.of(
                    Stream.of(listeners, metrics, overlayAddress).flatMap(ListenSockets::problems)),
                Optional.of(page.problems()),
                leases.get().map(LeaseFeed::problems),
                Optional.of(serverless.problems()),
                store.get().map(state -> state.problem().stream()),
                Optional.of(events.problems()),
                hook.get().map(feed -> feed.runner.problems()),
                resolver.get().map(ResolverService::problems),
                resolverClients.get().map(ResolverClients::problems))
            .flatMap(part -> part.orElseGet(Stream::empty))
            .toList());
  }

  /** Stops the parts. The records stay in DNS. */
  @Override
  public synchronized void close() {
    closed = true;
    Stream.of(systemd, hook, control, leases, resolverClients).forEach(ReloadablePart::close);
    page.close();
    Stream.of(metrics, listeners, overlayAddress).forEach(ListenSockets::close);
    serverless.close();
    Stream.of(interfaces, resolver).forEach(ReloadablePart::close);
    loop.close();
    events.close();
    store.close();
  }
}
