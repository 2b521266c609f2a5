package rollcall.leases;

import java.io.IOException;
import java.time.OffsetDateTime;
import java.util.Base64;
import java.util.List;
import java.util.Optional;
import java.util.regex.Pattern;
import rollcall.net.IpAddress;
import rollcall.net.Mac;

/**
 * Reads AdGuard Home's leases.json, and the older leases.db, which is a bare JSON list with
 * addresses in Base64.
 */
final class AdGuardLeaseParser {
  private static final Pattern OLD_START =
      Pattern.compile("\\s*+(null\\s*+\\z|\\[\\s*+(]|\\{\\s*+\"(mac|ip|host|exp)\"))");
  private static final long OLD_STATIC_END = 1;

  private AdGuardLeaseParser() {}

  static boolean recognises(String text) {
    return OLD_START.matcher(text).lookingAt()
        || (text.stripLeading().startsWith("{")
            && text.contains("\"leases\"")
            && text.contains("\"version\""));
  }

  static List<LeaseRow> parse(String text) throws IOException {
    return JsonLeaseList.parse(
        text, "leases", lease -> lease.values().containsKey("exp") ? oldRow(lease) : newRow(lease));
  }

  private static Optional<LeaseRow> newRow(JsonLeaseList.Members lease) {
    return row(
        IpAddress.parse(lease.get("ip")),
        LeaseFields.mac(lease.get("mac")),
        lease.get("hostname"),
        lease.get("static").equals("true") ? LeaseRow.NEVER : date(lease.get("expires")));
  }

  private static Optional<LeaseRow> oldRow(JsonLeaseList.Members lease) {
    long end = LeaseFields.number(lease.get("exp")).orElse(0L);
    return row(
        LeaseFields.address(base64(lease.get("ip"))),
        LeaseFields.mac(LeaseFields.ETHERNET, base64(lease.get("mac"))),
        lease.get("host"),
        end == OLD_STATIC_END ? LeaseRow.NEVER : end);
  }

  /** For a client with no name AdGuard makes one of the address, which would hide a real one. */
  private static Optional<LeaseRow> row(
      Optional<IpAddress> address, Optional<Mac> mac, String name, long end) {
    boolean generated =
        address.isPresent() && name.equals(address.get().toString().replace('.', '-'));
    return LeaseRow.of(address, mac, generated ? "" : LeaseFields.name(name), null, end);
  }

  private static long date(String text) {
    return text.isEmpty() ? 0 : OffsetDateTime.parse(text).toEpochSecond();
  }

  private static byte[] base64(String text) {
    try {
      return Base64.getDecoder().decode(text);
    } catch (IllegalArgumentException e) {
      return new byte[0];
    }
  }
}
