package rollcall.config;

import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.xbill.DNS.Name;
import rollcall.net.Endpoint;
import rollcall.net.IpAddress;
import rollcall.net.IpPrefix;
import rollcall.net.ReverseName;
import rollcall.overlay.Site;
import rollcall.resolver.Policy;

/**
 * The {@code [overlay]} table.
 *
 * @param hostZone the Resolver's zone if its hosts are to appear under the site's, and else the
 *     site's own
 */
public record OverlaySettings(
    Site site, Name hostZone, Optional<Path> zoneFile, List<Endpoint> join, Path keyFile) {
  private static final int PORT = 5372;

  private static final Form<Endpoint> LISTEN =
      Form.text(
          "an address of this machine's that the other sites can reach, such as"
              + " \"[2001:db8::1]:5372\"",
          text ->
              Endpoint.parse(text, PORT)
                  .filter(
                      endpoint ->
                          IpAddress.parse(endpoint.host())
                              .filter(OverlaySettings::isUnicast)
                              .isPresent()));

  private static final Form<IpPrefix> REVERSE =
      Form.text(
          "a prefix such as \"2001:db8:1::/64\" or \"198.51.100.0/24\"",
          text -> IpPrefix.parse(text).filter(prefix -> prefix.length() >= 8));

  private static boolean isUnicast(IpAddress address) {
    return !address.equals(address.unspecified())
        && (address.isV4()
            ? Byte.toUnsignedInt(address.toBytes()[0]) < 224
            : !address.isMulticast() && !address.isLinkLocal());
  }

  static Optional<OverlaySettings> read(Table overlay, Form<Path> path, Optional<Policy> resolver) {
    Optional<Endpoint> listen = overlay.required("listen", LISTEN);
    Optional<Name> zone =
        resolver.isEmpty()
            ? overlay.required("zone", Form.ZONE)
            : overlay.optional("zone", Form.ZONE).or(() -> resolver.map(Policy::zone));
    Optional<Path> zoneFile = overlay.optional("zone_file", path);
    List<Name> zones =
        Stream.concat(
                zone.stream(),
                overlay.list("reverse", REVERSE).orElse(List.of()).stream()
                    .flatMap(OverlaySettings::zonesOf))
            .distinct()
            .toList();
    if (zones.size() > Site.ZONE_LIMIT) {
      overlay.complain(
          "reverse",
          "makes "
              + (zones.size() - 1)
              + " zones, and at most "
              + (Site.ZONE_LIMIT - 1)
              + " fit; list a shorter prefix, with a length that is a multiple of 4 (for IPv4, of"
              + " 8)");
    }
    List<Endpoint> join =
        overlay
            .list("join", Form.endpoint(listen.map(Endpoint::port).orElse(PORT)))
            .orElse(List.of());
    int gateways = overlay.optional("gateways", Form.number(1, 8)).orElse(2);
    Optional<Path> keyFile = overlay.required("key_file", path);
    if (listen.isEmpty() || zone.isEmpty() || keyFile.isEmpty()) {
      return Optional.empty();
    }
    Site site =
        new Site(
            IpAddress.parse(listen.get().host()).orElseThrow(),
            listen.get().port(),
            zones,
            gateways);
    for (Endpoint member : join) {
      if (member.port() != site.port()) {
        overlay.complain(
            "join", "has " + member + ", but every member uses the same port, here " + site.port());
      } else if (IpAddress.parse(member.host())
          .filter(address -> address.isV4() != site.address().isV4() || !isUnicast(address))
          .isPresent()) {
        overlay.complain(
            "join",
            "has "
                + member
                + ", which "
                + site.address()
                + " cannot call; every member uses the same IP version");
      }
    }
    Name hostZone =
        resolver
            .filter(policy -> policy.zones().stream().noneMatch(own -> own.subdomain(zone.get())))
            .map(Policy::zone)
            .orElse(zone.get());
    return Optional.of(new OverlaySettings(site, hostZone, zoneFile, join, keyFile.get()));
  }

  /** A prefix that ends inside a label is served as the zones of the next whole one. */
  private static Stream<Name> zonesOf(IpPrefix prefix) {
    int bits = prefix.base().isV4() ? 8 : 4;
    if (prefix.length() % bits != 0) {
      return prefix.halves().stream().flatMap(OverlaySettings::zonesOf);
    }
    return Stream.of(ReverseName.of(prefix));
  }
}
