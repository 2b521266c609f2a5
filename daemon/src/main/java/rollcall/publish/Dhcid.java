package rollcall.publish;

import java.nio.ByteBuffer;
import java.util.HexFormat;
import java.util.stream.Stream;
import org.xbill.DNS.DClass;
import org.xbill.DNS.DHCIDRecord;
import org.xbill.DNS.Name;
import org.xbill.DNS.Record;
import rollcall.base.Sha256;
import rollcall.net.DhcpIdentity;
import rollcall.records.NameRecords;

/** The data of a DHCID record, by which DHCP servers know whose a name is (RFC 4701). */
record Dhcid(String hex) {
  private static final byte SHA_256 = 1;

  /** RFC 4701, section 3.5. */
  static Dhcid of(DhcpIdentity identity, Name name) {
    byte[] data =
        ByteBuffer.allocate(35)
            .putShort((short) identity.type())
            .put(SHA_256)
            .put(Sha256.of(identity.octets(), name.toWireCanonical()))
            .array();
    return new Dhcid(HexFormat.of().formatHex(data));
  }

  static Dhcid of(DHCIDRecord record) {
    return new Dhcid(HexFormat.of().formatHex(record.getData()));
  }

  /** The one that the host's DHCPv4 server would write, as far as can be told. */
  static Dhcid preferred(NameRecords entry) {
    DhcpIdentity seen = entry.dhcp().v4() == null ? entry.dhcp().v6() : entry.dhcp().v4();
    return of(seen == null ? DhcpIdentity.of(entry.owners().get(0)) : seen, entry.name());
  }

  boolean matches(NameRecords entry) {
    return identities(entry).anyMatch(identity -> equals(of(identity, entry.name())));
  }

  /** Whether it was written in ignorance of an identity that is known now. */
  boolean isOutdated(NameRecords entry) {
    boolean fromMac = equals(of(DhcpIdentity.of(entry.owners().get(0)), entry.name()));
    return (entry.dhcp().v4() != null || fromMac) && !equals(preferred(entry));
  }

  /** Most clients that send an identifier make it of their MAC, type and all. */
  private static Stream<DhcpIdentity> identities(NameRecords entry) {
    Stream<DhcpIdentity> seen =
        Stream.concat(Stream.ofNullable(entry.dhcp().v4()), Stream.ofNullable(entry.dhcp().v6()));
    return Stream.concat(
        seen,
        entry.owners().stream()
            .map(DhcpIdentity::of)
            .flatMap(card -> Stream.of(card, DhcpIdentity.ofClientId(card.octets()))));
  }

  byte[] data() {
    return HexFormat.of().parseHex(hex);
  }

  Record toRecord(Name name, long ttl) {
    return new DHCIDRecord(name, DClass.IN, ttl, data());
  }
}
