package rollcall.publish;

import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.xbill.DNS.Name;
import rollcall.net.Endpoint;

/** Where updates go: to the default server, unless a zone has its own. */
public record UpdateSettings(Server defaultServer, Map<Name, Server> zones) {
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
}
