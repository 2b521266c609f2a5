package rollcall.setup;

import java.util.Collection;
import java.util.List;
import java.util.Set;
import org.xbill.DNS.Name;
import rollcall.publish.PublicNameGrant;
import rollcall.wire.TsigKey;

/** How the configuration of a server that takes updates is read and written. */
interface PrimaryServerSyntax {
  /** The zones that the server on this machine has; none if that cannot be learnt. */
  Set<Name> installedZones();

  /** The zones that a file from {@code dns-config} declares. */
  Set<Name> zonesIn(String text);

  /** The keys, and whatever else comes before the zones. */
  String keys(Collection<TsigKey> keys);

  /** The statement for a new zone, with the public names in it. */
  String zone(Name zone, TsigKey key, List<PublicNameGrant> publicNames);

  /** What the advice for a zone's public names relies on; it comes before the zones. */
  default String publicNameRules(Name zone, TsigKey key, List<PublicNameGrant> publicNames) {
    return "";
  }

  /**
   * What the admin must add to a zone, so that the key may update these public names and no more.
   */
  String publicNameAdvice(Name zone, TsigKey key, List<PublicNameGrant> publicNames);

  /**
   * What the admin must add to the zone {@code apex}, so that the key may update the names under
   * {@code base}.
   */
  String advice(Name apex, Name base, TsigKey key);
}
