package rollcall.config;

import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.xbill.DNS.Name;
import rollcall.agent.LinkSettings;
import rollcall.net.Endpoint;
import rollcall.resolver.Policy;

/**
 * Everything that the configuration says. A part that is absent is off.
 *
 * @param links those that the Agent watches
 * @param dnsListen where the DNS listener answers
 */
public record Settings(
    Path stateDir,
    Path controlSocket,
    List<LinkSettings> links,
    List<Path> leaseFiles,
    Optional<Policy> resolver,
    Optional<Updates> updates,
    List<Endpoint> dnsListen,
    Log log) {

  public static final Path DEFAULT_FILE = Path.of("/etc/rollcall/rollcall.toml");

  public static final Path DEFAULT_SOCKET = Path.of("/run/rollcall/control.sock");

  /** A DNS server and the key for it. */
  public record Server(Endpoint endpoint, Path keyFile) {}

  /** Where updates go: to the usual server, unless a zone has its own. */
  public record Updates(Server usual, Map<Name, Server> zones) {}

  /** What is logged. */
  public record Log(Level level) {}

  /** The least that a log line must matter. */
  public enum Level {
    DEBUG,
    INFO,
    WARN,
    ERROR
  }
}
