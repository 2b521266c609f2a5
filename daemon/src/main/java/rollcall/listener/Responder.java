package rollcall.listener;

import java.nio.ByteBuffer;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;
import org.xbill.DNS.DClass;
import org.xbill.DNS.DNSOutput;
import org.xbill.DNS.ExtendedFlags;
import org.xbill.DNS.Flags;
import org.xbill.DNS.Message;
import org.xbill.DNS.Name;
import org.xbill.DNS.OPTRecord;
import org.xbill.DNS.Opcode;
import org.xbill.DNS.Rcode;
import org.xbill.DNS.Record;
import org.xbill.DNS.Section;
import org.xbill.DNS.Type;
import rollcall.wire.Messages;
import rollcall.zone.LiveZone;

/** Turns the bytes of a DNS request into those of its reply. Any thread may use it. */
public final class Responder {
  private static final int HEADER = 12;

  private static final int PLAIN_LIMIT = 512;

  /** Fits any IPv6 path without fragments. */
  private static final int EDNS_LIMIT = 1232;

  private final Supplier<LiveZone> zone;

  /** A responder for whichever record set is current. */
  public Responder(Supplier<LiveZone> zone) {
    this.zone = zone;
  }

  /** The reply, or nothing for what is no request. */
  public Optional<byte[]> respond(byte[] wire, boolean stream) {
    if (wire.length < HEADER || (wire[2] & 0x80) != 0) {
      return Optional.empty();
    }
    ByteBuffer header = ByteBuffer.wrap(wire);
    Message reply = new Message(header.getChar(0));
    reply.getHeader().setFlag(Flags.QR);
    reply.getHeader().setOpcode((wire[2] >> 3) & 0xf);
    if ((wire[2] & 1) != 0) {
      reply.getHeader().setFlag(Flags.RD);
    }
    Optional<Message> request = Messages.parse(wire);
    OPTRecord options = request.map(Message::getOPT).orElse(null);
    int rcode;
    if (reply.getHeader().getOpcode() != Opcode.QUERY) {
      rcode = Rcode.NOTIMP;
    } else {
      rcode = request.map(query -> answer(query, reply)).orElse(Rcode.FORMERR);
    }
    reply.getHeader().setRcode(rcode & 0xf);
    if (options != null) {
      reply.addRecord(
          new OPTRecord(EDNS_LIMIT, rcode >> 4, 0, options.getFlags() & ExtendedFlags.DO),
          Section.ADDITIONAL);
    }
    int datagram =
        options == null
            ? PLAIN_LIMIT
            : Math.max(PLAIN_LIMIT, Math.min(EDNS_LIMIT, options.getPayloadSize()));
    int limit = stream ? Message.MAXLENGTH : datagram;
    return Optional.of(
        plainAnswer(reply)
            .filter(bytes -> bytes.length <= limit)
            .orElseGet(() -> reply.toWire(limit)));
  }

  /**
   * Writes a reply whose records are all at the name asked. dnsjava's compression takes most of the
   * time for a PTR.
   */
  private static Optional<byte[]> plainAnswer(Message reply) {
    List<Record> answers = reply.getSection(Section.ANSWER);
    if (answers.isEmpty()) {
      return Optional.empty();
    }
    DNSOutput out = new DNSOutput(256);
    out.writeByteArray(reply.getHeader().toWire());
    Record question = reply.getQuestion();
    for (int i = 0; i < question.getName().labels(); i++) {
      out.writeByteArray(question.getName().getLabel(i));
    }
    out.writeU16(question.getType());
    out.writeU16(question.getDClass());
    for (Record answer : answers) {
      out.writeU16(0xc000 + HEADER);
      Messages.writeFields(answer, out);
    }
    reply
        .getSection(Section.ADDITIONAL)
        .forEach(options -> out.writeByteArray(options.toWire(Section.ADDITIONAL)));
    return Optional.of(out.toByteArray());
  }

  private int answer(Message query, Message reply) {
    Record question = query.getQuestion();
    reply.addRecord(question, Section.QUESTION);
    List<Record> options =
        query.getSection(Section.ADDITIONAL).stream().filter(OPTRecord.class::isInstance).toList();
    if (options.size() > 1
        || (options.size() == 1 && !options.get(0).getName().equals(Name.root))) {
      return Rcode.FORMERR;
    }
    if (query.getOPT() != null && query.getOPT().getVersion() != 0) {
      return Rcode.BADVERS;
    }
    int type = question.getType();
    if ((question.getDClass() != DClass.IN && question.getDClass() != DClass.ANY)
        || type == Type.AXFR
        || type == Type.IXFR) {
      return Rcode.REFUSED;
    }
    LiveZone.Answer answer = zone.get().answer(question.getName(), type);
    if (answer.rcode() != Rcode.REFUSED) {
      reply.getHeader().setFlag(Flags.AA);
    }
    answer.answers().forEach(record -> reply.addRecord(record, Section.ANSWER));
    answer.authority().forEach(record -> reply.addRecord(record, Section.AUTHORITY));
    return answer.rcode();
  }
}
