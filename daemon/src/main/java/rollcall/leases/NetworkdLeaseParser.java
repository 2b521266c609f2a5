package rollcall.leases;

import java.io.IOException;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import rollcall.net.DhcpIdentity;
import rollcall.net.Mac;

/**
 * Reads the JSON file that systemd-networkd's DHCPv4 server keeps for a link, since version 256.
 */
final class NetworkdLeaseParser {
  private static final double MICROS_A_SECOND = 1e6;

  private NetworkdLeaseParser() {}

  static boolean recognises(String text) {
    return text.stripLeading().startsWith("{")
        && (text.contains("\"BootID\"") || text.contains("\"ExpirationRealtimeUSec\""));
  }

  static List<LeaseRow> parse(String text) throws IOException {
    return JsonLeaseList.parse(text, "Leases", NetworkdLeaseParser::row);
  }

  private static Optional<LeaseRow> row(JsonLeaseList.Members lease) {
    DhcpIdentity identity = LeaseFields.clientId(LeaseFields.octets(lease.get("ClientId")));
    // The number is unsigned, and 2^64 - 1 for an endless lease.
    long end = (long) (Double.parseDouble(lease.get("ExpirationRealtimeUSec")) / MICROS_A_SECOND);
    return LeaseRow.of(
        LeaseFields.address(LeaseFields.octets(lease.get("Address"))),
        lease.get("HardwareAddress").isEmpty()
            ? Optional.ofNullable(identity).flatMap(DhcpIdentity::card)
            : mac(lease),
        LeaseFields.name(lease.get("Hostname")),
        identity,
        end);
  }

  /** Some versions write all 16 octets of DHCP's chaddr field. */
  private static Optional<Mac> mac(JsonLeaseList.Members lease) {
    byte[] field = LeaseFields.octets(lease.get("HardwareAddress"));
    long length =
        Math.min(
            field.length,
            LeaseFields.number(lease.get("HardwareAddressLength")).orElse(Long.MAX_VALUE));
    return LeaseFields.mac(
        LeaseFields.number(lease.get("HardwareAddressType")).orElse((long) LeaseFields.ETHERNET),
        Arrays.copyOf(field, (int) length));
  }
}
