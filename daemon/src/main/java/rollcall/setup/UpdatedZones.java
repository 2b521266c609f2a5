package rollcall.setup;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.security.SecureRandom;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.xbill.DNS.Name;
import org.xbill.DNS.TSIG;
import rollcall.base.PrivateFiles;
import rollcall.base.Text;
import rollcall.config.ConfigException;
import rollcall.config.KeyFile;
import rollcall.config.Settings;
import rollcall.net.IpPrefix;
import rollcall.net.ReverseName;
import rollcall.publish.PublicNameGrant;
import rollcall.publish.UpdateSettings;
import rollcall.wire.TsigKey;

/** The zones that rollcall updates, and the least that its keys must be allowed to do in them. */
final class UpdatedZones {
  private static final String EMPTY_ZONE =
      "$TTL 300\n@ SOA localhost. nobody.invalid. 1 3600 600 604800 60\n@ NS localhost.\n";

  private final Settings settings;
  private final UpdateSettings updates;
  private final List<IpPrefix> prefixes;
  private final Path folder;

  UpdatedZones(Settings settings, List<IpPrefix> prefixes, Path folder) throws ConfigException {
    this.settings = settings;
    this.prefixes = prefixes;
    this.folder = folder.toAbsolutePath().normalize();
    updates =
        settings
            .updates()
            .orElseThrow(
                () ->
                    new ConfigException(
                        "the configuration has no [resolver.update]; add it, with server and"
                            + " key_file, and run this again."));
    if (this.folder
        .toString()
        .chars()
        .anyMatch(symbol -> symbol < ' ' || "\"\\%".indexOf(symbol) >= 0)) {
      throw new ConfigException(
          "--zone-dir must have no quote, backslash, percent sign or control character.");
    }
  }

  /** The forward zones, and then the reverse ones. */
  List<Name> all() {
    List<Name> listed = updates.zones().keySet().stream().filter(ReverseName::isReverse).toList();
    // An IPv6 prefix that ends inside a nibble gets the one zone around it.
    List<IpPrefix> whole =
        prefixes.stream()
            .flatMap(
                prefix ->
                    prefix.base().isV4()
                        ? SitePrefixes.inWholeLabels(prefix)
                        : Stream.of(new IpPrefix(prefix.base(), prefix.length() / 4 * 4)))
            .toList();
    Stream<Name> unlisted =
        SitePrefixes.outermost(whole).stream()
            .map(ReverseName::of)
            .filter(name -> listed.stream().noneMatch(name::subdomain));
    return Stream.of(settings.zones().stream(), listed.stream(), unlisted)
        .flatMap(names -> names)
        .toList();
  }

  /**
   * What the public names need, by the zone that holds them. Where neither the settings nor the
   * server tell which that is, it is taken to be the name above.
   */
  Map<Name, List<PublicNameGrant>> publicNames(Set<Name> installed) {
    Map<Name, List<PublicNameGrant>> grants = new LinkedHashMap<>();
    for (Name name : settings.publicNames()) {
      Name zone =
          Stream.of(installed, settings.zones(), updates.zones().keySet())
              .flatMap(Collection::stream)
              .filter(known -> known.labels() > 1 && name.subdomain(known))
              .max(Comparator.comparingInt(Name::labels))
              .orElse(name.labels() > 3 ? new Name(name, 1) : name);
      grants
          .computeIfAbsent(zone, same -> new ArrayList<>())
          .add(PublicNameGrant.of(name, name.equals(zone)));
    }
    return grants;
  }

  /** The types that it writes at a host's name. */
  List<String> hostTypes() {
    return updates.hostRecordTypes(SitePrefixes.hasIpv4(settings));
  }

  UpdateSettings.Server serverOf(Name zone) {
    return updates.serverOf(zone);
  }

  Path fileOf(Name zone) {
    return folder.resolve(zone.toString(true).replace('/', '-') + ".zone");
  }

  /** Reads the keys, first making each one that is missing. */
  Map<Path, TsigKey> keys(Consumer<String> told) throws IOException, ConfigException {
    for (Path file : updates.keyFiles()) {
      if (Files.notExists(KeyFile.locate(file))) {
        byte[] secret = new byte[32];
        new SecureRandom().nextBytes(secret);
        int index = updates.keyFiles().indexOf(file);
        Name name = Name.fromConstantString(index == 0 ? "rollcall." : "rollcall-" + index + ".");
        create(
            file,
            new TsigKey(TSIG.HMAC_SHA256, name, secret).forBind(),
            Files.isDirectory(settings.stateDir()) ? settings.stateDir() : file.resolveSibling(""));
        told.accept("made the key " + file);
      }
    }
    return KeyFile.read(updates.keyFiles());
  }

  /** Makes the zone's file if it is missing, for the folder's owner or group. */
  void makeZoneFile(Name zone, Consumer<String> told) throws IOException {
    if (Files.notExists(fileOf(zone))) {
      create(fileOf(zone), EMPTY_ZONE, folder);
      Files.setPosixFilePermissions(fileOf(zone), PosixFilePermissions.fromString("rw-r--r--"));
      told.accept("made the empty zone " + fileOf(zone));
    }
  }

  private static void create(Path file, String text, Path likeOwnerOf) throws IOException {
    try {
      PrivateFiles.writeOnce(file, text, likeOwnerOf);
    } catch (IOException e) {
      throw new IOException("cannot make " + file + ": " + Text.cause(e) + ".", e);
    }
  }
}
