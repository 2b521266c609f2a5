package rollcall.listener;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;
import org.xbill.DNS.DClass;
import org.xbill.DNS.Flags;
import org.xbill.DNS.Message;
import org.xbill.DNS.Rcode;
import org.xbill.DNS.Section;
import org.xbill.DNS.Type;
import rollcall.lookup.DnsQuestion;
import rollcall.lookup.LookupMethod;
import rollcall.lookup.LookupResult;
import rollcall.net.DhcpIdentities;
import rollcall.net.IpAddress;
import rollcall.net.Mac;
import rollcall.net.NameSource;
import rollcall.records.NameRecords;
import rollcall.sim.TestPackets;

/** Replies at the limits of their size and form. */
public class DnsResponderTest {
  private final HostZone zone =
      new HostZone(List.of(TestPackets.name("home.arpa")), Duration.ofMinutes(5), 1);

  private final byte[] query =
      Message.newQuery(
              org.xbill.DNS.Record.newRecord(
                  TestPackets.name("big.home.arpa"), Type.AAAA, DClass.IN))
          .toWire();

  public static Optional<byte[]> respond(HostZone zone, byte[] request, boolean stream) {
    List<byte[]> replies = new ArrayList<>();
    new DnsResponder(
            (question, asker) ->
                asker.accept(
                    LookupResult.local(
                        zone.answer(question.name(), question.type()), LookupMethod.ZONE)))
        .respond(request, stream, replies::add);
    return replies.stream().findFirst();
  }

  @Test
  void anAnswerTooLargeForADatagramIsTruncatedAndWholeOverTcp() throws IOException {
    List<IpAddress> many =
        LongStream.range(1, 33).mapToObj(id -> new IpAddress(0x2001_0db8L << 32, id)).toList();
    zone.put(
        new NameRecords(
            TestPackets.name("big.home.arpa"),
            List.of(new Mac(2)),
            NameSource.PINNED,
            many,
            many,
            DhcpIdentities.UNKNOWN));
    byte[] datagram = respond(zone, query, false).orElseThrow();
    assertThat(datagram).hasSizeLessThanOrEqualTo(512);
    assertThat(new Message(datagram).getHeader().getFlag(Flags.TC)).isTrue();
    assertThat(new Message(respond(zone, query, true).orElseThrow()).getSection(Section.ANSWER))
        .hasSize(32);
  }

  /** Resolvers that randomise a name's case drop a reply that changes it. */
  @Test
  void theQuestionComesBackInTheClientsCase() throws IOException {
    Message reply = new Message(respond(zone, soaQuery("hOmE.aRpA"), false).orElseThrow());
    assertThat(reply.getQuestion().getName()).hasToString("hOmE.aRpA.");
    assertThat(reply.getSection(Section.ANSWER).get(0).getName()).hasToString("hOmE.aRpA.");
  }

  @Test
  void aCompressedQuestionIsAnswered() throws IOException {
    byte[] plain = soaQuery("home.arpa");
    int root = plain.length - 5;
    // The pointer leads to a zero in the header's counts, which reads as the root.
    byte[] compressed =
        ByteBuffer.allocate(plain.length + 1)
            .put(plain, 0, root)
            .putShort((short) 0xc004)
            .put(plain, root + 1, 4)
            .array();
    Message reply = new Message(respond(zone, compressed, false).orElseThrow());
    assertThat(reply.getQuestion()).isEqualTo(new Message(plain).getQuestion());
    assertThat(reply.getSection(Section.ANSWER)).hasSize(1);
  }

  private static byte[] soaQuery(String name) {
    return Message.newQuery(new DnsQuestion(TestPackets.name(name), Type.SOA).toRecord()).toWire();
  }

  @Test
  void aReplyIsNeverAnsweredAndJunkIsAFormatError() throws IOException {
    assertThat(respond(zone, respond(zone, query, false).orElseThrow(), false)).isEmpty();
    assertThat(new Message(respond(zone, Arrays.copyOf(query, 15), false).orElseThrow()).getRcode())
        .isEqualTo(Rcode.FORMERR);
  }
}
