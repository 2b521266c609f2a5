package rollcall.publish;

import java.nio.file.Path;
import java.util.EnumSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import org.xbill.DNS.Name;
import rollcall.net.Endpoint;
import rollcall.records.DhcpGuardStyle;

/**
 * Where updates go: to the default server, unless a zone has its own.
 *
 * @param dhcpGuard empty if it is to be learnt
 */
public record UpdateSettings(
    Server defaultServer, Map<Name, Server> zones, Optional<DhcpGuardStyle> dhcpGuard) {
  /** A DNS server and the key for it. */
  public record Server(Endpoint endpoint, Path keyFile) {}

  /** The server that takes a name. */
  public Server serverOf(Name name) {
    return ServersByZone.longestMatch(zones, name).orElse(defaultServer);
  }

  /** Every key's file, the default one first. */
  public List<Path> keyFiles() {
    return Stream.concat(Stream.of(defaultServer), zones.values().stream())
        .map(Server::keyFile)
        .distinct()
        .toList();
  }

  /**
   * The record types that the key must be granted at host names. Besides, it needs TXT under {@code
   * _rollcall} and PTR in the reverse zones.
   */
  public List<String> hostRecordTypes(boolean ipv4) {
    return hostRecordKinds(ipv4).stream().map(RecordKind::typeName).toList();
  }

  /** With "txt" a DHCID is still needed, to delete those that were written before. */
  Set<RecordKind> hostRecordKinds(boolean ipv4) {
    Set<RecordKind> kinds = EnumSet.of(RecordKind.AAAA, RecordKind.DHCID);
    if (ipv4) {
      kinds.add(RecordKind.A);
    }
    if (dhcpGuard.equals(Optional.of(DhcpGuardStyle.TXT))) {
      kinds.add(RecordKind.TXT_GUARD);
    }
    return kinds;
  }
}
