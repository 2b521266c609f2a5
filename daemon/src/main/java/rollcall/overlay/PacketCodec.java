package rollcall.overlay;

import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import org.xbill.DNS.DClass;
import org.xbill.DNS.DNSOutput;
import org.xbill.DNS.Opcode;
import org.xbill.DNS.Rcode;
import org.xbill.DNS.Record;
import org.xbill.DNS.SOARecord;
import org.xbill.DNS.Section;
import org.xbill.DNS.Type;
import rollcall.wire.Cursor;
import rollcall.wire.MalformedException;
import rollcall.zone.Answer;
import rollcall.zone.Question;

/**
 * {@link Packet}s to bytes and back: the header and sections of the draft's 2.4, and then what each
 * type adds.
 */
final class PacketCodec {
  private static final int QUERY = 0;
  private static final int RESPONSE = 1;
  private static final int JOIN = 2;
  private static final int APPROVE = 3;
  private static final int LEAVE = 4;
  private static final int PART = 5;
  private static final int RECEIPT = 6;
  private static final int CHALLENGE = 7;

  private static final int LOCAL_NSIP = 0x80;
  private static final int AUTHORITY_DSNE = 0x40;
  private static final int JOIN_DSNE = 0x20;
  private static final int ACCEPT_DSNE = 0x10;

  /** Two bits of the draft's reserved Flags, which mean what each type says. */
  private static final int FIRST_FLAG = 0x80;

  private static final int SECOND_FLAG = 0x40;

  private PacketCodec() {}

  static Packet decode(byte[] bytes) throws MalformedException {
    Cursor in = new Cursor(bytes);
    in.skip(2);
    int kind = in.u8();
    int type = kind >> 4;
    int flags = in.u8();
    boolean flagged = (flags & FIRST_FLAG) != 0;
    int sections = in.u8();
    int rcode = in.u8();
    int questions = in.u16();
    int answers = in.u16();
    int additional = in.u16();
    int required =
        switch (type) {
          case QUERY -> LOCAL_NSIP;
          case RESPONSE -> sections & AUTHORITY_DSNE;
          case JOIN -> JOIN_DSNE;
          case APPROVE -> ACCEPT_DSNE;
          default -> 0;
        };
    if ((kind & 0xf) != Opcode.QUERY
        || sections != required
        || rcode > 15
        || questions != (type <= RESPONSE ? 1 : 0)
        || (type != RESPONSE && answers + additional > 0)) {
      throw new MalformedException("a header that does not fit its type");
    }
    return switch (type) {
      case QUERY ->
          new Packet.Query(
              question(in),
              in.address(),
              in.u64(),
              in.u8(),
              in.u8(),
              flagged,
              (flags & SECOND_FLAG) != 0);
      case RESPONSE ->
          new Packet.Response(
              question(in),
              answer(rcode, records(in, answers), records(in, additional)),
              sections == 0 ? null : Entity.read(in),
              in.u8(),
              flagged);
      case JOIN -> new Packet.Join(greeting(in), flagged);
      case APPROVE -> new Packet.Approve(greeting(in), flagged ? entities(in) : null);
      case LEAVE -> new Packet.Leave();
      case PART -> new Packet.Part(in.u64(), in.u16(), in.u16(), in.bytes(in.u16()));
      case RECEIPT -> new Packet.Receipt(rcode == Rcode.NOERROR);
      case CHALLENGE -> new Packet.Challenge(in.u64());
      default -> throw new MalformedException("unknown type");
    };
  }

  private static Question question(Cursor in) throws MalformedException {
    Question question = new Question(Dnsi.read(in).toName(), in.u16());
    if (in.u16() != DClass.IN) {
      throw new MalformedException("not class IN");
    }
    return question;
  }

  private static List<Record> records(Cursor in, int count) throws MalformedException {
    List<Record> records = new ArrayList<>();
    for (int i = 0; i < count; i++) {
      Question head = question(in);
      long ttl = in.u32() & Integer.MAX_VALUE;
      byte[] data = in.bytes(in.u16());
      Record record = Type.isRR(head.type()) && data.length > 0 ? parse(head, ttl, data) : null;
      if (record == null) {
        throw new MalformedException("a record that cannot be read");
      }
      records.add(record);
    }
    return records;
  }

  private static @Nullable Record parse(Question head, long ttl, byte[] data) {
    try {
      return Record.newRecord(head.name(), head.type(), DClass.IN, ttl, data);
    } catch (RuntimeException e) {
      return null;
    }
  }

  /** The draft has no authority section, so a denial's SOA travels as an additional record. */
  private static Answer answer(int rcode, List<Record> answers, List<Record> additional) {
    return new Answer(
        rcode,
        answers,
        additional.stream().filter(SOARecord.class::isInstance).toList(),
        additional.stream().filter(record -> !(record instanceof SOARecord)).toList());
  }

  private static Packet.Greeting greeting(Cursor in) throws MalformedException {
    List<Entity> seats = new ArrayList<>(List.of(Entity.read(in)));
    seats.addAll(entities(in));
    return new Packet.Greeting(seats, in.address(), in.u64());
  }

  private static List<Entity> entities(Cursor in) throws MalformedException {
    List<Entity> entities = new ArrayList<>();
    for (int left = in.u16(); left > 0; left--) {
      entities.add(Entity.read(in));
    }
    return entities;
  }

  static byte[] encode(Packet packet, long nonce) {
    DNSOutput out = new DNSOutput(128);
    out.writeU16((int) (packet instanceof Packet.Query query ? query.token() : nonce) & 0xffff);
    if (packet instanceof Packet.Query query) {
      header(
          out,
          QUERY,
          (query.last() ? FIRST_FLAG : 0) | (query.interior() ? SECOND_FLAG : 0),
          LOCAL_NSIP,
          0);
      counts(out, 1, 0, 0);
      out.writeByteArray(query.question().toRecord().toWire(Section.QUESTION));
      out.writeByteArray(query.origin().toV6Bytes());
      write(out, query.token());
      out.writeU8(query.hops());
      out.writeU8(query.matched());
    } else if (packet instanceof Packet.Response response) {
      write(out, response);
    } else if (packet instanceof Packet.Join join) {
      bare(out, JOIN, join.wantsRoutes(), JOIN_DSNE, 0);
      write(out, join.greeting());
    } else if (packet instanceof Packet.Approve approve) {
      bare(out, APPROVE, approve.routes() != null, ACCEPT_DSNE, 0);
      write(out, approve.greeting());
      Optional.ofNullable(approve.routes()).ifPresent(routes -> write(out, routes));
    } else if (packet instanceof Packet.Part part) {
      bare(out, PART, false, 0, 0);
      write(out, part.nonce());
      IntStream.of(part.index(), part.count(), part.bytes().length).forEach(out::writeU16);
      out.writeByteArray(part.bytes());
    } else if (packet instanceof Packet.Receipt receipt) {
      bare(out, RECEIPT, false, 0, receipt.taken() ? Rcode.NOERROR : Rcode.REFUSED);
    } else if (packet instanceof Packet.Challenge challenge) {
      bare(out, CHALLENGE, false, 0, 0);
      write(out, challenge.nonce());
    } else {
      bare(out, LEAVE, false, 0, 0);
    }
    return out.toByteArray();
  }

  private static void write(DNSOutput out, Packet.Response response) {
    Answer answer = response.answer();
    header(
        out,
        RESPONSE,
        response.passing() ? FIRST_FLAG : 0,
        response.authority() == null ? 0 : AUTHORITY_DSNE,
        answer.rcode());
    counts(out, 1, answer.answers().size(), answer.authority().size() + answer.additional().size());
    out.writeByteArray(response.question().toRecord().toWire(Section.QUESTION));
    answer.records().forEach(record -> out.writeByteArray(record.toWire(Section.ANSWER)));
    Optional.ofNullable(response.authority()).ifPresent(authority -> authority.write(out));
    out.writeU8(response.hops());
  }

  private static void write(DNSOutput out, Packet.Greeting greeting) {
    greeting.seats().get(0).write(out);
    write(out, greeting.seats().subList(1, greeting.seats().size()));
    out.writeByteArray(greeting.first().toV6Bytes());
    write(out, greeting.version());
  }

  private static void write(DNSOutput out, List<Entity> entities) {
    out.writeU16(entities.size());
    entities.forEach(entity -> entity.write(out));
  }

  private static void write(DNSOutput out, long number) {
    out.writeByteArray(ByteBuffer.allocate(Long.BYTES).putLong(number).array());
  }

  private static void bare(DNSOutput out, int type, boolean flagged, int sections, int rcode) {
    header(out, type, flagged ? FIRST_FLAG : 0, sections, rcode);
    counts(out, 0, 0, 0);
  }

  private static void header(DNSOutput out, int type, int flags, int sections, int rcode) {
    out.writeU32((long) type << 28 | (long) flags << 16 | (long) sections << 8 | rcode);
  }

  private static void counts(DNSOutput out, int questions, int answers, int additional) {
    out.writeU16(questions);
    out.writeU16(answers);
    out.writeU16(additional);
  }
}
