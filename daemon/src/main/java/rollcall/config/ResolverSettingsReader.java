package rollcall.config;

import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import org.xbill.DNS.Name;
import rollcall.net.Endpoint;
import rollcall.net.IpPrefix;
import rollcall.net.NameSource;
import rollcall.publish.UpdateSettings;
import rollcall.records.DhcpGuardStyle;
import rollcall.resolver.LinkId;
import rollcall.resolver.ResolverPolicy;

/** Reads the {@code [resolver]} table and those below it. */
final class ResolverSettingsReader {
  private static final ValueType<Duration> HOLD = ValueType.duration("0s", "36500d");

  private static final ValueType<LinkId> LINK =
      ValueType.text(
          "an interface such as \"iot0\", or a listed Agent's such as \"branch/iot0\"",
          ResolverSettingsReader::link);

  private static final ValueType<Optional<DhcpGuardStyle>> DHCP_GUARD =
      ValueType.choiceOrAuto(List.of(DhcpGuardStyle.values()));

  private ResolverSettingsReader() {}

  static ResolverPolicy policy(SettingsTable resolver, Optional<Name> chosenZone) {
    ResolverPolicy usual = ResolverPolicy.DEFAULT;
    Optional<Name> zone = resolver.optional("zone", ValueType.ZONE);
    Name mainZone = chosenZone.or(() -> zone).orElse(usual.zone());
    List<ResolverPolicy.Subnet> subnets = subnets(resolver);
    return new ResolverPolicy(
        mainZone,
        resolver.optional("ttl", ValueType.duration("0s", "7d")).orElse(usual.ttl()),
        resolver
            .list("name_sources", ValueType.choice(NameSource.CLAIMED))
            .orElse(usual.nameSources()),
        resolver
            .optional(
                "invalid_names", ValueType.choice(List.of(ResolverPolicy.InvalidNames.values())))
            .orElse(usual.invalidNames()),
        resolver
            .optional("nameless", ValueType.choice(List.of(ResolverPolicy.Nameless.values())))
            .orElse(usual.nameless()),
        resolver.optional("pinned_only", ValueType.BOOLEAN).orElse(usual.pinnedOnly()),
        Set.copyOf(resolver.list("reserved", ValueType.LABEL).orElse(List.of())),
        resolver
            .optional("temporary", ValueType.choice(List.of(ResolverPolicy.Temporary.values())))
            .orElse(usual.temporary()),
        resolver.optional("link_local", ValueType.BOOLEAN).orElse(usual.linkLocal()),
        new ResolverPolicy.Lifetimes(
            resolver
                .optional("offline_after", ValueType.duration("100ms", "36500d"))
                .orElse(usual.lifetimes().offlineAfter()),
            resolver.optional("name_hold", HOLD).orElse(usual.lifetimes().nameHold()),
            resolver.optional("random_mac_hold", HOLD).orElse(usual.lifetimes().randomMacHold())),
        resolver.optional("max_hosts", ValueType.number(1, 10_000_000)).orElse(usual.maxHosts()),
        subnets,
        PinSettingsReader.pins(
            resolver,
            Stream.concat(Stream.of(mainZone), subnets.stream().map(ResolverPolicy.Subnet::zone))
                .toList()),
        ChannelSettingsReader.agents(resolver),
        resolver
            .optional("handover", ValueType.choice(List.of(ResolverPolicy.Handover.values())))
            .orElse(usual.handover()),
        resolver.optional("link_local_ptr", ValueType.BOOLEAN).orElse(usual.linkLocalPtr()));
  }

  static Optional<UpdateSettings> updates(SettingsTable update, ValueType<Path> path) {
    Optional<Endpoint> server = update.required("server", ValueType.endpoint(53));
    Optional<Path> keyFile = update.required("key_file", path);
    Optional<DhcpGuardStyle> guard =
        update.optional("dhcp_guard", DHCP_GUARD).flatMap(style -> style);
    Map<Name, UpdateSettings.Server> zones = new LinkedHashMap<>();
    Set<Name> seen = new HashSet<>();
    for (SettingsTable zone : update.tables("zone")) {
      Optional<Name> name = zone.unique("name", zone.required("name", ValueType.DOMAIN_NAME), seen);
      Optional<UpdateSettings.Server> own =
          server(
              zone.optional("server", ValueType.endpoint(53)).or(() -> server),
              zone.optional("key_file", path).or(() -> keyFile));
      name.ifPresent(present -> own.ifPresent(found -> zones.put(present, found)));
    }
    return server(server, keyFile).map(usual -> new UpdateSettings(usual, zones, guard));
  }

  private static Optional<UpdateSettings.Server> server(
      Optional<Endpoint> endpoint, Optional<Path> keyFile) {
    return endpoint.flatMap(where -> keyFile.map(key -> new UpdateSettings.Server(where, key)));
  }

  private static List<ResolverPolicy.Subnet> subnets(SettingsTable resolver) {
    List<ResolverPolicy.Subnet> subnets = new ArrayList<>();
    Set<Object> seen = new HashSet<>();
    for (SettingsTable subnet : resolver.tables("subnet")) {
      Optional<IpPrefix> prefix =
          subnet.unique("prefix", subnet.optional("prefix", ValueType.PREFIX), seen);
      Optional<LinkId> link = subnet.optional("link", LINK);
      subnet.unique("link", link.map(LinkId::spelling), seen);
      if (subnet.has("prefix") && subnet.has("link")) {
        subnet.reject("link", "is in place of prefix; keep one of the two");
      } else if (!subnet.has("prefix") && !subnet.has("link")) {
        subnet.reject("prefix", "is missing; give link = \"iot0\" or prefix = \"2001:db8:9::/64\"");
      }
      subnet
          .required("zone", ValueType.ZONE)
          .ifPresent(
              zone ->
                  subnets.add(
                      new ResolverPolicy.Subnet(prefix.orElse(null), link.orElse(null), zone)));
    }
    return subnets;
  }

  private static Optional<LinkId> link(String text) {
    int slash = text.indexOf('/');
    String agent = slash < 0 ? LinkId.LOCAL : text.substring(0, slash).toLowerCase(Locale.ROOT);
    return ValueType.INTERFACE
        .parser()
        .apply(text.substring(slash + 1))
        .filter(name -> agent.matches("[a-z0-9._-]+"))
        .map(name -> new LinkId(agent, name));
  }
}
