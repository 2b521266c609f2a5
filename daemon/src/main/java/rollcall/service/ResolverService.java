package rollcall.service;

import java.io.IOException;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.xbill.DNS.Name;
import rollcall.agent.DhcpLease;
import rollcall.agent.ReportDistributor;
import rollcall.channel.AgentAcceptor;
import rollcall.channel.TlsIdentity;
import rollcall.config.Settings;
import rollcall.hostsfile.HostsFileWriter;
import rollcall.listener.HostZone;
import rollcall.loop.EventLoop;
import rollcall.metrics.DaemonStatus;
import rollcall.net.Endpoint;
import rollcall.publish.Publisher;
import rollcall.publish.PublisherThread;
import rollcall.publish.UpdateCounters;
import rollcall.publish.UpdateSettings;
import rollcall.records.AgentStatus;
import rollcall.records.NameRecords;
import rollcall.records.RecordSink;
import rollcall.report.LocalCommandQueue;
import rollcall.resolver.AdminOperations;
import rollcall.resolver.AgentSession;
import rollcall.resolver.HostChangeSink;
import rollcall.resolver.LinkId;
import rollcall.resolver.Resolver;
import rollcall.resolver.ResolverPolicy;
import rollcall.store.StateStore;

/**
 * The Resolver and all that depends on its settings. A reload replaces it with one built from the
 * state file, while the Agent carries on and then tells the new one all that it knows.
 */
final class ResolverService implements AutoCloseable {
  final ResolverPolicy policy;
  final HostZone zone;
  final AdminOperations admin;

  private final EventLoop loop;
  private final Resolver resolver;
  private final @Nullable PublisherThread publishing;
  private final @Nullable Publisher publisher;
  private final ZoneFeedbackRelay feedback;
  private final UpdateCounters counters;
  private ReportDistributor.@Nullable ResolverConnection localAgent;
  private boolean zoneOpen;
  private final Optional<HostsFileWriter> hostsFile;
  private final ForwarderWatch forwarders;
  private final ListenSockets agentSocket;
  private volatile @Nullable AgentAcceptor acceptor;

  ResolverService(
      Settings settings,
      @Nullable PublisherThread publishing,
      StateStore store,
      HostChangeSink changes,
      EventLoop loop,
      UpdateCounters counters,
      ListenSockets agentSocket)
      throws IOException {
    this.loop = loop;
    this.publishing = publishing;
    this.counters = counters;
    this.agentSocket = agentSocket;
    policy = settings.resolver().orElseThrow();
    StateStore.Saved saved = store.read();
    feedback = new ZoneFeedbackRelay(loop);
    zone = new HostZone(policy.zones(), policy.ttl(), Instant.now().getEpochSecond());
    if (policy.linkLocalPtr()) {
      zone.serveLinkLocal();
    }
    publisher =
        publishing == null
            ? null
            : new Publisher(
                new Publisher.Scope(
                    policy.zones(),
                    policy.publicNames(),
                    policy.ttl(),
                    policy.lifetimes().nameHold(),
                    settings.updates().flatMap(UpdateSettings::dhcpGuard)),
                publishing.servers(),
                store,
                saved.journal(),
                feedback,
                loop::millis,
                counters);
    hostsFile = settings.hostsFile().map(file -> new HostsFileWriter(file, policy.zone()));
    forwarders = new ForwarderWatch(settings.stateDir());
    List<RecordSink> sinks = new ArrayList<>();
    Optional.ofNullable(publisher).ifPresent(sinks::add);
    sinks.addAll(List.of(new ZoneFeed(), forwarders));
    hostsFile.ifPresent(sinks::add);
    resolver =
        loop.call(() -> new Resolver(policy, loop.timeline(), sinks, changes, store, saved.rows()));
    admin = resolver.admin();
    if (publisher != null) {
      publisher.takeChanges();
    }
  }

  /** Fills {@link #zone}, which stays empty until something reads it, as it takes memory. */
  void openZone() {
    loop.run(
        () -> {
          if (!zoneOpen) {
            admin.entries().forEach(zone::put);
          }
          zoneOpen = true;
        });
  }

  private final class ZoneFeed implements RecordSink {
    @Override
    public void put(NameRecords entry) {
      if (zoneOpen) {
        zone.put(entry);
      }
    }

    @Override
    public void remove(Name name) {
      zone.remove(name);
    }

    @Override
    public void onAgentStatus(AgentStatus status) {
      zone.onAgentStatus(status);
    }
  }

  /**
   * Connects the Agent in this process, or clears its links if there is none, and starts
   * publishing.
   */
  void start(@Nullable ReportDistributor distributor) {
    loop.run(
        () -> {
          LocalCommandQueue commandQueue = new LocalCommandQueue(loop.timeline());
          feedback.deliverTo(resolver.zoneFeedback(), commandQueue);
          AgentSession session = resolver.connect(LinkId.LOCAL, commandQueue);
          if (distributor == null) {
            session.onCurrent();
          } else {
            localAgent = distributor.connect(LinkId.LOCAL, session::report, session::onCurrent);
            commandQueue.deliverTo(localAgent::onCommand);
            localAgent.onStateRestored();
          }
        });
    if (publishing != null && publisher != null) {
      publishing.start(publisher);
    }
    hostsFile.ifPresent(writer -> writer.start(() -> loop.call(admin::entries)));
    forwarders.start();
  }

  void onLeases(List<DhcpLease> leases) {
    hostsFile.ifPresent(writer -> writer.onLeases(leases));
  }

  void listen(Endpoint endpoint, TlsIdentity identity) throws IOException {
    agentSocket.update(List.of(endpoint), same -> accept(endpoint, identity));
  }

  private AgentAcceptor accept(Endpoint endpoint, TlsIdentity identity) throws IOException {
    try {
      AgentAcceptor open =
          new AgentAcceptor(
              endpoint.resolve().get(0),
              identity,
              policy.agents(),
              loop,
              resolver,
              counters::backlog);
      acceptor = open;
      return open;
    } catch (IOException e) {
      throw endpoint.cannotListen("for Agents", "resolver.listen", e);
    }
  }

  List<DaemonStatus.Peer> agents() {
    AgentAcceptor open = acceptor;
    return policy.agents().stream()
        .map(
            agent ->
                new DaemonStatus.Peer(agent.name(), open != null && open.isConnected(agent.name())))
        .toList();
  }

  Stream<String> problems() {
    return Stream.of(
            publisher == null ? Stream.<String>empty() : publisher.problems().stream(),
            hostsFile.flatMap(HostsFileWriter::problem).stream(),
            resolver.problems().stream(),
            forwarders.problems(),
            agentSocket.problems(),
            agents().stream()
                .filter(agent -> !agent.connected())
                .map(agent -> "the Agent " + agent.name() + " is not connected"))
        .flatMap(lines -> lines);
  }

  @Override
  public void close() throws IOException {
    if (publishing != null) {
      publishing.close();
    }
    hostsFile.ifPresent(HostsFileWriter::close);
    forwarders.close();
    agentSocket.close();
    loop.run(
        () -> {
          Optional.ofNullable(localAgent).ifPresent(ReportDistributor.ResolverConnection::close);
          resolver.stop();
        });
  }
}
