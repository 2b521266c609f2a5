package rollcall.setup;

import java.util.Collection;
import java.util.List;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.xbill.DNS.Name;
import rollcall.net.DomainNames;
import rollcall.publish.PublicNameGrant;
import rollcall.wire.TsigKey;

/** Sections for knot.conf. */
final class KnotSyntax implements PrimaryServerSyntax {
  private static final Pattern DOMAIN =
      Pattern.compile("(?m)^(?:  - domain: |zone\\.domain = )(\\S+)");

  private final UpdatedZones zones;

  KnotSyntax(UpdatedZones zones) {
    this.zones = zones;
  }

  @Override
  public Set<Name> installedZones() {
    return zonesIn(LocalProgram.output("knotc", "conf-read", "zone.domain").orElse(""));
  }

  @Override
  public Set<Name> zonesIn(String text) {
    return DOMAIN
        .matcher(text)
        .results()
        .flatMap(zone -> DomainNames.parse(zone.group(1)).stream())
        .collect(Collectors.toSet());
  }

  @Override
  public String keys(Collection<TsigKey> keys) {
    String types =
        Stream.concat(zones.hostTypes().stream(), Stream.of("TXT", "PTR"))
            .distinct()
            .collect(Collectors.joining(", "));
    StringBuilder text = new StringBuilder("key:\n");
    keys.forEach(key -> text.append(key.forKnot()));
    text.append("\nacl:\n");
    for (TsigKey key : keys) {
      text.append(
          "  - id: \"%s\"\n    key: \"%s\"\n    action: [update, transfer]\n    update-type: [%s]\n"
              .formatted(aclOf(key), key, types));
    }
    return text.toString();
  }

  @Override
  public String zone(Name zone, TsigKey key, List<PublicNameGrant> publicNames) {
    return "\n# On %s.\nzone:\n  - domain: %s\n    file: \"%s\"\n    acl: \"%s\"\n"
        .formatted(
            zones.serverOf(zone).endpoint(), zone.toString(true), zones.fileOf(zone), aclOf(key));
  }

  @Override
  public String advice(Name apex, Name base, TsigKey key) {
    return "Include this file above it. Its acl list needs:\n    acl: " + aclOf(key) + "\n";
  }

  @Override
  public String publicNameRules(Name zone, TsigKey key, List<PublicNameGrant> publicNames) {
    return """

    acl:
      - id: "%s"
        key: "%s"
        action: update
        update-type: [AAAA, TXT]
        update-owner: name
        update-owner-match: equal
        update-owner-name: [%s]
    """
        .formatted(
            publicAclOf(zone),
            key,
            publicNames.stream()
                .map(each -> each.name() + ", " + each.markerName())
                .collect(Collectors.joining(", ")));
  }

  @Override
  public String publicNameAdvice(Name zone, TsigKey key, List<PublicNameGrant> publicNames) {
    return "Include this file above it. Its acl list needs:\n    acl: " + publicAclOf(zone) + "\n";
  }

  private static String publicAclOf(Name zone) {
    return "rollcall-public-" + zone.toString(true);
  }

  private static String aclOf(TsigKey key) {
    return key.toString().startsWith("rollcall") ? key.toString() : "rollcall-" + key;
  }
}
