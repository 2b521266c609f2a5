package rollcall.wire;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Optional;
import org.xbill.DNS.DNSOutput;
import org.xbill.DNS.Header;
import org.xbill.DNS.Message;
import org.xbill.DNS.Record;

/** Reads and writes DNS messages where dnsjava alone is too trusting or too slow. */
public final class DnsMessages {
  private static final int SMALLEST_RECORD = 11;

  private DnsMessages() {}

  /** The message, if it is whole and has one question. */
  public static Optional<Message> parse(byte[] wire) {
    ByteBuffer header = ByteBuffer.wrap(wire);
    // dnsjava sizes its lists by these counts.
    if (wire.length < Header.LENGTH
        || header.getChar(4) != 1
        || (header.getChar(6) + header.getChar(8) + header.getChar(10)) * SMALLEST_RECORD
            > wire.length) {
      return Optional.empty();
    }
    try {
      return Optional.of(new Message(wire)).filter(message -> message.getQuestion() != null);
    } catch (IOException | RuntimeException e) {
      return Optional.empty();
    }
  }

  /** A message as TCP carries it. */
  public static byte[] framed(byte[] wire) {
    return ByteBuffer.allocate(2 + wire.length).putShort((short) wire.length).put(wire).array();
  }

  /** Writes all of a record but its name. */
  public static void writeFields(Record record, DNSOutput out) {
    byte[] data = record.rdataToWireCanonical();
    out.writeU16(record.getType());
    out.writeU16(record.getDClass());
    out.writeU32(record.getTTL());
    out.writeU16(data.length);
    out.writeByteArray(data);
  }
}
