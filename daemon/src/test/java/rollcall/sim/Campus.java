package rollcall.sim;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.SplittableRandom;
import java.util.function.Consumer;
import rollcall.agent.Agent;
import rollcall.agent.LinkSettings;
import rollcall.agent.LinkStatus;
import rollcall.agent.Reporter;
import rollcall.config.ConfigException;
import rollcall.config.Overrides;
import rollcall.config.SettingsFile;
import rollcall.loop.Timeline;
import rollcall.publish.Publisher;
import rollcall.resolver.Policy;
import rollcall.resolver.Resolver;
import rollcall.resolver.Session;

/** Two routers with an Agent each, and two Resolvers on one DNS server, in virtual time. */
final class Campus {
  /** How long it takes to notice that a connection is dead. */
  private static final long TIME_OUT = 5000;

  final ModelDns dns = new ModelDns();
  final List<Router> routers = List.of(new Router(1), new Router(2));
  final List<Server> servers = List.of(new Server(), new Server());
  final List<Wire> wires = new ArrayList<>();

  private final Timeline world = new Timeline();
  private final Policy policy;

  Campus(String settings, Random random) throws ConfigException {
    world.setDate(1_800_000_000_000L);
    String agent =
        "[[resolver.agent]]\n"
            + "name = 'br%d'\n"
            + "fingerprint = 'sha256:%1$064d'\n"
            + "prefixes = ['2001:db8:%1$d::/64']\n";
    policy =
        SettingsFile.parse(
                "[resolver]\nlisten = '[::]'\n"
                    + settings
                    + "\n"
                    + agent.formatted(1)
                    + agent.formatted(2),
                Path.of("campus.toml"),
                Overrides.NONE)
            .resolver()
            .orElseThrow();
    servers.forEach(
        server ->
            routers.forEach(
                router ->
                    wires.add(
                        new Wire(router, server, 1 + random.nextInt(200), random.nextInt(1000)))));
    servers.forEach(Server::start);
    routers.forEach(Router::start);
    pass(5000);
  }

  private void after(long delay, Runnable action) {
    world.timer(action).set(world.now() + delay);
  }

  void pass(long millis) {
    long end = world.now() + millis;
    while (world.now() < end) {
      world.advanceTo(
          Math.min(
              Math.min(end, world.nextDeadline()),
              servers.stream().mapToLong(Server::settle).min().orElseThrow()));
    }
  }

  /** Cuts a Resolver off from its Agents, or heals that. */
  void partition(Server server, boolean cut) {
    wires.stream().filter(wire -> wire.server == server).forEach(wire -> wire.cut = cut);
  }

  final class Router implements Segment.World {
    final Segment lan;
    Reporter reporter;

    Router(int number) {
      lan = new Segment(this, number);
    }

    void start() {
      reporter = new Reporter(world, new SplittableRandom(world.now()));
      reporter
          .agent()
          .watch(new LinkSettings(lan.name, List.of(), true, Duration.ofSeconds(20)), lan::probe);
      lan.update();
    }

    void stop() {
      Agent agent = reporter.agent();
      reporter = null;
      agent.status(lan.name, LinkStatus.DOWN);
    }

    @Override
    public void after(long delay, Runnable action) {
      Campus.this.after(delay, action);
    }

    @Override
    public void withAgent(Consumer<Agent> action) {
      if (reporter != null) {
        action.accept(reporter.agent());
      }
    }
  }

  final class Server {
    final ModelDisk disk = new ModelDisk();
    Resolver resolver;
    private Publisher publisher;

    void start() {
      publisher = Site.publisher(policy, dns, disk, () -> resolver.arbiter(), () -> {}, world::now);
      resolver = new Resolver(policy, world, List.of(publisher), disk, disk.rows());
      publisher.takeNews();
    }

    void kill() {
      resolver.stop();
      resolver = null;
      disk.crash();
    }

    private long settle() {
      for (int rounds = 0; resolver != null; rounds++) {
        assertThat(rounds).as("the Publisher's rounds at one moment").isLessThan(1000);
        long due = publisher.work();
        disk.sync();
        if (due > world.now()) {
          return due;
        }
      }
      return Timeline.NEVER;
    }
  }

  /** The channel between one Agent and one Resolver. */
  final class Wire {
    final Router router;
    final Server server;
    boolean cut;
    Session session;

    private final long delay;
    private Reporter.Contact contact;
    private Reporter reporter;
    private Resolver resolver;
    private boolean complete;
    private long brokenAt = Timeline.NEVER;

    Wire(Router router, Server server, long delay, long phase) {
      this.router = router;
      this.server = server;
      this.delay = delay;
      after(phase, this::tick);
    }

    private boolean isIntact() {
      if (cut || reporter != router.reporter || resolver != server.resolver) {
        brokenAt = Math.min(brokenAt, world.now());
      }
      return brokenAt == Timeline.NEVER;
    }

    private void carry(Runnable arrival) {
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
      if (session == null && !cut && router.reporter != null && server.resolver != null) {
        reporter = router.reporter;
        resolver = server.resolver;
        brokenAt = Timeline.NEVER;
        complete = false;
        contact =
            reporter.connect(
                "r" + servers.indexOf(server),
                report -> carry(() -> session.report(report)),
                () -> complete = true);
        session = resolver.connect(router.lan.name, order -> carry(() -> contact.order(order)));
        carry(contact::briefed);
      } else if (session != null && isIntact() && complete) {
        carry(session::current);
      } else if (session != null && world.now() - TIME_OUT >= brokenAt) {
        session.close();
        contact.close();
        session = null;
      }
    }
  }
}
