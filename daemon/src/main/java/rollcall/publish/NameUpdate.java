package rollcall.publish;

import java.util.ArrayList;
import java.util.EnumSet;
import java.util.List;
import java.util.Set;
import java.util.function.Consumer;
import org.xbill.DNS.DClass;
import org.xbill.DNS.Name;
import org.xbill.DNS.Record;
import org.xbill.DNS.Update;

/** The prerequisites and updates for one name, which a server applies together or not at all. */
final class NameUpdate {
  private final List<Consumer<Update>> steps = new ArrayList<>();
  private int size;
  private final Set<RecordKind> kinds = EnumSet.noneOf(RecordKind.class);

  /** RFC 2136, section 2.4.5. */
  void requireUnused(Name name) {
    step(name, 0, update -> update.absent(name));
  }

  /** RFC 2136, section 2.4.4. */
  void requireInUse(Name name) {
    step(name, 0, update -> update.present(name));
  }

  /** RFC 2136, section 2.4.3. */
  void requireNo(Name name, int type) {
    step(name, 0, update -> update.absent(name, type));
  }

  /** RFC 2136, section 2.4.2: the records are the whole of their set. */
  void requireExactly(List<? extends Record> set) {
    for (Record record : set) {
      Record timeless =
          Record.newRecord(
              record.getName(), record.getType(), DClass.IN, 0, record.rdataToWireCanonical());
      step(record, update -> update.present(timeless));
    }
  }

  void add(Record record) {
    kinds.add(RecordKind.of(record));
    step(record, update -> update.add(record));
  }

  /** RFC 2136, section 2.5.4: this record alone. */
  void delete(Record record) {
    kinds.add(RecordKind.of(record));
    step(record, update -> update.delete(record));
  }

  boolean changesAnything() {
    return !kinds.isEmpty();
  }

  /** The kinds of record that it adds or deletes. */
  Set<RecordKind> kinds() {
    return kinds;
  }

  /** Its bytes in an update of a zone. */
  int size(Name zone) {
    return size - steps.size() * (zone.length() - 2);
  }

  void writeTo(Update update) {
    steps.forEach(step -> step.accept(update));
  }

  private void step(Record record, Consumer<Update> step) {
    step(record.getName(), record.rdataToWireCanonical().length, step);
  }

  private void step(Name name, int dataLength, Consumer<Update> step) {
    size += name.length() + 10 + dataLength;
    steps.add(step);
  }
}
