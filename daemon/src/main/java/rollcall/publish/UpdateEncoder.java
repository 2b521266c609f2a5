package rollcall.publish;

import java.util.HashMap;
import java.util.Map;
import org.xbill.DNS.DNSOutput;
import org.xbill.DNS.Header;
import org.xbill.DNS.Message;
import org.xbill.DNS.Name;
import org.xbill.DNS.Record;
import org.xbill.DNS.Section;
import rollcall.wire.DnsMessages;

/**
 * Writes a request. dnsjava tries every ending of every name for compression, which for a batch of
 * reverse names costs more than the server's work on them; here a name points only to itself,
 * written earlier, or to the update's zone.
 */
final class UpdateEncoder {
  private static final int POINTER = 0xc000;
  private static final int POINTER_REACH = 0x4000;

  private UpdateEncoder() {}

  static byte[] of(Message request) {
    DNSOutput out = new DNSOutput(512);
    out.writeByteArray(request.getHeader().toWire());
    Record question = request.getQuestion();
    Name zone = question.getName();
    out.writeByteArray(zone.toWireCanonical());
    out.writeU16(question.getType());
    out.writeU16(question.getDClass());
    Map<Name, Integer> written = new HashMap<>();
    for (int section : new int[] {Section.PREREQ, Section.UPDATE}) {
      for (Record record : request.getSection(section)) {
        Integer earlier = written.putIfAbsent(record.getName(), out.current());
        if (earlier != null && earlier < POINTER_REACH) {
          out.writeU16(POINTER + earlier);
        } else if (record.getName().subdomain(zone)) {
          out.writeByteArray(
              record.getName().toWireCanonical(), 0, record.getName().length() - zone.length());
          out.writeU16(POINTER + Header.LENGTH);
        } else {
          out.writeByteArray(record.getName().toWireCanonical());
        }
        DnsMessages.writeFields(record, out);
      }
    }
    return out.toByteArray();
  }
}
