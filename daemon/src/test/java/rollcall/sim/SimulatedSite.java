package rollcall.sim;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.function.Consumer;
import java.util.function.LongSupplier;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import org.xbill.DNS.Name;
import org.xbill.DNS.Type;
import rollcall.agent.Agent;
import rollcall.agent.DhcpLease;
import rollcall.agent.ReportDistributor;
import rollcall.config.CommandLineOverrides;
import rollcall.config.ConfigException;
import rollcall.config.Settings;
import rollcall.loop.Timeline;
import rollcall.net.IpAddress;
import rollcall.net.Mac;
import rollcall.net.NameSource;
import rollcall.publish.Publisher;
import rollcall.publish.ServersByZone;
import rollcall.publish.UpdateCounters;
import rollcall.publish.UpdateSettings;
import rollcall.records.MarkedName;
import rollcall.records.NameRecords;
import rollcall.records.WantedName;
import rollcall.records.WriteAheadEntry;
import rollcall.records.ZoneFeedback;
import rollcall.report.AgentReport;
import rollcall.report.LocalCommandQueue;
import rollcall.resolver.AdminOperations;
import rollcall.resolver.AgentSession;
import rollcall.resolver.HostView;
import rollcall.resolver.LinkId;
import rollcall.resolver.Resolver;
import rollcall.resolver.ResolverPolicy;
import rollcall.service.AllSettings;

/** A router with two links, its daemon and a DNS server, in virtual time. */
public final class SimulatedSite implements SimulatedLink.Environment {
  public static final long SECOND = 1000;
  public static final long MINUTE = 60 * SECOND;
  public static final long HOUR = 60 * MINUTE;

  public final SimulatedDnsServer dns = new SimulatedDnsServer();
  public final SimulatedLink lan = new SimulatedLink(this, 1);
  public final SimulatedLink secondLan = new SimulatedLink(this, 2);
  public SimulatedStateStore disk = new SimulatedStateStore();
  public String settings;
  public final EventLog events = new EventLog();

  private final Timeline virtualTime = new Timeline();
  private RunningDaemon daemon;
  private int macs;
  private List<DhcpLease> leases;
  private AgentSession session;
  private final Map<Object, AgentReport> reports = new LinkedHashMap<>();

  /** Thrown from inside the Publisher's work to end the daemon at that very point. */
  public static final class Crash extends RuntimeException {
    private static final long serialVersionUID = 1;
  }

  private record RunningDaemon(
      long start, Timeline timeline, Agent agent, Resolver resolver, Publisher publisher) {}

  /** A site whose daemon, with these further lines in [agent] and below, has not started yet. */
  public SimulatedSite(String settings) {
    this.settings = settings;
  }

  public static SimulatedSite running(String settings) {
    SimulatedSite site = new SimulatedSite(settings);
    site.start();
    site.advance(3 * SECOND);
    return site;
  }

  /** The same, with an IPv4 subnet on each link. */
  public static SimulatedSite dualStack(String settings) {
    SimulatedSite site = new SimulatedSite(settings);
    site.lan.withIpv4();
    site.secondLan.withIpv4();
    site.dns.zones.add(TestPackets.name("100.51.198.in-addr.arpa"));
    site.start();
    site.advance(25 * SECOND);
    return site;
  }

  /** A host with a factory MAC that names itself by DHCP, if it has a name. */
  public SimulatedHost host(String name) {
    SimulatedHost host = new SimulatedHost(new Mac(0x00005e005300L + ++macs));
    return name.isEmpty() ? host : host.named(name, NameSource.DHCP);
  }

  /** A host with a locally administered MAC. */
  public SimulatedHost phone(String name) {
    return new SimulatedHost(new Mac(0x02005e100000L + ++macs)).named(name, NameSource.DHCP);
  }

  /** Plugs a host in, and lets ten seconds pass after its first global address is usable. */
  public SimulatedHost joined(SimulatedHost host, IpAddress... addresses) {
    lan.join(host, addresses);
    advance(12_200);
    return host;
  }

  /** The addresses that a name in the main zone has. */
  public List<IpAddress> addressesOf(String label) {
    return dns.lines(Type.AAAA, Type.A).stream()
        .filter(line -> line.startsWith(label + ".home.arpa "))
        .map(line -> IpAddress.parse(line.split(" ")[2]).orElseThrow())
        .toList();
  }

  /** Sets the content of the lease files, now and for each start. */
  public void setLeases(DhcpLease... rows) {
    leases = List.of(rows);
    withAgent(agent -> agent.onLeases(leases));
  }

  public void start() {
    Settings parsed;
    try {
      parsed =
          AllSettings.parse(
                  "[agent]\ninterfaces = [\"br1\", \"br2\"]\n" + settings,
                  Path.of("site.toml"),
                  CommandLineOverrides.NONE)
              .main();
    } catch (ConfigException e) {
      throw new AssertionError(e);
    }
    ResolverPolicy policy = parsed.resolver().orElseThrow();
    Timeline timeline = new Timeline();
    timeline.setDate(1_800_000_000_000L + virtualTime.now());
    ReportDistributor distributor =
        new ReportDistributor(timeline, new SplittableRandom(virtualTime.now()));
    LocalCommandQueue commandQueue = new LocalCommandQueue(timeline);
    Publisher publisher =
        publisher(
            policy,
            parsed.updates(),
            dns,
            disk,
            () -> daemon.resolver().zoneFeedback(),
            commandQueue::deliver,
            virtualTime::now);
    daemon =
        new RunningDaemon(
            virtualTime.now(),
            timeline,
            distributor.agent(),
            new Resolver(policy, timeline, List.of(publisher), events, disk, disk.rows()),
            publisher);
    events.onStarted(admin());
    publisher.takeChanges();
    parsed
        .links()
        .forEach(
            link ->
                distributor
                    .agent()
                    .watch(link, (link.name().equals(lan.name) ? lan : secondLan)::probe));
    session = daemon.resolver().connect(LinkId.LOCAL, commandQueue);
    reports.values().forEach(session::report);
    ReportDistributor.ResolverConnection connection =
        distributor.connect(LinkId.LOCAL, session::report, session::onCurrent);
    commandQueue.deliverTo(connection::onCommand);
    connection.onStateRestored();
    if (leases != null) {
      distributor.agent().onLeases(leases);
    }
    lan.update();
    secondLan.update();
  }

  static Publisher publisher(
      ResolverPolicy policy,
      Optional<UpdateSettings> updates,
      SimulatedDnsServer dns,
      SimulatedStateStore disk,
      Supplier<ZoneFeedback> resolver,
      Runnable afterMarked,
      LongSupplier clock) {
    ZoneFeedback feedback =
        new ZoneFeedback() {
          @Override
          public Set<Name> onMarkersFound(List<MarkedName> names) {
            Set<Name> known = resolver.get().onMarkersFound(names);
            afterMarked.run();
            return known;
          }

          @Override
          public void onNamesTaken(List<NameRecords> entries) {
            resolver.get().onNamesTaken(entries);
          }

          @Override
          public void onWantedNamesChecked(List<WantedName> names) {
            resolver.get().onWantedNamesChecked(names);
          }

          @Override
          public boolean onAdminChange(WriteAheadEntry.AdminChange change) {
            return resolver.get().onAdminChange(change);
          }
        };
    return new Publisher(
        new Publisher.Scope(
            policy.zones(),
            policy.publicNames(),
            policy.ttl(),
            policy.lifetimes().nameHold(),
            updates.flatMap(UpdateSettings::dhcpGuard)),
        new ServersByZone(
            dns,
            updates.stream()
                .flatMap(present -> present.zones().keySet().stream())
                .collect(Collectors.toMap(zone -> zone, zone -> dns))),
        disk,
        disk.journalEntries(),
        feedback,
        clock,
        new UpdateCounters());
  }

  /** The running daemon's own clock. */
  public long daemonTime() {
    return daemon.timeline().now();
  }

  public boolean isRunning() {
    return daemon != null;
  }

  public void stop() {
    if (daemon != null) {
      daemon.resolver().stop();
      disk.sync();
    }
    daemon = null;
  }

  public void crash() {
    disk.crash();
    events.onCrash();
    daemon = null;
  }

  public void restart() {
    stop();
    start();
  }

  public void loseState() {
    crash();
    disk = new SimulatedStateStore();
    start();
  }

  @Override
  public void withAgent(Consumer<Agent> action) {
    if (daemon != null) {
      action.accept(daemon.agent());
    }
  }

  public AdminOperations admin() {
    return daemon.resolver().admin();
  }

  public List<String> resolverProblems() {
    return daemon.resolver().problems();
  }

  /** What {@code status} lists of the DNS server. */
  public List<String> problems() {
    return daemon.publisher().problems();
  }

  /** Speaks for the Agent about a link that it does not watch, now and after each start. */
  public void report(Object subject, AgentReport report) {
    reports.put(subject, report);
    if (daemon != null) {
      session.report(report);
    }
  }

  public HostView view(SimulatedHost host) {
    return admin().show(host.mac.toString());
  }

  /** The name under which DNS has the address, both ways; empty if it has neither record. */
  public String nameOf(IpAddress address) {
    List<String> forward =
        dns.lines(Type.AAAA, Type.A).stream()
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
  public String nameOf(SimulatedHost host) {
    return nameOf(host.eui64(lan.prefix));
  }

  /** Whether an update has ever mentioned the text. */
  public boolean everPublished(Object text) {
    return dns.journal.stream().anyMatch(line -> line.contains(text.toString()));
  }

  @Override
  public void after(long delay, Runnable action) {
    virtualTime.timer(action).set(virtualTime.now() + delay);
  }

  public void advance(long millis) {
    long end = virtualTime.now() + millis;
    do {
      long next = Math.min(Math.min(end, runPublisher()), virtualTime.nextDeadline());
      if (daemon != null) {
        next = Math.min(next, Math.min(end, daemon.timeline().nextDeadline()) + daemon.start());
        daemon.timeline().advanceTo(next - daemon.start());
      }
      virtualTime.advanceTo(next);
    } while (virtualTime.now() < end);
    runPublisher();
    disk.sync();
  }

  /** Lets the Publisher do all that it can now, and returns when it has more. */
  private long runPublisher() {
    try {
      for (int rounds = 0; daemon != null; rounds++) {
        assertThat(rounds).as("the Publisher's rounds at one moment").isLessThan(10_000);
        daemon.timeline().advanceTo(virtualTime.now() - daemon.start());
        long due = daemon.publisher().work();
        if (due > virtualTime.now()) {
          return due;
        }
      }
    } catch (Crash e) {
      crash();
    }
    return Timeline.NEVER;
  }
}
