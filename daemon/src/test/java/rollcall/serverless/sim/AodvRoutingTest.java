package rollcall.serverless.sim;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import rollcall.net.IpAddress;
import rollcall.serverless.aodv.AodvCodec;
import rollcall.serverless.aodv.AodvMessage;
import rollcall.serverless.aodv.AodvNodeSettings;
import rollcall.serverless.common.MessageCounters;
import rollcall.serverless.common.UdpDatagram;
import rollcall.sim.TestPackets;
import rollcall.wire.MalformedException;

class AodvRoutingTest {
  private final SimulatedAodvNetwork net = new SimulatedAodvNetwork(1);

  private static AodvMessage.RouteRequest request(
      int id, IpAddress destination, IpAddress originator, AodvMessage.Extension... extensions) {
    return new AodvMessage.RouteRequest(
        AodvMessage.RouteRequest.UNKNOWN_SEQUENCE,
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
    Map<String, AodvMessage> golden =
        Map.of(
            "01280003 00000007 c6336405 00000000 c6336401 00000009",
                new AodvMessage.RouteRequest(
                    0x28,
                    3,
                    7,
                    SimulatedAodvNetwork.v4(4),
                    0,
                    SimulatedAodvNetwork.v4(0),
                    9,
                    List.of()),
            "02400002 c6336405 fffffffe c6336401 00001770",
                new AodvMessage.RouteReply(
                    true,
                    2,
                    SimulatedAodvNetwork.v4(4),
                    -2,
                    SimulatedAodvNetwork.v4(0),
                    6000,
                    List.of()),
            "03800001 c6336405 00000004",
                new AodvMessage.RouteError(true, Map.of(SimulatedAodvNetwork.v4(4), 4)),
            "0400", new AodvMessage.RouteReplyAck());
    for (Map.Entry<String, AodvMessage> message : golden.entrySet()) {
      assertThat(AodvCodec.encode(message.getValue()))
          .isEqualTo(TestPackets.bytes(message.getKey()));
      assertThat(AodvCodec.decode(TestPackets.bytes(message.getKey()), 4))
          .isEqualTo(message.getValue());
    }
  }

  @Test
  void packetsWaitWhileTheRingGrows() {
    List<SimulatedAodvNetwork.Sent> sent = net.chain(5).recordMessages();
    IntStream.range(0, 3).forEach(i -> net.nodes.get(0).ping(4));
    net.medium.run(1000);
    assertThat(net.delivered).isEqualTo(3);
    assertThat(sent)
        .filteredOn(each -> each.from() == 0 && each.message() instanceof AodvMessage.RouteRequest)
        .map(each -> each.at() + " ms, TTL " + each.datagram().hopLimit())
        .containsExactly("0 ms, TTL 1", "240 ms, TTL 3", "640 ms, TTL 5");
    assertThat(net.nodes.get(2).daemon.routes())
        .filteredOn(route -> route.destination().equals(SimulatedAodvNetwork.v6(4)))
        .singleElement()
        .satisfies(
            route -> assertThat(route.precursors()).containsExactly(SimulatedAodvNetwork.v6(1)),
            route -> assertThat(route.hops()).isEqualTo(2));
  }

  @Test
  void trafficKeepsRoutesAndThenTheMeshFallsSilent() {
    net.chain(5);
    net.stream(0, 4, 2);
    List<SimulatedAodvNetwork.Sent> sent = net.recordMessages();
    net.stream(0, 4, 120);
    assertThat(net.delivered).isEqualTo(5 * 122);
    assertThat(sent)
        .isNotEmpty()
        .allMatch(
            each ->
                each.message() instanceof AodvMessage.RouteReplyAck
                    || each.message() instanceof AodvMessage.RouteReply hello
                        && hello.destination().equals(SimulatedAodvNetwork.v6(each.from())));
    net.medium.run(10_000);
    sent.clear();
    assertThat(net.nodes.values()).allMatch(node -> node.routes.isEmpty());
    net.medium.run(120_000);
    assertThat(sent).isEmpty();
    assertThat(net.nodes.values()).allMatch(node -> node.daemon.routes().isEmpty());
  }

  @Test
  void aLinkBreakIsReportedToTheSourceWhichFindsAnotherRoute() {
    net.chain(5);
    net.stream(0, 4, 3);
    List<SimulatedAodvNetwork.Sent> sent = net.recordMessages();
    net.medium.link(2, 3, false);
    // Too long a way round for a local repair.
    IntStream.range(5, 11).forEach(id -> net.start(id, SimulatedAodvNetwork.V6, null));
    net.medium.chain(0, 5, 6, 7, 8, 9, 10, 4);
    net.stream(0, 4, 6);
    assertThat(SimulatedAodvNetwork.sentBy(sent, 2, AodvMessage.RouteError.class))
        .anyMatch(failure -> failure.unreachable().containsKey(SimulatedAodvNetwork.v6(4)));
    assertThat(SimulatedAodvNetwork.sentBy(sent, 1, AodvMessage.RouteError.class))
        .anyMatch(failure -> failure.unreachable().containsKey(SimulatedAodvNetwork.v6(4)));
    long before = net.delivered;
    net.stream(0, 4, 1);
    assertThat(net.delivered - before).isEqualTo(5);
  }

  @Test
  void aNodeWithARouteRepliesAndNotifiesTheDestination() {
    net.chain(4);
    net.medium.run(60_000);
    net.stream(1, 3, 1);
    List<SimulatedAodvNetwork.Sent> sent = net.recordMessages();
    net.stream(0, 3, 1);
    assertThat(SimulatedAodvNetwork.sentBy(sent, 1, AodvMessage.RouteRequest.class)).isEmpty();
    assertThat(net.nodes.get(3).routes).containsKey(SimulatedAodvNetwork.v6(0));
    assertThat(net.delivered).isEqualTo(10);
  }

  @Test
  void aPacketForNobodyComesBackAsUnreachable() {
    net.chain(2).nodes.get(0).ping(77);
    net.medium.run(11_000);
    assertThat(net.nodes.get(0).errors)
        .singleElement()
        .satisfies(
            error -> assertThat(Arrays.copyOfRange(error.bytes(), 40, 42)).containsExactly(1, 3));
  }

  @Test
  void aUnidirectionalLinkIsBlacklistedAndTheLongerRouteIsTaken() {
    net.chain(4).medium.neighboursOf(0).add(3);
    net.stream(0, 3, 4);
    assertThat(net.delivered).isEqualTo(20);
    for (int i = 0; i < 600; i++) {
      net.nodes.get(0).ping(3);
      net.nodes.get(3).ping(0);
      net.medium.run(200);
    }
    assertThat(net.nodes.get(3).routes.get(SimulatedAodvNetwork.v6(0)).address())
        .isEqualTo(SimulatedAodvNetwork.v6(2));
    assertThat(net.delivered).isEqualTo(1220);
  }

  @Test
  void skippableExtensionsArePassedOnAndOthersDropTheMessage() {
    List<SimulatedAodvNetwork.Sent> sent = net.chain(2).recordMessages();
    net.nodes
        .get(0)
        .receiveMessage(
            9,
            request(
                1,
                SimulatedAodvNetwork.v6(50),
                SimulatedAodvNetwork.v6(9),
                new AodvMessage.Extension(99, new byte[] {7})));
    net.nodes
        .get(0)
        .receiveMessage(
            9,
            request(
                2,
                SimulatedAodvNetwork.v6(50),
                SimulatedAodvNetwork.v6(9),
                new AodvMessage.Extension(200, new byte[] {7})));
    net.medium.run(50);
    assertThat(SimulatedAodvNetwork.sentBy(sent, 1, AodvMessage.RouteRequest.class))
        .singleElement()
        .satisfies(passed -> assertThat(AodvCodec.encode(passed)).endsWith(99, 1, 7));
    assertThat(net.nodes.get(0).daemon.counts().of(MessageCounters.Counter.MALFORMED)).isOne();
  }

  @Test
  void noRouteLeadsOutsideThePrefixes() {
    SimulatedAodvNetwork.Node node = net.chain(1).nodes.get(0);
    IpAddress outside = IpAddress.parse("2001:db8:b::9").orElseThrow();
    node.receiveMessage(9, request(1, SimulatedAodvNetwork.v6(0), outside));
    node.receiveMessage(
        9,
        new AodvMessage.RouteReply(
            false, 0, outside, 5, SimulatedAodvNetwork.v6(0), 6000, List.of()));
    node.daemon.receive(
        new UdpDatagram(
            "wlan0",
            SimulatedAodvNetwork.v6(0),
            outside,
            AodvNodeSettings.PORT,
            1,
            AodvCodec.encode(request(2, SimulatedAodvNetwork.v6(0), SimulatedAodvNetwork.v6(9)))));
    node.daemon.receive(
        new UdpDatagram(
            "eth0",
            SimulatedAodvNetwork.v6(0),
            SimulatedAodvNetwork.v6(9),
            AodvNodeSettings.PORT,
            1,
            AodvCodec.encode(request(3, SimulatedAodvNetwork.v6(0), SimulatedAodvNetwork.v6(9)))));
    assertThat(node.routes).isEmpty();
    assertThat(node.daemon.counts().of(MessageCounters.Counter.OFF_TOPIC)).isEqualTo(4);
  }

  @Test
  void requestsAreLimitedOnesOwnAndOthers() {
    List<SimulatedAodvNetwork.Sent> sent = net.chain(1).recordMessages();
    IntStream.range(10, 200).forEach(net.nodes.get(0)::ping);
    net.medium.run(999);
    assertThat(SimulatedAodvNetwork.sentBy(sent, 0, AodvMessage.RouteRequest.class)).hasSize(10);
    net.medium.run(60_000);
    sent.clear();
    IntStream.range(1, 5000)
        .forEach(
            id ->
                net.nodes
                    .get(0)
                    .receiveMessage(
                        9, request(id, SimulatedAodvNetwork.v6(50), SimulatedAodvNetwork.v6(9))));
    net.medium.run(20);
    assertThat(sent).hasSize(20);
    net.nodes
        .get(0)
        .receiveMessage(8, request(1, SimulatedAodvNetwork.v6(50), SimulatedAodvNetwork.v6(8)));
    net.medium.run(20);
    assertThat(sent).as("another node's still passes").hasSize(21);
    net.medium.run(1000);
    assertThat(sent.size()).as("repeats have a limit of their own").isBetween(41, 50);
  }

  @Test
  void aRestartedNodeIsReachedAtOnceAndTakesNoRouteThroughItself() {
    net.chain(4);
    net.stream(0, 3, 2);
    net.start(1, SimulatedAodvNetwork.BOTH, null);
    net.medium.link(2, 3, false);
    // Node 0 still routes to 3 through 1, and would say so.
    net.stream(1, 3, 1);
    assertThat(net.nodes.get(1).routes).doesNotContainKey(SimulatedAodvNetwork.v6(3));
    long before = net.delivered;
    net.stream(0, 1, 1);
    assertThat(net.delivered - before).isEqualTo(5);
  }

  @Test
  void stoppingRemovesEveryRoute() {
    net.chain(3);
    net.stream(0, 2, 1);
    assertThat(net.nodes.get(1).routes).hasSize(2);
    net.nodes.get(1).daemon.stop();
    assertThat(net.nodes.get(1).routes).isEmpty();
  }

  @Test
  @Tag("slow")
  void aHundredMovingNodesNeverLoopAndDeliverMostPackets() {
    assertThat(deliveredWhileMoving(1, 0.1)).isGreaterThan(0.85);
  }

  @Tag("slow")
  @Test
  void movingNodesNeverLoopWithOtherSeeds() {
    assertThat(
            IntStream.range(2, 17)
                .mapToDouble(seed -> deliveredWhileMoving(seed, 0.1))
                .average()
                .orElseThrow())
        .isGreaterThan(0.85);
    IntStream.range(17, 22)
        .forEach(seed -> assertThat(deliveredWhileMoving(seed, 0.3)).isGreaterThan(0.65));
  }

  private static double deliveredWhileMoving(int seed, double loss) {
    AodvScaleSimulation.Outcome outcome =
        AodvScaleSimulation.runRandomWaypoint(seed, 100, 200, loss);
    assertThat(outcome.installs()).isGreaterThan(40_000);
    return outcome.delivered();
  }
}
