package rollcall.it;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import rollcall.lab.LabDaemon;
import rollcall.lab.LabHost;

class OverlayIT {
  /** The first is the router's, whose Resolver has the hosts. */
  private static final List<String> ZONES =
      List.of(
          "lab.paris.corp.example",
          "corp.example",
          "paris.corp.example",
          "shop.paris.corp.example",
          "lab.oslo.corp.example",
          "uni.test",
          "cs.uni.test",
          "ai.cs.uni.test");

  @RegisterExtension final RealNetwork net = new RealNetwork();

  private final List<LabDaemon> sites = new ArrayList<>();
  private String resolver = "";

  private static String address(int site) {
    return "2001:db8:1::" + (site + 1);
  }

  private static String www(int site) {
    return "2001:db8:" + (site + 1) + "::80";
  }

  private static String settings(int site, int through) {
    return """
    [dns]
    [overlay]
    listen = '[%s]'
    zone = '%s'
    zone_file = 'site.zone'
    reverse = ['2001:db8:%d::/64']
    key_file = 'group.key'
    join = [%s]
    """
        .formatted(
            address(site),
            ZONES.get(site),
            site + 1,
            site == through ? "" : "'[" + address(through) + "]'");
  }

  /** The second founds the overlay. They all start at once, each joining through the one before. */
  private void build(int count) {
    String key = net.router.sh("tsig-keygen group");
    for (int site = 0; site < count; site++) {
      LabDaemon daemon = site == 0 ? net.rollcall : net.addNeighbour("site" + site, site + 1);
      if (site == 2) {
        daemon = new LabDaemon(daemon.machine(), RealNetwork.withFakeTime("FAKETIME=-20y"));
      }
      daemon.machine().write("group.key", key);
      daemon.machine().write("site.zone", "www 0 AAAA " + www(site) + "\n");
      sites.add(
          daemon.configure(
              site == 0
                  ? "[agent]\ninterfaces = ['br1']\n[resolver]\n" + resolver + settings(0, 1)
                  : settings(site, Math.max(1, site - 1))));
    }
    BridgedRadioNetwork.start(sites);
    RealNetwork.eventually(() -> allResolveEachOtherBut(-1));
  }

  private void allResolveEachOtherBut(int dead) {
    List<Integer> live =
        IntStream.range(0, sites.size()).filter(site -> site != dead).boxed().toList();
    String questions =
        live.stream()
            .map(site -> "www." + ZONES.get(site) + " AAAA -x " + www(site))
            .collect(Collectors.joining(" "));
    String answers =
        live.stream()
            .map(site -> www(site) + "\nwww." + ZONES.get(site) + ".\n")
            .collect(Collectors.joining());
    live.forEach(
        site ->
            assertThat(BridgedRadioNetwork.dig(sites.get(site), "+short " + questions))
                .as("from " + ZONES.get(site))
                .isEqualTo(answers));
  }

  private void outlive(int dead) {
    sites.get(dead).daemon().stop("KILL");
    Duration repaired = RealNetwork.eventually(() -> allResolveEachOtherBut(dead));
    System.out.println(
        "the survivors of "
            + ZONES.get(dead)
            + " had all resolved each other after "
            + repaired.toMillis()
            + " ms");
    assertThat(
            BridgedRadioNetwork.dig(
                sites.get((dead + 1) % sites.size()), "www." + ZONES.get(dead) + " AAAA"))
        .contains("status: SERVFAIL");
    sites.get(dead).start();
    RealNetwork.eventually(() -> allResolveEachOtherBut(-1));
  }

  @Test
  void eightSitesResolveEachOtherAndOutliveTheFounder() {
    net.lan.serveDhcp();
    build(8);
    LabDaemon far = sites.get(7);

    LabHost nas = net.join("nas");
    nas.awaitStable(1);
    String stable = nas.addresses(false).iterator().next();
    RealNetwork.eventually(
        () ->
            assertThat(
                    BridgedRadioNetwork.dig(
                        far, "+short nas.lab.paris.corp.example AAAA -x " + stable))
                .isEqualTo(stable + "\nnas.lab.paris.corp.example.\n"));

    for (String nobody :
        List.of(
            "x.lab.oslo.corp.example",
            "x.rome.corp.example",
            "x.other.test",
            "-x 2001:db8:99::1")) {
      RealNetwork.eventually(
          () -> assertThat(BridgedRadioNetwork.dig(far, nobody)).contains("status: NXDOMAIN"));
    }
    assertThat(far.run("lookup", "www.lab.oslo.corp.example").orFail())
        .contains(www(4), "; by overlay from " + address(4) + ", 1 hop");
    assertThat(far.run("routes").orFail())
        .containsPattern("lab.oslo.corp.example +" + address(4) + " +cached")
        .containsPattern("ai.cs.uni.test +" + address(7) + " +self");
    assertThat(far.run("check").orFail()).contains("overlay");

    outlive(1);
  }

  @Tag("slow")
  @Test
  void theSitesSurviveTheFailureOfAnyOne() {
    build(8);
    IntStream.range(0, 8).forEach(this::outlive);
  }

  @Test
  void aResolverWhoseZoneLiesAboveItsSiteDeniesNoOtherSite() {
    net.lan.serveDhcp();
    resolver = "zone = 'corp.example'\n";
    build(3);

    LabHost nas = net.join("nas");
    nas.awaitStable(1);
    String stable = nas.addresses(false).iterator().next() + "\n";
    RealNetwork.eventually(
        () ->
            assertThat(
                    BridgedRadioNetwork.dig(sites.get(2), "+short nas.lab.paris.corp.example AAAA"))
                .isEqualTo(stable));
    assertThat(BridgedRadioNetwork.dig(sites.get(0), "+short nas.corp.example AAAA"))
        .isEqualTo(stable);
    assertThat(BridgedRadioNetwork.dig(sites.get(0), "nobody.corp.example AAAA"))
        .contains("status: NXDOMAIN");
  }

  @Test
  void aZoneFileIsReloadedALongAnswerArrivesAndALeaverIsForgotten() {
    build(3);
    LabDaemon asker = sites.get(1);
    LabDaemon paris = sites.get(2);

    paris.machine().write("site.zone", "www AAAA nonsense\n");
    assertThat(paris.run("reload").err()).contains("site.zone:1");
    allResolveEachOtherBut(-1);

    paris
        .machine()
        .write(
            "site.zone",
            "alias CNAME www.corp.example.\n"
                + IntStream.range(0, 200)
                    .mapToObj(i -> "long TXT " + i + "x".repeat(200) + "\n")
                    .collect(Collectors.joining()));
    paris.run("reload").orFail();
    assertThat(BridgedRadioNetwork.dig(asker, "+short long.paris.corp.example TXT").lines())
        .hasSize(200);
    assertThat(paris.machine().sh("grep Ip6FragCreates /proc/net/snmp6").strip()).endsWith("\t0");
    assertThat(BridgedRadioNetwork.dig(sites.get(0), "+short alias.paris.corp.example AAAA"))
        .isEqualTo("www.corp.example.\n" + www(1) + "\n");

    assertThat(paris.daemon().stop("TERM")).isZero();
    RealNetwork.eventually(
        () ->
            assertThat(BridgedRadioNetwork.dig(asker, "www.paris.corp.example AAAA"))
                .contains("status: NXDOMAIN"));

    paris.machine().sh("tsig-keygen group > group.key");
    paris.start();
    RealNetwork.eventually(
        () ->
            assertThat(paris.run("status").out())
                .contains("no member of the overlay answers at " + address(1)));
    assertThat(asker.run("status").out()).containsPattern(" [1-9]\\d* unsigned");
    assertThat(asker.run("routes").orFail()).doesNotContainPattern(address(2) + " +tree");
  }

  @Tag("slow")
  @Test
  void aRestartGivesNoNameToTheWildcardAboveAndAGatewayCanBeChosen() {
    build(3);
    LabDaemon parent = sites.get(1);
    LabDaemon paris = sites.get(2);
    parent.machine().write("site.zone", "www 0 AAAA " + www(1) + "\n* 3600 AAAA 2001:db8::bad\n");
    parent.run("reload").orFail();
    assertThat(BridgedRadioNetwork.dig(paris, "+short x.corp.example AAAA"))
        .isEqualTo("2001:db8::bad\n");

    assertThat(paris.daemon().stop("TERM")).isZero();
    for (LabDaemon asker : sites.subList(0, 2)) {
      assertThat(BridgedRadioNetwork.dig(asker, "www.paris.corp.example AAAA"))
          .contains("status: SERVFAIL");
    }
    paris.configure(settings(2, 1) + "gateway_preference = 'barred'\n").start();
    expectLayerOfParis(2);
    paris.configure(settings(2, 1) + "gateway_preference = 'preferred'\n").run("reload").orFail();
    expectLayerOfParis(0);
  }

  private void expectLayerOfParis(int layer) {
    RealNetwork.eventually(() -> allResolveEachOtherBut(-1));
    RealNetwork.eventually(
        () ->
            assertThat(sites.get(1).run("routes").orFail())
                .containsPattern("(?m)^paris.corp.example +" + address(2) + " +tree +" + layer));
  }
}
