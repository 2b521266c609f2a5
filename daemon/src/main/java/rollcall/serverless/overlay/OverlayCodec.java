package rollcall.serverless.overlay;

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
import rollcall.lookup.DnsAnswer;
import rollcall.lookup.DnsQuestion;
import rollcall.net.IpAddress;
import rollcall.wire.ByteReader;
import rollcall.wire.MalformedException;

/**
 * {@link OverlayMessage}s to bytes and back: the header and sections of the draft's 2.4, and then
 * what each type adds.
 */
final class OverlayCodec {
  private static final int QUERY = 0;
  private static final int RESPONSE = 1;
  private static final int JOIN = 2;
  private static final int APPROVE = 3;
  private static final int LEAVE = 4;
  private static final int FRAGMENT = 5;
  private static final int ACK = 6;
  private static final int CHALLENGE = 7;

  private static final int LOCAL_NSIP = 0x80;
  private static final int AUTHORITY_DSNE = 0x40;
  private static final int JOIN_DSNE = 0x20;
  private static final int ACCEPT_DSNE = 0x10;

  /** Two bits of the draft's reserved Flags, which mean what each type says. */
  private static final int FIRST_FLAG = 0x80;

  private static final int SECOND_FLAG = 0x40;

  private OverlayCodec() {}

  static OverlayMessage decode(byte[] bytes) throws MalformedException {
    ByteReader in = new ByteReader(bytes);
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
          new OverlayMessage.Query(
              question(in),
              in.address(),
              in.u64(),
              in.u8(),
              in.u8(),
              flagged,
              (flags & SECOND_FLAG) != 0);
      case RESPONSE ->
          new OverlayMessage.Response(
              question(in),
              answer(rcode, records(in, answers), records(in, additional)),
              sections == 0 ? null : ServerDescriptor.read(in),
              in.u8(),
              flagged,
              GatewayPreferences.read(in));
      case JOIN -> new OverlayMessage.Join(greeting(in, false).senderState(), flagged);
      case APPROVE -> greeting(in, flagged);
      case LEAVE -> new OverlayMessage.Leave(in.hasMore() ? entities(in) : List.of());
      case FRAGMENT ->
          new OverlayMessage.Fragment(in.u64(), in.u16(), in.u16(), in.bytes(in.u16()));
      case ACK -> new OverlayMessage.Ack(rcode == Rcode.NOERROR);
      case CHALLENGE -> new OverlayMessage.Challenge(in.u64());
      default -> throw new MalformedException("unknown type");
    };
  }

  private static DnsQuestion question(ByteReader in) throws MalformedException {
    DnsQuestion question = new DnsQuestion(RootFirstName.read(in).toName(), in.u16());
    if (in.u16() != DClass.IN) {
      throw new MalformedException("not class IN");
    }
    return question;
  }

  private static List<Record> records(ByteReader in, int count) throws MalformedException {
    List<Record> records = new ArrayList<>();
    for (int i = 0; i < count; i++) {
      DnsQuestion head = question(in);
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

  private static @Nullable Record parse(DnsQuestion head, long ttl, byte[] data) {
    try {
      return Record.newRecord(head.name(), head.type(), DClass.IN, ttl, data);
    } catch (RuntimeException e) {
      return null;
    }
  }

  /** The draft has no authority section, so a denial's SOA travels as an additional record. */
  private static DnsAnswer answer(int rcode, List<Record> answers, List<Record> additional) {
    return new DnsAnswer(
        rcode,
        answers,
        additional.stream().filter(SOARecord.class::isInstance).toList(),
        additional.stream().filter(record -> !(record instanceof SOARecord)).toList());
  }

  /** A join has the fields of an approval with no routes. */
  private static OverlayMessage.Approve greeting(ByteReader in, boolean hasRoutes)
      throws MalformedException {
    List<ServerDescriptor> positions = new ArrayList<>(List.of(ServerDescriptor.read(in)));
    positions.addAll(entities(in));
    IpAddress bestRanked = in.address();
    long version = in.u64();
    List<ServerDescriptor> routes = hasRoutes ? entities(in) : null;
    return new OverlayMessage.Approve(
        new OverlayMessage.SenderState(
            positions,
            bestRanked,
            version,
            in.hasMore() ? in.u16() : 0,
            GatewayPreferences.read(in)),
        routes);
  }

  private static List<ServerDescriptor> entities(ByteReader in) throws MalformedException {
    List<ServerDescriptor> entities = new ArrayList<>();
    for (int left = in.u16(); left > 0; left--) {
      entities.add(ServerDescriptor.read(in));
    }
    return entities;
  }

  static byte[] encode(OverlayMessage message, long nonce) {
    DNSOutput out = new DNSOutput(128);
    out.writeU16(
        (int) (message instanceof OverlayMessage.Query query ? query.token() : nonce) & 0xffff);
    if (message instanceof OverlayMessage.Query query) {
      header(
          out,
          QUERY,
          (query.lastHop() ? FIRST_FLAG : 0) | (query.hasZonesBelow() ? SECOND_FLAG : 0),
          LOCAL_NSIP,
          0);
      counts(out, 1, 0, 0);
      out.writeByteArray(query.question().toRecord().toWire(Section.QUESTION));
      out.writeByteArray(query.origin().toV6Bytes());
      write(out, query.token());
      out.writeU8(query.hops());
      out.writeU8(query.matchedLabels());
    } else if (message instanceof OverlayMessage.Response response) {
      write(out, response);
    } else if (message instanceof OverlayMessage.Join join) {
      headerWithoutRecords(out, JOIN, join.wantsRoutes(), JOIN_DSNE, 0);
      write(out, join.senderState(), null);
    } else if (message instanceof OverlayMessage.Approve approve) {
      headerWithoutRecords(out, APPROVE, approve.routes() != null, ACCEPT_DSNE, 0);
      write(out, approve.senderState(), approve.routes());
    } else if (message instanceof OverlayMessage.Fragment fragment) {
      headerWithoutRecords(out, FRAGMENT, false, 0, 0);
      write(out, fragment.nonce());
      IntStream.of(fragment.index(), fragment.count(), fragment.bytes().length)
          .forEach(out::writeU16);
      out.writeByteArray(fragment.bytes());
    } else if (message instanceof OverlayMessage.Ack ack) {
      headerWithoutRecords(out, ACK, false, 0, ack.accepted() ? Rcode.NOERROR : Rcode.REFUSED);
    } else if (message instanceof OverlayMessage.Challenge challenge) {
      headerWithoutRecords(out, CHALLENGE, false, 0, 0);
      write(out, challenge.nonce());
    } else if (message instanceof OverlayMessage.Leave leave) {
      headerWithoutRecords(out, LEAVE, false, 0, 0);
      write(out, leave.positions());
    }
    return out.toByteArray();
  }

  private static void write(DNSOutput out, OverlayMessage.Response response) {
    DnsAnswer answer = response.answer();
    header(
        out,
        RESPONSE,
        response.temporaryFailure() ? FIRST_FLAG : 0,
        response.authority() == null ? 0 : AUTHORITY_DSNE,
        answer.rcode());
    counts(out, 1, answer.answers().size(), answer.authority().size() + answer.additional().size());
    out.writeByteArray(response.question().toRecord().toWire(Section.QUESTION));
    answer.records().forEach(record -> out.writeByteArray(record.toWire(Section.ANSWER)));
    Optional.ofNullable(response.authority()).ifPresent(authority -> authority.write(out));
    out.writeU8(response.hops());
    response.preferences().write(out);
  }

  private static void write(
      DNSOutput out,
      OverlayMessage.SenderState senderState,
      @Nullable List<ServerDescriptor> routes) {
    senderState.positions().get(0).write(out);
    write(out, senderState.positions().subList(1, senderState.positions().size()));
    out.writeByteArray(senderState.bestRanked().toV6Bytes());
    write(out, senderState.version());
    if (routes != null) {
      write(out, routes);
    }
    out.writeU16(senderState.oldServerAge());
    senderState.preferences().write(out);
  }

  private static void write(DNSOutput out, List<ServerDescriptor> entities) {
    out.writeU16(entities.size());
    entities.forEach(entity -> entity.write(out));
  }

  private static void write(DNSOutput out, long number) {
    out.writeByteArray(ByteBuffer.allocate(Long.BYTES).putLong(number).array());
  }

  private static void headerWithoutRecords(
      DNSOutput out, int type, boolean flagged, int sections, int rcode) {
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
