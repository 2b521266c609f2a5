package rollcall.serverless.overlay;

import java.util.List;
import org.xbill.DNS.Name;
import rollcall.net.IpAddress;

/**
 * The {@code [overlay]} settings.
 *
 * @param zones the forward one, and then those of its reverse prefixes
 * @param gateways the draft's n-tuple
 */
public record OverlayNodeSettings(
    IpAddress address,
    int port,
    List<Name> zones,
    int gateways,
    GatewayPreference gatewayPreference) {
  /** A join names them all, and must fit in 4,096 octets. */
  public static final int ZONE_LIMIT = 32;
}
