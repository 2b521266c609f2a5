package rollcall.setup;

import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import rollcall.agent.LinkSettings;
import rollcall.capture.KernelInterfaces;
import rollcall.config.Settings;
import rollcall.net.IpAddress;
import rollcall.net.IpPrefix;
import rollcall.os.Device;
import rollcall.resolver.LinkId;
import rollcall.resolver.ResolverPolicy;

/** The prefixes that hosts will be named in, as far as the settings and the interfaces show. */
final class SitePrefixes {
  private SitePrefixes() {}

  static List<IpPrefix> of(Settings settings, List<Device> devices) {
    ResolverPolicy policy = settings.resolver().orElse(ResolverPolicy.DEFAULT);
    return Stream.of(
            settings.links().stream().flatMap(link -> of(link, devices).stream()),
            policy.subnets().stream().flatMap(subnet -> Stream.ofNullable(subnet.prefix())),
            policy.agents().stream().flatMap(agent -> agent.prefixes().stream()))
        .flatMap(prefixes -> prefixes)
        .distinct()
        .toList();
  }

  /** For each IP version, those that the link's settings give, or else the interface's. */
  static List<IpPrefix> of(LinkSettings link, List<Device> devices) {
    Stream<IpPrefix> assigned =
        assigned(link.name(), devices)
            .filter(own -> link.ipv4() || !own.base().isV4())
            .filter(
                own ->
                    link.prefixes().stream()
                        .noneMatch(given -> given.base().isV4() == own.base().isV4()));
    return Stream.concat(link.prefixes().stream(), assigned).distinct().toList();
  }

  /** Those of an interface's own addresses, of both IP versions. */
  static Stream<IpPrefix> assigned(String name, List<Device> devices) {
    return KernelInterfaces.named(name, devices).stream()
        .flatMap(device -> Stream.concat(device.addresses().stream(), device.ipv4().stream()))
        .flatMap(own -> prefixOf(own).stream());
  }

  /** Those of a subnet that are known on this machine. */
  static List<IpPrefix> of(ResolverPolicy.Subnet subnet, Settings settings, List<Device> devices) {
    return Stream.concat(
            Stream.ofNullable(subnet.prefix()),
            settings.links().stream()
                .filter(link -> new LinkId(LinkId.LOCAL, link.name()).equals(subnet.link()))
                .flatMap(link -> of(link, devices).stream()))
        .toList();
  }

  private static Optional<IpPrefix> prefixOf(Device.Assigned own) {
    IpAddress address = new IpAddress(own.high(), own.low());
    return address.isHostAddress() && !address.isLinkLocal() && own.prefixLength() < 128
        ? Optional.of(new IpPrefix(address, own.prefixLength() - (address.isV4() ? 96 : 0)))
        : Optional.empty();
  }

  /** Whether {@code ipv4} is on here, or a listed Agent has IPv4 prefixes. */
  static boolean hasIpv4(Settings settings) {
    return settings.links().stream().anyMatch(LinkSettings::ipv4)
        || settings.resolver().stream()
            .flatMap(policy -> policy.agents().stream())
            .anyMatch(agent -> agent.prefixes().stream().anyMatch(prefix -> prefix.base().isV4()));
  }

  /**
   * The prefixes of whole labels that make one up, so that their reverse zones take no names of a
   * neighbouring network. An IPv4 prefix longer than /24 has only the zone that it lies in.
   */
  static Stream<IpPrefix> inWholeLabels(IpPrefix prefix) {
    if (prefix.base().isV4() && prefix.length() > 24) {
      return Stream.of(new IpPrefix(prefix.base(), 24));
    }
    return prefix.length() % (prefix.base().isV4() ? 8 : 4) == 0
        ? Stream.of(prefix)
        : prefix.halves().stream().flatMap(SitePrefixes::inWholeLabels);
  }

  /** Those that lie inside no other. */
  static List<IpPrefix> outermost(List<IpPrefix> prefixes) {
    return prefixes.stream()
        .distinct()
        .filter(
            prefix ->
                prefixes.stream().noneMatch(other -> !other.equals(prefix) && other.covers(prefix)))
        .toList();
  }
}
