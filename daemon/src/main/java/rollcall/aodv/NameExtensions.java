package rollcall.aodv;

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
import rollcall.net.IpAddress;
import rollcall.net.ReverseName;
import rollcall.net.Text;
import rollcall.wire.Cursor;
import rollcall.wire.MalformedException;
import rollcall.wire.Messages;
import rollcall.zone.Answer;
import rollcall.zone.Question;

/** The six extensions of the draft's sections 5 and 6, as DNS questions and answers. */
final class NameExtensions {
  private static final int NAME_REQUEST = 64;
  private static final int NAME_REPLY = 65;
  private static final int ADDRESS_REQUEST = 66;
  private static final int ADDRESS_REPLY = 67;
  private static final int DNS_REQUEST = 68;
  private static final int DNS_REPLY = 69;

  /** A reply has room for this much beside one IPv6 address. */
  private static final int LONGEST_NAME = Control.Extension.LONGEST - 2 - 16;

  private static final Pattern PLAIN = Pattern.compile("[\\w-]+(\\.[\\w-]+)*+");

  /**
   * What a request asks.
   *
   * @param id that of a wrapped query
   * @param spelling the name as it was asked for
   */
  record Asked(int type, Question question, int id, String spelling) {}

  /** What a reply says. */
  record Told(Question question, Answer answer, boolean wrapped) {}

  private NameExtensions() {}

  static boolean canCarry(Name name) {
    String text = name.toString(true);
    return text.length() <= LONGEST_NAME && PLAIN.matcher(text).matches();
  }

  /** The IP version whose own extensions can put the question, as its all-zeros address. */
  static Optional<IpAddress> versionFor(Question question) {
    if (question.type() == Type.PTR) {
      return ReverseName.address(question.name()).map(IpAddress::unspecified);
    }
    return Optional.ofNullable(
            Map.of(Type.A, IpAddress.UNSPECIFIED_V4, Type.AAAA, IpAddress.UNSPECIFIED)
                .get(question.type()))
        .filter(version -> canCarry(question.name()));
  }

  /** The request for a question over one IP version, if it fits. */
  static Optional<Control.Extension> request(Question question, IpAddress version, int id) {
    if (!versionFor(question).equals(Optional.of(version))) {
      Message query = new Message(id);
      query.getHeader().setFlag(Flags.RD);
      query.addRecord(question.toRecord(), Section.QUESTION);
      return fitting(DNS_REQUEST, query.toWire());
    }
    return question.type() == Type.PTR
        ? fitting(
            ADDRESS_REQUEST,
            join(0, List.of(ReverseName.address(question.name()).orElseThrow()), ""))
        : fitting(NAME_REQUEST, question.name().toString(true).getBytes(UTF_8));
  }

  static Optional<Asked> asked(Control.Request request) throws MalformedException {
    IpAddress version = request.originator().unspecified();
    for (Control.Extension extension : request.extensions()) {
      Cursor in = new Cursor(extension.value());
      if (extension.type() == NAME_REQUEST) {
        return Optional.of(
            new Asked(
                NAME_REQUEST,
                new Question(name(in), version.isV4() ? Type.A : Type.AAAA),
                0,
                new String(extension.value(), UTF_8)));
      } else if (extension.type() == ADDRESS_REQUEST) {
        in.skip(2);
        return Optional.of(
            new Asked(
                ADDRESS_REQUEST,
                new Question(ReverseName.of(Codec.address(in, version.toBytes().length)), Type.PTR),
                0,
                ""));
      } else if (extension.type() == DNS_REQUEST) {
        Message query = message(extension, false);
        return Optional.of(
            new Asked(
                DNS_REQUEST, Question.of(query.getQuestion()), query.getHeader().getID(), ""));
      }
    }
    return Optional.empty();
  }

  /** The reply with as much of an answer as fits, from its start. */
  static Optional<Control.Extension> reply(Asked asked, Answer answer) {
    List<Record> wanted = answer.answers().stream().filter(asked.question()::wants).toList();
    // Only a wrapped reply can tell of a failure.
    boolean found = answer.rcode() == Rcode.NOERROR;
    if (found && asked.type() == NAME_REQUEST) {
      int room =
          (Control.Extension.LONGEST - 2 - asked.spelling().getBytes(UTF_8).length)
              / (asked.question().type() == Type.A ? 4 : 16);
      List<IpAddress> addresses =
          wanted.stream()
              .limit(room)
              .map(record -> IpAddress.of(record.rdataToWireCanonical()))
              .toList();
      return fitting(NAME_REPLY, join(addresses.size(), addresses, asked.spelling()));
    }
    if (found && asked.type() == ADDRESS_REQUEST) {
      return wanted.stream()
          .map(record -> ((PTRRecord) record).getTarget())
          .filter(NameExtensions::canCarry)
          .findFirst()
          .flatMap(
              name ->
                  fitting(
                      ADDRESS_REPLY,
                      join(
                          0,
                          List.of(ReverseName.address(asked.question().name()).orElseThrow()),
                          name.toString(true))));
    }
    Message reply =
        new Answer(answer.rcode(), answer.answers(), List.of(), answer.additional())
            .replyTo(asked.id(), asked.question());
    while (reply.toWire().length > Control.Extension.LONGEST) {
      int section =
          reply.getSection(Section.ADDITIONAL).isEmpty() ? Section.ANSWER : Section.ADDITIONAL;
      List<Record> records = reply.getSection(section);
      reply.removeRecord(records.get(records.size() - 1), section);
      if (section == Section.ANSWER) {
        reply.getHeader().setFlag(Flags.TC);
      }
    }
    return fitting(DNS_REPLY, reply.toWire());
  }

  static Optional<Told> told(Control.Reply reply) throws MalformedException {
    int size = reply.originator().toBytes().length;
    for (Control.Extension extension : reply.extensions()) {
      Cursor in = new Cursor(extension.value());
      if (extension.type() == NAME_REPLY) {
        return Optional.of(addresses(in, size));
      } else if (extension.type() == ADDRESS_REPLY) {
        in.skip(2);
        Name owner = ReverseName.of(Codec.address(in, size));
        return Optional.of(
            new Told(
                new Question(owner, Type.PTR),
                Answer.of(List.of(new PTRRecord(owner, DClass.IN, Mesh.TTL, name(in)))),
                false));
      } else if (extension.type() == DNS_REPLY) {
        Message message = message(extension, true);
        Question question = Question.of(message.getQuestion());
        boolean nothingFitted =
            message.getHeader().getFlag(Flags.TC)
                && message.getSection(Section.ANSWER).stream().noneMatch(question::wants);
        return Optional.of(
            new Told(question, nothingFitted ? Answer.FAILED : Answer.in(message), true));
      }
    }
    return Optional.empty();
  }

  private static Told addresses(Cursor in, int size) throws MalformedException {
    in.skip(1);
    List<IpAddress> addresses = new ArrayList<>();
    for (int left = in.u8(); left > 0; left--) {
      addresses.add(Codec.address(in, size));
    }
    Name name = name(in);
    return new Told(
        new Question(name, size == 4 ? Type.A : Type.AAAA),
        Answer.of(addresses.stream().map(address -> address.recordAt(name, Mesh.TTL)).toList()),
        false);
  }

  private static Name name(Cursor in) throws MalformedException {
    boolean fits = in.remaining() <= LONGEST_NAME + 1;
    return Text.typedName(new String(in.rest(), UTF_8))
        .filter(name -> fits && canCarry(name))
        .orElseThrow(() -> new MalformedException("a name that is over-long, or no host's"));
  }

  private static Message message(Control.Extension extension, boolean response)
      throws MalformedException {
    return Messages.parse(extension.value())
        .filter(
            message ->
                message.getHeader().getFlag(Flags.QR) == response
                    && message.getHeader().getOpcode() == Opcode.QUERY
                    && message.getQuestion().getDClass() == DClass.IN
                    && (Type.isRR(message.getQuestion().getType())
                        || message.getQuestion().getType() == Type.ANY))
        .orElseThrow(() -> new MalformedException("not a DNS query or response"));
  }

  private static byte[] join(int count, List<IpAddress> addresses, String name) {
    ByteArrayOutputStream out = new ByteArrayOutputStream();
    out.write(0);
    out.write(count);
    addresses.forEach(address -> out.writeBytes(address.toBytes()));
    out.writeBytes(name.getBytes(UTF_8));
    return out.toByteArray();
  }

  private static Optional<Control.Extension> fitting(int type, byte[] value) {
    return Optional.of(new Control.Extension(type, value))
        .filter(made -> value.length <= Control.Extension.LONGEST);
  }
}
