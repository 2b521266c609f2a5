package rollcall.lookup;

import org.xbill.DNS.DClass;
import org.xbill.DNS.Name;
import org.xbill.DNS.Record;
import org.xbill.DNS.Type;

/** A name and a record type, in class IN. */
public record DnsQuestion(Name name, int type) {
  /** The one in a message's question section. */
  public static DnsQuestion of(Record question) {
    return new DnsQuestion(question.getName(), question.getType());
  }

  /** It as a message has it. */
  public Record toRecord() {
    return Record.newRecord(name, type, DClass.IN);
  }

  /** Whether a record is of the type that it asks for. */
  public boolean wants(Record record) {
    return type == Type.ANY || type == record.getType();
  }
}
