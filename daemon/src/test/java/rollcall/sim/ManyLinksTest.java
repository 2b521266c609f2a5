package rollcall.sim;

import static org.assertj.core.api.Assertions.assertThat;
import static rollcall.sim.SimulatedSite.MINUTE;
import static rollcall.sim.SimulatedSite.SECOND;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.function.BiConsumer;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.ShrinkingMode;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.xbill.DNS.Type;
import rollcall.agent.InterfaceState;
import rollcall.config.ConfigException;
import rollcall.lab.BindServer;
import rollcall.net.DhcpIdentities;
import rollcall.net.HostId;
import rollcall.net.HostLabel;
import rollcall.net.IpPrefix;
import rollcall.net.Mac;
import rollcall.net.NameSource;
import rollcall.report.AddressEvidence;
import rollcall.report.AgentReport;
import rollcall.report.ClaimSource;
import rollcall.report.ConfirmedAddress;
import rollcall.resolver.AdminCommandException;
import rollcall.resolver.AdminOperations;
import rollcall.resolver.AgentSession;

class ManyLinksTest {
  private static final String SHORT_LIFETIMES = "offline_after = '2m'\nname_hold = '3m'";

  private SimulatedMultiRouterSite site;
  private SimulatedLink east;
  private SimulatedLink west;
  private SimulatedMultiRouterSite.ResolverHost one;
  private SimulatedMultiRouterSite.ResolverHost two;
  private int macs;

  ManyLinksTest() throws ConfigException {
    build("", new Random(1), false);
  }

  private void build(String settings, Random random, boolean ipv4) throws ConfigException {
    site = new SimulatedMultiRouterSite(settings, random, ipv4);
    east = site.routers.get(0).lan;
    west = site.routers.get(1).lan;
    one = site.servers.get(0);
    two = site.servers.get(1);
  }

  private SimulatedHost host(String name) {
    return new SimulatedHost(new Mac(0x00005e005300L + ++macs)).named(name, NameSource.DHCP);
  }

  private SimulatedHost joined(SimulatedLink link, SimulatedHost host) {
    link.join(host, link.address(0x100 + (host.mac.bits() & 0xff)));
    site.advance(8 * SECOND);
    return host;
  }

  private List<String> names() {
    return site.dns.lines(Type.AAAA).stream()
        .filter(line -> !line.startsWith("router"))
        .map(line -> line.replace(".home.arpa AAAA 2001:db8", ""))
        .toList();
  }

  private void assertQuietFor(long millis) {
    site.dns.journal.clear();
    site.advance(millis);
    assertThat(site.dns.journal.stream().limit(8)).isEmpty();
  }

  @ParameterizedTest
  @ValueSource(strings = {"nas.example.com", "example.com"})
  void twoResolversKeepOnePublicName(String name) throws ConfigException {
    build(
        "[[resolver.host]]\nname = 'nas'\nmac = '00:00:5e:00:53:01'\npublic_name = '"
            + name
            + "'\n[resolver.update]\nserver = '[::1]'\nkey_file = 'k'",
        new Random(1),
        false);
    site.dns.zones.add(TestPackets.name("example.com"));
    SimulatedHost nas = joined(east, host(""));
    site.advance(10 * SECOND);
    assertThat(site.dns.at(name)).containsExactly("AAAA 2001:db8:1::101");
    assertQuietFor(10 * SimulatedSite.MINUTE);

    site.partition(one, true);
    east.leave(nas);
    joined(west, nas);
    site.advance(SimulatedSite.MINUTE);
    assertThat(site.dns.at(name)).containsExactly("AAAA 2001:db8:2::101");
    site.partition(one, false);
    assertQuietFor(10 * SimulatedSite.MINUTE);

    east.join(nas, east.address(0x101));
    site.advance(8 * SECOND);
    west.routerAddresses.replaceAll(
        own -> new InterfaceState.OwnAddress(own.address(), 64, true, false));
    west.update();
    site.advance(2 * SECOND);
    assertThat(site.dns.at(name)).containsExactly("AAAA 2001:db8:1::101");
  }

  @Test
  void aHostMovesToAnotherAgentOrIsOnBothAndTheFirstComerKeepsAName() {
    SimulatedHost first = joined(east, host("pi"));
    joined(west, host("pi"));
    east.leave(first);
    joined(west, first);
    assertThat(names()).containsExactly("pi-2:2::102", "pi:2::101");
    joined(east, new SimulatedHost(first.mac));
    assertThat(names()).containsExactly("pi-2:2::102", "pi:1::101", "pi:2::101");
  }

  @Test
  void aHostThatMovesWhileItsOldAgentIsDownLosesTheOldAddressWhenThatReturns() {
    SimulatedHost host = joined(east, host("nas"));
    site.routers.get(0).stop();
    east.leave(host);
    joined(west, host);
    site.advance(MINUTE);
    assertThat(names()).containsExactly("nas:1::101", "nas:2::101");
    site.routers.get(0).start();
    site.advance(10 * SECOND);
    assertThat(names()).containsExactly("nas:2::101");
  }

  @Test
  void aRestartedAgentGetsBackWhatOnlyTheResolversKnew() {
    SimulatedHost sleeper = joined(east, host("nas"));
    sleeper.awake = false;
    site.routers.get(0).stop();
    site.routers.get(0).start();
    assertQuietFor(5 * MINUTE);
    assertThat(names()).containsExactly("nas:1::101");
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aResolverThatWasAwayDisturbsNothing(boolean killed) {
    List<SimulatedHost> hosts =
        Stream.of("pi", "mover", "leaver", "other").map(name -> joined(east, host(name))).toList();
    SimulatedHost far = joined(west, host("far"));
    if (killed) {
      two.kill();
    } else {
      site.partition(two, true);
    }
    east.send(TestPackets.dhcp4(hosts.get(0).mac, "renamed"));
    site.advance(SECOND);
    west.send(TestPackets.dhcp4(far.mac, "pi"));
    east.leave(hosts.get(1));
    joined(west, hosts.get(1));
    east.leave(hosts.get(2));
    one.resolver.admin().forget("leaver");
    one.resolver.admin().pin(hosts.get(3).mac, new HostLabel("vault"), false);
    joined(west, host("late"));
    assertQuietFor(2 * MINUTE);
    assertThat(names())
        .containsExactly(
            "late:2::106", "mover:2::102", "pi:2::105", "renamed:1::101", "vault:1::104");
    site.partition(two, false);
    if (killed) {
      two.start();
    }
    assertQuietFor(10 * MINUTE);
    assertThat(two.resolver.admin().entries())
        .containsExactlyInAnyOrderElementsOf(one.resolver.admin().entries());
  }

  @Test
  void aResolverThatComesBackSoonAfterTheAgentsStartedRevivesNothing() {
    SimulatedHost host = joined(east, host("nas"));
    site.partition(two, true);
    east.leave(host);
    joined(west, host);
    site.partition(two, false);
    assertQuietFor(MINUTE);
  }

  @Test
  void aResolverThatTheOldAgentReachesFirstDoesNotMarkAMovedHostsOldName() {
    SimulatedHost host = joined(west, host("pi"));
    site.partition(two, true);
    west.leave(host);
    joined(east, host.named("tv", NameSource.DHCP));
    site.advance(MINUTE);
    assertThat(names()).containsExactly("tv:1::101");
    site.channels.get(3).cut = false;
    assertQuietFor(20 * SECOND);
    site.partition(two, false);
    assertQuietFor(MINUTE);
  }

  @Test
  void aResolverCutOffFromOneAgentLeavesItsAddressesAlone() {
    SimulatedHost host = joined(east, host("nas"));
    site.channels.get(3).cut = true;
    east.leave(host);
    joined(west, host);
    site.advance(10 * SECOND);
    assertQuietFor(2 * MINUTE);
    assertThat(names()).containsExactly("nas:2::101");
  }

  @Test
  void whatTheAdminDoesOnOneResolverHoldsOnBothEvenWithNoReverseZone() {
    site.dns.zones.remove(TestPackets.name(BindServer.REVERSE_ZONE));
    SimulatedHost host = joined(east, host("nas"));
    SimulatedHost unseen = host("whatever");
    one.resolver.admin().pin(host.mac, new HostLabel("vault"), true);
    one.resolver.admin().pin(unseen.mac, new HostLabel("early"), false);
    site.advance(SECOND);
    one.kill();
    assertQuietFor(20 * SECOND);
    joined(west, unseen);
    assertThat(names()).containsExactly("early:2::102", "vault:1::101");
    assertThat(site.dns.journal).noneMatch(line -> line.contains("whatever"));
    two.resolver.admin().unpin(host.mac);
    site.advance(SECOND);
    one.start();
    assertQuietFor(MINUTE);
    assertThat(one.resolver.admin().show("nas").source()).isEqualTo(NameSource.DHCP);
  }

  @Test
  void aRecordDeletedExternallyIsStillRepaired() {
    joined(east, host("nas"));
    site.dns.erase(record -> true);
    site.advance(20 * SECOND);
    assertThat(names()).containsExactly("nas:1::101");
    assertThat(site.dns.lines(Type.PTR)).hasSize(3);
  }

  @Test
  void anAgentCanNeitherLeaveItsPrefixesNorRenameOrRemoveAnothersHost() {
    SimulatedHost victim = joined(east, host("nas"));
    AgentSession rogue = site.channels.get(1).session;
    BiConsumer<Mac, String> claim =
        (mac, address) ->
            rogue.report(
                new AgentReport.HostState(
                    "br2",
                    mac,
                    List.of(
                        new ConfirmedAddress(
                            TestPackets.address(address), AddressEvidence.HAND_SET)),
                    Map.of(ClaimSource.SELF, "evil"),
                    DhcpIdentities.UNKNOWN,
                    true));
    site.dns.journal.clear();
    rogue.report(new AgentReport.LinkState("br2", List.of(IpPrefix.ALL_V6)));
    Stream.of("2001:db8:1::66", "fe80::66").forEach(address -> claim.accept(victim.mac, address));
    claim.accept(new Mac(0x66), "2001:db8:1::101");
    Stream.of("br1", "br2")
        .forEach(
            link -> {
              rogue.report(
                  new AgentReport.Silent(link, HostId.of(victim.mac), 1000 * MINUTE * MINUTE));
              rogue.report(AgentReport.HostState.absent(link, HostId.of(victim.mac)));
            });
    assertQuietFor(MINUTE);
    claim.accept(victim.mac, "2001:db8:2::66");
    site.advance(SECOND);
    assertThat(names()).contains("nas:1::101").noneMatch(line -> line.contains("evil"));
  }

  @Property(tries = 20, seed = "5370", shrinking = ShrinkingMode.OFF)
  void afterAnyHistoryBothAgreeWithDnsAndWriteNothing(@ForAll long seed) throws ConfigException {
    runScenario(seed);
  }

  @net.jqwik.api.Tag("slow")
  @Property(tries = 300, seed = "8446", shrinking = ShrinkingMode.OFF)
  void bothAgreeWithDnsAfterManyMoreHistories(@ForAll long seed) throws ConfigException {
    runScenario(seed);
  }

  private void runScenario(long seed) throws ConfigException {
    Random random = new Random(seed);
    build(SHORT_LIFETIMES, random, true);
    macs = 0;
    List<SimulatedHost> hosts = IntStream.range(0, 6).mapToObj(i -> host("pi")).toList();
    List<String> history = new ArrayList<>();
    for (int step = 0; step < 30; step++) {
      long pause = List.of(10L, SECOND, 4 * SECOND, 15 * SECOND, MINUTE).get(random.nextInt(5));
      history.add(randomAction(random, hosts.get(random.nextInt(hosts.size()))) + ", " + pause);
      site.advance(pause);
    }
    site.channels.forEach(wire -> wire.cut = false);
    site.servers.stream()
        .filter(server -> server.resolver == null)
        .forEach(SimulatedMultiRouterSite.ResolverHost::start);
    site.routers.stream()
        .filter(router -> router.distributor == null)
        .forEach(SimulatedMultiRouterSite.Router::start);
    site.advance(12 * MINUTE);
    try {
      assertQuietFor(6 * MINUTE);
      for (SimulatedMultiRouterSite.ResolverHost server : site.servers) {
        assertThat(site.dns.lines(Type.A, Type.AAAA, Type.PTR))
            .containsExactlyInAnyOrderElementsOf(
                server.resolver.admin().entries().stream()
                    .flatMap(
                        entry ->
                            entry.addresses().stream()
                                .flatMap(
                                    address ->
                                        Stream.of(
                                            entry.name().toString(true)
                                                + (address.isV4() ? " A " : " AAAA ")
                                                + address,
                                            address + " PTR " + entry.name().toString(true))))
                    .toList());
      }
    } catch (AssertionError e) {
      throw new AssertionError(
          "seed " + seed + ": " + e.getMessage() + "\n" + String.join("\n", history), e);
    }
  }

  private String randomAction(Random random, SimulatedHost host) {
    int which = random.nextInt(2);
    SimulatedMultiRouterSite.Router router = site.routers.get(which);
    SimulatedMultiRouterSite.ResolverHost server = site.servers.get(which);
    int choice = random.nextInt(16);
    if (choice < 7) {
      east.leave(host);
      west.leave(host);
      if (choice < 6) {
        router.lan.lease(
            router.lan.join(host), router.lan.ipv4(100 + (int) (host.mac.bits() & 0xf)), 86_400);
      }
      return host.mac + (choice < 6 ? " joins " + router.lan.name : " leaves");
    } else if (choice < 10) {
      host.name = List.of("pi", "nas", "tv").get(random.nextInt(3));
      Stream.of(east, west)
          .filter(link -> link.hosts.containsKey(host.mac))
          .forEach(link -> link.send(TestPackets.dhcp4(host.mac, host.name)));
      return host.mac + " is now " + host.name;
    } else if (choice < 12) {
      (server.resolver == null ? (Runnable) server::start : (Runnable) server::kill).run();
      return "Resolver " + which + (server.resolver == null ? " dies" : " starts");
    } else if (choice == 12) {
      (router.distributor == null ? (Runnable) router::start : (Runnable) router::stop).run();
      return router.lan.name + (router.distributor == null ? " dies" : " starts");
    } else if (choice == 13) {
      SimulatedMultiRouterSite.Channel wire = site.channels.get(random.nextInt(4));
      wire.cut = !wire.cut;
      return "wire " + site.channels.indexOf(wire) + (wire.cut ? " is cut" : " heals");
    }
    return server.resolver == null
        ? "nothing"
        : "on " + which + " " + command(server.resolver.admin(), host, random.nextInt(3));
  }

  private static String command(AdminOperations admin, SimulatedHost host, int choice) {
    try {
      switch (choice) {
        case 0 -> admin.pin(host.mac, new HostLabel("pinned" + (host.mac.bits() & 0xff)), false);
        case 1 -> admin.unpin(host.mac);
        default -> admin.forget(host.mac.toString());
      }
      return List.of("pin ", "unpin ", "forget ").get(choice) + host.mac;
    } catch (AdminCommandException e) {
      return "refused";
    }
  }
}
