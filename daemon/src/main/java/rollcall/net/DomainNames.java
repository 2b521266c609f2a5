package rollcall.net;

import java.net.IDN;
import java.util.Optional;
import org.xbill.DNS.Name;
import org.xbill.DNS.TextParseException;
import rollcall.base.CompactMap;

/** Reads domain names, and hashes them for tables. */
public final class DomainNames {
  private DomainNames() {}

  /** The absolute name that the text spells in zone-file form. */
  public static Optional<Name> parse(String text) {
    try {
      return Optional.of(Name.fromString(text, Name.root));
    } catch (TextParseException e) {
      return Optional.empty();
    }
  }

  /** The absolute name that an admin means, in any script. */
  public static Optional<Name> parseTyped(String text) {
    try {
      return parse(IDN.toASCII(text, IDN.ALLOW_UNASSIGNED));
    } catch (IllegalArgumentException e) {
      return Optional.empty();
    }
  }

  /** A map for names whose first label is the network's to choose. */
  public static <V> CompactMap<Name, V> newMap() {
    return new CompactMap<>(DomainNames::seededHash);
  }

  private static long seededHash(Name name, long seed) {
    long hash = seed;
    for (byte octet : name.getLabel(0)) {
      // The bit folds the letter case.
      hash = CompactMap.mix(hash ^ (octet | 0x20));
    }
    return CompactMap.mix(hash ^ name.hashCode());
  }
}
