package rollcall.setup;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.function.BiConsumer;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.xbill.DNS.Name;
import rollcall.agent.LinkSettings;
import rollcall.base.Text;
import rollcall.capture.KernelInterfaces;
import rollcall.capture.LinkCapture;
import rollcall.channel.ResolverClient;
import rollcall.channel.TlsIdentity;
import rollcall.config.ConfigException;
import rollcall.config.KeyFile;
import rollcall.config.Settings;
import rollcall.leases.LeaseFileWatcher;
import rollcall.net.Endpoint;
import rollcall.net.IpPrefix;
import rollcall.os.Device;
import rollcall.os.KernelTables;
import rollcall.publish.PublisherThread;
import rollcall.publish.UpdatePermissionCheck;
import rollcall.setup.CheckResults.Result;
import rollcall.wire.TsigKey;

/**
 * Tries each thing that the settings rely on, and says how to correct what fails. It changes
 * nothing.
 */
public final class SetupCheck {

  private final Settings settings;
  private final CheckResults results;

  private SetupCheck(Settings settings) {
    this.settings = settings;
    results = new CheckResults(settings);
  }

  /**
   * Tries everything.
   *
   * @param keyFiles every key that the configuration names
   * @param otherChecks those of the parts that are not the main job
   */
  public static List<CheckResults.Item> run(
      Settings settings, List<Path> keyFiles, BiConsumer<CheckResults, List<Device>> otherChecks)
      throws IOException {
    SetupCheck check = new SetupCheck(settings);
    List<Device> devices = KernelTables.devices();
    check.results.add("configuration", Result.OK, "valid");
    check.state();
    settings.links().forEach(link -> check.link(link, devices));
    settings.leaseFiles().forEach(check::leases);
    otherChecks.accept(check.results, devices);
    check.ports();
    check.resolvers();
    check.zones(keyFiles, devices);
    return check.results.items();
  }

  private void state() {
    Path nearest =
        Stream.iterate(settings.stateDir().toAbsolutePath(), Objects::nonNull, Path::getParent)
            .filter(Files::exists)
            .findFirst()
            .orElseThrow();
    boolean fit = Files.isDirectory(nearest) && Files.isWritable(nearest);
    results.add(
        "state",
        fit ? Result.OK : Result.FAILED,
        settings.stateDir()
            + (fit
                ? " can be written"
                : " cannot be written; run this with sudo, or set state_dir"));
  }

  private void link(LinkSettings link, List<Device> devices) {
    String subject = "interface " + link.name();
    Device device = KernelInterfaces.named(link.name(), devices).orElse(null);
    if (device == null || !device.enabled()) {
      results.add(
          subject,
          Result.FAILED,
          device == null
              ? KernelInterfaces.missing(link.name(), devices)
                  + "; name the one that faces the hosts"
              : "it is down; bring it up with: ip link set " + link.name() + " up");
      return;
    }
    try {
      LinkCapture.capture(device, "less 1").close();
      List<IpPrefix> prefixes = SitePrefixes.of(link, devices);
      if (prefixes.isEmpty()) {
        results.add(
            subject,
            Result.WARNING,
            "it has no IPv6 prefix, so nothing on it is published; give it an address, or set"
                + " prefixes in an [[agent.link]]");
      } else {
        results.add(
            subject,
            device.running() ? Result.OK : Result.WARNING,
            device.running()
                ? "can be watched, with "
                    + prefixes.stream().map(IpPrefix::toString).collect(Collectors.joining(", "))
                : "it has no carrier; check its cable or its ports");
      }
    } catch (IOException e) {
      results.add(subject, Result.FAILED, Text.cause(e));
    }
  }

  private void leases(Path file) {
    try {
      int count = LeaseFileWatcher.read(file).size();
      results.requireReadable("leases", file, count + " leases in " + file);
    } catch (IOException e) {
      results.add(
          "leases",
          Result.WARNING,
          "cannot read " + file + ": " + Text.cause(e) + "; correct agent.lease_files");
    }
  }

  private void ports() {
    if (results.isDaemonRunning()) {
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
    results.attempt(
        setting,
        () -> endpoint.requireFree("for " + setting.replaceFirst("\\..*", ""), setting),
        endpoint + " is free",
        "");
  }

  private void resolvers() {
    for (ResolverClient.Peer peer : settings.resolvers()) {
      Optional<String> problem;
      try {
        problem = ResolverClient.probe(peer, TlsIdentity.in(settings.stateDir()));
      } catch (IOException e) {
        problem = Optional.of(Text.cause(e));
      }
      results.require(
          "Resolver " + peer.address(),
          problem,
          "knows this Agent, and has the listed fingerprint");
    }
  }

  private void zones(List<Path> keyFiles, List<Device> devices) {
    Map<Path, TsigKey> keys;
    try {
      keys = KeyFile.read(keyFiles);
    } catch (ConfigException e) {
      results.add("key", Result.FAILED, String.valueOf(e.getMessage()));
      return;
    }
    keys.forEach((file, key) -> results.requireReadable("key " + key, file, "read from " + file));
    if (settings.updates().isPresent()) {
      boolean ipv4 = settings.links().stream().anyMatch(LinkSettings::ipv4);
      try (PublisherThread publishing = new PublisherThread(settings.updates().get(), keys)) {
        settings
            .resolver()
            .orElseThrow()
            .zones()
            .forEach(
                zone ->
                    zone(
                        "zone " + zone.toString(true),
                        UpdatePermissionCheck.forward(
                            publishing.servers(), zone, settings.updates().get(), ipv4)));
        SitePrefixes.of(settings, devices)
            .forEach(
                prefix ->
                    zone(
                        "PTRs in " + prefix,
                        UpdatePermissionCheck.reverse(publishing.servers(), prefix)));
      }
    }
  }

  private void zone(String subject, UpdatePermissionCheck permission) {
    Optional<Name> apex = permission.run();
    if (apex.isPresent()) {
      results.add(subject, Result.OK, "the key may update " + apex.get().toString(true));
    } else if (permission.problem().isPresent()) {
      results.add(subject, Result.FAILED, permission.problem().get());
    } else {
      results.add(
          subject,
          Result.WARNING,
          "the DNS server has no reverse zone for it, so there will be none; rollcall bind-config"
              + " prints one");
    }
  }
}
