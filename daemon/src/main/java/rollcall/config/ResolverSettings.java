package rollcall.config;

import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import org.xbill.DNS.Name;
import rollcall.net.Endpoint;
import rollcall.net.IpAddress;
import rollcall.net.IpPrefix;
import rollcall.net.Label;
import rollcall.net.Mac;
import rollcall.net.NameSource;
import rollcall.resolver.Pin;
import rollcall.resolver.Policy;

/** Reads the {@code [resolver]} table and those below it. */
final class ResolverSettings {
  private static final Form<Duration> HOLD = Form.duration("0s", "36500d");

  private ResolverSettings() {}

  static Policy policy(Table resolver, Optional<Name> chosenZone) {
    Policy usual = Policy.DEFAULT;
    Optional<Name> zone = resolver.optional("zone", Form.ZONE);
    return new Policy(
        chosenZone.or(() -> zone).orElse(usual.zone()),
        resolver.optional("ttl", Form.duration("0s", "7d")).orElse(usual.ttl()),
        resolver.list("name_sources", Form.choice(NameSource.SPOKEN)).orElse(usual.nameSources()),
        resolver
            .optional("invalid_names", Form.choice(List.of(Policy.InvalidNames.values())))
            .orElse(usual.invalidNames()),
        resolver
            .optional("nameless", Form.choice(List.of(Policy.Nameless.values())))
            .orElse(usual.nameless()),
        resolver.optional("pinned_only", Form.BOOLEAN).orElse(usual.pinnedOnly()),
        Set.copyOf(resolver.list("reserved", Form.LABEL).orElse(List.of())),
        resolver
            .optional("temporary", Form.choice(List.of(Policy.Temporary.values())))
            .orElse(usual.temporary()),
        resolver.optional("link_local", Form.BOOLEAN).orElse(usual.linkLocal()),
        new Policy.Lifetimes(
            resolver
                .optional("offline_after", Form.duration("100ms", "36500d"))
                .orElse(usual.lifetimes().offlineAfter()),
            resolver.optional("name_hold", HOLD).orElse(usual.lifetimes().nameHold()),
            resolver.optional("random_mac_hold", HOLD).orElse(usual.lifetimes().randomMacHold())),
        resolver.optional("max_hosts", Form.number(1, 10_000_000)).orElse(usual.maxHosts()),
        subnets(resolver),
        pins(resolver),
        ChannelSettings.agents(resolver));
  }

  static Optional<Settings.Updates> updates(Table update, Form<Path> path) {
    Optional<Endpoint> server = update.required("server", Form.endpoint(53));
    Optional<Path> keyFile = update.required("key_file", path);
    Map<Name, Settings.Server> zones = new LinkedHashMap<>();
    Set<Name> seen = new HashSet<>();
    for (Table zone : update.tables("zone")) {
      Optional<Name> name = zone.once("name", zone.required("name", Form.DOMAIN_NAME), seen);
      Optional<Settings.Server> own =
          server(
              zone.optional("server", Form.endpoint(53)).or(() -> server),
              zone.optional("key_file", path).or(() -> keyFile));
      name.ifPresent(present -> own.ifPresent(found -> zones.put(present, found)));
    }
    return server(server, keyFile).map(usual -> new Settings.Updates(usual, zones));
  }

  private static Optional<Settings.Server> server(
      Optional<Endpoint> endpoint, Optional<Path> keyFile) {
    return endpoint.flatMap(where -> keyFile.map(key -> new Settings.Server(where, key)));
  }

  private static List<Policy.Subnet> subnets(Table resolver) {
    List<Policy.Subnet> subnets = new ArrayList<>();
    Set<IpPrefix> seen = new HashSet<>();
    for (Table subnet : resolver.tables("subnet")) {
      Optional<IpPrefix> prefix =
          subnet.once("prefix", subnet.required("prefix", Form.PREFIX), seen);
      subnet
          .required("zone", Form.ZONE)
          .ifPresent(
              zone -> prefix.ifPresent(present -> subnets.add(new Policy.Subnet(present, zone))));
    }
    return subnets;
  }

  /** Tables with the same name are one pin. */
  private static List<Pin> pins(Table resolver) {
    Map<Label, Pin> pins = new LinkedHashMap<>();
    Set<Object> seen = new HashSet<>();
    for (Table host : resolver.tables("host")) {
      Optional<Label> name = host.required("name", Form.LABEL);
      List<Mac> macs = host.list("mac", Form.MAC).orElse(List.of());
      List<IpAddress> addresses = host.list("address", Form.ADDRESS).orElse(List.of());
      boolean keep = host.optional("keep", Form.BOOLEAN).orElse(false);
      macs.forEach(mac -> host.once("mac", Optional.of(mac), seen));
      addresses.forEach(address -> host.once("address", Optional.of(address), seen));
      if (!host.has("mac") && !host.has("address")) {
        host.complain(
            "mac", "is missing; say whose name this is with mac = [...] or address = [...]");
      }
      name.ifPresent(
          label ->
              pins.merge(
                  label,
                  new Pin(label, macs, addresses, keep),
                  (one, other) ->
                      new Pin(
                          label,
                          Stream.concat(one.macs().stream(), other.macs().stream()).toList(),
                          Stream.concat(one.addresses().stream(), other.addresses().stream())
                              .toList(),
                          one.keep() || other.keep())));
    }
    return List.copyOf(pins.values());
  }
}
