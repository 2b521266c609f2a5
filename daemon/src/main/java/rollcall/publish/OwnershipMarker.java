package rollcall.publish;

import static java.nio.charset.StandardCharsets.US_ASCII;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HexFormat;
import java.util.List;
import java.util.Optional;
import java.util.TreeSet;
import java.util.stream.Stream;
import org.xbill.DNS.DClass;
import org.xbill.DNS.Name;
import org.xbill.DNS.TXTRecord;
import rollcall.base.Lists;
import rollcall.base.Sha256;
import rollcall.base.Text;
import rollcall.net.DomainNames;
import rollcall.net.HostLabel;
import rollcall.net.IpAddress;
import rollcall.net.MacDigest;
import rollcall.net.NameSource;
import rollcall.records.DhcpGuardStyle;
import rollcall.records.NameRecords;

/**
 * The TXT at {@code <label>._rollcall.<zone>} that says whose a name is and which of its records
 * rollcall wrote.
 *
 * @param records for each such record, its type and a digest of its data; sorted, with spaces
 *     between
 */
record OwnershipMarker(MacDigest owner, NameSource source, String records) {
  private static final String FAMILY = "v=rollcall";
  private static final String VERSION = FAMILY + "1";
  private static final String AAAA = "aaaa=";
  private static final String A = "a=";
  private static final String DHCID = "dhcid=";
  private static final String TXT_GUARD = "txt=";
  private static final String CARD = "card=";
  private static final String PUBLIC = "public=yes";
  private static final List<String> RECORD_FIELDS =
      List.of(A, AAAA, DHCID, TXT_GUARD, CARD, PUBLIC);
  private static final String APEX = "_apex";
  private static final byte[] SUBDOMAIN = "\t_rollcall".getBytes(US_ASCII); // Its length is 9.

  static OwnershipMarker of(MacDigest owner, NameSource source, List<String> records) {
    return new OwnershipMarker(owner, source, String.join(" ", new TreeSet<>(records)));
  }

  /** The marker of a name that holds an entry and nothing else. */
  static OwnershipMarker usualFor(NameRecords entry) {
    List<String> items = new ArrayList<>();
    entry.addresses().forEach(address -> items.add(itemFor(address)));
    if (!entry.isPublic()) {
      items.add(itemFor(DhcpGuard.preferred(entry, DhcpGuardStyle.DHCID)));
    }
    MacDigest owner = MacDigest.of(entry.owners().get(0));
    items.addAll(itemsAbout(entry, owner));
    return of(owner, entry.source(), items);
  }

  /**
   * The items that stand for no record: that the name is public, or a machine's further cards.
   * Those of a pin, or of an Agent's machine, are known without.
   */
  static List<String> itemsAbout(NameRecords entry, MacDigest owner) {
    if (entry.isPublic()) {
      return List.of(PUBLIC);
    }
    return entry.owners().size() == 1 || entry.pinned() || entry.source() == NameSource.SELF
        ? List.of()
        : entry.owners().stream()
            .map(MacDigest::of)
            .filter(card -> !card.equals(owner))
            .map(card -> CARD + card)
            .toList();
  }

  List<MacDigest> otherCards() {
    return Stream.of(records.split(" ", -1))
        .filter(item -> item.startsWith(CARD))
        .flatMap(item -> MacDigest.parse(item.substring(CARD.length())).stream())
        .toList();
  }

  /** What stands in for a zone's own name, whose marker would else lie outside the zone. */
  static Name standInFor(Name apex) {
    return Name.fromConstantString(APEX + "." + apex);
  }

  /** The zone that a name stands in for, or else the name itself. */
  static Name resolveStandIn(Name name) {
    return name.getLabelString(0).equalsIgnoreCase(APEX) ? new Name(name, 1) : name;
  }

  static Name nameFor(Name name) {
    byte[] wire = name.toWireCanonical();
    int label = wire[0] + 1;
    try {
      return new Name(
          ByteBuffer.allocate(wire.length + SUBDOMAIN.length)
              .put(wire, 0, label)
              .put(SUBDOMAIN)
              .put(wire, label, wire.length - label)
              .array());
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** The name that a marker's own name is for, if it is one. */
  static Optional<Name> subjectOf(Name markerName) {
    return markerName.labels() < 3
        ? Optional.empty()
        : DomainNames.parse(
                markerName.getLabelString(0)
                    + "."
                    + (markerName.labels() == 3 ? "" : new Name(markerName, 2)))
            .filter(name -> nameFor(name).equals(markerName))
            .map(OwnershipMarker::resolveStandIn)
            .filter(name -> HostLabel.firstOf(name).isPresent());
  }

  /** Whether it is a marker of any version. */
  static boolean isMarker(TXTRecord record) {
    List<byte[]> strings = record.getStringsAsByteArrays();
    return !strings.isEmpty() && new String(strings.get(0), US_ASCII).startsWith(FAMILY);
  }

  /** Reads a marker of this version. Fields that it does not know are passed over. */
  static Optional<OwnershipMarker> parse(TXTRecord record) {
    List<String> strings = record.getStrings();
    if (strings.isEmpty() || !strings.get(0).equals(VERSION)) {
      return Optional.empty();
    }
    NameSource source =
        field(strings, "source=")
            .flatMap(text -> Text.constant(NameSource.class, text))
            .orElse(NameSource.DNS);
    List<String> records =
        Lists.filter(strings, text -> Lists.any(RECORD_FIELDS, text::startsWith));
    return field(strings, "mac=")
        .flatMap(MacDigest::parse)
        .map(
            owner ->
                of(owner, strings.contains("pinned=yes") ? NameSource.PINNED : source, records));
  }

  private static Optional<String> field(List<String> strings, String key) {
    for (String text : strings) {
      if (text.startsWith(key)) {
        return Optional.of(text.substring(key.length()));
      }
    }
    return Optional.empty();
  }

  static String itemFor(IpAddress address) {
    return (address.isV4() ? A : AAAA) + digest(address.toBytes());
  }

  static String itemFor(DhcpGuard guard) {
    return (guard.kind() == RecordKind.DHCID ? DHCID : TXT_GUARD) + digest(guard.data());
  }

  private static String digest(byte[] data) {
    return HexFormat.of().formatHex(Sha256.of(data), 0, 4);
  }

  boolean pinned() {
    return source == NameSource.PINNED;
  }

  boolean isPublic() {
    return hasItem(PUBLIC);
  }

  boolean lists(IpAddress address) {
    return hasItem(itemFor(address));
  }

  boolean lists(DhcpGuard guard) {
    return hasItem(itemFor(guard));
  }

  /** By whole items, as "aaaa=" ends in "a=". */
  private boolean hasItem(String item) {
    return records.startsWith(item) || records.contains(" " + item);
  }

  boolean listsAnyGuard() {
    return records.contains(DHCID) || records.contains(TXT_GUARD);
  }

  TXTRecord toRecord(Name markerName, long ttl) {
    List<String> strings =
        new ArrayList<>(
            List.of(
                VERSION,
                "mac=" + owner,
                "pinned=" + (pinned() ? "yes" : "no"),
                "source=" + Text.spelling(source)));
    if (!records.isEmpty()) {
      Collections.addAll(strings, records.split(" ", -1));
    }
    return new TXTRecord(markerName, DClass.IN, ttl, strings);
  }
}
