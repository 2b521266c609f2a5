package rollcall.it;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import rollcall.lab.BindServer;
import rollcall.lab.LabDaemon;
import rollcall.lab.LabHost;
import rollcall.lab.LabLan;
import rollcall.loop.Threads;

/**
 * The first LAN is the backbone, with BIND on its router. Two routers with LANs of their own hang
 * off it.
 */
class ManyRoutersIT {
  @RegisterExtension final RealNetwork net = new RealNetwork();

  private LabDaemon east;
  private LabDaemon west;
  private LabLan eastLan;
  private LabLan westLan;
  private String agents = "";

  private static String fingerprint(LabDaemon rollcall) {
    return rollcall.run("identity").orFail().strip();
  }

  private static String reportingTo(int id, String fingerprint) {
    return "[[agent.resolver]]\naddress = '[2001:db8:1::"
        + id
        + "]'\nfingerprint = '"
        + fingerprint
        + "'\n";
  }

  private LabDaemon startResolver(int id) {
    return net.addNeighbour("resolver", id)
        .configure(
            "[resolver]\n"
                + "listen = '[::]:5370'\n"
                + "[resolver.update]\n"
                + "server = '[2001:db8:1::1]'\n"
                + "key_file = '"
                + net.bind.keyFile()
                + "'\n"
                + agents)
        .start();
  }

  private void startAgents(String resolvers) {
    east.configure("[agent]\ninterfaces = ['br2']\n" + resolvers).start();
    west.configure("[agent]\ninterfaces = ['br3']\n" + resolvers).start();
  }

  private static LabHost join(LabLan lan, int id, String name) {
    return lan.host("host", "02:00:5e:10:00:0" + id, LabHost.Addressing.EUI64).join().dhcp4(name);
  }

  private static void expectLogged(LabDaemon rollcall, String... words) {
    RealNetwork.eventually(() -> assertThat(rollcall.daemon().log()).contains(words));
  }

  private String journal() {
    return net.router.sh(
        "named-journalprint home.arpa.zone.jnl; named-journalprint "
            + BindServer.REVERSE_ZONE
            + ".zone.jnl");
  }

  @BeforeEach
  void buildTheSite() {
    net.bind.start();
    east = net.addNeighbour("east", 2);
    west = net.addNeighbour("west", 3);
    eastLan = new LabLan(net.lab, east.machine(), 2);
    westLan = new LabLan(net.lab, west.machine(), 3);
    String agent =
        "[[resolver.agent]]\nname = '%s'\nfingerprint = '%s'\nprefixes = ['2001:db8:%d::/64']\n";
    agents =
        agent.formatted("east", fingerprint(east), 2)
            + agent.formatted("west", fingerprint(west), 3);
  }

  @Test
  void twoRoutersAndAResolver() {
    LabDaemon resolver = startResolver(53);
    startAgents(reportingTo(53, fingerprint(resolver)));
    LabHost first = join(eastLan, 1, "pi");
    net.expect("pi", first);
    net.expect("pi-2", join(westLan, 2, "pi"));
    RealNetwork.eventually(
        () ->
            assertThat(east.run("hosts").out())
                .contains("pi.home.arpa", "pi-2.home.arpa", "west.home.arpa")
                .isEqualTo(resolver.run("hosts").out()));
    assertThat(east.run("show", "PI-2").orFail())
        .contains("on br3 of west", "pi went to another host");
    assertThat(east.run("forget", "pi").err()).contains("on a Resolver");

    first.leave();
    net.expect("pi", westLan.host("moved", first.mac(), LabHost.Addressing.EUI64).join());
    assertThat(net.bind.dig("-x 2001:db8:2::5eff:fe10:1")).isEmpty();

    resolver.daemon().stop("KILL");
    LabHost late = join(eastLan, 3, "late");
    late.awaitStable(1);
    assertThat(east.run("status").orFail()).contains("is not connected", "PROBLEM");
    resolver.start();
    net.expect("late", late);

    net.isolate(east, true);
    late.dhcp4("renamed");
    LabHost hidden = join(eastLan, 4, "hidden");
    expectLogged(resolver, "lost the Agent east");
    hidden.awaitStable(1);
    net.assertNamed("late", late.addresses(false));
    net.isolate(east, false);
    Duration healing =
        RealNetwork.eventually(
            () -> {
              net.assertNamed("hidden", hidden.addresses(false));
              net.assertNamed("renamed", late.addresses(false));
              assertThat(net.bind.dig("late.home.arpa AAAA")).isEmpty();
            });
    System.out.println("DNS was right " + healing.toMillis() + " ms after the partition healed");
    assertThat(resolver.daemon().log() + east.daemon().log()).doesNotContain("ERROR");
  }

  @Test
  void anUnknownAgentAWrongResolverAndAForeignPrefixAreRefused() {
    agents =
        agents.substring(0, agents.lastIndexOf("[[resolver.agent]]")).replace("db8:2::", "db8:9::");
    LabDaemon resolver = startResolver(53);
    String right = fingerprint(resolver);
    east.configure("[agent]\ninterfaces = ['br2']\n" + reportingTo(53, fingerprint(west))).start();
    west.configure("[agent]\ninterfaces = ['br3']\n" + reportingTo(53, right)).start();
    expectLogged(east, "is refused, as its fingerprint is " + right);
    String advice = "fingerprint = \"" + fingerprint(west) + "\"";
    expectLogged(resolver, "2001:db8:1::3 that is not listed", advice);
    expectLogged(west, advice);
    assertThat(west.run("check").out()).contains("FAILED", advice);

    east.configure("[agent]\ninterfaces = ['br2']\n" + reportingTo(53, right))
        .run("reload")
        .orFail();
    expectLogged(resolver, "the Agent east reports 2001:db8:2::/64 on br2");
    east.run("check").orFail();
    RealNetwork.eventually(
        () ->
            assertThat(resolver.run("hosts").out()).contains("(fe80::").doesNotContain("2001:db8"));
    assertThat(net.zone()).isEmpty();
    assertThat(resolver.daemon().log()).containsOnlyOnce("not listed").doesNotContain("displaced");
  }

  @Test
  @Tag("slow")
  void eitherOfTwoResolversCarriesOnAlone() {
    List<LabDaemon> resolvers = List.of(startResolver(53), startResolver(54));
    startAgents(
        reportingTo(53, fingerprint(resolvers.get(0)))
            + reportingTo(54, fingerprint(resolvers.get(1))));
    LabHost first = join(eastLan, 1, "pi");
    net.expect("pi", first);

    resolvers.get(0).daemon().stop("KILL");
    LabHost second = join(westLan, 2, "pi");
    net.expect("pi-2", second);
    first.dhcp4("nas");
    net.expect("pi", second);
    resolvers.get(1).run("pin", first.mac(), "vault").orFail();
    net.expect("vault", first);
    String before = journal();
    resolvers.get(0).start();
    RealNetwork.eventually(
        () ->
            assertThat(resolvers.get(0).run("hosts").out())
                .contains("vault")
                .isEqualTo(resolvers.get(1).run("hosts").out()));
    awaitTwoAudits();
    assertThat(journal()).isEqualTo(before);

    resolvers
        .get(1)
        .machine()
        .sh(
            "nft 'add table ip6 cut; add chain ip6 cut input { type filter hook input priority 0;"
                + " }; add rule ip6 cut input tcp dport 5370 drop'");
    second.leave();
    LabHost moved =
        eastLan.host("moved", second.mac(), LabHost.Addressing.EUI64).join().dhcp4("tv");
    net.expect("tv", moved);
    before = journal();
    awaitTwoAudits();
    resolvers.get(1).machine().sh("nft delete table ip6 cut");
    RealNetwork.eventually(
        () ->
            assertThat(resolvers.get(1).run("hosts").out())
                .isEqualTo(resolvers.get(0).run("hosts").out()));
    awaitTwoAudits();
    assertThat(journal()).isEqualTo(before);
    assertThat(
            net.zone().stream()
                .filter(line -> line.contains(" AAAA "))
                .map(line -> line.split("\\.")[0]))
        .containsExactly("east", "tv", "vault", "west");
  }

  /** A Resolver that means to undo something has done so by then. */
  private static void awaitTwoAudits() {
    Threads.pause(11_000);
  }
}
