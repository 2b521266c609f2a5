package rollcall.setup;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import rollcall.base.AtomicFile;
import rollcall.base.PrivateFiles;
import rollcall.base.Text;
import rollcall.net.IpPrefix;

/**
 * A file in the state folder with the prefixes whose reverse zones {@code dns-config} last gave a
 * forwarding server. From it the daemon knows when that server needs the command run again.
 */
public final class ForwardedPrefixes {
  private static final int SIZE_LIMIT = 1 << 20;
  private static final String OUTPUT = "output ";

  private final Path stateDir;
  private final DnsServerKind server;
  private final Path file;

  ForwardedPrefixes(Path stateDir, DnsServerKind server) {
    this.stateDir = stateDir;
    this.server = server;
    file = stateDir.resolve("dns-config-" + Text.spelling(server));
  }

  /** Saves the prefixes, or notes that the server's file depends on none. */
  void save(Optional<List<IpPrefix>> prefixes, Optional<Path> output) throws IOException {
    if (prefixes.isEmpty()) {
      Files.deleteIfExists(file);
      return;
    }
    PrivateFiles.makePrivate(stateDir);
    AtomicFile.replace(
        file,
        Stream.concat(
                output.map(path -> OUTPUT + path).stream(),
                prefixes.get().stream().map(IpPrefix::toString))
            .collect(Collectors.joining("\n", "", "\n")),
        AtomicFile.PUBLIC);
  }

  /** For each server that lacks one of these prefixes, what to do. */
  public static List<String> problems(Path stateDir, List<IpPrefix> inUse) {
    return Stream.of(DnsServerKind.values())
        .filter(server -> !server.takesUpdates())
        .flatMap(server -> new ForwardedPrefixes(stateDir, server).problem(inUse).stream())
        .toList();
  }

  private Optional<String> problem(List<IpPrefix> inUse) {
    List<String> lines;
    try {
      lines = Text.readFile(file, SIZE_LIMIT).lines().toList();
    } catch (IOException e) {
      return Optional.empty();
    }
    Optional<String> output =
        lines.stream()
            .filter(line -> line.startsWith(OUTPUT))
            .map(line -> Text.printable(line.substring(OUTPUT.length())))
            .findFirst();
    List<IpPrefix> saved = lines.stream().flatMap(line -> IpPrefix.parse(line).stream()).toList();
    String missing =
        inUse.stream()
            .filter(prefix -> !prefix.base().isLinkLocal() && prefix.hostBits() > 0)
            .filter(prefix -> saved.stream().noneMatch(old -> old.covers(prefix)))
            .map(IpPrefix::toString)
            .collect(Collectors.joining(", "));
    if (missing.isEmpty()) {
      return Optional.empty();
    }
    String name = Text.spelling(server);
    return Optional.of(
        "%s does not forward the reverse names of %s; run \"rollcall dns-config %s%s\" again and restart it, or delete %s if it is no longer used"
            .formatted(
                name, missing, name, output.map(path -> " --output " + path).orElse(""), file));
  }
}
