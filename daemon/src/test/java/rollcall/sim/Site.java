package rollcall.sim;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.function.Consumer;
import java.util.function.LongSupplier;
import java.util.function.Supplier;
import org.xbill.DNS.Name;
import org.xbill.DNS.Type;
import rollcall.agent.Agent;
import rollcall.agent.Reporter;
import rollcall.config.ConfigException;
import rollcall.config.Overrides;
import rollcall.config.Settings;
import rollcall.config.SettingsFile;
import rollcall.loop.Timeline;
import rollcall.net.IpAddress;
import rollcall.net.Mac;
import rollcall.net.NameSource;
import rollcall.publish.Publisher;
import rollcall.publish.Servers;
import rollcall.publish.Tally;
import rollcall.report.Courier;
import rollcall.resolver.Desk;
import rollcall.resolver.HostView;
import rollcall.resolver.Place;
import rollcall.resolver.Policy;
import rollcall.resolver.Resolver;
import rollcall.resolver.Session;
import rollcall.zone.Arbiter;
import rollcall.zone.Entry;
import rollcall.zone.MarkedName;
import rollcall.zone.Trace;

/** A router with two links, its daemon and a DNS server, in virtual time. */
public final class Site implements Segment.World {
  public static final long SECOND = 1000;
  public static final long MINUTE = 60 * SECOND;
  public static final long HOUR = 60 * MINUTE;

  public final ModelDns dns = new ModelDns();
  public final Segment lan = new Segment(this, 1);
  public final Segment annex = new Segment(this, 2);
  public ModelDisk disk = new ModelDisk();
  public String settings;

  private final Timeline world = new Timeline();
  private Run run;
  private int macs;

  /** Thrown from inside the Publisher's work to end the daemon at that very point. */
  public static final class Crash extends RuntimeException {
    private static final long serialVersionUID = 1;
  }

  private record Run(
      long start, Timeline timeline, Agent agent, Resolver resolver, Publisher publisher) {}

  /** A site whose daemon, with these further lines in [agent] and below, has not started yet. */
  public Site(String settings) {
    this.settings = settings;
  }

  public static Site running(String settings) {
    Site site = new Site(settings);
    site.start();
    site.pass(3 * SECOND);
    return site;
  }

  /** A host with a factory MAC that names itself by DHCP, if it has a name. */
  public FakeHost host(String name) {
    FakeHost host = new FakeHost(new Mac(0x00005e005300L + ++macs));
    return name.isEmpty() ? host : host.named(name, NameSource.DHCP);
  }

  public void start() {
    Settings parsed;
    try {
      parsed =
          SettingsFile.parse(
              "[agent]\ninterfaces = [\"br1\", \"br2\"]\n" + settings,
              Path.of("site.toml"),
              Overrides.NONE);
    } catch (ConfigException e) {
      throw new AssertionError(e);
    }
    Policy policy = parsed.resolver().orElseThrow();
    Timeline timeline = new Timeline();
    timeline.setDate(1_800_000_000_000L + world.now());
    Reporter reporter = new Reporter(timeline, new SplittableRandom(world.now()));
    Courier courier = new Courier(timeline);
    Publisher publisher =
        publisher(policy, dns, disk, () -> run.resolver().arbiter(), courier::deliver, world::now);
    run =
        new Run(
            world.now(),
            timeline,
            reporter.agent(),
            new Resolver(policy, timeline, List.of(publisher), disk, disk.rows()),
            publisher);
    publisher.takeNews();
    parsed
        .links()
        .forEach(
            link ->
                reporter.agent().watch(link, (link.name().equals(lan.name) ? lan : annex)::probe));
    Session session = run.resolver().connect(Place.LOCAL, courier);
    Reporter.Contact contact = reporter.connect(Place.LOCAL, session::report, session::current);
    courier.deliverTo(contact::order);
    contact.briefed();
    lan.update();
    annex.update();
  }

  static Publisher publisher(
      Policy policy,
      ModelDns dns,
      ModelDisk disk,
      Supplier<Arbiter> resolver,
      Runnable afterMarked,
      LongSupplier clock) {
    Arbiter arbiter =
        new Arbiter() {
          @Override
          public Set<Name> marked(List<MarkedName> names) {
            Set<Name> known = resolver.get().marked(names);
            afterMarked.run();
            return known;
          }

          @Override
          public void taken(List<Entry> entries) {
            resolver.get().taken(entries);
          }

          @Override
          public boolean follow(Trace.Decree decree) {
            return resolver.get().follow(decree);
          }
        };
    return new Publisher(
        new Publisher.Scope(policy.zones(), policy.ttl(), policy.lifetimes().nameHold()),
        new Servers(dns, Map.of()),
        disk,
        disk.traces(),
        arbiter,
        clock,
        new Tally());
  }

  public boolean isRunning() {
    return run != null;
  }

  public void stop() {
    if (run != null) {
      run.resolver().stop();
      disk.sync();
    }
    run = null;
  }

  public void crash() {
    disk.crash();
    run = null;
  }

  public void restart() {
    stop();
    start();
  }

  public void loseState() {
    crash();
    disk = new ModelDisk();
    start();
  }

  @Override
  public void withAgent(Consumer<Agent> action) {
    if (run != null) {
      action.accept(run.agent());
    }
  }

  public Desk desk() {
    return run.resolver().desk();
  }

  public HostView view(FakeHost host) {
    return desk().show(host.mac.toString());
  }

  /** The name under which DNS has the address, both ways; empty if it has neither record. */
  public String nameOf(IpAddress address) {
    List<String> forward =
        dns.lines(Type.AAAA).stream()
            .filter(line -> line.endsWith(" " + address))
            .map(line -> line.split(" ")[0])
            .toList();
    assertThat(
            dns.lines(Type.PTR).stream()
                .filter(line -> line.startsWith(address + " "))
                .map(line -> line.split(" ")[2]))
        .as("the PTRs of %s", address)
        .isEqualTo(forward);
    return String.join(",", forward).replace(".home.arpa", "");
  }

  /** The name of the host's EUI-64 address on the first link. */
  public String nameOf(FakeHost host) {
    return nameOf(host.eui64(lan.prefix));
  }

  /** Whether an update has ever mentioned the text. */
  public boolean everPublished(Object text) {
    return dns.journal.stream().anyMatch(line -> line.contains(text.toString()));
  }

  @Override
  public void after(long delay, Runnable action) {
    world.timer(action).set(world.now() + delay);
  }

  public void pass(long millis) {
    long end = world.now() + millis;
    do {
      long next = Math.min(Math.min(end, settle()), world.nextDeadline());
      if (run != null) {
        next = Math.min(next, Math.min(end, run.timeline().nextDeadline()) + run.start());
        run.timeline().advanceTo(next - run.start());
      }
      world.advanceTo(next);
    } while (world.now() < end);
    settle();
    disk.sync();
  }

  /** Lets the Publisher do all that it can now, and returns when it has more. */
  private long settle() {
    try {
      for (int rounds = 0; run != null; rounds++) {
        assertThat(rounds).as("the Publisher's rounds at one moment").isLessThan(10_000);
        run.timeline().advanceTo(world.now() - run.start());
        long due = run.publisher().work();
        if (due > world.now()) {
          return due;
        }
      }
    } catch (Crash e) {
      crash();
    }
    return Timeline.NEVER;
  }
}
