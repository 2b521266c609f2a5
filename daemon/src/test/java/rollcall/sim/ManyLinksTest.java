package rollcall.sim;

import static org.assertj.core.api.Assertions.assertThat;
import static rollcall.sim.Site.MINUTE;
import static rollcall.sim.Site.SECOND;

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
import rollcall.config.ConfigException;
import rollcall.lab.Bind;
import rollcall.net.DhcpClient;
import rollcall.net.IpPrefix;
import rollcall.net.Label;
import rollcall.net.Mac;
import rollcall.net.NameSource;
import rollcall.report.Evidence;
import rollcall.report.Report;
import rollcall.report.Sighting;
import rollcall.report.Voice;
import rollcall.resolver.Desk;
import rollcall.resolver.Refusal;
import rollcall.resolver.Session;

class ManyLinksTest {
  private static final String BRIEF_LIVES = "offline_after = '2m'\nname_hold = '3m'";

  private Campus campus;
  private Segment east;
  private Segment west;
  private Campus.Server one;
  private Campus.Server two;
  private int macs;

  ManyLinksTest() throws ConfigException {
    build("", new Random(1));
  }

  private void build(String settings, Random random) throws ConfigException {
    campus = new Campus(settings, random);
    east = campus.routers.get(0).lan;
    west = campus.routers.get(1).lan;
    one = campus.servers.get(0);
    two = campus.servers.get(1);
  }

  private FakeHost host(String name) {
    return new FakeHost(new Mac(0x00005e005300L + ++macs)).named(name, NameSource.DHCP);
  }

  private FakeHost joined(Segment link, FakeHost host) {
    link.join(host, link.address(0x100 + (host.mac.bits() & 0xff)));
    campus.pass(8 * SECOND);
    return host;
  }

  private List<String> names() {
    return campus.dns.lines(Type.AAAA).stream()
        .filter(line -> !line.startsWith("router"))
        .map(line -> line.replace(".home.arpa AAAA 2001:db8", ""))
        .toList();
  }

  private void assertQuietFor(long millis) {
    campus.dns.journal.clear();
    campus.pass(millis);
    assertThat(campus.dns.journal.stream().limit(8)).isEmpty();
  }

  @Test
  void aHostMovesToAnotherAgentOrIsOnBothAndTheFirstComerKeepsAName() {
    FakeHost first = joined(east, host("pi"));
    joined(west, host("pi"));
    east.leave(first);
    joined(west, first);
    assertThat(names()).containsExactly("pi-2:2::102", "pi:2::101");
    joined(east, new FakeHost(first.mac));
    assertThat(names()).containsExactly("pi-2:2::102", "pi:1::101", "pi:2::101");
  }

  @Test
  void aHostThatMovesWhileItsOldAgentIsDownLosesTheOldAddressWhenThatReturns() {
    FakeHost host = joined(east, host("nas"));
    campus.routers.get(0).stop();
    east.leave(host);
    joined(west, host);
    campus.pass(MINUTE);
    assertThat(names()).containsExactly("nas:1::101", "nas:2::101");
    campus.routers.get(0).start();
    campus.pass(10 * SECOND);
    assertThat(names()).containsExactly("nas:2::101");
  }

  @Test
  void aRestartedAgentGetsBackWhatOnlyTheResolversKnew() {
    FakeHost sleeper = joined(east, host("nas"));
    sleeper.awake = false;
    campus.routers.get(0).stop();
    campus.routers.get(0).start();
    assertQuietFor(5 * MINUTE);
    assertThat(names()).containsExactly("nas:1::101");
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aResolverThatWasAwayDisturbsNothing(boolean killed) {
    List<FakeHost> hosts =
        Stream.of("pi", "mover", "leaver", "other").map(name -> joined(east, host(name))).toList();
    FakeHost far = joined(west, host("far"));
    if (killed) {
      two.kill();
    } else {
      campus.partition(two, true);
    }
    east.send(Packets.dhcp4(hosts.get(0).mac, "renamed"));
    campus.pass(SECOND);
    west.send(Packets.dhcp4(far.mac, "pi"));
    east.leave(hosts.get(1));
    joined(west, hosts.get(1));
    east.leave(hosts.get(2));
    one.resolver.desk().forget("leaver");
    one.resolver.desk().pin(hosts.get(3).mac, new Label("vault"), false);
    joined(west, host("late"));
    assertQuietFor(2 * MINUTE);
    assertThat(names())
        .containsExactly(
            "late:2::106", "mover:2::102", "pi:2::105", "renamed:1::101", "vault:1::104");
    campus.partition(two, false);
    if (killed) {
      two.start();
    }
    assertQuietFor(10 * MINUTE);
    assertThat(two.resolver.desk().entries())
        .containsExactlyInAnyOrderElementsOf(one.resolver.desk().entries());
  }

  @Test
  void aResolverThatComesBackSoonAfterTheAgentsStartedRevivesNothing() {
    FakeHost host = joined(east, host("nas"));
    campus.partition(two, true);
    east.leave(host);
    joined(west, host);
    campus.partition(two, false);
    assertQuietFor(MINUTE);
  }

  @Test
  void aResolverThatHearsTheOldAgentFirstDoesNotMarkAMoversOldName() {
    FakeHost host = joined(west, host("pi"));
    campus.partition(two, true);
    west.leave(host);
    joined(east, host.named("tv", NameSource.DHCP));
    campus.pass(MINUTE);
    assertThat(names()).containsExactly("tv:1::101");
    campus.wires.get(3).cut = false;
    assertQuietFor(20 * SECOND);
    campus.partition(two, false);
    assertQuietFor(MINUTE);
  }

  @Test
  void aResolverCutOffFromOneAgentLeavesItsAddressesAlone() {
    FakeHost host = joined(east, host("nas"));
    campus.wires.get(3).cut = true;
    east.leave(host);
    joined(west, host);
    campus.pass(10 * SECOND);
    assertQuietFor(2 * MINUTE);
    assertThat(names()).containsExactly("nas:2::101");
  }

  @Test
  void whatTheAdminDoesOnOneResolverHoldsOnBothEvenWithNoReverseZone() {
    campus.dns.zones.remove(Packets.name(Bind.REVERSE_ZONE));
    FakeHost host = joined(east, host("nas"));
    FakeHost unseen = host("whatever");
    one.resolver.desk().pin(host.mac, new Label("vault"), true);
    one.resolver.desk().pin(unseen.mac, new Label("early"), false);
    campus.pass(SECOND);
    one.kill();
    assertQuietFor(20 * SECOND);
    joined(west, unseen);
    assertThat(names()).containsExactly("early:2::102", "vault:1::101");
    assertThat(campus.dns.journal).noneMatch(line -> line.contains("whatever"));
    two.resolver.desk().unpin(host.mac);
    campus.pass(SECOND);
    one.start();
    assertQuietFor(MINUTE);
    assertThat(one.resolver.desk().show("nas").source()).isEqualTo(NameSource.DHCP);
  }

  @Test
  void aRecordLostBehindTheirBacksIsStillMended() {
    joined(east, host("nas"));
    campus.dns.erase(record -> true);
    campus.pass(20 * SECOND);
    assertThat(names()).containsExactly("nas:1::101");
    assertThat(campus.dns.lines(Type.PTR)).hasSize(3);
  }

  @Test
  void anAgentCanNeitherLeaveItsPrefixesNorRenameOrRemoveAnothersHost() {
    FakeHost victim = joined(east, host("nas"));
    Session rogue = campus.wires.get(1).session;
    BiConsumer<Mac, String> claim =
        (mac, address) ->
            rogue.report(
                new Report.HostState(
                    "br2",
                    mac,
                    List.of(new Sighting(Packets.address(address), Evidence.HAND_SET)),
                    Map.of(Voice.SELF, "evil"),
                    DhcpClient.UNKNOWN,
                    true));
    campus.dns.journal.clear();
    rogue.report(new Report.LinkState("br2", List.of(IpPrefix.ALL_V6)));
    Stream.of("2001:db8:1::66", "fe80::66").forEach(address -> claim.accept(victim.mac, address));
    claim.accept(new Mac(0x66), "2001:db8:1::101");
    Stream.of("br1", "br2")
        .forEach(
            link -> {
              rogue.report(new Report.Silent(link, victim.mac, 1000 * MINUTE * MINUTE));
              rogue.report(Report.HostState.absent(link, victim.mac));
            });
    assertQuietFor(MINUTE);
    claim.accept(victim.mac, "2001:db8:2::66");
    campus.pass(SECOND);
    assertThat(names()).contains("nas:1::101").noneMatch(line -> line.contains("evil"));
  }

  @Property(tries = 40, seed = "5370", shrinking = ShrinkingMode.OFF)
  void afterAnyHistoryBothAgreeWithDnsAndWriteNothing(@ForAll long seed) throws ConfigException {
    live(seed);
  }

  @net.jqwik.api.Tag("slow")
  @Property(tries = 1000, seed = "8446", shrinking = ShrinkingMode.OFF)
  void afterManyMoreHistories(@ForAll long seed) throws ConfigException {
    live(seed);
  }

  private void live(long seed) throws ConfigException {
    Random random = new Random(seed);
    build(BRIEF_LIVES, random);
    macs = 0;
    List<FakeHost> hosts = IntStream.range(0, 6).mapToObj(i -> host("pi")).toList();
    List<String> story = new ArrayList<>();
    for (int step = 0; step < 30; step++) {
      long pause = List.of(10L, SECOND, 4 * SECOND, 15 * SECOND, MINUTE).get(random.nextInt(5));
      story.add(act(random, hosts.get(random.nextInt(hosts.size()))) + ", " + pause);
      campus.pass(pause);
    }
    campus.wires.forEach(wire -> wire.cut = false);
    campus.servers.stream().filter(server -> server.resolver == null).forEach(Campus.Server::start);
    campus.routers.stream().filter(router -> router.reporter == null).forEach(Campus.Router::start);
    campus.pass(12 * MINUTE);
    try {
      assertQuietFor(6 * MINUTE);
      for (Campus.Server server : campus.servers) {
        assertThat(campus.dns.lines(Type.AAAA, Type.PTR))
            .containsExactlyInAnyOrderElementsOf(
                server.resolver.desk().entries().stream()
                    .flatMap(
                        entry ->
                            entry.addresses().stream()
                                .flatMap(
                                    address ->
                                        Stream.of(
                                            entry.name().toString(true) + " AAAA " + address,
                                            address + " PTR " + entry.name().toString(true))))
                    .toList());
      }
    } catch (AssertionError e) {
      throw new AssertionError(
          "seed " + seed + ": " + e.getMessage() + "\n" + String.join("\n", story), e);
    }
  }

  private String act(Random random, FakeHost host) {
    int which = random.nextInt(2);
    Campus.Router router = campus.routers.get(which);
    Campus.Server server = campus.servers.get(which);
    int choice = random.nextInt(16);
    if (choice < 7) {
      east.leave(host);
      west.leave(host);
      if (choice < 6) {
        router.lan.join(host);
      }
      return host.mac + (choice < 6 ? " joins " + router.lan.name : " leaves");
    } else if (choice < 10) {
      host.name = List.of("pi", "nas", "tv").get(random.nextInt(3));
      Stream.of(east, west)
          .filter(link -> link.hosts.containsKey(host.mac))
          .forEach(link -> link.send(Packets.dhcp4(host.mac, host.name)));
      return host.mac + " is now " + host.name;
    } else if (choice < 12) {
      (server.resolver == null ? (Runnable) server::start : (Runnable) server::kill).run();
      return "Resolver " + which + (server.resolver == null ? " dies" : " starts");
    } else if (choice == 12) {
      (router.reporter == null ? (Runnable) router::start : (Runnable) router::stop).run();
      return router.lan.name + (router.reporter == null ? " dies" : " starts");
    } else if (choice == 13) {
      Campus.Wire wire = campus.wires.get(random.nextInt(4));
      wire.cut = !wire.cut;
      return "wire " + campus.wires.indexOf(wire) + (wire.cut ? " is cut" : " heals");
    }
    return server.resolver == null
        ? "nothing"
        : "on " + which + " " + command(server.resolver.desk(), host, random.nextInt(3));
  }

  private static String command(Desk desk, FakeHost host, int choice) {
    try {
      switch (choice) {
        case 0 -> desk.pin(host.mac, new Label("pinned" + (host.mac.bits() & 0xff)), false);
        case 1 -> desk.unpin(host.mac);
        default -> desk.forget(host.mac.toString());
      }
      return List.of("pin ", "unpin ", "forget ").get(choice) + host.mac;
    } catch (Refusal e) {
      return "refused";
    }
  }
}
