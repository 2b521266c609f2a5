package rollcall.publish;

import static java.nio.charset.StandardCharsets.US_ASCII;

import java.nio.ByteBuffer;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.HexFormat;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.xbill.DNS.DClass;
import org.xbill.DNS.DHCIDRecord;
import org.xbill.DNS.Name;
import org.xbill.DNS.Record;
import org.xbill.DNS.TXTRecord;
import org.xbill.DNS.Type;
import rollcall.base.Sha256;
import rollcall.net.DhcpIdentity;
import rollcall.records.DhcpGuardStyle;
import rollcall.records.NameRecords;

/**
 * The record by which DHCP servers know whose a name is: a DHCID (RFC 4701), or the TXT that came
 * before it.
 *
 * @param hex the DHCID's data, or the TXT's one string
 */
record DhcpGuard(RecordKind kind, String hex) {
  private static final byte SHA_256 = 1;
  private static final Pattern TXT_FORM = Pattern.compile("[0-9a-f]{34}");

  /** RFC 4701, section 3.5. */
  static DhcpGuard dhcid(DhcpIdentity identity, Name name) {
    return dhcid(identity, name.toWireCanonical());
  }

  private static DhcpGuard dhcid(DhcpIdentity identity, byte[] name) {
    byte[] data =
        ByteBuffer.allocate(35)
            .putShort((short) identity.type())
            .put(SHA_256)
            .put(Sha256.of(identity.octets(), name))
            .array();
    return new DhcpGuard(RecordKind.DHCID, HexFormat.of().formatHex(data));
  }

  /**
   * ISC dhcpd's: "00" and the MD5 of the hardware address, or "31" and that of all of option 61.
   */
  private static DhcpGuard txt(DhcpIdentity identity) {
    String option =
        identity.type() == 2
            ? "ff" + HexFormat.of().toHexDigits((int) identity.iaid()) + identity.hex()
            : identity.hex();
    return txt(identity.type() == 0 ? "00" : "31", option);
  }

  private static DhcpGuard txt(String type, String identifier) {
    try {
      return new DhcpGuard(
          RecordKind.TXT_GUARD,
          type
              + HexFormat.of()
                  .formatHex(
                      MessageDigest.getInstance("MD5")
                          .digest(HexFormat.of().parseHex(identifier))));
    } catch (NoSuchAlgorithmException e) {
      throw new IllegalStateException("every JVM has MD5", e);
    }
  }

  /** The guard that a record is, if it is one. */
  static Optional<DhcpGuard> of(Record record) {
    if (record instanceof DHCIDRecord dhcid) {
      return Optional.of(
          new DhcpGuard(RecordKind.DHCID, HexFormat.of().formatHex(dhcid.getData())));
    }
    return record instanceof TXTRecord text
            && text.getStrings().size() == 1
            && TXT_FORM.matcher(text.getStrings().get(0)).matches()
        ? Optional.of(new DhcpGuard(RecordKind.TXT_GUARD, text.getStrings().get(0)))
        : Optional.empty();
  }

  /** The one that a DHCPv4 server of this style would write for the host, as far as can be told. */
  static DhcpGuard preferred(NameRecords entry, DhcpGuardStyle style) {
    DhcpIdentity identity = entry.dhcp().v4();
    if (identity == null && style != DhcpGuardStyle.TXT) {
      identity = entry.dhcp().v6();
    }
    if (identity == null || style == DhcpGuardStyle.DHCID_MAC) {
      identity = DhcpIdentity.of(entry.owners().get(0));
    }
    return of(identity, entry, style);
  }

  private static DhcpGuard of(DhcpIdentity identity, NameRecords entry, DhcpGuardStyle style) {
    return switch (style) {
      case DHCID, DHCID_MAC -> dhcid(identity, entry.name());
      case DHCID_AS_SENT -> dhcid(identity, spelt(entry.name(), labelAsSent(entry)));
      case TXT -> txt(identity);
    };
  }

  private static String labelAsSent(NameRecords entry) {
    String label = entry.name().getLabelString(0);
    String claimed = entry.claimed();
    String sent = claimed == null ? label : claimed.split("\\.", -1)[0];
    return sent.equalsIgnoreCase(label) ? sent : label;
  }

  /** A name's wire form, with its first label in this letter case. */
  private static byte[] spelt(Name name, String label) {
    byte[] wire = name.toWireCanonical();
    System.arraycopy(label.getBytes(US_ASCII), 0, wire, 1, wire[0]);
    return wire;
  }

  /** Whether a server of any style could have written it for the host. */
  boolean matches(NameRecords entry) {
    Stream<DhcpIdentity> identities =
        Stream.concat(knownIdentities(entry), guessedClientIds(entry));
    if (kind == RecordKind.TXT_GUARD) {
      return identities.anyMatch(identity -> equals(txt(identity)))
          || isDhcp6Txt(entry.dhcp().v6());
    }
    // Windows sends its name in capitals, though it may have been heard in another case.
    String capitals = entry.name().getLabelString(0).toUpperCase(Locale.ROOT);
    return identities.anyMatch(
        identity ->
            equals(dhcid(identity, entry.name()))
                || equals(of(identity, entry, DhcpGuardStyle.DHCID_AS_SENT))
                || equals(dhcid(identity, spelt(entry.name(), capitals))));
  }

  /** For DHCPv6, dhcpd hashes the IAID, in its own machine's byte order, and the DUID. */
  private boolean isDhcp6Txt(@Nullable DhcpIdentity identity) {
    return identity != null
        && IntStream.of((int) identity.iaid(), Integer.reverseBytes((int) identity.iaid()))
            .anyMatch(iaid -> equals(txt("02", HexFormat.of().toHexDigits(iaid) + identity.hex())));
  }

  /** The styles of DHCPv4 server that would write it for the host; none if it cannot be told. */
  Set<DhcpGuardStyle> styles(NameRecords entry) {
    DhcpIdentity known = entry.dhcp().v4();
    boolean fromMac = isFromMac(entry, DhcpGuardStyle.DHCID_MAC);
    if (known == null && fromMac) {
      return Set.of();
    }
    List<DhcpIdentity> identities =
        known == null
            ? Stream.concat(cards(entry), guessedClientIds(entry)).toList()
            : List.of(known);
    return Stream.of(DhcpGuardStyle.values())
        .filter(
            style ->
                switch (style) {
                  case DHCID_MAC -> fromMac;
                  case TXT -> kind == RecordKind.TXT_GUARD && matches(entry);
                  case DHCID, DHCID_AS_SENT ->
                      identities.stream().anyMatch(identity -> equals(of(identity, entry, style)));
                })
        .collect(Collectors.toUnmodifiableSet());
  }

  /** Whether rollcall wrote it in ignorance of the server's style or the host's identity. */
  boolean isOutdated(NameRecords entry, DhcpGuardStyle style) {
    DhcpGuard preferred = preferred(entry, style);
    if (style == DhcpGuardStyle.DHCID_MAC) {
      return !isFromMac(entry, style);
    }
    // With the state lost, it may rest on an identity that has not been seen again yet.
    return !equals(preferred)
        && (entry.dhcp().v4() != null
            || kind != preferred.kind
            || knownIdentities(entry).anyMatch(identity -> equals(dhcid(identity, entry.name()))));
  }

  private boolean isFromMac(NameRecords entry, DhcpGuardStyle style) {
    return cards(entry).anyMatch(card -> equals(of(card, entry, style)));
  }

  private static Stream<DhcpIdentity> knownIdentities(NameRecords entry) {
    return Stream.concat(
        Stream.concat(Stream.ofNullable(entry.dhcp().v4()), Stream.ofNullable(entry.dhcp().v6())),
        cards(entry));
  }

  private static Stream<DhcpIdentity> cards(NameRecords entry) {
    return entry.owners().stream().map(DhcpIdentity::of);
  }

  /** Most clients that send an identifier make it of their MAC, type and all. */
  private static Stream<DhcpIdentity> guessedClientIds(NameRecords entry) {
    return cards(entry).map(card -> DhcpIdentity.ofClientId(card.octets()));
  }

  /** Its record's data. */
  byte[] data() {
    return kind == RecordKind.DHCID
        ? HexFormat.of().parseHex(hex)
        : toRecord(Name.root, 0).rdataToWireCanonical();
  }

  /** The first 32 bits of the SHA-256 of its data. */
  int digest() {
    return ByteBuffer.wrap(Sha256.of(data())).getInt();
  }

  int type() {
    return kind == RecordKind.DHCID ? Type.DHCID : Type.TXT;
  }

  Record toRecord(Name name, long ttl) {
    return kind == RecordKind.DHCID
        ? new DHCIDRecord(name, DClass.IN, ttl, data())
        : new TXTRecord(name, DClass.IN, ttl, hex);
  }
}
