package rollcall.setup;

import static java.util.Objects.requireNonNull;

import java.net.UnknownHostException;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.xbill.DNS.Name;
import rollcall.base.Text;
import rollcall.config.ConfigException;
import rollcall.config.Settings;
import rollcall.net.Endpoint;
import rollcall.net.IpAddress;
import rollcall.net.IpPrefix;
import rollcall.net.ReverseName;

/** What a recursive server needs in order to answer for rollcall's zones, forward and reverse. */
final class ForwarderConfig {

  private final Settings settings;
  private final List<IpPrefix> prefixes;

  /** An address that a server's configuration can hold. */
  private record Target(String address, int port) {}

  ForwarderConfig(Settings settings, List<IpPrefix> prefixes) {
    this.settings = settings;
    this.prefixes = prefixes;
  }

  String unbound() throws ConfigException {
    Map<Name, Target> targets = targets();
    // Without probing, Unbound would not ask again for a quarter of an hour after an outage.
    StringBuilder text =
        new StringBuilder("server:\n\tdo-not-query-localhost: no\n\tinfra-keep-probing: yes\n");
    for (Name zone : targets.keySet()) {
      // Unbound's built-in zones for home.arpa and private addresses would hide the forwarding.
      text.append(
          "\tlocal-zone: \"%s\" typetransparent\n\tdomain-insecure: \"%s\"\n"
              .formatted(zone, zone));
    }
    settings.zones().forEach(zone -> text.append("\tprivate-domain: \"%s\"\n".formatted(zone)));
    targets.forEach(
        (zone, target) ->
            text.append(
                "\nforward-zone:\n\tname: \"%s\"\n\tforward-addr: %s@%d\n\tforward-no-cache: yes\n"
                    .formatted(zone, target.address(), target.port())));
    return text.toString();
  }

  String resolved() throws ConfigException {
    Map<Name, Target> targets = targets();
    Target main = requireNonNull(targets.get(settings.zones().get(0)));
    // It has one global server, and it sends link-local reverse names to no DNS server.
    targets.remove(ReverseName.of(IpPrefix.LINK_LOCAL_64));
    if (!targets.values().stream().allMatch(main::equals)) {
      throw new ConfigException(
          "systemd-resolved can forward to only one server, but [[resolver.update.zone]] names"
              + " others.");
    }
    return "# Other names need a server on a link: this DNS= takes the place of the fallback servers.\n[Resolve]\nDNS=%s\nDomains=%s\n"
        .formatted(
            new Endpoint(main.address(), main.port()),
            targets.keySet().stream()
                .map(zone -> "~" + zone.toString(true))
                .collect(Collectors.joining(" ")));
  }

  String dnsmasqForwarding() throws ConfigException {
    Map<Name, Target> targets = targets();
    StringBuilder text = new StringBuilder();
    for (Name zone : settings.zones()) {
      Target target = requireNonNull(targets.get(zone));
      text.append(
          "server=/%s/%s#%d\nrebind-domain-ok=/%1$s/\n"
              .formatted(zone.toString(true), target.address(), target.port()));
    }
    for (IpPrefix prefix : reversePrefixes()) {
      Target target = requireNonNull(targets.get(ReverseName.of(prefix)));
      text.append("rev-server=%s,%s#%d\n".formatted(prefix, target.address(), target.port()));
    }
    return text.toString();
  }

  private List<IpPrefix> reversePrefixes() {
    boolean linkLocal =
        !settings.dnsListen().isEmpty() && settings.resolver().orElseThrow().linkLocalPtr();
    return SitePrefixes.outermost(
        Stream.concat(
                prefixes.stream(), linkLocal ? Stream.of(IpPrefix.LINK_LOCAL_64) : Stream.empty())
            .flatMap(SitePrefixes::inWholeLabels)
            .toList());
  }

  private Map<Name, Target> targets() throws ConfigException {
    if (settings.updates().isEmpty() && settings.dnsListen().isEmpty()) {
      throw new ConfigException(
          "the configuration has nothing to forward to; add a line with [dns], and run this"
              + " again.");
    }
    Map<Name, Target> targets = new LinkedHashMap<>();
    for (Name zone :
        Stream.concat(settings.zones().stream(), reversePrefixes().stream().map(ReverseName::of))
            .toList()) {
      // The server that is updated also has the records that were made by hand.
      boolean fromListener =
          settings.updates().isEmpty() || zone.equals(ReverseName.of(IpPrefix.LINK_LOCAL_64));
      targets.put(
          zone,
          target(
              fromListener
                  ? settings.dnsListen().get(0)
                  : settings.updates().get().serverOf(zone).endpoint()));
    }
    return targets;
  }

  private static Target target(Endpoint endpoint) throws ConfigException {
    try {
      IpAddress address = IpAddress.of(endpoint.resolve().get(0).getAddress().getAddress());
      String scope = endpoint.host().replaceFirst("^[^%]*", "");
      String loopback = address.isV4() ? "127.0.0.1" : "::1";
      return new Target(
          address.equals(address.unspecified()) ? loopback : address + scope, endpoint.port());
    } catch (UnknownHostException e) {
      throw new ConfigException(
          "cannot forward to " + endpoint + ": " + Text.cause(e) + "; give its address.");
    }
  }
}
