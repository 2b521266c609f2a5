package rollcall.serverless.aodv;

import java.util.List;
import org.xbill.DNS.Name;
import org.xbill.DNS.SRVRecord;
import rollcall.net.IpAddress;
import rollcall.net.IpPrefix;

/**
 * The {@code [aodv]} settings.
 *
 * @param names this node's; the first is the one for its addresses and services
 */
public record AodvNodeSettings(
    List<String> interfaces, List<IpPrefix> prefixes, List<Name> names, List<SRVRecord> services) {
  public static final int PORT = 654;

  /** How long an answer lasts, in seconds. */
  public static final long TTL = 5;

  /** Whether a name can be asked for and answered as text in an extension. */
  public static boolean fitsInExtension(Name name) {
    return NameExtensionCodec.fitsInExtension(name);
  }

  /** Whether the address is in the mesh. */
  public boolean contains(IpAddress address) {
    return prefixes.stream().anyMatch(prefix -> prefix.contains(address));
  }
}
