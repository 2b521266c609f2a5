package rollcall.setup;

import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.UnaryOperator;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.xbill.DNS.Name;
import rollcall.net.DomainNames;
import rollcall.net.ReverseName;
import rollcall.publish.PublicNameGrant;
import rollcall.wire.TsigKey;

/** Statements for named.conf. */
final class BindSyntax implements PrimaryServerSyntax {
  /**
   * As {@code named-checkconf -p} prints it: the closing brace is indented as the first line is.
   */
  private static final Pattern ZONE =
      Pattern.compile("(?ms)^(\\t*)zone \"([^\"]+)\"[^{\\n]*\\{(.*?)^\\1};");

  private final UpdatedZones zones;
  private Map<Name, String> installed = Map.of();

  BindSyntax(UpdatedZones zones) {
    this.zones = zones;
  }

  @Override
  public Set<Name> installedZones() {
    installed = statements(LocalProgram.output("named-checkconf", "-px").orElse(""));
    // The empty zones of RFC 1918 only keep questions off the Internet.
    installed.values().removeIf(statement -> statement.contains("db.empty\""));
    return installed.keySet();
  }

  @Override
  public Set<Name> zonesIn(String text) {
    return statements(text).keySet();
  }

  private static Map<Name, String> statements(String text) {
    Map<Name, String> found = new HashMap<>();
    ZONE.matcher(text)
        .results()
        .forEach(
            zone ->
                DomainNames.parse(zone.group(2)).ifPresent(name -> found.put(name, zone.group(3))));
    return found;
  }

  @Override
  public String keys(Collection<TsigKey> keys) {
    return keys.stream().map(TsigKey::forBind).collect(Collectors.joining());
  }

  @Override
  public String zone(Name zone, TsigKey key, List<PublicNameGrant> publicNames) {
    return "\n// On %s.\nzone \"%s\" {\n\ttype primary;\n\tfile \"%s\";\n%s%s};\n"
        .formatted(
            zones.serverOf(zone).endpoint(),
            zone.toString(true),
            zones.fileOf(zone),
            updatePolicy(indent -> grants(zone, key, indent) + grants(publicNames, key, indent)),
            ReverseName.isReverse(zone) ? "" : "\tallow-transfer { key \"" + key + "\"; };\n");
  }

  @Override
  public String advice(Name apex, Name base, TsigKey key) {
    return advice(apex, key, indent -> grants(base, key, indent));
  }

  @Override
  public String publicNameAdvice(Name zone, TsigKey key, List<PublicNameGrant> publicNames) {
    return installed.containsKey(zone)
        ? advice(zone, key, indent -> grants(publicNames, key, indent))
        : "Its server needs the key, and its update-policy needs:\n"
            + grants(publicNames, key, "\t")
            + "If it has allow-update, list the key there instead: BIND does not start with"
            + " both.\n";
  }

  /** BIND does not start if a zone has both {@code allow-update} and {@code update-policy}. */
  private String advice(Name apex, TsigKey key, UnaryOperator<String> indentedGrants) {
    String statement = installed.getOrDefault(apex, "");
    if (statement.contains("allow-update")) {
      return "It must get no update-policy. Its allow-update list needs:\n\tkey \"" + key + "\";\n";
    }
    return statement.contains("update-policy")
        ? "Its update-policy needs:\n" + indentedGrants.apply("\t")
        : "Add this to it, and keep its file in a folder that BIND may write:\n"
            + updatePolicy(indentedGrants);
  }

  private static String updatePolicy(UnaryOperator<String> indentedGrants) {
    return "\tupdate-policy {\n" + indentedGrants.apply("\t\t") + "\t};\n";
  }

  private static String grants(List<PublicNameGrant> publicNames, TsigKey key, String indent) {
    String grant = indent + "grant \"" + key + "\" name ";
    return publicNames.stream()
        .map(each -> grant + each.name() + " AAAA;\n" + grant + each.markerName() + " TXT;\n")
        .collect(Collectors.joining());
  }

  private String grants(Name base, TsigKey key, String indent) {
    String grant = indent + "grant \"" + key + "\" ";
    return ReverseName.isReverse(base)
        ? grant + "zonesub PTR;\n"
        : grant
            + "wildcard *."
            + base
            + " "
            + String.join(" ", zones.hostTypes())
            + ";\n"
            + grant
            + "wildcard *._rollcall."
            + base
            + " TXT;\n";
  }
}
