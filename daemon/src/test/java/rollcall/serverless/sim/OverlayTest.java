package rollcall.serverless.sim;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Objects;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.xbill.DNS.Rcode;
import org.xbill.DNS.Type;
import rollcall.lookup.DnsAnswer;
import rollcall.lookup.DnsQuestion;
import rollcall.lookup.LookupResult;
import rollcall.net.IpAddress;
import rollcall.net.IpPrefix;
import rollcall.net.ReverseName;
import rollcall.serverless.overlay.OverlayNode;
import rollcall.serverless.overlay.OverlayRouteView;
import rollcall.sim.TestPackets;

class OverlayTest {
  private static final List<String> ZONES =
      List.of(
          "corp.example",
          "paris.corp.example",
          "lab.paris.corp.example",
          "shop.paris.corp.example",
          "lab.oslo.corp.example",
          "uni.test",
          "cs.uni.test",
          "ai.cs.uni.test");

  private SimulatedOverlayNetwork net = new SimulatedOverlayNetwork(1);

  private List<SimulatedOverlayNetwork.Member> startEightServers() {
    List<SimulatedOverlayNetwork.Member> all = ZONES.stream().map(net::add).toList();
    all.forEach(member -> member.start(all.get(0)));
    net.medium.run(8000);
    return all;
  }

  private void assertWhole() {
    assertThat(net.groupsWithWrongGateways()).isEmpty();
    assertThat(net.failures()).isEmpty();
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 2, 3})
  void theTreeIsTheSameInAnyOrderOfStarting(int gateways) {
    for (int seed = 0; seed < 30; seed++) {
      net = new SimulatedOverlayNetwork(seed);
      net.gateways = gateways;
      List<SimulatedOverlayNetwork.Member> all = net.addRandomServers(30, 3);
      for (int i = 0; i < all.size(); i++) {
        SimulatedOverlayNetwork.Member member = all.get(i);
        SimulatedOverlayNetwork.Member through =
            all.get(seed % 2 == 0 ? 0 : net.medium.random.nextInt(Math.max(1, i)));
        net.medium
            .timeline
            .timer(() -> member.start(through))
            .set(seed % 3 == 0 ? 0 : net.medium.random.nextInt(20_000));
      }
      net.medium.run(seed % 3 == 0 ? 10_000 : 30_000);

      assertWhole();
    }
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 2})
  void afterAnyOneServerFailsTheOthersResolveEachOtherWithinTenSeconds(int gateways) {
    for (int run = 0; run < 40; run++) {
      net = new SimulatedOverlayNetwork(run);
      net.gateways = gateways;
      List<SimulatedOverlayNetwork.Member> all = startEightServers();
      SimulatedOverlayNetwork.Member dead = all.get(run % 8);
      dead.kill();
      long death = net.medium.timeline.now();
      net.medium.run(5000);
      assertThat(net.failures()).isEmpty();
      assertThat(net.medium.timeline.now() - death).isLessThan(10_000);
      assertThat(net.live())
          .allSatisfy(member -> assertThat(member.ask(dead.host())).containsExactly("SERVFAIL"));
      net.medium.run(60_000);
      assertWhole();
      assertThat(net.live())
          .allSatisfy(member -> assertThat(member.ask(dead.host())).containsExactly("SERVFAIL"));
      dead.start(all.get(0));
      net.medium.run(40_000);
      assertWhole();
    }
  }

  @Test
  void namesThatNobodyServesDoNotExistAndThoseAboveAZoneDo() {
    assertThat(startEightServers())
        .allSatisfy(
            member -> {
              assertThat(member.ask("www.other.example")).containsExactly("NXDOMAIN");
              assertThat(member.ask("www.invalid")).containsExactly("NXDOMAIN");
              assertThat(member.ask("example")).containsExactly("NOERROR");
              assertThat(member.ask(".")).containsExactly("NOERROR");
              assertThat(member.ask("oslo.corp.example"))
                  .containsExactly("NOERROR", "SOA a. b. 1 1 1 1 0");
              assertThat(member.ask("x.lab.oslo.corp.example"))
                  .containsExactly("NXDOMAIN", "SOA a. b. 1 1 1 1 0");
              assertThat(member.ask("www.oslo.corp.example"))
                  .as("the deepest zone that it is in")
                  .containsExactly("NOERROR", "TXT corp.example");
            });
  }

  @Test
  void aServerThatLeavesDisturbsNobodyAndItsNamesEnd() {
    for (int run = 0; run < 48; run++) {
      net = new SimulatedOverlayNetwork(run);
      SimulatedOverlayNetwork.Member leaver = startEightServers().get(run % 8);
      assertWhole();
      leaver.leave();
      net.medium.run(1000);
      assertThat(net.failures()).isEmpty();
      for (int pause : new int[] {9000, 60_000}) {
        net.medium.run(pause);

        assertThat(net.failures()).isEmpty();
        assertThat(net.live())
            .allSatisfy(
                member ->
                    assertThat(member.ask("x." + leaver.zones.get(0))).startsWith("NXDOMAIN"));
      }
      assertThat(net.live()).allSatisfy(member -> assertThat(member.node.problems()).isEmpty());
    }
  }

  @Test
  void theAuthorityIsCachedAndSoIsItsAnswer() {
    List<SimulatedOverlayNetwork.Member> all = startEightServers();
    SimulatedOverlayNetwork.Member from =
        all.stream().max(Comparator.comparing(SimulatedOverlayNetwork.Member::layer)).orElseThrow();
    SimulatedOverlayNetwork.Member to =
        all.stream()
            .max(
                Comparator.comparing(
                    member ->
                        Objects.requireNonNullElse(
                            net.medium.ask(from.node, member.host(), Type.TXT).hops(), 0)))
            .orElseThrow();
    to.records =
        (zone, question) ->
            DnsAnswer.of(List.of(SimulatedRadioMedium.record(question.name() + " 60 TXT a")));
    assertThat(net.medium.ask(from.node, to.host(), Type.TXT))
        .matches(found -> found.hops() == 1 && !found.cached() && found.from().equals(to.address));
    assertThat(net.medium.ask(from.node, to.host(), Type.TXT).cached()).isTrue();
    assertThat(from.node.routes())
        .anyMatch(
            row -> row.type() == OverlayRouteView.Type.CACHED && row.address().equals(to.address));
    net.medium.run(301_000);
    assertThat(from.node.routes()).noneMatch(row -> row.type() == OverlayRouteView.Type.CACHED);
    assertThat(net.medium.ask(from.node, to.host(), Type.TXT).hops()).isGreaterThan(1);
  }

  @Test
  void replicasShareTheLoadAndStandInForEachOther() {
    List<SimulatedOverlayNetwork.Member> all = startEightServers();
    List<SimulatedOverlayNetwork.Member> replicas =
        Stream.generate(() -> net.add("far.away.test").start(all.get(1))).limit(4).toList();
    net.medium.run(8000);
    assertThat(
            Stream.generate(
                    () -> net.medium.ask(all.get(2).node, "www.far.away.test", Type.TXT).from())
                .limit(100)
                .distinct()
                .count())
        .isGreaterThan(1);
    for (SimulatedOverlayNetwork.Member replica : replicas.subList(0, 3)) {
      replica.kill();
      assertThat(all.get(2).ask(replica.host())).startsWith("NOERROR");
      net.medium.run(5000);
      assertThat(net.failures()).isEmpty();
    }
  }

  @Test
  void reverseZonesAreFoundByTheLongestPrefix() {
    List<SimulatedOverlayNetwork.Member> all =
        IntStream.range(0, 30)
            .mapToObj(
                i ->
                    net.add(
                        "s" + i + ".example",
                        reverse("2001:db8:" + i + "::/48"),
                        reverse("2001:db8:" + (i + 1) % 30 + ":7::/64")))
            .toList();
    all.forEach(member -> member.start(all.get(0)));
    net.medium.run(10_000);
    assertWhole();
    for (int i = 0; i < 30; i++) {
      OverlayNode asker = net.pickRandom(all).node;
      assertThat(
              SimulatedRadioMedium.text(
                  net.medium.ask(asker, reverse("2001:db8:" + i + ":6::1/128"), Type.PTR)))
          .endsWith("PTR www.s" + i + ".example.");
      assertThat(
              SimulatedRadioMedium.text(
                  net.medium.ask(
                      asker, reverse("2001:db8:" + (i + 1) % 30 + ":7::1/128"), Type.PTR)))
          .endsWith("PTR www.s" + i + ".example.");
      assertThat(
              SimulatedRadioMedium.text(
                  net.medium.ask(asker, reverse("2001:db8:ff" + i + "::1/128"), Type.PTR)))
          .containsExactly("NXDOMAIN");
    }
  }

  private static String reverse(String prefix) {
    return ReverseName.of(IpPrefix.parseV6(prefix).orElseThrow()).toString(true);
  }

  @Test
  void aLongAnswerComesInFragmentsOverALossyPath() {
    List<SimulatedOverlayNetwork.Member> all = startEightServers();
    all.get(7).records =
        (zone, question) ->
            DnsAnswer.of(
                IntStream.range(0, 200)
                    .mapToObj(
                        i ->
                            SimulatedRadioMedium.record(
                                question.name() + " 0 TXT " + i + "x".repeat(200)))
                    .toList());
    List<Integer> sizes = new ArrayList<>();
    net.tap = datagram -> sizes.add(datagram.payload().length);
    net.medium.loss = 0.05;
    assertThat(all.get(2).ask(all.get(7).host())).hasSize(201);
    assertThat(Collections.max(sizes)).isEqualTo(1232);
  }

  @Test
  void aWideGroupAndSlowLossyPathsStillWork() {
    net.extraDelay = 250;
    net.medium.loss = 0.02;
    List<SimulatedOverlayNetwork.Member> all =
        IntStream.range(0, 120).mapToObj(i -> net.add("site" + i + ".corp.example")).toList();
    all.forEach(member -> member.start(all.get(0)));
    net.medium.run(40_000);
    assertThat(net.runLookups(1000))
        .filteredOn(trip -> !trip.found())
        .hasSizeLessThan(10)
        .allMatch(trip -> trip.result().answer().rcode() == Rcode.SERVFAIL);
  }

  @Test
  void aPartitionFailsTheFarNamesAndRecoversWithoutTheFounder() {
    for (int seed = 0; seed < 10; seed++) {
      net = new SimulatedOverlayNetwork(seed);
      List<SimulatedOverlayNetwork.Member> all = net.addRandomServers(30, 3);
      all.forEach(member -> member.start(all.get(0)));
      net.medium.run(10_000);
      all.get(0).kill();
      SimulatedOverlayNetwork.Member cut = all.get(1);
      net.reaches = (from, to) -> !from.equals(cut.address) && !to.equals(cut.address);
      net.medium.run(60_000);
      assertThat(cut.ask("x." + cut.zones.get(0))).startsWith("NXDOMAIN");
      assertThat(all.subList(2, 30))
          .allSatisfy(far -> assertThat(cut.ask(far.host())).containsExactly("SERVFAIL"));
      net.reaches = (from, to) -> from.low() > 0 == to.low() > 0;
      net.medium.run(120_000);
      net.reaches = (from, to) -> true;
      net.medium.run(45_000);
      assertWhole();
    }
  }

  @Test
  void aServerWhoseMemberIsNotUpYetFailsAndSaysWhy() {
    SimulatedOverlayNetwork.Member founder = net.add("a.example");
    SimulatedOverlayNetwork.Member early = net.add("b.example").start(founder);
    net.medium.run(5000);
    assertThat(early.ask(founder.host())).containsExactly("SERVFAIL");
    assertThat(early.ask(early.host())).startsWith("NOERROR");
    assertThat(early.node.problems())
        .singleElement()
        .asString()
        .contains("no member of the overlay answers at " + founder.address);
    founder.start();
    net.medium.run(3000);
    assertWhole();
    assertThat(early.node.problems()).isEmpty();
  }

  @Test
  void aServerThatComesBackBeforeItsUplinkFindsThoseThatItRemembers() {
    List<SimulatedOverlayNetwork.Member> all = startEightServers();
    SimulatedOverlayNetwork.Member back = all.get(3);
    all.get(0).leave();
    net.medium.run(15_000);
    List<IpAddress> remembered = back.node.members();
    back.leave();
    net.medium.run(30_000);
    net.reaches = (from, to) -> !from.equals(back.address) && !to.equals(back.address);
    back.start().node.contactSavedMembers(remembered);
    net.medium.run(60_000);
    assertThat(back.ask(all.get(6).host())).containsExactly("SERVFAIL");
    assertThat(back.node.members()).containsExactlyElementsOf(remembered);

    net.reaches = (from, to) -> true;
    net.medium.run(10_000);
    assertWhole();
    assertThat(back.node.problems()).isEmpty();
  }

  @Test
  void aServerThatCannotResolveItsJoinDeniesNothing() {
    SimulatedOverlayNetwork.Member alone = net.add("a.example").start();
    alone.node.join(List.of(), true);
    net.medium.run(5000);

    assertThat(alone.ask("www.b.example")).containsExactly("SERVFAIL");
  }

  @Test
  void deadZonesBelowALiveOneDoNotFailItsNames() {
    List<SimulatedOverlayNetwork.Member> all = startEightServers();
    List<SimulatedOverlayNetwork.Member> below =
        Stream.of("a.eu.corp.example", "b.eu.corp.example")
            .map(zone -> net.add(zone).start(all.get(0)))
            .toList();
    net.medium.run(8000);
    below.forEach(SimulatedOverlayNetwork.Member::kill);
    net.medium.run(30_000);

    assertThat(all)
        .allSatisfy(
            member -> {
              assertThat(member.ask("www.eu.corp.example"))
                  .containsExactly("NOERROR", "TXT corp.example");
              assertThat(member.ask("www.a.eu.corp.example")).containsExactly("SERVFAIL");
              assertThat(member.ask("x.c.eu.corp.example")).containsExactly("SERVFAIL");
            });
  }

  @Test
  void twoSitesThatAreCutOffTogetherDenyNoFarName() {
    for (int seed = 0; seed < 20; seed++) {
      net = new SimulatedOverlayNetwork(seed);
      List<SimulatedOverlayNetwork.Member> all =
          IntStream.range(0, 12)
              .mapToObj(
                  i ->
                      net.add(
                          "s" + i + (i < 11 ? ".example" : ".test"),
                          reverse("2001:db8:" + i + "::/48")))
              .toList();
      all.forEach(member -> member.start(all.get(2)));
      net.medium.run(10_000);
      List<IpAddress> island = List.of(all.get(0).address, all.get(1).address);
      net.reaches = (from, to) -> island.contains(from) == island.contains(to);
      net.medium.run(60_000);

      assertThat(all.get(0).ask(all.get(11).host())).containsExactly("SERVFAIL");
    }
  }

  @Test
  void aCnameToANameThatNobodyServesIsLeftToTheClient() {
    List<SimulatedOverlayNetwork.Member> all = startEightServers();
    all.get(1).records =
        (zone, question) ->
            DnsAnswer.of(
                List.of(
                    SimulatedRadioMedium.record(
                        question.name() + " 0 CNAME site.provider.invalid.")));

    assertThat(all.get(6).ask(all.get(1).host()))
        .containsExactly("NOERROR", "CNAME site.provider.invalid.");
  }

  @Test
  void manyLongAnswersArriveAtOnce() {
    List<SimulatedOverlayNetwork.Member> all = startEightServers();
    all.get(7).records =
        (zone, question) ->
            DnsAnswer.of(
                IntStream.range(0, 8)
                    .mapToObj(
                        i ->
                            SimulatedRadioMedium.record(
                                question.name() + " 0 TXT " + i + "x".repeat(200)))
                    .toList());
    all.get(2).ask(all.get(7).host());
    List<LookupResult> found = new ArrayList<>();
    for (int i = 0; i < 200; i++) {
      all.get(2)
          .node
          .ask(
              new DnsQuestion(TestPackets.name("h" + i + ".ai.cs.uni.test"), Type.TXT), found::add);
    }
    net.medium.run(4000);

    assertThat(found).hasSize(200).allMatch(result -> result.answer().answers().size() == 8);
  }

  @Test
  void joinsDisturbNoLookUp() {
    List<SimulatedOverlayNetwork.Member> all = net.addRandomServers(120, 3);
    all.subList(0, 40).forEach(member -> member.start(all.get(0)));
    net.medium.run(10_000);
    for (SimulatedOverlayNetwork.Member newcomer : all.subList(40, 120)) {
      newcomer.start(all.get(0));
      assertThat(
              net.runLookups(
                  Stream.generate(
                          () ->
                              List.of(
                                  net.pickRandom(net.live()),
                                  all.get(net.medium.random.nextInt(40))))
                      .limit(200)
                      .toList()))
          .filteredOn(trip -> !trip.found() && trip.from() != newcomer)
          .isEmpty();
    }
  }
}
