package rollcall.setup;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.nio.file.AccessDeniedException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermission;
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
import rollcall.config.WebSettings;
import rollcall.hook.HookCommand;
import rollcall.hook.HookLauncher;
import rollcall.hostsfile.HostsFileWriter;
import rollcall.leases.LeaseFileWatcher;
import rollcall.net.Endpoint;
import rollcall.net.IpPrefix;
import rollcall.os.Device;
import rollcall.os.KernelTables;
import rollcall.publish.PublisherThread;
import rollcall.publish.UpdatePermissionCheck;
import rollcall.resolver.LinkId;
import rollcall.resolver.ResolverPolicy;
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
    settings
        .resolver()
        .ifPresent(
            policy -> policy.subnets().forEach(subnet -> check.subnet(subnet, policy, devices)));
    settings.leaseFiles().forEach(check::leases);
    settings.hostsFile().ifPresent(check::hostsFile);
    settings.hook().ifPresent(check::hook);
    otherChecks.accept(check.results, devices);
    check.ports();
    settings.web().ifPresent(check::webPassword);
    check.resolvers();
    check.zones(keyFiles, devices);
    return check.results.items();
  }

  private void state() {
    boolean fit = canBeMade(settings.stateDir());
    results.add(
        "state",
        fit ? Result.OK : Result.FAILED,
        settings.stateDir()
            + (fit
                ? " can be written"
                : " cannot be written; run this with sudo, or set state_dir"));
  }

  private static boolean canBeMade(Path folder) {
    Path nearest =
        Stream.iterate(folder.toAbsolutePath(), Objects::nonNull, Path::getParent)
            .filter(Files::exists)
            .findFirst()
            .orElseThrow();
    return Files.isDirectory(nearest) && Files.isWritable(nearest);
  }

  private void hostsFile(Path file) {
    String subject = "hosts file";
    Path folder = requireNonNull(file.getParent());
    if (!canBeMade(folder)) {
      results.add(
          subject,
          Result.FAILED,
          folder + " cannot be written; run this with sudo, or correct resolver.hosts_file.path");
    } else if (results.isOpenToService(subject, user -> user.toReplacing(file))) {
      results.attempt(
          subject, () -> HostsFileWriter.requireReplaceable(file), file + " can be written", "");
    }
    if (settings.leaseFiles().isEmpty() && settings.links().stream().anyMatch(LinkSettings::ipv4)) {
      results.add(
          subject,
          Result.WARNING,
          "if dnsmasq is the DHCP server, list its lease file in agent.lease_files, or it may"
              + " refuse a lease its name");
    }
  }

  private void hook(HookCommand command) {
    try {
      Path program = command.locate();
      if (!results.isForService()) {
        HookLauncher.check(command);
      }
      Path target = program.toRealPath();
      if (results.isOpenToService(
          "hook", user -> user.toRunning(program).or(() -> user.toRunning(target)))) {
        results.add("hook", Result.OK, program + " can be run");
      }
    } catch (IOException e) {
      results.add("hook", Result.FAILED, Text.cause(e));
    }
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
      LinkCapture.requireCapturable(device);
      List<IpPrefix> prefixes = SitePrefixes.of(link, devices);
      if (prefixes.isEmpty()) {
        results.add(
            subject,
            Result.WARNING,
            (link.ipv4() ? "it has no prefix" : "it has no IPv6 prefix")
                + ", so nothing on it is published; give it an address, or set"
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

  private void subnet(ResolverPolicy.Subnet subnet, ResolverPolicy policy, List<Device> devices) {
    String subject = "subnet " + subnet.zone().toString(true);
    LinkId link = subnet.link();
    IpPrefix prefix = subnet.prefix();
    if (link != null && link.agent().equals(LinkId.LOCAL)) {
      results.require(
          subject,
          Optional.of(
                  link.link()
                      + " is not watched; add it to agent.interfaces, or write a remote link as"
                      + " AGENT/"
                      + link.link())
              .filter(
                  problem ->
                      settings.links().stream().noneMatch(own -> own.name().equals(link.link()))),
          "the hosts on " + link.link());
    } else if (link != null) {
      results.require(
          subject,
          Optional.of("no [[resolver.agent]] is named " + link.agent())
              .filter(
                  problem ->
                      policy.agents().stream()
                          .noneMatch(agent -> agent.name().equals(link.agent()))),
          "the hosts on " + link.spelling());
    } else if (prefix != null
        && policy.agents().isEmpty()
        && settings.links().stream()
            .flatMap(own -> SitePrefixes.of(own, devices).stream())
            .noneMatch(own -> own.covers(prefix) || prefix.covers(own))) {
      results.add(
          subject,
          Result.WARNING,
          "no watched link has "
              + prefix
              + "; with link in place of prefix, a subnet outlasts renumbering");
    }
  }

  private void leases(Path file) {
    try {
      int count = LeaseFileWatcher.read(file).size();
      if (LeaseFileWatcher.olderFiles(file).stream()
          .allMatch(older -> results.isOpenToService("leases", user -> user.toReading(older)))) {
        results.requireReadable("leases", file, count + " leases in " + file);
      }
    } catch (IOException e) {
      // A DHCP server makes its file when it first starts.
      results.add(
          "leases",
          e instanceof NoSuchFileException ? Result.WARNING : Result.FAILED,
          "cannot read "
              + file
              + ": "
              + Text.cause(e)
              + (e instanceof AccessDeniedException
                  ? "; run this with sudo"
                  : "; correct agent.lease_files, or start the DHCP server"));
    }
  }

  private void ports() {
    Map.of(
            "dns.listen",
            settings.dnsListen(),
            "resolver.listen",
            settings.agentListen().stream().toList(),
            "metrics.listen",
            settings.metrics().stream().toList(),
            "web.listen",
            settings.web().map(WebSettings::listen).stream().toList())
        .entrySet()
        .stream()
        .sorted(Map.Entry.comparingByKey())
        .forEach(
            setting -> setting.getValue().forEach(endpoint -> port(setting.getKey(), endpoint)));
  }

  private void port(String setting, Endpoint endpoint) {
    if (!endpoint.isOnThisMachine()) {
      results.add(setting, Result.FAILED, endpoint.notOnThisMachine(setting));
    } else if (results.isOpenToService(setting, user -> user.toListening(endpoint))
        && !results.isDaemonRunning()) {
      results.attempt(
          setting,
          () -> endpoint.requireFree("for " + setting.replaceFirst("\\..*", ""), setting),
          endpoint + " is free",
          "");
    }
  }

  private void webPassword(WebSettings web) {
    String subject = "web.password_file";
    try {
      web.readPassword();
      web.passwordFile()
          .ifPresent(file -> results.requireReadable(subject, file, "read from " + file));
      if (web.passwordFile().isPresent()
          && Files.getPosixFilePermissions(web.passwordFile().get())
              .contains(PosixFilePermission.OTHERS_READ)) {
        results.add(
            subject,
            Result.WARNING,
            "every user may read it; give it the group rollcall and mode 640");
      }
    } catch (ConfigException | IOException e) {
      results.add(subject, Result.FAILED, String.valueOf(e.getMessage()));
    }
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
    keys.forEach(
        (file, key) ->
            results.requireReadable("key " + key, KeyFile.locate(file), "read from " + file));
    if (settings.updates().isPresent()) {
      boolean ipv4 = SitePrefixes.hasIpv4(settings);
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
        settings
            .publicNames()
            .forEach(
                name ->
                    zone(
                        "public name " + name.toString(true),
                        UpdatePermissionCheck.publicName(publishing.servers(), name)));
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
          "the DNS server has no reverse zone for it, so there will be none; rollcall dns-config"
              + " prints one");
    }
  }
}
