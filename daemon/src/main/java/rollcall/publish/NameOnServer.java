package rollcall.publish;

import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.xbill.DNS.AAAARecord;
import org.xbill.DNS.ARecord;
import org.xbill.DNS.CNAMERecord;
import org.xbill.DNS.Flags;
import org.xbill.DNS.Message;
import org.xbill.DNS.Name;
import org.xbill.DNS.Rcode;
import org.xbill.DNS.Record;
import org.xbill.DNS.Section;
import org.xbill.DNS.TXTRecord;
import org.xbill.DNS.Type;
import rollcall.base.Lists;
import rollcall.net.IpAddress;
import rollcall.records.MarkedName;
import rollcall.records.NameRecords;

/**
 * What a server holds at a name and at its marker. A secondary may hold it as it was a while ago.
 *
 * @param markerSet all TXT records at the marker's name, if one of them is a marker of any version
 * @param marker null if there is none that this version can read
 * @param exists whether the name answers, which a wildcard also makes it do
 * @param alias whether it is a CNAME or a delegation, where nothing can be added
 * @param records its AAAA, A, DHCID and TXT records
 */
record NameOnServer(
    Name name,
    Name markerName,
    List<TXTRecord> markerSet,
    @Nullable OwnershipMarker marker,
    boolean exists,
    boolean alias,
    List<Record> records) {
  /** What is asked only of a name that exists. */
  private static final List<Integer> FURTHER_TYPES = List.of(Type.A, Type.DHCID, Type.TXT);

  private static final int MARKERS_PER_MESSAGE = 50;

  static NameOnServer absent(ZoneClient zone, Name name) {
    return new NameOnServer(name, zone.markerName(name), List.of(), null, false, false, List.of());
  }

  /** Reads names of one zone, without needing a zone transfer. */
  static List<NameOnServer> read(ZoneClient zone, List<Name> names) throws RetryLaterException {
    List<Message> questions = new ArrayList<>();
    for (Name name : names) {
      questions.add(ZoneClient.question(zone.markerName(name), Type.TXT));
      questions.add(ZoneClient.question(name, Type.AAAA));
    }
    List<Message> first = zone.ask(questions);
    List<Message> further = new ArrayList<>();
    for (int i = 0; i < names.size(); i++) {
      for (int type : furtherTypes(first.get(2 * i + 1))) {
        further.add(ZoneClient.question(names.get(i), type));
      }
    }
    Iterator<Message> second = zone.ask(further).iterator();
    List<NameOnServer> states = new ArrayList<>();
    for (int i = 0; i < names.size(); i++) {
      Name name = names.get(i);
      Name markerName = zone.markerName(name);
      List<TXTRecord> texts = ZoneClient.answers(first.get(2 * i), markerName, TXTRecord.class);
      List<OwnershipMarker> markers = Lists.mapPresent(texts, OwnershipMarker::parse);
      Message reply = first.get(2 * i + 1);
      List<Record> records = new ArrayList<>(ZoneClient.answers(reply, name, AAAARecord.class));
      for (int type : furtherTypes(reply)) {
        records.addAll(
            Lists.filter(
                ZoneClient.answers(second.next(), name, Record.class),
                record -> record.getType() == type));
      }
      states.add(
          new NameOnServer(
              name,
              markerName,
              Lists.any(texts, OwnershipMarker::isMarker) ? texts : List.of(),
              markers.size() == 1 ? markers.get(0) : null,
              exists(reply),
              !reply.getHeader().getFlag(Flags.AA)
                  || !ZoneClient.answers(reply, name, CNAMERecord.class).isEmpty(),
              records));
    }
    return states;
  }

  private static List<Integer> furtherTypes(Message reply) {
    return exists(reply) ? FURTHER_TYPES : List.of();
  }

  /** A CNAME that leads nowhere comes with NXDOMAIN (RFC 6604). */
  static boolean exists(Message reply) {
    return reply.getRcode() != Rcode.NXDOMAIN || !reply.getSection(Section.ANSWER).isEmpty();
  }

  /** The marked ones of these names, less those whose marker has changed since. */
  static List<MarkedName> markedAmong(ZoneClient zone, List<NameOnServer> states)
      throws RetryLaterException {
    return confirmed(zone, states.stream().filter(state -> state.marker != null).toList()).stream()
        .flatMap(state -> state.asMarked().stream())
        .toList();
  }

  /**
   * Those whose marker is still as it was read, on the primary. In any other, the records may be
   * older or newer than the marker, as each is a question of its own.
   */
  static List<NameOnServer> confirmed(ZoneClient zone, List<NameOnServer> states)
      throws RetryLaterException {
    List<NameOnServer> confirmed = new ArrayList<>();
    for (int from = 0; from < states.size(); from += MARKERS_PER_MESSAGE) {
      List<NameOnServer> some =
          states.subList(from, Math.min(states.size(), from + MARKERS_PER_MESSAGE));
      boolean anyStale =
          ZoneClient.isConflict(zone.test(some.stream().map(NameOnServer::markerAsRead).toList()));
      for (NameOnServer state : some) {
        if (!anyStale || !zone.contradicts(state.markerAsRead())) {
          confirmed.add(state);
        }
      }
    }
    return confirmed;
  }

  /** Prerequisites that hold while the marker is as it was read. */
  NameUpdate markerAsRead() {
    NameUpdate update = new NameUpdate();
    if (markerSet.isEmpty()) {
      update.requireNo(markerName, Type.TXT);
    }
    update.requireExactly(markerSet);
    return update;
  }

  boolean isAbsent() {
    return !exists && markerSet.isEmpty();
  }

  List<Record> set(int type) {
    return Lists.filter(records, record -> record.getType() == type);
  }

  /** Those of its A and AAAA records. An AAAA with a mapped IPv4 address is nobody's. */
  List<IpAddress> addresses() {
    List<IpAddress> addresses = new ArrayList<>(records.size());
    for (Record record : records) {
      if (record instanceof ARecord || record instanceof AAAARecord) {
        IpAddress address = IpAddress.of(record.rdataToWireCanonical());
        addresses.add(
            address.isV4() == record instanceof ARecord ? address : IpAddress.UNSPECIFIED);
      }
    }
    return addresses;
  }

  List<DhcpGuard> guards() {
    return Lists.mapPresent(records, DhcpGuard::of);
  }

  /** The guard that the marker lists, or else one that was made for the entry's host. */
  @Nullable DhcpGuard guardOf(@Nullable OwnershipMarker listing, @Nullable NameRecords entry) {
    if (records.isEmpty()) {
      return null;
    }
    List<DhcpGuard> guards = guards();
    List<DhcpGuard> fitting =
        Lists.filter(guards, guard -> listing != null && listing.lists(guard));
    if (fitting.isEmpty()) {
      fitting =
          Lists.filter(guards, guard -> entry != null && !entry.isPublic() && guard.matches(entry));
    }
    return fitting.isEmpty() ? null : fitting.get(0);
  }

  /** Whether it has an AAAA of the host's, as it does if the host registers itself. */
  boolean hasAaaaOf(NameRecords entry) {
    return addresses().stream()
        .anyMatch(
            address ->
                !address.isV4()
                    && (entry.addresses().contains(address) || entry.pointers().contains(address)));
  }

  /**
   * Whether someone else's A shows that it is the host's name. It does not beside a guard that is
   * known to be another client's, as the address may have passed on.
   */
  boolean hasAOf(NameRecords entry) {
    return !records.isEmpty()
        && addresses().stream()
            .anyMatch(
                address ->
                    address.isV4()
                        && entry.addresses().contains(address)
                        && (marker == null || !marker.lists(address)))
        && (entry.dhcp().v4() == null || guards().isEmpty());
  }

  boolean hasForeignAaaa() {
    return addresses().stream()
        .anyMatch(address -> !address.isV4() && (marker == null || !marker.lists(address)));
  }

  /** What keeps a public name from being written, and what to do about it. */
  String obstacle() {
    String at = name.toString(true);
    if (alias) {
      return "has a CNAME at the public name " + at + "; delete it, or choose another public_name";
    }
    return markerSet.isEmpty() || hasForeignAaaa()
        ? "has an AAAA at the public name "
            + at
            + " that rollcall did not write; delete it, or choose another public_name"
        : "has another host's marker for the public name "
            + at
            + "; if that host is gone, delete the name's AAAA and the TXT at "
            + markerName.toString(true);
  }

  /** The addresses whose records rollcall wrote. */
  List<IpAddress> marked() {
    return marker == null ? List.of() : Lists.filter(addresses(), marker::lists);
  }

  private Optional<MarkedName> asMarked() {
    return Optional.ofNullable(marker)
        .map(
            found ->
                new MarkedName(
                    name,
                    found.owner(),
                    found.source(),
                    marked(),
                    found.otherCards(),
                    found.isPublic()));
  }
}
