package rollcall.setup;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.function.Consumer;
import java.util.stream.Stream;
import rollcall.base.Text;
import rollcall.config.ConfigException;
import rollcall.config.Settings;
import rollcall.os.Device;
import rollcall.resolver.ResolverPolicy;

/**
 * What dnsmasq needs in order to serve the hosts file. It holds no IPv6 prefix, so it outlasts
 * renumbering.
 */
final class DnsmasqHostsConfig {
  private DnsmasqHostsConfig() {}

  static String of(Settings settings, Path hostsFile, List<Device> devices, Consumer<String> told)
      throws ConfigException {
    Path folder = requireNonNull(hostsFile.getParent());
    if (!folder.toString().matches("[\\w./+@:-]*")) {
      throw new ConfigException(
          "dnsmasq cannot read a folder named "
              + folder
              + "; give resolver.hosts_file a plainer path.");
    }
    try (Stream<Path> files = Files.list(folder)) {
      files
          .filter(
              file ->
                  !file.equals(hostsFile) && !String.valueOf(file.getFileName()).startsWith("."))
          .findFirst()
          .ifPresent(
              other ->
                  told.accept(
                      "dnsmasq will read every file in "
                          + folder
                          + ", such as "
                          + other.getFileName()
                          + "; give resolver.hosts_file a folder of its own."));
    } catch (IOException e) {
      told.accept(
          "cannot read "
              + folder
              + ": "
              + Text.cause(e)
              + "; make it with mkdir before dnsmasq starts, or restart dnsmasq after rollcall has"
              + " made it.");
    }
    StringBuilder text = new StringBuilder("hostsdir=" + folder + "\n");
    settings
        .zones()
        .forEach(zone -> text.append("local=/").append(zone.toString(true)).append("/\n"));
    if (!settings.leaseFiles().isEmpty() && SitePrefixes.hasIpv4(settings)) {
      ResolverPolicy policy = settings.resolver().orElseThrow();
      text.append("# dnsmasq names its own IPv4 leases, so it must put them in the same zones.\n");
      text.append("domain=").append(policy.zone().toString(true)).append('\n');
      for (ResolverPolicy.Subnet subnet : policy.subnets()) {
        SitePrefixes.of(subnet, settings, devices).stream()
            .filter(prefix -> prefix.base().isV4())
            .forEach(
                prefix ->
                    text.append("domain=%s,%s\n".formatted(subnet.zone().toString(true), prefix)));
      }
    }
    return text.toString();
  }
}
