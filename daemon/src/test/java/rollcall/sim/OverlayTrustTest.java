package rollcall.sim;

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
import rollcall.net.IpAddress;
import rollcall.overlay.EntryView;
import rollcall.wire.Datagram;
import rollcall.wire.Key;
import rollcall.zone.Answer;
import rollcall.zone.MessageCounts;
import rollcall.zone.Question;

class OverlayTrustTest {
  private static final IpAddress STRANGER = IpAddress.parse("2001:db8:bad::1").orElseThrow();
  private static final IpAddress THIRD_PARTY = IpAddress.parse("2001:db8:bad::2").orElseThrow();

  private final Sites net = new Sites(1);
  private final List<Datagram> sent = new ArrayList<>();
  private final Sites.Member a = net.add("a.example");
  private final Sites.Member b = net.add("b.example");

  @BeforeEach
  void joinTwo() {
    net.tap = sent::add;
    b.start(a.start());
    net.air.run(5000);
  }

  private static List<String> zones(Sites.Member member) {
    return member.node.routes().stream()
        .filter(row -> row.type() == EntryView.Type.TREE)
        .map(row -> row.zone().toString(true))
        .toList();
  }

  private static byte[] body(byte[] message) {
    return Arrays.copyOfRange(message, 2, message.length);
  }

  @Test
  void theBytesAreThoseOfTheManual() {
    assertThat(body(Insider.message(sent.get(0))))
        .isEqualTo(
            Packets.bytes(
                "2000 2000 0000 0000 0000",
                Insider.entity("b.example", 0, 7, b.address),
                "0000",
                b.address,
                new byte[8]));
    assertThat(sent)
        .allSatisfy(
            datagram ->
                assertThat(
                        Insider.seal(
                                datagram.local(),
                                datagram.remote(),
                                Insider.message(datagram),
                                Insider.number(datagram, 24))
                            .payload())
                    .isEqualTo(datagram.payload()));

    a.records = (zone, question) -> Answer.of(List.of(Air.record("www.a.example 60 TXT a")));
    Datagram response =
        Insider.request(net, STRANGER, a.address, Insider.query("www.a.example", STRANGER)).get(0);
    assertThat(body(Insider.message(response)))
        .isEqualTo(
            body(Insider.response("www.a.example", "www.a.example", "a.example", a.address)));
    assertThat(Insider.number(response, 24)).isOne();

    assertThat(Insider.request(net, STRANGER, a.address, Insider.join("c.example", STRANGER)))
        .map(Insider::type)
        .contains(3);
    assertThat(zones(a)).containsExactly("b.example", "c.example");
  }

  @Test
  void anotherKeyGetsNoReplyAndNoPlace() {
    Sites.Member outsider =
        net.add("c.example")
            .start(new Key(TSIG.HMAC_SHA256, Packets.name("group"), new byte[] {1}), a);
    net.air.run(10_000);
    assertThat(sent).noneMatch(datagram -> datagram.remote().equals(outsider.address));
    assertThat(zones(a)).containsExactly("b.example");
    assertThat(a.node.counts().of(MessageCounts.Fate.UNSIGNED)).isPositive();
    assertThat(outsider.node.problems()).singleElement().asString().contains("the same key");
  }

  @Test
  void aDatagramThatIsCutChangedOrSentFromElsewhereDrawsNothing() {
    b.ask(a.host());
    byte[] query =
        sent.stream()
            .filter(datagram -> Insider.type(datagram) == 0)
            .findFirst()
            .orElseThrow()
            .payload();
    sent.clear();
    for (int i = 0; i < query.length; i++) {
      byte[] changed = query.clone();
      changed[i] ^= 1;
      a.node.receive(new Datagram("", a.address, b.address, 5372, 64, changed));
      a.node.receive(new Datagram("", a.address, b.address, 5372, 64, Arrays.copyOf(query, i)));
    }
    a.node.receive(new Datagram("", a.address, THIRD_PARTY, 5372, 64, query));
    b.node.receive(new Datagram("", b.address, a.address, 5372, 64, query));
    assertThat(sent).isEmpty();
    assertThat(a.node.counts().of(MessageCounts.Fate.UNSIGNED)).isEqualTo(2L * query.length + 1);
  }

  @ParameterizedTest
  @ValueSource(strings = {"at once", "after a restart", "after two hours"})
  void aReplayOfEverythingChangesNothing(String when) {
    Sites.Member gone = net.add("c.example").start(a);
    net.air.run(5000);
    assertThat(net.failures()).isEmpty();
    gone.leave();
    b.leave();
    net.air.run(2000);
    List<Datagram> recorded = List.copyOf(sent);
    if (when.contains("restart")) {
      a.kill();
      a.start();
    }
    b.start(a);
    net.air.run(when.contains("hours") ? 7_200_000 : 5000);

    sent.clear();
    for (Datagram old : recorded) {
      net.deliver(old);
      assertThat(List.of(zones(a), zones(b)))
          .containsExactly(List.of("b.example"), List.of("a.example"));
    }
    assertThat(recorded).map(Insider::type).contains(0, 1, 2, 3, 4, 6, 7);
    assertThat(sent)
        .as("only challenges, each shorter than most requests")
        .allMatch(datagram -> Insider.type(datagram) == 7 && datagram.payload().length == 44);
    net.air.run(5000);
    assertThat(net.failures()).isEmpty();
  }

  @Test
  void aLeaveThatWasHeldBackIsWorthNothingAfterItsSenderReturns() {
    net.reaches = (from, to) -> false;
    sent.clear();
    for (int i = 0; i < 20; i++) {
      b.node.ask(new Question(Packets.name("h" + i + ".a.example"), Type.TXT), finding -> {});
    }
    b.leave();
    net.air.run(1000);
    List<Datagram> held = sent.stream().filter(datagram -> Insider.type(datagram) == 4).toList();
    net.reaches = (from, to) -> true;
    b.start(a);
    net.air.run(1000);
    held.forEach(net::deliver);

    assertThat(held).isNotEmpty();
    assertThat(zones(a)).containsExactly("b.example");
  }

  /** What A finds for www.b.example when B's server says this instead, in answer to each query. */
  private List<String> whenAnswered(
      IpAddress from, Function<Datagram, Long> token, byte[] message) {
    b.records = (zone, question) -> Answer.FAILED;
    net.tap =
        datagram -> {
          if (Insider.type(datagram) == 0) {
            net.air
                .timeline
                .timer(
                    () ->
                        net.deliver(Insider.seal(from, a.address, message, token.apply(datagram))))
                .set(net.air.timeline.now() + 1);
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
                b.address, Insider::token, Insider.response(question, owner, zone, b.address)))
        .startsWith(outcome);
    assertThat(a.node.counts().of(MessageCounts.Fate.OFF_TOPIC))
        .isEqualTo(outcome.equals("NOERROR") ? 0 : 1);
  }

  @Test
  void anAnswerNeedsItsTokenAndItsSendersOwnAddress() {
    byte[] good = Insider.response("www.b.example", "www.b.example", "b.example", b.address);
    assertThat(whenAnswered(b.address, query -> Insider.token(query) + 1, good))
        .containsExactly("SERVFAIL");
    assertThat(whenAnswered(STRANGER, Insider::token, good)).containsExactly("SERVFAIL");
  }
}
