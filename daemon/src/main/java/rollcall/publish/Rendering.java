package rollcall.publish;

import org.xbill.DNS.DNSOutput;
import org.xbill.DNS.Message;
import org.xbill.DNS.Name;
import org.xbill.DNS.Record;
import org.xbill.DNS.Section;

/**
 * Writes a request. dnsjava tries every ending of every name for compression, which for a batch of
 * reverse names costs more than the server's work on them; here only an update's zone is pointed
 * to.
 */
final class Rendering {
  private static final int POINTER_TO_FIRST_NAME = 0xc00c;

  private Rendering() {}

  static byte[] of(Message request) {
    DNSOutput out = new DNSOutput(512);
    out.writeByteArray(request.getHeader().toWire());
    Record question = request.getQuestion();
    Name zone = question.getName();
    out.writeByteArray(zone.toWireCanonical());
    out.writeU16(question.getType());
    out.writeU16(question.getDClass());
    for (int section : new int[] {Section.PREREQ, Section.UPDATE}) {
      for (Record record : request.getSection(section)) {
        byte[] name = record.getName().toWireCanonical();
        if (record.getName().subdomain(zone)) {
          out.writeByteArray(name, 0, name.length - zone.length());
          out.writeU16(POINTER_TO_FIRST_NAME);
        } else {
          out.writeByteArray(name);
        }
        out.writeU16(record.getType());
        out.writeU16(record.getDClass());
        out.writeU32(record.getTTL());
        byte[] data = record.rdataToWireCanonical();
        out.writeU16(data.length);
        out.writeByteArray(data);
      }
    }
    return out.toByteArray();
  }
}
