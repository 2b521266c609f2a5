package rollcall.it.compatibility;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.extension.RegisterExtension;
import rollcall.it.BridgedRadioNetwork;
import rollcall.it.RealNetwork;
import rollcall.lab.LabDaemon;
import rollcall.lab.LabMachine;

/** Released and current nodes of ANS, AODV and the overlay work together, and share their files. */
class ServerlessCompatibilityIT {
  @RegisterExtension final RealNetwork net = new RealNetwork();

  private static void expectAnswer(LabDaemon node, String question, String ending) {
    RealNetwork.eventually(
        () ->
            assertThat(BridgedRadioNetwork.dig(node, "+short " + question))
                .as("%s, asked at %s", question, node.machine().path("").getFileName())
                .endsWith(ending + "\n"));
  }

  /** Nodes n1 and up, of these builds, each in range of the one before and the one after. */
  private List<LabDaemon> chain(Build... builds) {
    BridgedRadioNetwork air = new BridgedRadioNetwork(net.lab, RealNetwork.LAUNCHER);
    List<LabDaemon> nodes =
        Stream.of(builds).map(build -> build.on(air.addMeshNode().machine())).toList();
    air.chain(IntStream.range(0, builds.length).toArray());
    return nodes;
  }

  @ForEachRelease
  void ansNodesResolveEachOtherWithAndWithoutAKey(Release release) {
    List<LabDaemon> nodes = chain(release.build(), Build.CURRENT);
    String settings =
        "[dns]\n[ans]\ninterfaces = ['wlan0']\nuser_id = '%s'\n%s\n"
            + "[[ans.service]]\nname = '_%1$s._tcp'\nport = 80\n";
    // Each round has new names, so that no answer comes from a cache.
    for (String round : List.of("open", "signed")) {
      String key = round.equals("signed") ? "key_file = '" + net.bind.keyFile() + "'" : "";
      nodes.get(0).configure(settings.formatted(round + 1, key));
      nodes.get(1).configure(settings.formatted(round + 2, key));
      BridgedRadioNetwork.start(nodes);
      for (int n = 1; n <= 2; n++) {
        LabDaemon asker = nodes.get(2 - n);
        expectAnswer(asker, round + n + ".adhoc AAAA", "2001:db8:a::" + n);
        expectAnswer(asker, round + n + ".adhoc A", "198.51.100." + n);
        expectAnswer(asker, "_" + round + n + "._tcp.adhoc SRV", "0 0 80 " + round + n + ".adhoc.");
      }
      nodes.forEach(node -> assertThat(node.daemon().stop("TERM")).isZero());
    }
  }

  @ForEachRelease
  void aMixedAodvChainResolvesAndRoutesAndKeepsItsSequenceNumber(Release release) {
    Build released = release.build();
    List<LabDaemon> nodes = chain(released, Build.CURRENT, released, Build.CURRENT);
    String service = "[[aodv.service]]\nname = '_n%d._tcp.mesh.example'\nport = 80\n";
    IntStream.rangeClosed(1, 4)
        .forEach(
            n ->
                nodes
                    .get(n - 1)
                    .configure(BridgedRadioNetwork.meshSettings(n) + service.formatted(n)));
    BridgedRadioNetwork.start(nodes);
    expectToReach(nodes.get(0), 4);
    expectToReach(nodes.get(3), 1);

    LabMachine first = nodes.get(0).machine();
    assertThat(nodes.get(0).daemon().stop("TERM")).isZero();
    long saved = Long.parseLong(first.sh("cat state/aodv-sequence").strip());
    assertThat(saved).as("far above a new node's number").isGreaterThan(1000);
    Build.CURRENT.on(first).start();
    RealNetwork.eventually(
        () -> {
          expectPing(first, "2001:db8:a::3");
          assertThat(Json.list(Json.of(nodes.get(2), "routes"), "aodv"))
              .filteredOn(route -> Json.text(route, "destination").equals("2001:db8:a::1"))
              .singleElement()
              .satisfies(
                  route -> assertThat(route.get("sequence").getAsLong()).isGreaterThan(saved));
        });
  }

  private static void expectToReach(LabDaemon asker, int n) {
    String name = "n" + n + ".mesh.example";
    expectAnswer(asker, name + " AAAA", "2001:db8:a::" + n);
    expectAnswer(asker, name + " A", "198.51.100." + n);
    expectAnswer(asker, "_n" + n + "._tcp.mesh.example SRV", "0 0 80 " + name + ".");
    for (String address : List.of("2001:db8:a::" + n, "198.51.100." + n)) {
      expectAnswer(asker, "-x " + address, name + ".");
      RealNetwork.eventually(() -> expectPing(asker.machine(), address));
    }
  }

  private static void expectPing(LabMachine from, String address) {
    assertThat(from.run("ping", "-c", "1", "-W", "3", address).out()).contains(" 1 received");
  }

  @ForEachRelease
  void aCurrentSiteJoinsAReleasedOverlay(Release release) {
    startOverlay(release.build(), Build.CURRENT);
  }

  @ForEachRelease
  void aReleasedSiteJoinsACurrentOverlayAndKeepsItsMembers(Release release) {
    List<LabDaemon> sites = startOverlay(Build.CURRENT, release.build());
    LabDaemon founder = sites.get(0);
    assertThat(sites.get(1).daemon().stop("TERM")).isZero();
    assertThat(founder.daemon().stop("TERM")).isZero();

    // Only the file that the release wrote can now bring the two together.
    founder.machine().sh("rm -rf state");
    LabDaemon upgraded = site(Build.CURRENT.on(sites.get(1).machine()), 3, "");
    BridgedRadioNetwork.start(List.of(founder, upgraded));
    expectSitesResolveEachOther(founder, upgraded);
  }

  @ForEachRelease
  void aGatewayPreferenceRestsBesideAReleasedSite(Release release) {
    List<LabDaemon> sites = new ArrayList<>(startOverlay(release.build(), Build.CURRENT));
    for (String preference : List.of("preferred", "barred")) {
      int n = sites.size() + 2;
      LabDaemon site =
          site(Build.CURRENT.on(net.addNeighbour("site" + n, n).machine()), n, "'[2001:db8:1::3]'");
      site.machine().sh("echo \"gateway_preference = '" + preference + "'\" >> rollcall.toml");
      sites.add(site.start());
      RealNetwork.eventually(
          () -> assertThat(site.run("status").out()).contains("gateway_preference has no effect"));
    }
    sites.forEach(asker -> IntStream.rangeClosed(2, 5).forEach(n -> expectToResolveSite(asker, n)));

    assertThat(sites.get(2).daemon().stop("TERM")).isZero();
    RealNetwork.eventually(
        () -> assertThat(sites.get(0).daemon().log()).contains("(site4.corp.example) has left"));
  }

  private List<LabDaemon> startOverlay(Build founding, Build joining) {
    LabDaemon founder = site(founding.on(net.addNeighbour("site2", 2).machine()), 2, "");
    LabDaemon joiner =
        site(joining.on(net.addNeighbour("site3", 3).machine()), 3, "'[2001:db8:1::2]'");
    BridgedRadioNetwork.start(List.of(founder, joiner));
    expectSitesResolveEachOther(founder, joiner);
    return List.of(founder, joiner);
  }

  /** Its TXT records need more than one datagram. */
  private LabDaemon site(LabDaemon daemon, int n, String join) {
    StringBuilder zone = new StringBuilder("www 0 AAAA 2001:db8:" + n + "::80\n");
    IntStream.range(0, 20).forEach(i -> zone.append("long 0 TXT " + i + "x".repeat(200) + "\n"));
    daemon.machine().write("site.zone", zone.toString());
    return daemon.configure(
        """
        [dns]
        [overlay]
        listen = '[2001:db8:1::%d]'
        zone = 'site%1$d.corp.example'
        zone_file = 'site.zone'
        reverse = ['2001:db8:%1$d::/64']
        key_file = '%s'
        join = [%s]
        """
            .formatted(n, net.bind.keyFile(), join));
  }

  private static void expectSitesResolveEachOther(LabDaemon site2, LabDaemon site3) {
    expectToResolveSite(site2, 3);
    expectToResolveSite(site3, 2);
  }

  private static void expectToResolveSite(LabDaemon asker, int n) {
    String zone = "site" + n + ".corp.example";
    expectAnswer(asker, "www." + zone + " AAAA", "2001:db8:" + n + "::80");
    expectAnswer(asker, "-x 2001:db8:" + n + "::80", "www." + zone + ".");
    RealNetwork.eventually(
        () ->
            assertThat(BridgedRadioNetwork.dig(asker, "+short long." + zone + " TXT").lines())
                .hasSize(20));
  }
}
