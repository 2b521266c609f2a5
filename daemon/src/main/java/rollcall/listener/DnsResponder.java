package rollcall.listener;

import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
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
import rollcall.lookup.DnsAnswer;
import rollcall.lookup.DnsQuestion;
import rollcall.lookup.LookupMethod;
import rollcall.lookup.LookupResult;
import rollcall.lookup.NameLookup;
import rollcall.wire.DnsMessages;

/** Turns the bytes of a DNS request into those of its reply. Any thread may use it. */
public final class DnsResponder {
  private static final int HEADER = 12;

  private static final int PLAIN_LIMIT = 512;

  /** Fits any IPv6 path without fragments. */
  private static final int EDNS_LIMIT = 1232;

  private final NameLookup lookup;

  /** A responder that gets its answers this way, which any thread must be free to ask. */
  public DnsResponder(NameLookup lookup) {
    this.lookup = lookup;
  }

  /** Passes the reply on, now or later and on any thread; false for what is no request. */
  public boolean respond(byte[] wire, boolean stream, Consumer<byte[]> client) {
    if (wire.length < HEADER || (wire[2] & 0x80) != 0) {
      return false;
    }
    ByteBuffer header = ByteBuffer.wrap(wire);
    Message reply = new Message(header.getChar(0));
    reply.getHeader().setFlag(Flags.QR);
    reply.getHeader().setOpcode((wire[2] >> 3) & 0xf);
    if ((wire[2] & 1) != 0) {
      reply.getHeader().setFlag(Flags.RD);
    }
    Optional<Message> request = DnsMessages.parse(wire);
    OPTRecord options = request.map(Message::getOPT).orElse(null);
    int error =
        reply.getHeader().getOpcode() == Opcode.QUERY
            ? request.map(query -> validate(query, reply)).orElse(Rcode.FORMERR)
            : Rcode.NOTIMP;
    if (error != Rcode.NOERROR) {
      client.accept(finish(wire, reply, error, options, stream));
    } else {
      lookup.ask(
          DnsQuestion.of(reply.getQuestion()),
          result -> {
            fill(reply, result);
            client.accept(finish(wire, reply, result.answer().rcode(), options, stream));
          });
    }
    return true;
  }

  private static void fill(Message reply, LookupResult result) {
    DnsAnswer answer = result.answer();
    if (answer.rcode() != Rcode.REFUSED) {
      reply.getHeader().setFlag(result.method() == LookupMethod.ZONE ? Flags.AA : Flags.RA);
    }
    answer.addTo(reply);
  }

  private static byte[] finish(
      byte[] request, Message reply, int rcode, @Nullable OPTRecord options, boolean stream) {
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
    return plainAnswer(request, reply)
        .filter(bytes -> bytes.length <= limit)
        .orElseGet(() -> reply.toWire(limit));
  }

  /**
   * Writes a reply whose records are all at the name asked. dnsjava's compression takes most of the
   * time for a PTR.
   */
  private static Optional<byte[]> plainAnswer(byte[] request, Message reply) {
    List<Record> answers = reply.getSection(Section.ANSWER);
    if (answers.isEmpty() || reply.getHeader().getCount(Section.AUTHORITY) > 0) {
      return Optional.empty();
    }
    DNSOutput out = new DNSOutput(256);
    out.writeByteArray(reply.getHeader().toWire());
    Record question = reply.getQuestion();
    // The name goes back in the asker's own case, which its bytes have unless they are compressed.
    byte[] name = question.getName().toWireCanonical();
    for (int at = 0; at < name.length; at += 1 + name[at]) {
      if (request[HEADER + at] != name[at]) {
        return Optional.empty();
      }
    }
    out.writeByteArray(request, HEADER, name.length);
    out.writeU16(question.getType());
    out.writeU16(question.getDClass());
    for (Record answer : answers) {
      if (!answer.getName().equals(question.getName())) {
        return Optional.empty();
      }
      out.writeU16(0xc000 + HEADER);
      DnsMessages.writeFields(answer, out);
    }
    reply
        .getSection(Section.ADDITIONAL)
        .forEach(other -> out.writeByteArray(other.toWire(Section.ADDITIONAL)));
    return Optional.of(out.toByteArray());
  }

  /** The code with which to turn the query down, if any. */
  private static int validate(Message query, Message reply) {
    Record question = query.getQuestion();
    reply.addRecord(question, Section.QUESTION);
    List<Record> options = new ArrayList<>(query.getSection(Section.ADDITIONAL));
    options.removeIf(record -> !(record instanceof OPTRecord));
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
    return Rcode.NOERROR;
  }
}
