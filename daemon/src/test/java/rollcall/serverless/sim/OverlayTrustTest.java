package rollcall.serverless.sim;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.Function;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.xbill.DNS.TSIG;
import org.xbill.DNS.Type;
import rollcall.lookup.DnsAnswer;
import rollcall.lookup.DnsQuestion;
import rollcall.net.IpAddress;
import rollcall.serverless.common.MessageCounters;
import rollcall.serverless.common.UdpDatagram;
import rollcall.serverless.overlay.OverlayRouteView;
import rollcall.sim.TestPackets;
import rollcall.wire.TsigKey;

class OverlayTrustTest {
  private static final IpAddress UNKNOWN_NODE = IpAddress.parse("2001:db8:bad::1").orElseThrow();
  private static final IpAddress THIRD_PARTY = IpAddress.parse("2001:db8:bad::2").orElseThrow();

  private final SimulatedOverlayNetwork net = new SimulatedOverlayNetwork(1);
  private final List<UdpDatagram> sent = new ArrayList<>();
  private final SimulatedOverlayNetwork.Member a = net.add("a.example");
  private final SimulatedOverlayNetwork.Member b = net.add("b.example");

  @BeforeEach
  void joinTwo() {
    net.tap = sent::add;
    b.start(a.start());
    net.medium.run(5000);
  }

  private static List<String> zones(SimulatedOverlayNetwork.Member member) {
    return member.node.routes().stream()
        .filter(row -> row.type() == OverlayRouteView.Type.TREE)
        .map(row -> row.zone().toString(true))
        .toList();
  }

  private static byte[] body(byte[] message) {
    return Arrays.copyOfRange(message, 2, message.length);
  }

  @Test
  void theBytesAreThoseOfTheManual() {
    assertThat(body(OverlayPacketBuilder.message(sent.get(0))))
        .isEqualTo(
            TestPackets.bytes(
                "2000 2000 0000 0000 0000",
                OverlayPacketBuilder.entity("b.example", 0, 7, b.address),
                "0000",
                b.address,
                new byte[8],
                "ffff"));
    assertThat(sent)
        .allSatisfy(
            datagram ->
                assertThat(
                        OverlayPacketBuilder.sign(
                                datagram.local(),
                                datagram.remote(),
                                OverlayPacketBuilder.message(datagram),
                                OverlayPacketBuilder.number(datagram, 24))
                            .payload())
                    .isEqualTo(datagram.payload()));

    a.records =
        (zone, question) ->
            DnsAnswer.of(List.of(SimulatedRadioMedium.record("www.a.example 60 TXT a")));
    UdpDatagram response =
        OverlayPacketBuilder.request(
                net,
                UNKNOWN_NODE,
                a.address,
                OverlayPacketBuilder.query("www.a.example", UNKNOWN_NODE))
            .get(0);
    assertThat(body(OverlayPacketBuilder.message(response)))
        .isEqualTo(
            body(
                OverlayPacketBuilder.response(
                    "www.a.example", "www.a.example", "a.example", a.address)));
    assertThat(OverlayPacketBuilder.number(response, 24)).isOne();

    assertThat(
            OverlayPacketBuilder.request(
                net, UNKNOWN_NODE, a.address, OverlayPacketBuilder.join("c.example", UNKNOWN_NODE)))
        .map(OverlayPacketBuilder::type)
        .contains(3);
    assertThat(zones(a)).containsExactly("b.example", "c.example");
  }

  @Test
  void anotherKeyGetsNoReplyAndNoRouteEntry() {
    SimulatedOverlayNetwork.Member outsider =
        net.add("c.example")
            .start(new TsigKey(TSIG.HMAC_SHA256, TestPackets.name("group"), new byte[] {1}), a);
    net.medium.run(10_000);
    assertThat(sent).noneMatch(datagram -> datagram.remote().equals(outsider.address));
    assertThat(zones(a)).containsExactly("b.example");
    assertThat(a.node.counts().of(MessageCounters.Counter.UNSIGNED)).isPositive();
    assertThat(outsider.node.problems()).singleElement().asString().contains("the same key");
  }

  @Test
  void aDatagramThatIsCutChangedOrSentFromElsewhereGetsNoReply() {
    b.ask(a.host());
    byte[] query =
        sent.stream()
            .filter(datagram -> OverlayPacketBuilder.type(datagram) == 0)
            .findFirst()
            .orElseThrow()
            .payload();
    sent.clear();
    for (int i = 0; i < query.length; i++) {
      byte[] changed = query.clone();
      changed[i] ^= 1;
      a.node.receive(new UdpDatagram("", a.address, b.address, 5372, 64, changed));
      a.node.receive(new UdpDatagram("", a.address, b.address, 5372, 64, Arrays.copyOf(query, i)));
    }
    a.node.receive(new UdpDatagram("", a.address, THIRD_PARTY, 5372, 64, query));
    b.node.receive(new UdpDatagram("", b.address, a.address, 5372, 64, query));
    assertThat(sent).isEmpty();
    assertThat(a.node.counts().of(MessageCounters.Counter.UNSIGNED))
        .isEqualTo(2L * query.length + 1);
  }

  @ParameterizedTest
  @ValueSource(strings = {"at once", "after a restart", "after two hours"})
  void aReplayOfEverythingChangesNothing(String when) {
    SimulatedOverlayNetwork.Member gone = net.add("c.example").start(a);
    net.medium.run(5000);
    assertThat(net.failures()).isEmpty();
    gone.leave();
    b.leave();
    net.medium.run(2000);
    List<UdpDatagram> recorded = List.copyOf(sent);
    if (when.contains("restart")) {
      a.kill();
      a.start();
    }
    b.start(a);
    net.medium.run(when.contains("hours") ? 7_200_000 : 5000);

    sent.clear();
    for (UdpDatagram old : recorded) {
      net.deliver(old);
      assertThat(List.of(zones(a), zones(b)))
          .containsExactly(List.of("b.example"), List.of("a.example"));
    }
    assertThat(recorded).map(OverlayPacketBuilder::type).contains(0, 1, 2, 3, 4, 6, 7);
    assertThat(sent)
        .as("only challenges, each shorter than most requests")
        .allMatch(
            datagram ->
                OverlayPacketBuilder.type(datagram) == 7 && datagram.payload().length == 44);
    net.medium.run(5000);
    assertThat(net.failures()).isEmpty();
  }

  @Test
  void aDelayedLeaveIsIgnoredAfterItsSenderReturns() {
    net.reaches = (from, to) -> false;
    sent.clear();
    for (int i = 0; i < 20; i++) {
      b.node.ask(new DnsQuestion(TestPackets.name("h" + i + ".a.example"), Type.TXT), result -> {});
    }
    b.leave();
    net.medium.run(1000);
    List<UdpDatagram> held =
        sent.stream().filter(datagram -> OverlayPacketBuilder.type(datagram) == 4).toList();
    net.reaches = (from, to) -> true;
    b.start(a);
    net.medium.run(1000);
    held.forEach(net::deliver);

    assertThat(held).isNotEmpty();
    assertThat(zones(a)).containsExactly("b.example");
  }

  /** What A finds for www.b.example when B's server says this instead, in answer to each query. */
  private List<String> whenAnswered(
      IpAddress from, Function<UdpDatagram, Long> token, byte[] message) {
    b.records = (zone, question) -> DnsAnswer.FAILED;
    net.tap =
        datagram -> {
          if (OverlayPacketBuilder.type(datagram) == 0) {
            net.medium
                .timeline
                .timer(
                    () ->
                        net.deliver(
                            OverlayPacketBuilder.sign(
                                from, a.address, message, token.apply(datagram))))
                .set(net.medium.timeline.now() + 1);
          }
        };
    return a.ask(b.host());
  }

  @ParameterizedTest
  @CsvSource({
    "www.b.example, www.b.example, b.example, NOERROR",
    "ftp.b.example, ftp.b.example, b.example, SERVFAIL",
    "www.b.example, ftp.b.example, b.example, SERVFAIL",
    "www.b.example, www.a.example, b.example, SERVFAIL",
    "www.b.example, www.b.example, c.example, SERVFAIL"
  })
  void anAnswerIsTakenOnlyForTheQuestionAndFromInsideItsZone(
      String question, String owner, String zone, String outcome) {
    assertThat(
            whenAnswered(
                b.address,
                OverlayPacketBuilder::token,
                OverlayPacketBuilder.response(question, owner, zone, b.address)))
        .startsWith(outcome);
    assertThat(a.node.counts().of(MessageCounters.Counter.OFF_TOPIC))
        .isEqualTo(outcome.equals("NOERROR") ? 0 : 1);
  }

  @Test
  void anAnswerNeedsItsTokenAndItsSendersOwnAddress() {
    byte[] good =
        OverlayPacketBuilder.response("www.b.example", "www.b.example", "b.example", b.address);
    assertThat(whenAnswered(b.address, query -> OverlayPacketBuilder.token(query) + 1, good))
        .containsExactly("SERVFAIL");
    assertThat(whenAnswered(UNKNOWN_NODE, OverlayPacketBuilder::token, good))
        .containsExactly("SERVFAIL");
  }
}
