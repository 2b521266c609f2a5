package rollcall.serverless.sim;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.time.Clock;
import java.time.Instant;
import java.time.ZoneOffset;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.xbill.DNS.CNAMERecord;
import org.xbill.DNS.DClass;
import org.xbill.DNS.Message;
import org.xbill.DNS.Opcode;
import org.xbill.DNS.Rcode;
import org.xbill.DNS.Record;
import org.xbill.DNS.TSIG;
import org.xbill.DNS.TSIGRecord;
import org.xbill.DNS.Type;
import org.xbill.DNS.Update;
import rollcall.lookup.DnsAnswer;
import rollcall.lookup.DnsQuestion;
import rollcall.lookup.LookupResult;
import rollcall.net.IpAddress;
import rollcall.serverless.ans.AnsMulticastGroups;
import rollcall.serverless.ans.AnsNode;
import rollcall.serverless.common.InterfaceAddresses;
import rollcall.serverless.common.MessageCounters.Counter;
import rollcall.serverless.common.UdpDatagram;
import rollcall.sim.TestPackets;
import rollcall.wire.DnsMessages;
import rollcall.wire.TsigKey;

class AnsTest {
  private static final String SERVICE =
      "[[ans.service]]\nname = '_multimedia-1._tcp'\nport = 4500\n";
  private static final IpAddress UNKNOWN_NODE = SimulatedAnsNetwork.address(99);

  private final SimulatedAnsNetwork net = new SimulatedAnsNetwork(1);
  private final SimulatedRadioMedium medium = net.medium;

  private static TsigKey key(String secret) {
    return new TsigKey(TSIG.HMAC_SHA256, TestPackets.name("group"), secret.getBytes(UTF_8));
  }

  private List<String> ask(int node, String name, int type) {
    return SimulatedRadioMedium.text(medium.ask(net.nodes.get(node), name, type));
  }

  private void inject(int node, byte[] payload) {
    net.nodes
        .get(node)
        .receive(
            new UdpDatagram(
                "wlan0",
                SimulatedAnsNetwork.address(node),
                UNKNOWN_NODE,
                SimulatedAnsNetwork.PORT,
                64,
                payload));
  }

  /** Has a stranger answer each of a node's requests at once. */
  private void answerEach(int node, Function<Message, byte[]> reply) {
    net.tap =
        out -> {
          if (out.local().equals(SimulatedAnsNetwork.address(node)) && out.remote().isMulticast()) {
            medium
                .timeline
                .timer(
                    () -> inject(node, reply.apply(DnsMessages.parse(out.payload()).orElseThrow())))
                .set(medium.timeline.now());
          }
        };
  }

  private static Message replyTo(Message request, int rcode, Record... records) {
    Message reply =
        new DnsAnswer(rcode, List.of(records), List.of())
            .replyTo(request.getHeader().getID(), DnsQuestion.of(request.getQuestion()));
    reply.getHeader().setOpcode(request.getHeader().getOpcode());
    return reply;
  }

  private static Record alias(String name, String target) {
    return new CNAMERecord(TestPackets.name(name), DClass.IN, 30, TestPackets.name(target));
  }

  @Test
  void aNamesGroupIsTheStartOfItsFirstLabelsMd5() {
    assertThat(AnsMulticastGroups.of(TestPackets.name("PAUL-1.adhoc")))
        .hasToString("ff05::2:749d:92bc");
    assertThat(AnsMulticastGroups.of(TestPackets.name("_multimedia-1._tcp.adhoc")))
        .hasToString("ff05::2:750d:9f34");
  }

  @Test
  void anAnswerIsKeptForItsTtlAndFollowsAChangeOfAddress() {
    medium.chain(0, 1, 2);
    IntStream.range(0, 3).forEach(id -> net.start(id, "n" + id));
    medium.run(5000);
    medium.frames = 0;
    assertThat(ask(2, "n0.adhoc", Type.AAAA))
        .containsExactly(
            "NOERROR", "CNAME " + SimulatedAnsNetwork.longName("n0", 0), "AAAA 2001:db8:a::1");
    medium.run(12_000);
    assertThat(medium.frames).as("three send the query once, and two the answer").isEqualTo(5);
    net.nodes
        .get(0)
        .update(
            List.of(
                SimulatedAnsNetwork.nic(
                    0,
                    IpAddress.parse("2001:db8:a::77").orElseThrow(),
                    IpAddress.parse("192.0.2.7").orElseThrow())));
    LookupResult kept = medium.ask(net.nodes.get(2), "N0.adhoc", Type.AAAA);
    assertThat(kept.cached()).isTrue();
    assertThat(kept.answer().answers()).map(Record::getTTL).containsExactly(18L, 18L);
    assertThat(medium.frames).isEqualTo(5);
    medium.run(18_000);
    assertThat(ask(2, "n0.adhoc", Type.AAAA)).contains("AAAA 2001:db8:a::77");
    assertThat(ask(2, "n0.adhoc", Type.A)).contains("A 192.0.2.7");
  }

  @Test
  void aMissingTypeIsReportedAtOnceAndAMissingNameAfterFourTries() {
    medium.chain(0, 1);
    net.start(0, "a");
    net.start(1, "b");
    medium.run(5000);
    assertThat(ask(1, "a.adhoc", Type.A))
        .containsExactly("NOERROR", "CNAME " + SimulatedAnsNetwork.longName("a", 0));
    assertThat(medium.timeline.now()).isLessThan(5050);
    long sent = net.nodes.get(1).counts().of(Counter.SENT);
    long start = medium.timeline.now();
    assertThat(ask(1, "a.x.adhoc", Type.AAAA)).containsExactly("NXDOMAIN");
    assertThat(medium.timeline.now() - start).isEqualTo(4000);
    assertThat(net.nodes.get(1).counts().of(Counter.SENT) - sent).isEqualTo(4);
    medium.run(4900);
    assertThat(ask(1, "a.x.adhoc", Type.A)).containsExactly("NXDOMAIN");
    assertThat(net.nodes.get(1).counts().of(Counter.SENT) - sent).as("it is kept").isEqualTo(4);
    medium.run(100);
    ask(1, "a.x.adhoc", Type.A);
    assertThat(net.nodes.get(1).counts().of(Counter.SENT) - sent).as("briefly").isEqualTo(8);
    assertThat(ask(1, "a.example", Type.AAAA)).containsExactly("REFUSED");
  }

  @Test
  void everyNodeThatOffersAServiceIsListedWithItsAddress() {
    medium.chain(0, 1, 2);
    IntStream.range(0, 3).forEach(id -> net.start(id, id == 2 ? "n0" : "n" + id, SERVICE, null));
    medium.run(5000);
    assertThat(ask(1, "_multimedia-1._tcp.adhoc", Type.SRV))
        .contains(
            "SRV 0 0 4500 n0.adhoc.",
            "SRV 0 0 4500 n1.adhoc.",
            "SRV 0 0 4500 " + SimulatedAnsNetwork.longName("n0", 2),
            "AAAA 2001:db8:a::1",
            "AAAA 2001:db8:a::2",
            "AAAA 2001:db8:a::3");
    medium.run(10_000);
    assertThat(net.holders("_multimedia-1._tcp.adhoc")).containsExactly(0, 1, 2);
  }

  @Test
  void aProviderThatMissedTheFirstQueryIsListedToo() {
    medium.chain(0, 1, 2);
    IntStream.range(0, 3).forEach(id -> net.start(id, "n" + id, id == 0 ? "" : SERVICE, null));
    medium.run(5000);
    medium.link(1, 2, false);
    medium.timeline.timer(() -> medium.link(1, 2, true)).set(5500);

    assertThat(ask(0, "_multimedia-1._tcp.adhoc", Type.SRV))
        .contains("SRV 0 0 4500 n1.adhoc.", "SRV 0 0 4500 n2.adhoc.");
  }

  @Test
  void vlansOfOneCardEachAnswerWithTheirOwnAddress() {
    medium.chain(0, 1);
    InterfaceAddresses near = SimulatedAnsNetwork.nic(0);
    InterfaceAddresses other =
        new InterfaceAddresses(
            "wlan0.20",
            near.mac(),
            List.of(IpAddress.parse("2001:db8:20::1").orElseThrow()),
            List.of());
    net.start(0, "a").update(List.of(other, near));
    net.start(1, "b");
    medium.run(5000);

    assertThat(ask(1, "a.adhoc", Type.AAAA)).contains("AAAA 2001:db8:a::1").hasSize(3);
    assertThat(ask(0, "a.adhoc", Type.AAAA)).contains("AAAA 2001:db8:a::1", "AAAA 2001:db8:20::1");
  }

  @Test
  void aNodesOwnSignedMessagesSentBackToItDislodgeNothing() {
    net.tap =
        out -> medium.timeline.timer(() -> inject(0, out.payload())).set(medium.timeline.now() + 1);
    AnsNode node = net.start(0, "a", "", key("one"));
    medium.run(5000);

    assertThat(node.problems()).isEmpty();
    assertThat(net.holders("a.adhoc")).containsExactly(0);
    assertThat(node.counts().of(Counter.UNASKED)).isEqualTo(8);
  }

  @Test
  void aLatecomerLosesOnlyTheContestedNameAndGetsItWhenTheOwnerGoes() {
    medium.chain(0, 1);
    net.start(1, "b", "names = ['printer']", null);
    medium.run(40_000);
    // The owner is in the middle of a check of its own, and has the higher address.
    ask(1, "printer.adhoc", Type.AAAA);
    net.start(0, "a", "names = ['printer.adhoc', 'scanner']", null);
    medium.run(5000);
    assertThat(net.holders("printer.adhoc")).containsExactly(1);
    assertThat(
            Stream.of("a.adhoc", "scanner.adhoc", SimulatedAnsNetwork.longName("a", 0))
                .map(net::holders))
        .containsOnly(List.of(0));
    assertThat(net.nodes.get(0).problems())
        .singleElement()
        .asString()
        .contains("printer.adhoc belongs to 2001:db8:a::2");
    medium.link(0, 1, false);
    medium.run(60_000);
    assertThat(net.holders("printer.adhoc")).contains(0);
    assertThat(net.nodes.get(0).problems()).isEmpty();
  }

  @Property(seed = "2003", tries = 300)
  void nodesThatStartTogetherEndWithOneOwner(@ForAll long seed) {
    SimulatedAnsNetwork rivals = new SimulatedAnsNetwork(seed);
    rivals.medium.chain(2, 0, 3, 1);
    boolean together = rivals.medium.random.nextBoolean();
    for (int id : List.of(3, 0, 2, 1)) {
      rivals.start(id, "paul");
      rivals.medium.run(together ? 0 : rivals.medium.random.nextInt(2500));
    }
    rivals.medium.run(45_000);
    assertThat(rivals.holders("paul.adhoc"))
        .hasSize(1)
        .matches(holders -> !together || holders.get(0) == 0);
  }

  @Property(seed = "2136", tries = 300)
  void networksThatMergeSettleOnOneOwnerWhoeverAsks(@ForAll long seed) {
    SimulatedAnsNetwork merged = new SimulatedAnsNetwork(seed);
    merged.medium.chain(0, 1);
    merged.medium.chain(2, 3);
    IntStream.range(0, 4)
        .forEach(id -> merged.start(id, id % 3 == 0 ? "paul" : "n" + id, "", key("one")));
    merged.medium.run(40_000);
    assertThat(merged.holders("paul.adhoc")).containsExactly(0, 3);
    merged.medium.link(1, 2, true);
    int askers = 1 + merged.medium.random.nextInt(15);
    IntStream.range(0, 4)
        .filter(id -> (askers >> id & 1) == 1)
        .forEach(
            id ->
                merged
                    .nodes
                    .get(id)
                    .ask(new DnsQuestion(TestPackets.name("paul.adhoc"), Type.AAAA), result -> {}));
    merged.medium.run(5000);
    assertThat(merged.holders("paul.adhoc")).hasSize(1);
    assertThat(merged.holders(SimulatedAnsNetwork.longName("paul", 0))).containsExactly(0);
    assertThat(merged.holders(SimulatedAnsNetwork.longName("paul", 3))).containsExactly(3);
  }

  @ParameterizedTest
  @ValueSource(strings = {"unsigned", "wrong key", "another request"})
  void withAKeyOnlyARightlySignedReplyAnswersOrDislodges(String fault) {
    TsigKey other = key(fault.equals("wrong key") ? "two" : "one");
    answerEach(
        0,
        request -> {
          Message reply =
              request.getHeader().getOpcode() == Opcode.UPDATE
                  ? replyTo(request, Rcode.YXRRSET)
                  : replyTo(
                      request,
                      Rcode.NOERROR,
                      UNKNOWN_NODE.recordAt(TestPackets.name("x.adhoc"), 30));
          TSIGRecord tie =
              fault.equals("wrong key")
                  ? request.getTSIG()
                  : other.sign(reply, reply.toWire(), null).signature();
          return fault.equals("unsigned")
              ? reply.toWire()
              : other.sign(reply, reply.toWire(), tie).wire();
        });
    AnsNode node = net.start(0, "a", "", key("one"));
    assertThat(ask(0, "x.adhoc", Type.AAAA)).containsExactly("NXDOMAIN");
    assertThat(net.holders("a.adhoc")).containsExactly(0);
    assertThat(node.counts().of(Counter.UNSIGNED)).isEqualTo(12);
  }

  @ParameterizedTest
  @CsvSource({"one, 1", "two, 0"})
  void aQueryFromYearsAgoIsAnsweredIfItsKeyIsRight(String secret, int replies) {
    net.start(0, "a", "", key("one"));
    medium.run(5000);
    Message query =
        Message.newQuery(new DnsQuestion(TestPackets.name("a.adhoc"), Type.AAAA).toRecord());
    query.setTSIG(
        new TSIG(
            TSIG.HMAC_SHA256,
            TestPackets.name("group"),
            new javax.crypto.spec.SecretKeySpec(secret.getBytes(UTF_8), "HmacSHA256"),
            Clock.fixed(Instant.EPOCH, ZoneOffset.UTC)));
    inject(0, query.toWire(512));
    assertThat(net.undeliverable).hasSize(replies);
  }

  @Test
  void whatIsMalformedUnaskedOrOffTopicIsCountedAndNeverKept() {
    AnsNode node = net.start(0, "a");
    medium.run(5000);
    DnsQuestion bank = new DnsQuestion(TestPackets.name("bank.adhoc"), Type.AAAA);
    Record forged = UNKNOWN_NODE.recordAt(bank.name(), 30);
    inject(0, new byte[] {1, 2, 3});
    inject(0, DnsAnswer.of(List.of(forged)).replyTo(7, bank).toWire());
    Update change = new Update(TestPackets.name("a.adhoc"));
    change.add(forged);
    inject(0, change.toWire());
    answerEach(
        0,
        query ->
            replyTo(
                    query,
                    Rcode.NOERROR,
                    UNKNOWN_NODE.recordAt(query.getQuestion().getName(), 30),
                    forged)
                .toWire());
    assertThat(ask(0, "x.adhoc", Type.AAAA)).containsExactly("NXDOMAIN");
    answerEach(
        0, query -> replyTo(query, Rcode.NOERROR, alias("y.adhoc", "bank.adhoc"), forged).toWire());
    assertThat(ask(0, "y.adhoc", Type.AAAA)).contains("AAAA " + UNKNOWN_NODE);
    net.tap = out -> {};
    assertThat(ask(0, "bank.adhoc", Type.AAAA)).containsExactly("NXDOMAIN");
    assertThat(
            Stream.of(Counter.MALFORMED, Counter.UNASKED, Counter.OFF_TOPIC).map(node.counts()::of))
        .containsExactly(1L, 1L, 5L);
    assertThat(net.undeliverable).isEmpty();
  }

  @Test
  void aBareCnameIsFollowedAndALoopOfThemFails() {
    medium.chain(0, 1);
    net.start(0, "a");
    net.start(1, "b");
    medium.run(5000);
    Map<String, String> aliases =
        Map.of("x.adhoc", "b.adhoc", "p.adhoc", "q.adhoc", "q.adhoc", "p.adhoc");
    answerEach(
        0,
        query -> {
          String name = query.getQuestion().getName().toString(true);
          return aliases.containsKey(name)
              ? replyTo(query, Rcode.NOERROR, alias(name, aliases.get(name))).toWire()
              : new byte[0];
        });
    assertThat(ask(0, "x.adhoc", Type.AAAA))
        .containsExactly(
            "NOERROR",
            "CNAME b.adhoc.",
            "CNAME " + SimulatedAnsNetwork.longName("b", 1),
            "AAAA 2001:db8:a::2");
    assertThat(ask(0, "p.adhoc", Type.AAAA)).containsExactly("SERVFAIL");
  }

  @Test
  void theCacheAndTheSearchesAreBounded() {
    AnsNode node = net.start(0, "a");
    List<LookupResult> refused = new ArrayList<>();
    IntStream.range(0, 600)
        .forEach(
            i ->
                node.ask(
                    new DnsQuestion(TestPackets.name("m" + i + ".adhoc"), Type.AAAA),
                    refused::add));
    assertThat(refused)
        .hasSize(600 - 512)
        .allMatch(result -> result.answer().rcode() == Rcode.SERVFAIL);
    medium.run(5000);
    answerEach(
        0,
        query ->
            replyTo(
                    query,
                    Rcode.NOERROR,
                    UNKNOWN_NODE.recordAt(query.getQuestion().getName(), 3000))
                .toWire());
    IntStream.rangeClosed(0, 4096).forEach(i -> ask(0, "h" + i + ".adhoc", Type.AAAA));
    assertThat(
            Stream.of("h1.adhoc", "h0.adhoc")
                .map(name -> medium.ask(node, name, Type.AAAA).cached()))
        .containsExactly(true, false);
  }

  @Test
  @Tag("slow")
  void twoHundredNodesWithLossFindEachOtherAndRelayEachQueryOnce() {
    SimulatedAnsNetwork.Outcome outcome = SimulatedAnsNetwork.measureLookups(200, 100, 0.1, 4);
    assertThat(outcome.success()).isGreaterThan(0.97);
    assertThat(outcome.frames()).isBetween(150.0, 250.0);
  }
}
