package rollcall.serverless.aodv;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.ByteArrayOutputStream;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Pattern;
import org.xbill.DNS.DClass;
import org.xbill.DNS.Flags;
import org.xbill.DNS.Message;
import org.xbill.DNS.Name;
import org.xbill.DNS.Opcode;
import org.xbill.DNS.PTRRecord;
import org.xbill.DNS.Rcode;
import org.xbill.DNS.Record;
import org.xbill.DNS.Section;
import org.xbill.DNS.Type;
import rollcall.lookup.DnsAnswer;
import rollcall.lookup.DnsQuestion;
import rollcall.net.DomainNames;
import rollcall.net.IpAddress;
import rollcall.net.ReverseName;
import rollcall.wire.ByteReader;
import rollcall.wire.DnsMessages;
import rollcall.wire.MalformedException;

/** The six extensions of the draft's sections 5 and 6, as DNS questions and answers. */
final class NameExtensionCodec {
  private static final int NAME_REQUEST = 64;
  private static final int NAME_REPLY = 65;
  private static final int ADDRESS_REQUEST = 66;
  private static final int ADDRESS_REPLY = 67;
  private static final int DNS_REQUEST = 68;
  private static final int DNS_REPLY = 69;

  /** A reply has room for this much beside one IPv6 address. */
  private static final int MAX_NAME_LENGTH = AodvMessage.Extension.MAX_LENGTH - 2 - 16;

  /** In a name reply's reserved octet: there are more addresses than these. */
  private static final int TRUNCATED = 0x80;

  /** No more of the shortest records fit a reply. */
  private static final int MAX_RECORDS = AodvMessage.Extension.MAX_LENGTH / 12;

  private static final Pattern HOST_NAME = Pattern.compile("[\\w-]+(\\.[\\w-]+)*+");

  /**
   * What a request asks.
   *
   * @param id that of a wrapped query
   * @param spelling the name as it was asked for
   */
  record NameRequest(int type, DnsQuestion question, int id, String spelling) {}

  /** What a reply says. */
  record NameReply(DnsQuestion question, DnsAnswer answer, boolean wrapped) {}

  private NameExtensionCodec() {}

  static boolean fitsInExtension(Name name) {
    String text = name.toString(true);
    return text.length() <= MAX_NAME_LENGTH && HOST_NAME.matcher(text).matches();
  }

  /** The IP version whose own extensions can put the question, as its all-zeros address. */
  static Optional<IpAddress> versionFor(DnsQuestion question) {
    if (question.type() == Type.PTR) {
      return ReverseName.address(question.name()).map(IpAddress::unspecified);
    }
    return Optional.ofNullable(
            Map.of(Type.A, IpAddress.UNSPECIFIED_V4, Type.AAAA, IpAddress.UNSPECIFIED)
                .get(question.type()))
        .filter(version -> fitsInExtension(question.name()));
  }

  /** The request for a question over one IP version, if it fits. */
  static Optional<AodvMessage.Extension> encodeRequest(
      DnsQuestion question, IpAddress version, int id) {
    if (!versionFor(question).equals(Optional.of(version))) {
      Message query = new Message(id);
      query.getHeader().setFlag(Flags.RD);
      query.addRecord(question.toRecord(), Section.QUESTION);
      return extensionIfFits(DNS_REQUEST, query.toWire());
    }
    return question.type() == Type.PTR
        ? extensionIfFits(
            ADDRESS_REQUEST,
            encodeValue(0, 0, List.of(ReverseName.address(question.name()).orElseThrow()), ""))
        : extensionIfFits(NAME_REQUEST, question.name().toString(true).getBytes(UTF_8));
  }

  static Optional<NameRequest> decodeRequest(AodvMessage.RouteRequest request)
      throws MalformedException {
    IpAddress version = request.originator().unspecified();
    for (AodvMessage.Extension extension : request.extensions()) {
      ByteReader in = new ByteReader(extension.value());
      if (extension.type() == NAME_REQUEST) {
        return Optional.of(
            new NameRequest(
                NAME_REQUEST,
                new DnsQuestion(readName(in), version.isV4() ? Type.A : Type.AAAA),
                0,
                new String(extension.value(), UTF_8)));
      } else if (extension.type() == ADDRESS_REQUEST) {
        in.skip(2);
        return Optional.of(
            new NameRequest(
                ADDRESS_REQUEST,
                new DnsQuestion(
                    ReverseName.of(AodvCodec.address(in, version.toBytes().length)), Type.PTR),
                0,
                ""));
      } else if (extension.type() == DNS_REQUEST) {
        Message query = readDnsMessage(extension, false);
        return Optional.of(
            new NameRequest(
                DNS_REQUEST, DnsQuestion.of(query.getQuestion()), query.getHeader().getID(), ""));
      }
    }
    return Optional.empty();
  }

  /** The reply with as much of an answer as fits, from its start, and a flag if that is not all. */
  static Optional<AodvMessage.Extension> encodeReply(NameRequest nameRequest, DnsAnswer answer) {
    List<Record> wanted = answer.answers().stream().filter(nameRequest.question()::wants).toList();
    // Only a wrapped reply can tell of a failure.
    boolean found = answer.rcode() == Rcode.NOERROR;
    if (found && nameRequest.type() == NAME_REQUEST) {
      int maxAddresses =
          (AodvMessage.Extension.MAX_LENGTH - 2 - nameRequest.spelling().getBytes(UTF_8).length)
              / (nameRequest.question().type() == Type.A ? 4 : 16);
      List<IpAddress> addresses =
          wanted.stream()
              .limit(maxAddresses)
              .map(record -> IpAddress.of(record.rdataToWireCanonical()))
              .toList();
      return extensionIfFits(
          NAME_REPLY,
          encodeValue(
              addresses.size() < wanted.size() ? TRUNCATED : 0,
              addresses.size(),
              addresses,
              nameRequest.spelling()));
    }
    // An address reply holds exactly one host name.
    if (found
        && nameRequest.type() == ADDRESS_REQUEST
        && wanted.size() == 1
        && wanted.get(0) instanceof PTRRecord pointer
        && fitsInExtension(pointer.getTarget())) {
      return extensionIfFits(
          ADDRESS_REPLY,
          encodeValue(
              0,
              0,
              List.of(ReverseName.address(nameRequest.question().name()).orElseThrow()),
              pointer.getTarget().toString(true)));
    }
    Message reply =
        new DnsAnswer(
                answer.rcode(),
                answer.answers().stream().limit(MAX_RECORDS).toList(),
                List.of(),
                answer.additional().stream().limit(MAX_RECORDS).toList())
            .replyTo(nameRequest.id(), nameRequest.question());
    while (reply.toWire().length > AodvMessage.Extension.MAX_LENGTH) {
      int section =
          reply.getSection(Section.ADDITIONAL).isEmpty() ? Section.ANSWER : Section.ADDITIONAL;
      List<Record> records = reply.getSection(section);
      reply.removeRecord(records.get(records.size() - 1), section);
      if (section == Section.ANSWER) {
        reply.getHeader().setFlag(Flags.TC);
      }
    }
    return extensionIfFits(DNS_REPLY, reply.toWire());
  }

  static Optional<NameReply> decodeReply(AodvMessage.RouteReply reply) throws MalformedException {
    int size = reply.originator().toBytes().length;
    for (AodvMessage.Extension extension : reply.extensions()) {
      ByteReader in = new ByteReader(extension.value());
      if (extension.type() == NAME_REPLY) {
        return Optional.of(readAddressReply(in, size));
      } else if (extension.type() == ADDRESS_REPLY) {
        in.skip(2);
        Name owner = ReverseName.of(AodvCodec.address(in, size));
        return Optional.of(
            new NameReply(
                new DnsQuestion(owner, Type.PTR),
                DnsAnswer.of(
                    List.of(new PTRRecord(owner, DClass.IN, AodvNodeSettings.TTL, readName(in)))),
                false));
      } else if (extension.type() == DNS_REPLY) {
        Message message = readDnsMessage(extension, true);
        DnsAnswer answer = DnsAnswer.in(message);
        return Optional.of(
            new NameReply(
                DnsQuestion.of(message.getQuestion()),
                new DnsAnswer(
                    answer.rcode(),
                    answer.answers(),
                    answer.authority(),
                    answer.additional(),
                    message.getHeader().getFlag(Flags.TC)),
                true));
      }
    }
    return Optional.empty();
  }

  private static NameReply readAddressReply(ByteReader in, int size) throws MalformedException {
    boolean truncated = (in.u8() & TRUNCATED) != 0;
    List<IpAddress> addresses = new ArrayList<>();
    for (int left = in.u8(); left > 0; left--) {
      addresses.add(AodvCodec.address(in, size));
    }
    Name name = readName(in);
    return new NameReply(
        new DnsQuestion(name, size == 4 ? Type.A : Type.AAAA),
        new DnsAnswer(
            Rcode.NOERROR,
            addresses.stream()
                .map(address -> address.recordAt(name, AodvNodeSettings.TTL))
                .toList(),
            List.of(),
            List.of(),
            truncated),
        false);
  }

  private static Name readName(ByteReader in) throws MalformedException {
    boolean fits = in.remaining() <= MAX_NAME_LENGTH + 1;
    return DomainNames.parseTyped(new String(in.rest(), UTF_8))
        .filter(name -> fits && fitsInExtension(name))
        .orElseThrow(() -> new MalformedException("a name that is over-long, or no host's"));
  }

  private static Message readDnsMessage(AodvMessage.Extension extension, boolean response)
      throws MalformedException {
    return DnsMessages.parse(extension.value())
        .filter(
            message ->
                message.getHeader().getFlag(Flags.QR) == response
                    && message.getHeader().getOpcode() == Opcode.QUERY
                    && message.getQuestion().getDClass() == DClass.IN
                    && (Type.isRR(message.getQuestion().getType())
                        || message.getQuestion().getType() == Type.ANY))
        .orElseThrow(() -> new MalformedException("not a DNS query or response"));
  }

  private static byte[] encodeValue(int flags, int count, List<IpAddress> addresses, String name) {
    ByteArrayOutputStream out = new ByteArrayOutputStream();
    out.write(flags);
    out.write(count);
    addresses.forEach(address -> out.writeBytes(address.toBytes()));
    out.writeBytes(name.getBytes(UTF_8));
    return out.toByteArray();
  }

  private static Optional<AodvMessage.Extension> extensionIfFits(int type, byte[] value) {
    return Optional.of(new AodvMessage.Extension(type, value))
        .filter(made -> value.length <= AodvMessage.Extension.MAX_LENGTH);
  }
}
