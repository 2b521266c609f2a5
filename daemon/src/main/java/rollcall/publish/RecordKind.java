package rollcall.publish;

import java.util.Arrays;
import java.util.Collection;
import java.util.stream.Collectors;
import org.xbill.DNS.DClass;
import org.xbill.DNS.DHCIDRecord;
import org.xbill.DNS.Name;
import org.xbill.DNS.PTRRecord;
import org.xbill.DNS.Record;
import org.xbill.DNS.TXTRecord;
import org.xbill.DNS.Type;
import rollcall.net.IpAddress;

/** The kinds of record that a server's update policy can grant or bar one by one. */
enum RecordKind {
  A(Type.A),
  AAAA(Type.AAAA),
  DHCID(Type.DHCID),
  TXT_GUARD(Type.TXT),
  MARKER(Type.TXT),
  PTR(Type.PTR);

  private final int type;

  RecordKind(int type) {
    this.type = type;
  }

  static RecordKind of(IpAddress address) {
    return address.isV4() ? A : AAAA;
  }

  static RecordKind of(Record record) {
    return switch (record.getType()) {
      case Type.A -> A;
      case Type.AAAA -> AAAA;
      case Type.DHCID -> DHCID;
      case Type.PTR -> PTR;
      default -> OwnershipMarker.isMarker((TXTRecord) record) ? MARKER : TXT_GUARD;
    };
  }

  /** The types of these kinds in words, as in "A, AAAA and TXT". */
  static String list(Collection<RecordKind> kinds) {
    return kinds.stream()
        .sorted()
        .map(RecordKind::typeName)
        .distinct()
        .collect(Collectors.joining(", "))
        .replaceFirst(", (\\w+)$", " and $1");
  }

  String typeName() {
    return Type.string(type);
  }

  /**
   * A record of this kind for a name, with data that nobody would publish. A server checks its
   * policy for a deletion even when there is nothing to delete, so deleting it tries the policy.
   */
  Record unusedRecord(Name name, Name markerName) {
    return switch (this) {
      case A -> IpAddress.of(new byte[] {0, 'r', 'c', 'l'}).recordAt(name, 0);
      case AAAA -> new IpAddress(0x100L << 48, 0x726f6c6c63616c6cL).recordAt(name, 0);
      case DHCID -> new DHCIDRecord(name, DClass.IN, 0, Arrays.copyOf(new byte[] {0, 0, 1}, 35));
      case TXT_GUARD -> new TXTRecord(name, DClass.IN, 0, ZoneClient.CHECK_LABEL.text());
      case MARKER -> TXT_GUARD.unusedRecord(markerName, markerName);
      case PTR -> new PTRRecord(name, DClass.IN, 0, ZoneClient.CHECK_LABEL.in(Name.root));
    };
  }
}
