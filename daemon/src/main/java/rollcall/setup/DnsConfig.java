package rollcall.setup;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.attribute.PosixFileAttributeView;
import java.nio.file.attribute.PosixFileAttributes;
import java.nio.file.attribute.PosixFilePermission;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.regex.Pattern;
import org.xbill.DNS.Name;
import rollcall.agent.LinkSettings;
import rollcall.base.AtomicFile;
import rollcall.base.Text;
import rollcall.capture.KernelInterfaces;
import rollcall.config.ConfigException;
import rollcall.config.Settings;
import rollcall.net.IpPrefix;
import rollcall.net.ReverseName;
import rollcall.os.Device;
import rollcall.os.KernelTables;
import rollcall.publish.PublicNameGrant;
import rollcall.wire.TsigKey;

/** Makes the file that a DNS server includes in order to work with these settings. */
public final class DnsConfig {
  private static final int SIZE_LIMIT = 16 << 20;

  /** In the first line of every file that this writes. */
  private static final Pattern OWN_FILE = Pattern.compile("\\A.*rollcall (dns|bind)-config");

  private final DnsServerKind server;
  private final Settings settings;
  private final Path zoneDir;
  private final boolean createZones;
  private final Consumer<String> told;
  private final List<Device> devices;
  private final List<IpPrefix> prefixes;

  /** Looks at the interfaces. Remarks for the admin go to {@code told}. */
  public DnsConfig(
      DnsServerKind server,
      Settings settings,
      Optional<Path> zoneDir,
      boolean createZones,
      Consumer<String> told)
      throws ConfigException, IOException {
    if (settings.resolver().isEmpty()) {
      throw new ConfigException("this machine has no Resolver; run this on the one that has.");
    }
    this.server = server;
    this.settings = settings;
    this.zoneDir = zoneDir.orElse(Path.of("/var/lib", Text.spelling(server)));
    this.createZones = createZones;
    this.told = told;
    devices = settings.links().isEmpty() ? List.of() : KernelTables.devices();
    prefixes = SitePrefixes.of(settings, devices);
  }

  /**
   * Prints the text. A missing interface fails only afterwards, as the output may be going to the
   * server's file, which must not be left empty.
   *
   * @param redirected whether it goes to a file or a program, and so may be meant for the server
   */
  public void print(PrintWriter out, boolean redirected) throws ConfigException, IOException {
    out.print(text(Optional.empty()));
    out.flush();
    requireInterfaces();
    if (redirected) {
      recordPrefixes(Optional.empty());
    }
  }

  /** Replaces a file with the text. After any failure the file is as it was. */
  public void writeTo(Path named) throws ConfigException, IOException {
    requireInterfaces();
    Path file = Files.exists(named) ? named.toRealPath() : named.toAbsolutePath();
    if (Files.exists(file) && !Files.isRegularFile(file)) {
      throw new ConfigException("--output must name a file, and " + named + " is not one.");
    }
    String old;
    try {
      old = Files.notExists(file) ? "" : Text.readFile(file, SIZE_LIMIT);
    } catch (IOException e) {
      throw cannotWrite(named, e);
    }
    String text = text(Optional.of(old));
    try {
      if (!old.isBlank() && !OWN_FILE.matcher(old).find()) {
        Path copy = Path.of(file + "~");
        Files.copy(
            file, copy, StandardCopyOption.COPY_ATTRIBUTES, StandardCopyOption.REPLACE_EXISTING);
        told.accept(named + " was not made by rollcall, so its text is kept in " + copy);
      }
      AtomicFile.replace(file, text, draft -> setAttributes(draft, file));
    } catch (IOException e) {
      throw cannotWrite(named, e);
    }
    recordPrefixes(Optional.of(file));
  }

  private static IOException cannotWrite(Path file, IOException cause) {
    return new IOException("cannot write " + file + ": " + Text.cause(cause) + ".", cause);
  }

  private void requireInterfaces() throws ConfigException {
    for (LinkSettings link : settings.links()) {
      List<IpPrefix> prefixes = SitePrefixes.of(link, devices);
      // An IPv6 address counts only after its DAD, which needs a carrier.
      if (!prefixes.isEmpty()
          && prefixes.stream().allMatch(prefix -> prefix.base().isV4())
          && holdsPrefixes()
          && KernelInterfaces.named(link.name(), devices)
              .filter(device -> !device.running())
              .isPresent()) {
        told.accept(
            link.name()
                + " is down or has no carrier, so its IPv6 prefixes are unknown and get no reverse"
                + " zone; run this again when it is up.");
      }
      if (!prefixes.isEmpty()) {
        continue;
      }
      if (KernelInterfaces.named(link.name(), devices).isEmpty()) {
        throw new ConfigException(
            KernelInterfaces.missing(link.name(), devices)
                + ", so its prefixes are unknown; correct agent.interfaces, or give them in an"
                + " [[agent.link]].");
      }
      if (holdsPrefixes()) {
        told.accept(
            link.name()
                + " has no prefix now, so it gets no reverse zone; run this again when it has"
                + " one.");
      }
    }
  }

  private boolean holdsPrefixes() {
    return server != DnsServerKind.DNSMASQ || settings.hostsFile().isEmpty();
  }

  /** The whole file, given the one that it replaces if that is known. */
  private String text(Optional<String> replaced) throws ConfigException, IOException {
    ForwarderConfig forwarder = new ForwarderConfig(settings, prefixes);
    String body =
        switch (server) {
          case BIND -> primary(BindSyntax::new, replaced);
          case KNOT -> primary(KnotSyntax::new, replaced);
          case UNBOUND -> forwarder.unbound();
          case RESOLVED -> forwarder.resolved();
          case DNSMASQ -> dnsmasq(forwarder);
        };
    return server.commentMark()
        + " Made by rollcall dns-config "
        + Text.spelling(server)
        + (server.takesUpdates() ? ". Keep it from other users: it holds a secret.\n" : ".\n")
        + body;
  }

  private String dnsmasq(ForwarderConfig forwarder) throws ConfigException {
    if (settings.hostsFile().isPresent()) {
      return DnsmasqHostsConfig.of(settings, settings.hostsFile().get(), devices, told);
    }
    if (settings.updates().isEmpty()) {
      told.accept(
          "add a line with [resolver.hosts_file] to the configuration: without it, dnsmasq stalls"
              + " on these zones while rollcall is stopped.");
    }
    return forwarder.dnsmasqForwarding();
  }

  /**
   * A second statement for a zone would keep the server from starting, and a new reverse zone
   * inside an old one would hide its PTRs. So the admin is told what to add to those.
   */
  private String primary(
      Function<UpdatedZones, PrimaryServerSyntax> syntaxFor, Optional<String> replaced)
      throws ConfigException, IOException {
    UpdatedZones zones = new UpdatedZones(settings, prefixes, zoneDir);
    PrimaryServerSyntax syntax = syntaxFor.apply(zones);
    Map<Path, TsigKey> keys = zones.keys(told);
    Set<Name> others = new HashSet<>();
    if (replaced.isPresent()) {
      others.addAll(syntax.installedZones());
      others.removeAll(syntax.zonesIn(replaced.get()));
    }
    StringBuilder text = new StringBuilder(syntax.keys(keys.values().stream().distinct().toList()));
    Map<Name, List<PublicNameGrant>> publicNames = zones.publicNames(others);
    // A public zone is never declared: an empty one would hide the real one from the LAN.
    publicNames.forEach(
        (zone, grants) -> {
          if (!settings.zones().contains(zone) || others.contains(zone)) {
            TsigKey key = requireNonNull(keys.get(zones.serverOf(grants.get(0).name()).keyFile()));
            text.append(syntax.publicNameRules(zone, key, grants));
            advise(
                text,
                "The zone "
                    + zone.toString(true)
                    + " on "
                    + zones.serverOf(grants.get(0).name()).endpoint()
                    + " has public names. "
                    + syntax.publicNameAdvice(zone, key, grants));
          }
        });
    for (Name zone : zones.all()) {
      TsigKey key = requireNonNull(keys.get(zones.serverOf(zone).keyFile()));
      Optional<Name> apex =
          others.stream()
              .filter(
                  other ->
                      ReverseName.isReverse(other) ? zone.subdomain(other) : zone.equals(other))
              .max(Comparator.comparingInt(Name::labels));
      if (apex.isPresent()) {
        advise(
            text,
            "The server already has the zone "
                + apex.get().toString(true)
                + ". "
                + syntax.advice(apex.get(), zone, key));
        continue;
      }
      text.append(syntax.zone(zone, key, publicNames.getOrDefault(zone, List.of())));
      if (createZones) {
        zones.makeZoneFile(zone, told);
      } else if (replaced.isPresent() && Files.notExists(zones.fileOf(zone))) {
        told.accept("there is no " + zones.fileOf(zone) + " yet; --create-zones makes it.");
      }
    }
    return text.toString();
  }

  /** Tells the admin, and keeps the same words in the file as a comment. */
  private void advise(StringBuilder text, String advice) {
    text.append('\n');
    advice
        .lines()
        .forEach(line -> text.append(server.commentMark()).append(' ').append(line).append('\n'));
    advice.replace("\t", "    ").lines().forEach(told);
  }

  /** Keeps the old file's owner and mode, but a secret is never left for all to read. */
  private void setAttributes(PosixFileAttributeView draft, Path file) throws IOException {
    if (Files.exists(file)) {
      PosixFileAttributes old = Files.readAttributes(file, PosixFileAttributes.class);
      draft.setOwner(old.owner());
      draft.setGroup(old.group());
      if (!server.takesUpdates() || !old.permissions().contains(PosixFilePermission.OTHERS_READ)) {
        draft.setPermissions(old.permissions());
        return;
      }
    }
    if (!server.takesUpdates()) {
      AtomicFile.PUBLIC.setOn(draft);
      return;
    }
    draft.setPermissions(PosixFilePermissions.fromString("rw-r-----"));
    for (String group : server.groups()) {
      try {
        draft.setGroup(
            file.getFileSystem().getUserPrincipalLookupService().lookupPrincipalByGroupName(group));
        return;
      } catch (IOException e) {
        // The server runs in another group, or on another machine.
      }
    }
  }

  private void recordPrefixes(Optional<Path> output) {
    // A server that is updated shows by its answers which reverse zones it lacks.
    if (!server.takesUpdates()) {
      try {
        new ForwardedPrefixes(settings.stateDir(), server)
            .save(holdsPrefixes() ? Optional.of(prefixes) : Optional.empty(), output);
      } catch (IOException e) {
        told.accept(
            "cannot write in "
                + settings.stateDir()
                + ": "
                + Text.cause(e)
                + "; so status will not say when a new prefix needs this run again.");
      }
    }
  }
}
