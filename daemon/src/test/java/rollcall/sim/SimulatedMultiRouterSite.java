package rollcall.sim;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Random;
import java.util.SplittableRandom;
import java.util.function.Consumer;
import rollcall.agent.Agent;
import rollcall.agent.InterfaceState;
import rollcall.agent.LinkSettings;
import rollcall.agent.ReportDistributor;
import rollcall.config.CommandLineOverrides;
import rollcall.config.ConfigException;
import rollcall.loop.Timeline;
import rollcall.publish.Publisher;
import rollcall.resolver.AgentSession;
import rollcall.resolver.HostChangeSink;
import rollcall.resolver.Resolver;
import rollcall.resolver.ResolverPolicy;
import rollcall.service.AllSettings;

/** Two routers with an Agent each, and two Resolvers on one DNS server, in virtual time. */
final class SimulatedMultiRouterSite {
  /** How long it takes to notice that a connection is dead. */
  private static final long TIMEOUT = 5000;

  final SimulatedDnsServer dns = new SimulatedDnsServer();
  final List<Router> routers = List.of(new Router(1), new Router(2));
  final List<ResolverHost> servers = List.of(new ResolverHost(), new ResolverHost());
  final List<Channel> channels = new ArrayList<>();

  private final Timeline clock = new Timeline();
  private final ResolverPolicy policy;

  private final boolean ipv4;

  SimulatedMultiRouterSite(String settings, Random random) throws ConfigException {
    this(settings, random, false);
  }

  /** With {@code ipv4}, the first router's link has that too. */
  SimulatedMultiRouterSite(String settings, Random random, boolean ipv4) throws ConfigException {
    this.ipv4 = ipv4;
    if (ipv4) {
      routers.get(0).lan.withIpv4();
    }
    clock.setDate(1_800_000_000_000L);
    String agent =
        "[[resolver.agent]]\n"
            + "name = 'br%d'\n"
            + "fingerprint = 'sha256:%1$064d'\n"
            + "prefixes = ['2001:db8:%1$d::/64']\n";
    policy =
        AllSettings.parse(
                "[resolver]\nlisten = '[::]'\n"
                    + settings
                    + "\n"
                    + agent.formatted(1).replace("/64'", "/64', '192.0.2.0/24'")
                    + agent.formatted(2),
                Path.of("campus.toml"),
                CommandLineOverrides.NONE)
            .main()
            .resolver()
            .orElseThrow();
    servers.forEach(
        server ->
            routers.forEach(
                router ->
                    channels.add(
                        new Channel(
                            router, server, 1 + random.nextInt(200), random.nextInt(1000)))));
    servers.forEach(ResolverHost::start);
    routers.forEach(Router::start);
    advance(5000);
  }

  private void after(long delay, Runnable action) {
    clock.timer(action).set(clock.now() + delay);
  }

  void advance(long millis) {
    long end = clock.now() + millis;
    while (clock.now() < end) {
      clock.advanceTo(
          Math.min(
              Math.min(end, clock.nextDeadline()),
              servers.stream().mapToLong(ResolverHost::runPublisher).min().orElseThrow()));
    }
  }

  /** Cuts a Resolver off from its Agents, or heals that. */
  void partition(ResolverHost server, boolean cut) {
    channels.stream()
        .filter(channel -> channel.server == server)
        .forEach(channel -> channel.cut = cut);
  }

  final class Router implements SimulatedLink.Environment {
    final SimulatedLink lan;
    ReportDistributor distributor;

    Router(int number) {
      lan = new SimulatedLink(this, number);
    }

    void start() {
      distributor = new ReportDistributor(clock, new SplittableRandom(clock.now()));
      distributor
          .agent()
          .watch(
              new LinkSettings(lan.name, List.of(), true, Duration.ofSeconds(20), ipv4),
              lan::probe);
      lan.update();
    }

    void stop() {
      Agent agent = distributor.agent();
      distributor = null;
      agent.onInterfaceState(lan.name, InterfaceState.DOWN);
    }

    @Override
    public void after(long delay, Runnable action) {
      SimulatedMultiRouterSite.this.after(delay, action);
    }

    @Override
    public void withAgent(Consumer<Agent> action) {
      if (distributor != null) {
        action.accept(distributor.agent());
      }
    }
  }

  final class ResolverHost {
    final SimulatedStateStore disk = new SimulatedStateStore();
    Resolver resolver;
    private Publisher publisher;

    void start() {
      publisher =
          SimulatedSite.publisher(
              policy,
              Optional.empty(),
              dns,
              disk,
              () -> resolver.zoneFeedback(),
              () -> {},
              clock::now);
      resolver =
          new Resolver(policy, clock, List.of(publisher), HostChangeSink.NONE, disk, disk.rows());
      publisher.takeChanges();
    }

    void kill() {
      resolver.stop();
      resolver = null;
      disk.crash();
    }

    private long runPublisher() {
      for (int rounds = 0; resolver != null; rounds++) {
        assertThat(rounds).as("the Publisher's rounds at one moment").isLessThan(1000);
        long due = publisher.work();
        disk.sync();
        if (due > clock.now()) {
          return due;
        }
      }
      return Timeline.NEVER;
    }
  }

  /** The channel between one Agent and one Resolver. */
  final class Channel {
    final Router router;
    final ResolverHost server;
    boolean cut;
    AgentSession session;

    private final long delay;
    private ReportDistributor.ResolverConnection connection;
    private ReportDistributor distributor;
    private Resolver resolver;
    private boolean complete;
    private long brokenAt = Timeline.NEVER;

    Channel(Router router, ResolverHost server, long delay, long phase) {
      this.router = router;
      this.server = server;
      this.delay = delay;
      after(phase, this::tick);
    }

    private boolean isIntact() {
      if (cut || distributor != router.distributor || resolver != server.resolver) {
        brokenAt = Math.min(brokenAt, clock.now());
      }
      return brokenAt == Timeline.NEVER;
    }

    private void transmit(Runnable arrival) {
      if (isIntact()) {
        after(
            delay,
            () -> {
              if (isIntact()) {
                arrival.run();
              }
            });
      }
    }

    private void tick() {
      after(1000, this::tick);
      if (session == null && !cut && router.distributor != null && server.resolver != null) {
        distributor = router.distributor;
        resolver = server.resolver;
        brokenAt = Timeline.NEVER;
        complete = false;
        connection =
            distributor.connect(
                "r" + servers.indexOf(server),
                report -> transmit(() -> session.report(report)),
                () -> complete = true);
        session =
            resolver.connect(
                router.lan.name, command -> transmit(() -> connection.onCommand(command)));
        transmit(connection::onStateRestored);
      } else if (session != null && isIntact() && complete) {
        transmit(session::onCurrent);
      } else if (session != null && clock.now() - TIMEOUT >= brokenAt) {
        session.close();
        connection.close();
        session = null;
      }
    }
  }
}
