package rollcall.serverless.aodv;

import java.util.List;
import java.util.Optional;
import org.xbill.DNS.Name;
import org.xbill.DNS.SRVRecord;
import rollcall.config.SettingsTable;
import rollcall.config.ValueType;
import rollcall.net.Endpoint;
import rollcall.net.IpPrefix;
import rollcall.serverless.common.SrvSettingsReader;

/** The {@code [aodv]} table. */
public record AodvSettings(AodvNodeSettings nodeSettings, Optional<Endpoint> gatewayDns) {
  /** Reads it. */
  public static AodvSettings read(SettingsTable aodv) {
    List<String> interfaces = aodv.nonEmptyList("interfaces", ValueType.INTERFACE, "[\"wlan0\"]");
    List<IpPrefix> prefixes =
        aodv.nonEmptyList(
            "prefixes",
            ValueType.text(
                "the mesh's unicast prefix, such as \"2001:db8:a::/64\" or \"198.51.100.0/24\"",
                text ->
                    IpPrefix.parse(text)
                        .filter(
                            prefix ->
                                prefix.length() >= 8
                                    && prefix.hostBits() > 1
                                    && (prefix.base().isV4()
                                        || (prefix.base().isAssignable()
                                            && !prefix.base().isLinkLocal())))),
            "[\"2001:db8:a::/64\"]");
    prefixes.stream()
        .filter(one -> prefixes.stream().anyMatch(other -> !other.equals(one) && other.covers(one)))
        .forEach(
            inner ->
                aodv.reject("prefixes", "has " + inner + ", which lies inside another; remove it"));
    List<Name> names =
        aodv.list(
                "names",
                ValueType.text(
                    "a domain name of at most 237 characters, such as \"n1.mesh.example\"",
                    text -> ValueType.domain(text).filter(AodvNodeSettings::fitsInExtension)))
            .orElse(List.of());
    List<SRVRecord> services =
        SrvSettingsReader.read(
            aodv,
            ValueType.text(
                "a service's full name, such as \"_http._tcp.mesh.example\"",
                text ->
                    ValueType.domain(text)
                        .filter(
                            name ->
                                AodvNodeSettings.fitsInExtension(name)
                                    && name.toString().matches("_[^.]+\\._[^.]+\\..+"))),
            names.isEmpty() ? Name.root : names.get(0),
            AodvNodeSettings.TTL);
    if (names.isEmpty() && !services.isEmpty() && !aodv.hasProblems()) {
      aodv.reject(
          "names",
          "is empty, so an [[aodv.service]] could not say where it is; give this node a name");
    }
    return new AodvSettings(
        new AodvNodeSettings(interfaces, prefixes, names, services),
        aodv.optional("gateway_dns", ValueType.endpoint(53)));
  }

  /** What it turns on, for the log. */
  public String describe() {
    return "AODV on "
        + String.join(", ", nodeSettings.interfaces())
        + gatewayDns.map(server -> ", as a gateway to " + server).orElse("");
  }
}
