package rollcall.serverless.sim;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.xbill.DNS.Type;
import rollcall.lookup.DnsQuestion;
import rollcall.net.IpAddress;
import rollcall.serverless.aodv.AodvCodec;
import rollcall.serverless.aodv.AodvMessage;
import rollcall.serverless.aodv.AodvNodeSettings;
import rollcall.serverless.common.UdpDatagram;
import rollcall.sim.TestPackets;

/** AODV on links that lose frames, work one way, or break. */
class AodvBadLinksTest {
  private SimulatedAodvNetwork net = new SimulatedAodvNetwork(1);

  private IpAddress nextHop(int from, int to) {
    return net.nodes.get(from).routes.get(SimulatedAodvNetwork.v6(to)).address();
  }

  /** Both ends send, as with ping. Returns the share that arrives. */
  private double exchange(int one, int other, int seconds) {
    long before = net.delivered;
    for (int i = 0; i < 5 * seconds; i++) {
      net.nodes.get(one).ping(other);
      net.medium.run(100);
      net.nodes.get(other).ping(one);
      net.medium.run(100);
    }
    net.medium.run(500);
    return (net.delivered - before) / (10.0 * seconds);
  }

  @ParameterizedTest
  @CsvSource({"3, 0, 2", "3, 2, 0", "5, 0, 4", "5, 1, 3", "5, 4, 1"})
  void aOneWayShortCutTakesNoTraffic(int length, int hearer, int heard) {
    for (int seed = 0; seed < 20; seed++) {
      net = new SimulatedAodvNetwork(seed).chain(length);
      net.medium.neighboursOf(heard).add(hearer);
      assertThat(exchange(0, length - 1, 60)).as("seed %d", seed).isGreaterThan(0.98);
      assertThat(exchange(0, length - 1, 60)).as("once it is known, seed %d", seed).isOne();
    }
  }

  @Test
  void aFloodOverAOneWayLinkReplacesNoRouteAndIsAnsweredTheLongWay() {
    net.chain(3).medium.neighboursOf(2).add(0);
    net.stream(0, 2, 1);
    assertThat(net.ask(2, "n0.mesh.example", Type.AAAA).hops()).isEqualTo(2);
    assertThat(net.medium.timeline.now()).isLessThan(1100);
    assertThat(nextHop(0, 2)).isEqualTo(SimulatedAodvNetwork.v6(1));
  }

  @Test
  void aNameIsFoundPastAOneWayLinkThatNobodyKnowsOf() {
    net.chain(3).medium.neighboursOf(2).add(0);
    assertThat(net.ask(2, "n0.mesh.example", Type.AAAA).hops()).isEqualTo(2);
  }

  @Test
  void aShortCutThatWorksBothWaysIsTakenAndLeftWhenItTurnsOneWay() {
    net.chain(3);
    exchange(0, 2, 2);
    net.medium.link(0, 2, true);
    assertThat(exchange(0, 2, 3)).isOne();
    assertThat(nextHop(0, 2)).isEqualTo(SimulatedAodvNetwork.v6(2));
    net.medium.neighboursOf(0).remove(2);
    exchange(0, 2, 6);
    assertThat(exchange(0, 2, 30)).isOne();
  }

  @ParameterizedTest
  @ValueSource(doubles = {0.2, 0.35})
  void lostBroadcastsLoseNoData(double loss) {
    for (int seed = 0; seed < 30; seed++) {
      net = new SimulatedAodvNetwork(seed).chain(5);
      net.medium.broadcastLoss = loss;
      assertThat(net.stream(0, 4, 60)).as("one way, seed %d", seed).isEqualTo(300);
      assertThat(exchange(0, 4, 60)).as("both ways, seed %d", seed).isOne();
    }
  }

  /** How long each of 200 new chains takes to find a name four hops away; 3 s if it does not. */
  private List<Long> lookUpTimes(double loss, double broadcastLoss, boolean takesMacs) {
    List<Long> times = new ArrayList<>();
    for (int seed = 0; seed < 200; seed++) {
      net = new SimulatedAodvNetwork(31L * seed * seed).chain(5);
      net.medium.loss = loss;
      net.medium.broadcastLoss = broadcastLoss;
      net.takesMacs = takesMacs;
      net.ask(0, "n4.mesh.example", Type.AAAA);
      times.add(net.medium.timeline.now());
    }
    return times;
  }

  @ParameterizedTest
  @CsvSource({"0.1, 0", "0.2, 0", "0, 0.35"})
  void namesAreFoundThroughLoss(double loss, double broadcastLoss) {
    assertThat(lookUpTimes(loss, broadcastLoss, true))
        .filteredOn(millis -> millis >= 3000)
        .hasSizeLessThan(3);
  }

  @Test
  void itIsTheMacsFromTheDaemonThatSpareTheKernelItsSecondsOfWaiting() {
    assertThat(lookUpTimes(0, 0.35, true)).filteredOn(millis -> millis > 1000).hasSizeLessThan(25);
    assertThat(lookUpTimes(0, 0.35, false))
        .filteredOn(millis -> millis > 1000)
        .hasSizeGreaterThan(100);
  }

  @Test
  void aNeighbourThatSendsDataIsAliveWithoutHellosOrMuchProbing() {
    net.chain(3);
    exchange(0, 2, 2);
    net.medium.broadcastLoss = 1;
    List<SimulatedAodvNetwork.Sent> sent = net.recordMessages();
    assertThat(exchange(0, 2, 30)).isOne();
    assertThat(SimulatedAodvNetwork.sentBy(sent, 1, AodvMessage.RouteReplyAck.class))
        .as("one for each neighbour in three seconds")
        .hasSizeLessThanOrEqualTo(22);
    assertThat(sent).noneMatch(each -> each.message() instanceof AodvMessage.RouteRequest);
  }

  @Test
  void aBreakIsRepairedWhereItIsAndALongerRouteIsReportedWithTheNFlag() {
    net.chain(7);
    net.medium.link(4, 5, false);
    net.stream(0, 4, 3);
    List<SimulatedAodvNetwork.Sent> sent = net.recordMessages();
    net.medium.link(2, 3, false);
    net.medium.chain(2, 5, 6, 4);
    assertThat(net.stream(0, 4, 4)).isGreaterThanOrEqualTo(16);
    assertThat(sent)
        .filteredOn(
            each ->
                each.message() instanceof AodvMessage.RouteRequest request && request.hops() == 0)
        .singleElement()
        .satisfies(
            repair -> assertThat(repair.from()).isEqualTo(2),
            repair ->
                assertThat(repair.datagram().hopLimit()).as("2 hops, and 2 more").isEqualTo(4));
    assertThat(SimulatedAodvNetwork.sentBy(sent, 1, AodvMessage.RouteError.class))
        .filteredOn(error -> error.unreachable().containsKey(SimulatedAodvNetwork.v6(4)))
        .singleElement()
        .matches(AodvMessage.RouteError::noDelete);
    assertThat(nextHop(2, 4)).isEqualTo(SimulatedAodvNetwork.v6(5));
  }

  @Test
  void packetsWaitForARepair() {
    net.chain(4).start(4, SimulatedAodvNetwork.V6, null);
    net.stream(0, 3, 3);
    net.medium.link(1, 2, false);
    net.medium.chain(1, 4, 3);
    while (net.nodes.get(1).routes.containsKey(SimulatedAodvNetwork.v6(3))) {
      net.nodes.get(0).ping(3);
      net.medium.run(1);
    }
    long before = net.delivered;
    IntStream.range(0, 10).forEach(i -> net.nodes.get(0).ping(3));
    net.medium.run(200);
    assertThat(net.delivered - before).isGreaterThanOrEqualTo(10);
  }

  @ParameterizedTest
  @CsvSource({"1, 5000, 10000", "2, 5000, 10000", "1, 200, 700", "1, -1, 30000", "9, 5000, 2300"})
  void aHelloIntervalExtensionSaysHowLongToWait(int type, int interval, int lasts) {
    SimulatedAodvNetwork.Node node = net.chain(1).nodes.get(0);
    IpAddress neighbour = SimulatedAodvNetwork.v6(9);
    AodvMessage.Extension extension =
        new AodvMessage.Extension(type, ByteBuffer.allocate(4).putInt(interval).array());
    node.daemon.receive(
        new UdpDatagram(
            "wlan0",
            IpAddress.ALL_NODES,
            neighbour,
            AodvNodeSettings.PORT,
            1,
            AodvCodec.encode(
                new AodvMessage.RouteReply(
                    false, 0, neighbour, 5, neighbour, 2000, List.of(extension)))));
    net.medium.run(lasts - 1);
    assertThat(node.routes).containsKey(neighbour);
    net.medium.run(1);
    assertThat(node.routes).isEmpty();
  }

  @Test
  void hellosGiveTheirIntervalAndComeUpToAQuarterEarly() {
    List<SimulatedAodvNetwork.Sent> sent = net.chain(2).recordMessages();
    net.stream(0, 1, 100);
    List<SimulatedAodvNetwork.Sent> hellos =
        sent.stream().filter(each -> each.from() == 1 && each.isHello()).toList();
    assertThat(hellos.get(0).datagram().payload()).endsWith(1, 4, 0, 0, 1000 >> 8, 1000 & 0xff);
    assertThat(
            IntStream.range(1, hellos.size())
                .mapToLong(i -> hellos.get(i).at() - hellos.get(i - 1).at())
                .summaryStatistics())
        .matches(gaps -> gaps.getMin() >= 750 && gaps.getMin() < 780)
        .matches(gaps -> gaps.getMax() <= 1000 && gaps.getMax() > 970);
  }

  @Test
  void neighboursSpreadTheirRebroadcasts() {
    net.chain(1);
    for (int id = 1; id <= 40; id++) {
      net.start(id, SimulatedAodvNetwork.V6, null);
      net.medium.link(0, id, true);
    }
    List<SimulatedAodvNetwork.Sent> sent = net.recordMessages();
    net.ask(0, "nobody.mesh.example", Type.AAAA);
    assertThat(sent.subList(1, 41))
        .map(SimulatedAodvNetwork.Sent::at)
        .isSubsetOf(LongStream.rangeClosed(1, 13).boxed().toList())
        .matches(times -> times.stream().distinct().count() >= 9);
  }

  @Test
  void aNameRequestThatHasLostItsExtensionHidesNoWholeCopy() {
    List<SimulatedAodvNetwork.Sent> sent = net.chain(2).recordMessages();
    byte[] name = "n0.mesh.example".getBytes(java.nio.charset.StandardCharsets.UTF_8);
    for (List<AodvMessage.Extension> extensions :
        List.of(List.<AodvMessage.Extension>of(), List.of(new AodvMessage.Extension(64, name)))) {
      net.nodes
          .get(0)
          .receiveMessage(
              1,
              new AodvMessage.RouteRequest(
                  8, 1, 7, IpAddress.UNSPECIFIED, 0, SimulatedAodvNetwork.v6(9), 7, extensions));
    }
    assertThat(SimulatedAodvNetwork.sentBy(sent, 0, AodvMessage.RouteReply.class)).hasSize(1);
  }

  @Test
  void aRestartedNodeTakesNoRepeatOfTheRequestThatItSentOn() {
    net.chain(3);
    net.nodes
        .get(0)
        .daemon
        .ask(new DnsQuestion(TestPackets.name("nobody.example"), Type.AAAA), result -> {});
    net.medium.run(50);
    assertThat(nextHop(2, 0)).isEqualTo(SimulatedAodvNetwork.v6(1));
    net.medium.link(0, 1, false);
    net.start(1, SimulatedAodvNetwork.V6, null);
    net.medium.run(500);
    assertThat(net.nodes.get(1).routes).containsOnlyKeys(SimulatedAodvNetwork.v6(2));
  }

  /** The hops of one path do not expire together. */
  @Test
  void aPacketArrivesHoweverLongAfterTheLastOne() {
    for (int pause = 2000; pause < 8000; pause += 20) {
      net = new SimulatedAodvNetwork(pause).chain(5);
      net.nodes.get(0).ping(4);
      net.medium.run(pause);
      net.nodes.get(4).ping(0);
      net.nodes.get(0).ping(4);
      net.medium.run(3000);
      assertThat(net.delivered).as("after %d ms", pause).isEqualTo(3);
    }
  }
}
