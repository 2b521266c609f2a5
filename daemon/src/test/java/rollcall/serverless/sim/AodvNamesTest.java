package rollcall.serverless.sim;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.Locale;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.xbill.DNS.Rcode;
import org.xbill.DNS.Type;
import rollcall.lookup.DnsAnswer;
import rollcall.lookup.DnsQuestion;
import rollcall.lookup.LookupMethod;
import rollcall.lookup.LookupResult;
import rollcall.net.IpAddress;
import rollcall.serverless.aodv.AodvMessage;
import rollcall.serverless.common.MessageCounters;
import rollcall.sim.TestPackets;

class AodvNamesTest {
  private static final String FAR = "n4.mesh.example";
  private final SimulatedAodvNetwork net = new SimulatedAodvNetwork(1).chain(5);
  private final List<SimulatedAodvNetwork.Sent> sent = net.recordMessages();

  private List<SimulatedAodvNetwork.Sent> floods() {
    return sent.stream()
        .filter(each -> each.from() == 0 && each.message() instanceof AodvMessage.RouteRequest)
        .toList();
  }

  private List<String> replies(int from) {
    return sent.stream()
        .filter(
            each ->
                each.from() == from
                    && each.message() instanceof AodvMessage.RouteReply reply
                    && !each.isHello()
                    && !reply.extensions().isEmpty())
        .map(each -> HexFormat.of().formatHex(each.datagram().payload()))
        .toList();
  }

  private static String hex(Object... parts) {
    return HexFormat.of().formatHex(TestPackets.bytes(parts));
  }

  /** Makes a node a gateway to a server with these records, at whatever name is asked. */
  private void gateway(int id, String... records) {
    net.start(
        id,
        SimulatedAodvNetwork.BOTH + SimulatedAodvNetwork.name(id),
        (question, asker) ->
            asker.accept(
                LookupResult.local(
                    DnsAnswer.of(
                        Stream.of(records)
                            .map(
                                text ->
                                    SimulatedRadioMedium.record(question.name() + " 300 " + text))
                            .filter(question::wants)
                            .toList()),
                    LookupMethod.AODV)));
    net.medium.run(1000);
  }

  @Test
  void oneFloodGivesTheAddressAndTheRoute() {
    LookupResult found = net.ask(0, FAR, Type.AAAA);
    assertThat(SimulatedRadioMedium.text(found)).containsExactly("NOERROR", "AAAA 2001:db8:a::5");
    assertThat(found.hops()).isEqualTo(4);
    assertThat(net.medium.timeline.now()).as("an owner's answer ends the wait").isLessThan(60);
    net.nodes.get(0).ping(4);
    net.nodes.get(4).ping(0);
    net.medium.run(50);
    assertThat(net.delivered).isEqualTo(2);
    assertThat(floods())
        .singleElement()
        .satisfies(flood -> assertThat(flood.datagram().hopLimit()).isEqualTo(35));
  }

  /** The figures of the draft's section 5. */
  @Test
  void theExtensionsHaveTheDraftsLayout() {
    byte[] name = FAR.getBytes(UTF_8);
    assertThat(SimulatedRadioMedium.text(net.ask(0, FAR, Type.A)))
        .containsExactly("NOERROR", "A 198.51.100.5");
    assertThat(SimulatedRadioMedium.text(net.ask(0, "5.100.51.198.in-addr.arpa", Type.PTR)))
        .containsExactly("NOERROR", "PTR " + FAR + ".");
    assertThat(floods())
        .map(flood -> HexFormat.of().formatHex(flood.datagram().payload()))
        .containsExactly(
            hex("01080000 00000002 00000000 00000000 c6336401 00000002 400f", name),
            hex("01080000 00000003 00000000 00000000 c6336401 00000003 4206 0000 c6336405"));
    assertThat(replies(4))
        .containsExactly(
            hex("02400000 c6336405 00000002 c6336401 00001770 4115 0001 c6336405", name),
            hex("02400000 c6336405 00000003 c6336401 00001770 4315 0000 c6336405", name));
  }

  @Test
  void onlyTheOriginatorCachesAndForFiveSeconds() {
    net.ask(0, FAR, Type.AAAA);
    net.medium.run(4000);
    assertThat(net.ask(0, FAR.toUpperCase(Locale.ROOT), Type.AAAA).cached()).isTrue();
    assertThat(net.ask(1, FAR, Type.AAAA).from()).isEqualTo(SimulatedAodvNetwork.v6(4));
    assertThat(replies(4)).hasSize(2);
    net.medium.run(1100);
    assertThat(net.ask(0, FAR, Type.AAAA).cached()).isFalse();
  }

  @Test
  void aNameThatNobodyHasEndsInThreeSeconds() {
    assertThat(SimulatedRadioMedium.text(net.ask(0, "nobody.mesh.example", Type.AAAA)))
        .containsExactly("NXDOMAIN");
    assertThat(net.medium.timeline.now()).isEqualTo(3000);
    assertThat(floods()).as("three over IPv6, and then two over IPv4").hasSize(5);
  }

  @Test
  void aMissingTypeIsNoMissingName() {
    assertThat(SimulatedRadioMedium.text(net.ask(0, FAR, Type.MX))).containsExactly("NOERROR");
    net.start(0, SimulatedAodvNetwork.V6, null);
    assertThat(SimulatedRadioMedium.text(net.ask(0, FAR, Type.A)))
        .as("wrapped, on a mesh of IPv6")
        .containsExactly("NOERROR", "A 198.51.100.5");
  }

  @Test
  void aServiceComesFromEveryNodeThatOffersIt() {
    IntStream.of(2, 4)
        .forEach(
            id ->
                net.start(
                    id,
                    SimulatedAodvNetwork.V6
                        + SimulatedAodvNetwork.name(id)
                        + "[[aodv.service]]\nname = '_http._tcp.mesh.example'\nport = 80\n",
                    null));
    assertThat(SimulatedRadioMedium.text(net.ask(0, "_http._tcp.mesh.example", Type.SRV)))
        .containsExactly(
            "NOERROR",
            "SRV 0 0 80 n2.mesh.example.",
            "SRV 0 0 80 n4.mesh.example.",
            "AAAA 2001:db8:a::3",
            "AAAA 2001:db8:a::5");
  }

  @Test
  void aFarOwnerBeatsANearGatewayAndANearGatewayAFarOne() {
    gateway(1, "AAAA 2001:db8:ffff::1");
    gateway(3, "AAAA 2001:db8:ffff::3");
    assertThat(SimulatedRadioMedium.text(net.ask(0, FAR, Type.AAAA)))
        .containsExactly("NOERROR", "AAAA 2001:db8:a::5");
    assertThat(SimulatedRadioMedium.text(net.ask(0, "www.example", Type.AAAA)))
        .containsExactly("NOERROR", "AAAA 2001:db8:ffff::1");
    assertThat(SimulatedRadioMedium.text(net.ask(4, "www.example", Type.AAAA)))
        .containsExactly("NOERROR", "AAAA 2001:db8:ffff::3");
  }

  @Test
  void aGatewaysReplyPassesNodesThatHaveABetterRouteToIt() {
    gateway(4, "A 192.0.2.80");
    net.ask(0, FAR, Type.A);
    assertThat(SimulatedRadioMedium.text(net.ask(0, "www.example", Type.A)))
        .containsExactly("NOERROR", "A 192.0.2.80");
    assertThat(replies(4).get(1)).contains("c6336405" + "00000000");
  }

  @Test
  void aGatewayPutsTheMeshFirstAndFitsItsAnswer() {
    gateway(
        2,
        Stream.of(
                IntStream.range(1, 40).mapToObj(i -> "AAAA 2001:db8:ffff::" + i),
                Stream.of("AAAA 2001:db8:a::99", "AAAA 2001:db8:a::1"),
                IntStream.range(1, 40).mapToObj(i -> "MX " + i + " mx" + i + ".example."),
                Stream.of("TXT " + "x".repeat(250)))
            .flatMap(lines -> lines)
            .toArray(String[]::new));
    assertThat(SimulatedRadioMedium.text(net.ask(0, "www.example", Type.AAAA)))
        .hasSize(16)
        .startsWith("NOERROR", "AAAA 2001:db8:a::1", "AAAA 2001:db8:a::99");
    assertThat(SimulatedRadioMedium.text(net.ask(0, "www.example", Type.MX)))
        .hasSizeBetween(8, 20)
        .startsWith("NOERROR", "MX 1 mx1.example.");
    assertThat(List.of(Type.AAAA, Type.MX))
        .allMatch(type -> net.ask(0, "www.example", type).answer().truncated());
    long start = net.medium.timeline.now();
    assertThat(SimulatedRadioMedium.text(net.ask(0, "www.example", Type.TXT)))
        .containsExactly("SERVFAIL");
    assertThat(net.medium.timeline.now() - start).isLessThan(350);
    assertThat(net.ask(0, "www.example", Type.A).answer().truncated()).isFalse();
  }

  @Test
  void aGatewayGivesAnAddressesEveryNameOrSaysThatItHasNone() {
    gateway(2, "PTR a.example.", "PTR b.example.");
    assertThat(SimulatedRadioMedium.text(net.ask(0, "1.2.0.192.in-addr.arpa", Type.PTR)))
        .containsExactly("NOERROR", "PTR a.example.", "PTR b.example.");
    gateway(2);
    assertThat(SimulatedRadioMedium.text(net.ask(0, "2.2.0.192.in-addr.arpa", Type.PTR)))
        .containsExactly("NOERROR");
  }

  @Test
  void aDenialIsKeptForFiveSecondsForEveryType() {
    net.ask(0, "n5.mesh.example", Type.AAAA);
    net.medium.link(4, 5, true);
    net.start(5, SimulatedAodvNetwork.BOTH + SimulatedAodvNetwork.name(5), null);
    net.medium.run(4900);
    assertThat(net.ask(0, "n5.mesh.example", Type.A))
        .matches(result -> result.cached() && result.answer().rcode() == Rcode.NXDOMAIN);
    net.medium.run(100);
    assertThat(net.ask(0, "n5.mesh.example", Type.A).hops()).isEqualTo(5);
  }

  private void askThrough(int id, String name) {
    net.nodes
        .get(4)
        .receiveMessage(
            3,
            new AodvMessage.RouteRequest(
                AodvMessage.RouteRequest.UNKNOWN_SEQUENCE,
                0,
                id,
                IpAddress.UNSPECIFIED,
                0,
                SimulatedAodvNetwork.v6(3),
                id,
                List.of(new AodvMessage.Extension(64, name.getBytes(UTF_8)))));
    net.medium.run(200);
  }

  @Test
  void aRepeatedRequestGetsThreeRepliesInFiveSeconds() {
    IntStream.range(100, 120).forEach(id -> askThrough(id, FAR));
    assertThat(replies(4)).hasSize(3);
    net.medium.run(1100);
    askThrough(200, FAR);
    assertThat(replies(4)).hasSize(4);
  }

  @Test
  void badNamesGoNoFurther() {
    askThrough(100, "x".repeat(64) + ".example");
    askThrough(101, "abc.".repeat(62) + "example");
    askThrough(102, "a\u001b[2J.example");
    assertThat(sent).isEmpty();
    assertThat(net.nodes.get(4).daemon.counts().of(MessageCounters.Counter.MALFORMED)).isEqualTo(3);
    assertThat(SimulatedRadioMedium.text(net.ask(0, "abc.".repeat(61) + "example", Type.AAAA)))
        .containsExactly("NXDOMAIN");
    assertThat(sent).isEmpty();
  }

  @Test
  void aReplyThatNobodyAskedForIsNotCached() {
    net.nodes
        .get(0)
        .receiveMessage(
            1,
            new AodvMessage.RouteReply(
                false,
                0,
                SimulatedAodvNetwork.v6(1),
                9,
                SimulatedAodvNetwork.v6(0),
                6000,
                List.of(
                    new AodvMessage.Extension(
                        65,
                        TestPackets.bytes(
                            "0001", SimulatedAodvNetwork.v6(1), FAR.getBytes(UTF_8))))));
    assertThat(SimulatedRadioMedium.text(net.ask(0, FAR, Type.AAAA)))
        .containsExactly("NOERROR", "AAAA 2001:db8:a::5");
    assertThat(net.nodes.get(0).daemon.counts().of(MessageCounters.Counter.UNASKED)).isOne();
  }

  @Test
  void anOwnerWithOneIpVersionIsFoundByANodeWithBoth() {
    net.start(4, "prefixes = ['198.51.100.0/24']\n" + SimulatedAodvNetwork.name(4), null);

    assertThat(SimulatedRadioMedium.text(net.ask(0, FAR, Type.AAAA))).containsExactly("NOERROR");
    assertThat(net.medium.timeline.now()).isLessThan(1100);
  }

  @Test
  void aGatewayWhoseServerIsDownCallsNoNameMissingAndHidesNoOwner() {
    net.start(
        1,
        SimulatedAodvNetwork.BOTH,
        (question, asker) -> asker.accept(LookupResult.local(DnsAnswer.FAILED, LookupMethod.AODV)));

    for (int asker : List.of(0, 0, 0, 1)) {
      assertThat(SimulatedRadioMedium.text(net.ask(asker, "www.example", Type.AAAA)))
          .containsExactly("SERVFAIL");
    }
    assertThat(SimulatedRadioMedium.text(net.ask(0, FAR, Type.AAAA)))
        .contains("AAAA 2001:db8:a::5");
  }

  @Test
  void anAnswerWithNoTtlCanBeAskedForAgainAndAgain() {
    net.start(
        1,
        SimulatedAodvNetwork.BOTH,
        (question, asker) ->
            asker.accept(
                LookupResult.local(
                    DnsAnswer.of(List.of(SimulatedRadioMedium.record("www.example 0 TXT a"))),
                    LookupMethod.AODV)));

    for (int i = 0; i < 20; i++) {
      assertThat(SimulatedRadioMedium.text(net.ask(0, "www.example", Type.TXT)))
          .containsExactly("NOERROR", "TXT a");
      net.medium.run(400);
    }
  }

  @Test
  void whatTheRateLimitKeptUnaskedFailsAndIsNotCalledMissing() {
    net.start(0, SimulatedAodvNetwork.V6, null);
    List<Integer> codes = new ArrayList<>();
    IntStream.range(0, 100)
        .forEach(
            i ->
                net.nodes
                    .get(0)
                    .daemon
                    .ask(
                        new DnsQuestion(TestPackets.name("h" + i + ".example"), Type.AAAA),
                        found -> codes.add(found.answer().rcode())));
    net.medium.run(3000);
    assertThat(floods()).hasSize(30);
    assertThat(codes)
        .hasSize(100)
        .filteredOn(code -> code == Rcode.NXDOMAIN)
        .hasSizeBetween(10, 30);
  }
}
