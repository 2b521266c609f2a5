package rollcall.sim;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import rollcall.aodv.Codec;
import rollcall.aodv.Control;
import rollcall.aodv.Mesh;
import rollcall.net.IpAddress;
import rollcall.wire.Datagram;
import rollcall.wire.MalformedException;
import rollcall.zone.MessageCounts;

class AodvRoutingTest {
  private final Manet net = new Manet(1);

  private static <T> List<T> of(List<Manet.Sent> sent, int from, Class<T> type) {
    return sent.stream()
        .filter(each -> each.from() == from)
        .map(Manet.Sent::message)
        .filter(type::isInstance)
        .map(type::cast)
        .toList();
  }

  private void stream(int from, int to, int seconds) {
    for (int i = 0; i < 5 * seconds; i++) {
      net.nodes.get(from).ping(to);
      net.air.run(200);
    }
  }

  private static Control.Request request(
      int id, IpAddress destination, IpAddress originator, Control.Extension... extensions) {
    return new Control.Request(
        Control.Request.UNKNOWN_SEQUENCE,
        0,
        id,
        destination,
        0,
        originator,
        id,
        List.of(extensions));
  }

  /** The figures of RFC 3561, section 5. */
  @Test
  void theMessagesHaveTheRfcsLayout() throws MalformedException {
    Map<String, Control> golden =
        Map.of(
            "01280003 00000007 c6336405 00000000 c6336401 00000009",
                new Control.Request(0x28, 3, 7, Manet.v4(4), 0, Manet.v4(0), 9, List.of()),
            "02400002 c6336405 fffffffe c6336401 00001770",
                new Control.Reply(true, 2, Manet.v4(4), -2, Manet.v4(0), 6000, List.of()),
            "03800001 c6336405 00000004", new Control.Failure(true, Map.of(Manet.v4(4), 4)),
            "0400", new Control.Ack());
    for (Map.Entry<String, Control> message : golden.entrySet()) {
      assertThat(Codec.encode(message.getValue())).isEqualTo(Packets.bytes(message.getKey()));
      assertThat(Codec.decode(Packets.bytes(message.getKey()), 4)).isEqualTo(message.getValue());
    }
  }

  @Test
  void packetsWaitWhileTheRingGrows() {
    List<Manet.Sent> sent = net.chain(5).record();
    IntStream.range(0, 3).forEach(i -> net.nodes.get(0).ping(4));
    net.air.run(1000);
    assertThat(net.delivered).isEqualTo(3);
    assertThat(sent)
        .filteredOn(each -> each.from() == 0 && each.message() instanceof Control.Request)
        .map(each -> each.at() + " ms, TTL " + each.datagram().hopLimit())
        .containsExactly("0 ms, TTL 1", "240 ms, TTL 3", "640 ms, TTL 5");
    assertThat(net.nodes.get(2).daemon.routes())
        .filteredOn(route -> route.destination().equals(Manet.v6(4)))
        .singleElement()
        .satisfies(
            route -> assertThat(route.precursors()).containsExactly(Manet.v6(1)),
            route -> assertThat(route.hops()).isEqualTo(2));
  }

  @Test
  void trafficKeepsRoutesAndThenTheMeshFallsSilent() {
    net.chain(5);
    stream(0, 4, 2);
    List<Manet.Sent> sent = net.record();
    stream(0, 4, 120);
    assertThat(net.delivered).isEqualTo(5 * 122);
    assertThat(sent)
        .isNotEmpty()
        .allMatch(
            each ->
                each.message() instanceof Control.Ack
                    || each.message() instanceof Control.Reply hello
                        && hello.destination().equals(Manet.v6(each.from())));
    net.air.run(10_000);
    sent.clear();
    assertThat(net.nodes.values()).allMatch(node -> node.routes.isEmpty());
    net.air.run(120_000);
    assertThat(sent).isEmpty();
    assertThat(net.nodes.values()).allMatch(node -> node.daemon.routes().isEmpty());
  }

  @Test
  void aBreakIsReportedToTheSourceWhichFindsAnotherWay() {
    net.chain(5);
    stream(0, 4, 3);
    List<Manet.Sent> sent = net.record();
    net.air.link(2, 3, false);
    net.air.link(1, 3, true);
    net.air.link(1, 2, true);
    stream(0, 4, 4);
    assertThat(of(sent, 2, Control.Failure.class))
        .anyMatch(failure -> failure.unreachable().containsKey(Manet.v6(4)));
    assertThat(of(sent, 1, Control.Failure.class))
        .anyMatch(failure -> failure.unreachable().containsKey(Manet.v6(4)));
    long before = net.delivered;
    stream(0, 4, 1);
    assertThat(net.delivered - before).isEqualTo(5);
  }

  @Test
  void aNodeThatKnowsTheWayRepliesAndTellsTheDestination() {
    net.chain(4);
    net.air.run(60_000);
    stream(1, 3, 1);
    List<Manet.Sent> sent = net.record();
    stream(0, 3, 1);
    assertThat(of(sent, 1, Control.Request.class)).isEmpty();
    assertThat(net.nodes.get(3).routes).containsKey(Manet.v6(0));
    assertThat(net.delivered).isEqualTo(10);
  }

  @Test
  void aPacketForNobodyComesBackAsUnreachable() {
    net.chain(2).nodes.get(0).ping(77);
    net.air.run(11_000);
    assertThat(net.nodes.get(0).errors)
        .singleElement()
        .satisfies(
            error -> assertThat(Arrays.copyOfRange(error.bytes(), 40, 42)).containsExactly(1, 3));
  }

  @Test
  void aOneWayLinkIsBlacklistedAndTheLongWayIsTaken() {
    net.chain(4).air.around(0).add(3);
    stream(0, 3, 4);
    assertThat(net.delivered).isEqualTo(20);
    for (int i = 0; i < 600; i++) {
      net.nodes.get(0).ping(3);
      net.nodes.get(3).ping(0);
      net.air.run(200);
    }
    assertThat(net.nodes.get(3).routes.get(Manet.v6(0)).address()).isEqualTo(Manet.v6(2));
    assertThat(net.delivered).as("the link is tried less and less often").isGreaterThan(1190);
  }

  @Test
  void skippableExtensionsArePassedOnAndOthersDropTheMessage() {
    List<Manet.Sent> sent = net.chain(2).record();
    net.nodes
        .get(0)
        .hear(9, request(1, Manet.v6(50), Manet.v6(9), new Control.Extension(99, new byte[] {7})));
    net.nodes
        .get(0)
        .hear(9, request(2, Manet.v6(50), Manet.v6(9), new Control.Extension(200, new byte[] {7})));
    net.air.run(100);
    assertThat(of(sent, 1, Control.Request.class))
        .singleElement()
        .satisfies(passed -> assertThat(Codec.encode(passed)).endsWith(99, 1, 7));
    assertThat(net.nodes.get(0).daemon.counts().of(MessageCounts.Fate.MALFORMED)).isOne();
  }

  @Test
  void noRouteLeadsOutsideThePrefixes() {
    Manet.Node node = net.chain(1).nodes.get(0);
    IpAddress outside = IpAddress.parse("2001:db8:b::9").orElseThrow();
    node.hear(9, request(1, Manet.v6(0), outside));
    node.hear(9, new Control.Reply(false, 0, outside, 5, Manet.v6(0), 6000, List.of()));
    node.daemon.receive(
        new Datagram(
            "wlan0",
            Manet.v6(0),
            outside,
            Mesh.PORT,
            1,
            Codec.encode(request(2, Manet.v6(0), Manet.v6(9)))));
    node.daemon.receive(
        new Datagram(
            "eth0",
            Manet.v6(0),
            Manet.v6(9),
            Mesh.PORT,
            1,
            Codec.encode(request(3, Manet.v6(0), Manet.v6(9)))));
    assertThat(node.routes).isEmpty();
    assertThat(node.daemon.counts().of(MessageCounts.Fate.OFF_TOPIC)).isEqualTo(4);
  }

  @Test
  void requestsAreLimitedOnesOwnAndOthers() {
    List<Manet.Sent> sent = net.chain(1).record();
    IntStream.range(10, 200).forEach(net.nodes.get(0)::ping);
    net.air.run(999);
    assertThat(of(sent, 0, Control.Request.class)).hasSize(10);
    sent.clear();
    IntStream.range(1, 5000)
        .forEach(id -> net.nodes.get(0).hear(9, request(id, Manet.v6(50), Manet.v6(9))));
    assertThat(sent).hasSize(20);
    net.nodes.get(0).hear(8, request(1, Manet.v6(50), Manet.v6(8)));
    assertThat(sent).as("another node's still passes").hasSize(21);
  }

  @Test
  void aRestartedNodeIsReachedAtOnceAndTakesNoRouteThroughItself() {
    net.chain(4);
    stream(0, 3, 2);
    net.start(1, Manet.BOTH, null);
    net.air.link(2, 3, false);
    // Node 0 still routes to 3 through 1, and would say so.
    stream(1, 3, 1);
    assertThat(net.nodes.get(1).routes).doesNotContainKey(Manet.v6(3));
    long before = net.delivered;
    stream(0, 1, 1);
    assertThat(net.delivered - before).isEqualTo(5);
  }

  @Test
  void stoppingRemovesEveryRoute() {
    net.chain(3);
    stream(0, 2, 1);
    assertThat(net.nodes.get(1).routes).hasSize(2);
    net.nodes.get(1).daemon.stop();
    assertThat(net.nodes.get(1).routes).isEmpty();
  }

  @Test
  void aHundredMovingNodesNeverLoop() {
    roam(1);
  }

  @Tag("slow")
  @Test
  void norWithOtherSeeds() {
    IntStream.range(2, 40).forEach(AodvRoutingTest::roam);
  }

  private static void roam(int seed) {
    Manet.Outcome outcome = Manet.roam(seed, 100, 200, seed % 4 == 0 ? 0.3 : 0.1);
    assertThat(outcome.installs()).isGreaterThan(40_000);
    assertThat(outcome.delivered()).isGreaterThan(0.5);
  }
}
