package rollcall.publish;

import java.util.Comparator;
import java.util.Map;
import java.util.Optional;
import org.xbill.DNS.Name;

/**
 * Which server takes which names.
 *
 * @param zones those with a server or key of their own, and so all names below them
 */
public record Servers(DnsServer usual, Map<Name, DnsServer> zones) {
  /** The most specific listed zone that holds the name. */
  Optional<Name> listedZone(Name name) {
    return zones.keySet().stream()
        .filter(name::subdomain)
        .max(Comparator.comparingInt(Name::labels));
  }

  DnsServer of(Name name) {
    return listedZone(name).map(zones::get).orElse(usual);
  }
}
