package rollcall.service;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.xbill.DNS.Name;
import rollcall.agent.LinkSettings;
import rollcall.channel.Identity;
import rollcall.channel.Uplink;
import rollcall.config.ConfigException;
import rollcall.config.KeyFile;
import rollcall.config.Settings;
import rollcall.config.ZoneFile;
import rollcall.net.Endpoint;
import rollcall.net.IpPrefix;
import rollcall.net.ReverseName;
import rollcall.net.Text;
import rollcall.os.Device;
import rollcall.os.KernelTables;
import rollcall.publish.Inspection;
import rollcall.publish.Servers;
import rollcall.wire.Key;

/**
 * Tries each thing that the settings rely on, and says how to mend what fails. It changes nothing.
 */
public final class Checkup {
  private static final String SERVICE_USER = "rollcall";

  /** How one thing turned out. */
  public enum Result {
    OK,
    /** The daemon works, but not as well as it could. */
    WARNING,
    FAILED
  }

  /** One thing that was tried. */
  public record Finding(String subject, Result result, String message) {}

  private final Settings settings;
  private final List<Finding> findings = new ArrayList<>();

  private Checkup(Settings settings) {
    this.settings = settings;
  }

  /** Tries everything. */
  public static List<Finding> of(Settings settings) throws IOException {
    Checkup checkup = new Checkup(settings);
    List<Device> devices = KernelTables.devices();
    checkup.add("configuration", Result.OK, "valid");
    checkup.state();
    settings.links().forEach(link -> checkup.link(link, devices));
    settings.leaseFiles().forEach(checkup::leases);
    checkup.findings.addAll(FinderCheckup.of(settings, devices));
    settings
        .serverless()
        .overlay()
        .ifPresent(
            overlay ->
                overlay
                    .zoneFile()
                    .ifPresent(file -> checkup.zoneFile(file, overlay.site().zones())));
    checkup.ports();
    checkup.resolvers();
    checkup.zones();
    return checkup.findings;
  }

  private void add(String subject, Result result, String message) {
    findings.add(new Finding(subject, result, message.replaceFirst("\\.$", "")));
  }

  private void state() {
    Path nearest =
        Stream.iterate(settings.stateDir().toAbsolutePath(), Objects::nonNull, Path::getParent)
            .filter(Files::exists)
            .findFirst()
            .orElseThrow();
    boolean fit = Files.isDirectory(nearest) && Files.isWritable(nearest);
    add(
        "state",
        fit ? Result.OK : Result.FAILED,
        settings.stateDir()
            + (fit
                ? " can be written"
                : " cannot be written; run this with sudo, or set state_dir"));
  }

  private void link(LinkSettings link, List<Device> devices) {
    String subject = "interface " + link.name();
    Device device =
        devices.stream().filter(each -> each.name().equals(link.name())).findFirst().orElse(null);
    if (device == null || !device.enabled()) {
      add(
          subject,
          Result.FAILED,
          device == null
              ? Interfaces.missing(link.name(), devices) + "; name the one that faces the hosts"
              : "it is down; bring it up with: ip link set " + link.name() + " up");
      return;
    }
    try {
      Tap.capture(device, "less 1").close();
      List<IpPrefix> prefixes = SitePrefixes.of(link, devices);
      if (prefixes.isEmpty()) {
        add(
            subject,
            Result.WARNING,
            "it has no IPv6 prefix, so nothing on it is published; give it an address, or set"
                + " prefixes in an [[agent.link]]");
      } else {
        add(
            subject,
            device.running() ? Result.OK : Result.WARNING,
            device.running()
                ? "can be watched, with "
                    + prefixes.stream().map(IpPrefix::toString).collect(Collectors.joining(", "))
                : "it has no carrier; check its cable or its ports");
      }
    } catch (IOException e) {
      add(subject, Result.FAILED, Text.cause(e));
    }
  }

  private void leases(Path file) {
    try {
      int count = LeaseWatch.read(file).size();
      readable("leases", file, count + " leases in " + file);
    } catch (IOException e) {
      add(
          "leases",
          Result.WARNING,
          "cannot read " + file + ": " + Text.cause(e) + "; correct agent.lease_files");
    }
  }

  private void zoneFile(Path file, List<Name> zones) {
    try {
      readable("zone file", file, ZoneFile.read(file, zones).size() + " records from " + file);
    } catch (ConfigException e) {
      add("zone file", Result.FAILED, String.valueOf(e.getMessage()));
    }
  }

  /** Root can read what the service's own user cannot. */
  private void readable(String subject, Path file, String good) {
    boolean closed;
    try {
      closed =
          Files.getOwner(settings.stateDir()).getName().equals(SERVICE_USER)
              && Files.getOwner(Path.of("/proc/self")).getName().equals("root")
              && new ProcessBuilder(
                          "setpriv",
                          "--reuid",
                          SERVICE_USER,
                          "--regid",
                          SERVICE_USER,
                          "--init-groups",
                          "test",
                          "-r",
                          file.toString())
                      .start()
                      .onExit()
                      .join()
                      .exitValue()
                  != 0;
    } catch (IOException e) {
      closed = false;
    }
    add(
        subject,
        closed ? Result.FAILED : Result.OK,
        closed
            ? "the service's user cannot read "
                + file
                + "; mend that with: chgrp rollcall "
                + file
                + " && chmod g+r "
                + file
            : good);
  }

  /** A daemon that is running has its ports already. */
  private void ports() {
    if (!Files.notExists(settings.controlSocket())) {
      return;
    }
    Map.of(
            "dns.listen",
            settings.dnsListen(),
            "resolver.listen",
            settings.agentListen().stream().toList(),
            "metrics.listen",
            settings.metrics().stream().toList())
        .entrySet()
        .stream()
        .sorted(Map.Entry.comparingByKey())
        .forEach(
            setting -> setting.getValue().forEach(endpoint -> port(setting.getKey(), endpoint)));
  }

  private void port(String setting, Endpoint endpoint) {
    try {
      Service.tryPort(endpoint, "for " + setting.replaceFirst("\\..*", ""), setting);
      add(setting, Result.OK, endpoint + " is free");
    } catch (IOException e) {
      add(setting, Result.FAILED, Text.cause(e));
    }
  }

  private void resolvers() {
    for (Uplink.Peer peer : settings.resolvers()) {
      Optional<String> problem;
      try {
        problem = Uplink.probe(peer, Identity.in(settings.stateDir()));
      } catch (IOException e) {
        problem = Optional.of(Text.cause(e));
      }
      add(
          "Resolver " + peer.address(),
          problem.isEmpty() ? Result.OK : Result.FAILED,
          problem.orElse("knows this Agent, and has the listed fingerprint"));
    }
  }

  private void zones() throws IOException {
    Map<Path, Key> keys;
    try {
      keys = KeyFile.read(settings.keyFiles());
    } catch (ConfigException e) {
      add("key", Result.FAILED, String.valueOf(e.getMessage()));
      return;
    }
    keys.forEach((file, key) -> readable("key " + key, file, "read from " + file));
    if (settings.updates().isPresent()) {
      try (Publishing publishing = new Publishing(settings.updates().get(), keys)) {
        settings
            .resolver()
            .orElseThrow()
            .zones()
            .forEach(zone -> zone("zone " + zone.toString(true), zone, publishing.servers()));
        SitePrefixes.of(settings)
            .forEach(
                prefix ->
                    zone(
                        "PTRs in " + prefix,
                        ReverseName.of(new IpPrefix(prefix.base(), Math.max(64, prefix.length()))),
                        publishing.servers()));
      }
    }
  }

  private void zone(String subject, Name base, Servers servers) {
    Inspection inspection = new Inspection(servers, base);
    Optional<Name> apex = inspection.run();
    if (apex.isPresent()) {
      add(subject, Result.OK, "the key may update " + apex.get().toString(true));
    } else if (inspection.problem().isPresent()) {
      add(
          subject,
          Result.FAILED,
          inspection
              .problem()
              .get()
              .replace(
                  "changes wait until it is back",
                  "start it, or correct the server in [resolver.update]"));
    } else {
      add(
          subject,
          Result.WARNING,
          "the DNS server has no reverse zone for it, so there will be none; rollcall bind-config"
              + " prints one");
    }
  }
}
