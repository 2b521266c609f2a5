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
public record ServersByZone(DnsServer defaultServer, Map<Name, DnsServer> zones) {
  /** What is listed for the most specific zone that holds the name. */
  static <T> Optional<T> longestMatch(Map<Name, T> zones, Name name) {
    return zones.keySet().stream()
        .filter(name::subdomain)
        .max(Comparator.comparingInt(Name::labels))
        .map(zones::get);
  }

  DnsServer of(Name name) {
    return longestMatch(zones, name).orElse(defaultServer);
  }
}
