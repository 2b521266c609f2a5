package rollcall.setup;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.security.SecureRandom;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.xbill.DNS.Name;
import rollcall.base.PrivateFiles;
import rollcall.base.Text;
import rollcall.config.ConfigException;
import rollcall.config.KeyFile;
import rollcall.config.Settings;
import rollcall.net.ReverseName;
import rollcall.os.KernelTables;
import rollcall.publish.UpdateSettings;
import rollcall.wire.TsigKey;

/**
 * What BIND needs for these settings: the keys, and zones in which they may do no more than they
 * must.
 */
public final class BindConfig {
  private static final String EMPTY_ZONE =
      "$TTL 300\n@ SOA localhost. nobody.invalid. 1 3600 600 604800 60\n@ NS localhost.\n";

  private static final String ZONE =
      """

      // On %s.
      zone "%s" {
      \ttype primary;
      \tfile "%s";
      """;
  private static final String FORWARD =
      ZONE
          + """
          \tupdate-policy {
          \t\tgrant "%s" wildcard *.%2$s. AAAA DHCID;
          \t\tgrant "%4$s" wildcard *._rollcall.%2$s. TXT;
          \t};
          \tallow-transfer { key "%4$s"; };
          };
          """;
  private static final String REVERSE =
      ZONE
          + """
          \tupdate-policy { grant "%s" zonesub PTR; };
          };
          """;

  private final Settings settings;
  private final UpdateSettings updates;
  private final Path folder;
  private final List<Name> zones;

  /** The statements for zone files in a folder. */
  public BindConfig(Settings settings, Path folder) throws ConfigException, IOException {
    this.settings = settings;
    this.folder = folder.toAbsolutePath();
    updates =
        settings
            .updates()
            .orElseThrow(
                () ->
                    new ConfigException(
                        "the configuration has no [resolver.update]; add it, with server and"
                            + " key_file, and run this again."));
    List<Name> listed =
        updates.zones().keySet().stream()
            .filter(name -> name.subdomain(ReverseName.IP6_ARPA))
            .toList();
    List<Name> needed =
        SitePrefixes.of(settings, settings.links().isEmpty() ? List.of() : KernelTables.devices())
            .stream()
            .map(ReverseName::of)
            .distinct()
            .toList();
    Stream<Name> uncovered =
        needed.stream()
            .filter(
                name ->
                    Stream.concat(
                            listed.stream(), needed.stream().filter(other -> !other.equals(name)))
                        .noneMatch(name::subdomain));
    zones =
        Stream.of(settings.resolver().orElseThrow().zones().stream(), listed.stream(), uncovered)
            .flatMap(names -> names)
            .toList();
  }

  /** Makes each key file that is missing, and tells of it. */
  public void makeKeys(Consumer<String> told) throws IOException {
    for (Path file : updates.keyFiles()) {
      if (Files.notExists(file)) {
        byte[] secret = new byte[32];
        new SecureRandom().nextBytes(secret);
        String name =
            file.equals(updates.defaultServer().keyFile())
                ? "rollcall"
                : "rollcall-" + updates.keyFiles().indexOf(file);
        create(
            file,
            new TsigKey(org.xbill.DNS.TSIG.HMAC_SHA256, Name.fromConstantString(name + "."), secret)
                .forBind(),
            Files.isDirectory(settings.stateDir()) ? settings.stateDir() : file.resolveSibling(""));
        told.accept("made the key " + file);
      }
    }
  }

  /** Makes each zone file that is missing, for the folder's owner or group, and tells of it. */
  public void makeZoneFiles(Consumer<String> told) throws IOException {
    for (Name zone : zones) {
      if (Files.notExists(fileOf(zone))) {
        create(fileOf(zone), EMPTY_ZONE, folder);
        Files.setPosixFilePermissions(fileOf(zone), PosixFilePermissions.fromString("rw-r--r--"));
        told.accept("made the empty zone " + fileOf(zone));
      }
    }
  }

  private static void create(Path file, String text, Path likeOwnerOf) throws IOException {
    try {
      PrivateFiles.writeOnce(file, text, likeOwnerOf);
    } catch (IOException e) {
      throw new IOException("cannot make " + file + ": " + Text.cause(e) + ".", e);
    }
  }

  private Path fileOf(Name zone) {
    return folder.resolve(zone.toString(true) + ".zone");
  }

  /** The text for named.conf. It holds the secrets. */
  public String statements() throws ConfigException {
    Map<Path, TsigKey> keys = KeyFile.read(settings.updateKeys());
    StringBuilder text =
        new StringBuilder(
            "// For named.conf, from rollcall bind-config. Keep it from other users: it holds a"
                + " secret.\n");
    keys.values().stream().distinct().forEach(key -> text.append(key.forBind()));
    for (Name zone : zones) {
      UpdateSettings.Server server = updates.serverOf(zone);
      text.append(
          (zone.subdomain(ReverseName.IP6_ARPA) ? REVERSE : FORWARD)
              .formatted(
                  server.endpoint(),
                  zone.toString(true),
                  fileOf(zone),
                  keys.get(server.keyFile())));
    }
    return text.toString();
  }
}
