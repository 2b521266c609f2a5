package rollcall.serverless.ans;

import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import org.xbill.DNS.Name;
import org.xbill.DNS.SRVRecord;
import rollcall.config.SettingsTable;
import rollcall.config.ValueType;
import rollcall.net.HostLabel;
import rollcall.serverless.common.SrvSettingsReader;

/** The {@code [ans]} table. */
public record AnsSettings(AnsNodeSettings nodeSettings, Optional<Path> keyFile) {
  /**
   * What must fit before the domain in a name of 255 octets: a label, a device id and {@code
   * eui-64}.
   */
  private static final int LONG_NAME_PREFIX_LENGTH = 64 + 24 + 7;

  /** Reads it. */
  public static AnsSettings read(SettingsTable ans, ValueType<Path> path) {
    List<String> interfaces = ans.nonEmptyList("interfaces", ValueType.INTERFACE, "[\"wlan0\"]");
    Optional<HostLabel> user = ans.optional("user_id", ValueType.LABEL);
    // The paper's own configuration counts the label as part of the domain.
    Name domain =
        ans.optional(
                "domain",
                ValueType.text(
                    "a domain name of at most 158 characters, such as \"adhoc\"",
                    text ->
                        ValueType.domain(text.replaceFirst("(?i)^eui-64\\.(?=.)", ""))
                            .filter(name -> name.length() + LONG_NAME_PREFIX_LENGTH <= 255)))
            .orElse(Name.fromConstantString("adhoc."));
    String suffix = "." + domain.toString(true);
    List<Name> names =
        ans.list(
                "names",
                ValueType.text(
                    "a label such as \"printer\", or a name that ends in " + suffix,
                    text ->
                        HostLabel.typed(text, List.of())
                            .map(label -> label.in(domain))
                            .or(
                                () ->
                                    ValueType.domain(text)
                                        .filter(
                                            name -> name.subdomain(domain) && !name.equals(domain)))
                            .filter(
                                name ->
                                    HostLabel.firstOf(name).isPresent()
                                        && !name.subdomain(AnsNodeSettings.EUI_64.in(domain)))))
            .orElse(List.of());
    ValueType<Name> service =
        ValueType.text(
            "a service and its protocol, such as \"_multimedia-1._tcp\"",
            text ->
                ValueType.domain(text.matches("[^.]*\\.[^.]*") ? text + suffix : text)
                    .filter(
                        name ->
                            name.subdomain(domain)
                                && name.relativize(domain).toString().matches("_[^.]+\\._[^.]+")));
    List<SRVRecord> srvRecords = SrvSettingsReader.read(ans, service, Name.root, 0);
    return new AnsSettings(
        new AnsNodeSettings(
            interfaces,
            user,
            domain,
            names,
            ans.optional("port", ValueType.PORT).orElse(5371),
            ans.optional("relay", ValueType.BOOLEAN).orElse(false),
            srvRecords),
        ans.optional("key_file", path));
  }

  /** What it turns on, for the log. */
  public String describe() {
    return "ANS for "
        + nodeSettings.domain().toString(true)
        + " on "
        + String.join(", ", nodeSettings.interfaces());
  }
}
