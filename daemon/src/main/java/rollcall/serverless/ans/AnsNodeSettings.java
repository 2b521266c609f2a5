package rollcall.serverless.ans;

import java.util.List;
import java.util.Optional;
import org.xbill.DNS.Name;
import org.xbill.DNS.SRVRecord;
import rollcall.net.HostLabel;

/**
 * The {@code [ans]} settings.
 *
 * @param user empty for the host name
 * @param names further full names, in the domain
 * @param services whose targets and TTLs are yet to be filled in
 */
public record AnsNodeSettings(
    List<String> interfaces,
    Optional<HostLabel> user,
    Name domain,
    List<Name> names,
    int port,
    boolean relay,
    List<SRVRecord> services) {
  /** The label between a device id and the domain. */
  public static final HostLabel EUI_64 = new HostLabel("eui-64");
}
