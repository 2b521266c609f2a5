package rollcall.setup;

import java.util.List;
import java.util.stream.Stream;
import rollcall.agent.LinkSettings;
import rollcall.config.Settings;
import rollcall.net.IpAddress;
import rollcall.net.IpPrefix;
import rollcall.os.Device;
import rollcall.resolver.ResolverPolicy;

/** The prefixes that hosts will be named in, as far as the settings and the interfaces show. */
final class SitePrefixes {
  private SitePrefixes() {}

  static List<IpPrefix> of(Settings settings, List<Device> devices) {
    ResolverPolicy policy = settings.resolver().orElse(ResolverPolicy.DEFAULT);
    return Stream.of(
            settings.links().stream().flatMap(link -> of(link, devices).stream()),
            policy.subnets().stream().map(ResolverPolicy.Subnet::prefix),
            policy.agents().stream().flatMap(agent -> agent.prefixes().stream()))
        .flatMap(prefixes -> prefixes)
        .distinct()
        .toList();
  }

  static List<IpPrefix> of(LinkSettings link, List<Device> devices) {
    return !link.prefixes().isEmpty()
        ? link.prefixes()
        : devices.stream()
            .filter(device -> device.name().equals(link.name()))
            .flatMap(device -> device.addresses().stream())
            .map(own -> new IpPrefix(new IpAddress(own.high(), own.low()), own.prefixLength()))
            .filter(prefix -> !prefix.base().isLinkLocal() && prefix.length() < 128)
            .distinct()
            .toList();
  }
}
