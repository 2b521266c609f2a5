package rollcall.serverless.overlay;

import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.xbill.DNS.Name;
import org.xbill.DNS.Record;
import rollcall.config.ConfigException;
import rollcall.config.SettingsTable;
import rollcall.config.ValueType;
import rollcall.net.Endpoint;
import rollcall.net.IpAddress;
import rollcall.net.IpPrefix;
import rollcall.net.ReverseName;

/**
 * The {@code [overlay]} table.
 *
 * @param hostZone the Resolver's zone if its hosts are to appear under the site's, and else the
 *     site's own
 */
public record OverlaySettings(
    OverlayNodeSettings nodeSettings,
    Name hostZone,
    Optional<Path> zoneFile,
    List<Endpoint> join,
    Path keyFile) {
  private static final int PORT = 5372;

  private static final ValueType<Endpoint> LISTEN =
      ValueType.text(
          "an address of this machine's that the other sites can reach, such as"
              + " \"[2001:db8::1]:5372\"",
          text ->
              Endpoint.parse(text, PORT)
                  .filter(
                      endpoint ->
                          IpAddress.parse(endpoint.host())
                              .filter(OverlaySettings::isUnicast)
                              .isPresent()));

  private static final ValueType<IpPrefix> REVERSE =
      ValueType.text(
          "a prefix such as \"2001:db8:1::/64\" or \"198.51.100.0/24\"",
          text -> IpPrefix.parse(text).filter(prefix -> prefix.length() >= 8));

  private static boolean isUnicast(IpAddress address) {
    return !address.equals(address.unspecified())
        && (address.isV4()
            ? Byte.toUnsignedInt(address.toBytes()[0]) < 224
            : !address.isMulticast() && !address.isLinkLocal());
  }

  /** Reads it, given the Resolver's zones with the main one first. */
  public static Optional<OverlaySettings> read(
      SettingsTable overlay, ValueType<Path> path, List<Name> hostZones) {
    Optional<Endpoint> listen = overlay.required("listen", LISTEN);
    Optional<Name> zone =
        hostZones.isEmpty()
            ? overlay.required("zone", ValueType.ZONE)
            : overlay.optional("zone", ValueType.ZONE).or(() -> hostZones.stream().findFirst());
    Optional<Path> zoneFile = overlay.optional("zone_file", path);
    List<Name> zones =
        Stream.concat(
                zone.stream(),
                overlay.list("reverse", REVERSE).orElse(List.of()).stream()
                    .flatMap(OverlaySettings::zonesOf))
            .distinct()
            .toList();
    if (zones.size() > OverlayNodeSettings.ZONE_LIMIT) {
      overlay.reject(
          "reverse",
          "makes "
              + (zones.size() - 1)
              + " zones, and at most "
              + (OverlayNodeSettings.ZONE_LIMIT - 1)
              + " fit; list a shorter prefix, with a length that is a multiple of 4 (for IPv4, of"
              + " 8)");
    }
    List<Endpoint> join =
        overlay
            .list("join", ValueType.endpoint(listen.map(Endpoint::port).orElse(PORT)))
            .orElse(List.of());
    int gateways = overlay.optional("gateways", ValueType.number(1, 8)).orElse(2);
    GatewayPreference preference =
        overlay
            .optional("gateway_preference", ValueType.choice(List.of(GatewayPreference.values())))
            .orElse(GatewayPreference.NORMAL);
    Optional<Path> keyFile = overlay.required("key_file", path);
    if (listen.isEmpty() || zone.isEmpty() || keyFile.isEmpty()) {
      return Optional.empty();
    }
    OverlayNodeSettings nodeSettings =
        new OverlayNodeSettings(
            IpAddress.parse(listen.get().host()).orElseThrow(),
            listen.get().port(),
            zones,
            gateways,
            preference);
    for (Endpoint member : join) {
      if (member.port() != nodeSettings.port()) {
        overlay.reject(
            "join",
            "has " + member + ", but every member uses the same port, here " + nodeSettings.port());
      } else if (IpAddress.parse(member.host())
          .filter(address -> address.isV4() != nodeSettings.address().isV4() || !isUnicast(address))
          .isPresent()) {
        overlay.reject(
            "join",
            "has "
                + member
                + ", which "
                + nodeSettings.address()
                + " cannot call; every member uses the same IP version");
      }
    }
    Name hostZone =
        hostZones.isEmpty() || hostZones.stream().anyMatch(own -> own.subdomain(zone.get()))
            ? zone.get()
            : hostZones.get(0);
    return Optional.of(new OverlaySettings(nodeSettings, hostZone, zoneFile, join, keyFile.get()));
  }

  /** The records of the zone file, if there is one. */
  public List<Record> readZoneFile() throws ConfigException {
    return zoneFile.isEmpty() ? List.of() : ZoneFile.read(zoneFile.get(), nodeSettings.zones());
  }

  /** What it turns on, for the log. */
  public String describe() {
    return nodeSettings.zones().get(0).toString(true)
        + " in the overlay, at "
        + nodeSettings.address();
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
