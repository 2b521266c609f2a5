package rollcall.setup;

import java.util.Collection;
import java.util.HashMap;
import java.util.Map;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.xbill.DNS.Name;
import rollcall.net.DomainNames;
import rollcall.net.ReverseName;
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
  public String zone(Name zone, TsigKey key) {
    return "\n// On %s.\nzone \"%s\" {\n\ttype primary;\n\tfile \"%s\";\n%s%s};\n"
        .formatted(
            zones.serverOf(zone).endpoint(),
            zone.toString(true),
            zones.fileOf(zone),
            updatePolicy(zone, key),
            ReverseName.isReverse(zone) ? "" : "\tallow-transfer { key \"" + key + "\"; };\n");
  }

  /** BIND does not start if a zone has both {@code allow-update} and {@code update-policy}. */
  @Override
  public String advice(Name apex, Name base, TsigKey key) {
    String statement = installed.getOrDefault(apex, "");
    if (statement.contains("allow-update")) {
      return "It must get no update-policy. Its allow-update list needs:\n\tkey \"" + key + "\";\n";
    }
    return statement.contains("update-policy")
        ? "Its update-policy needs:\n" + grants(base, key, "\t")
        : "Add this to it, and keep its file in a folder that BIND may write:\n"
            + updatePolicy(base, key);
  }

  private String updatePolicy(Name base, TsigKey key) {
    return "\tupdate-policy {\n" + grants(base, key, "\t\t") + "\t};\n";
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
