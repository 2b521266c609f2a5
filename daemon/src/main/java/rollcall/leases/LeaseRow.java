package rollcall.leases;

import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import rollcall.agent.DhcpLease;
import rollcall.net.DhcpIdentity;
import rollcall.net.IpAddress;
import rollcall.net.Mac;

/**
 * A lease with its dates, in seconds since 1970.
 *
 * @param order grows with the date of the grant: that date where the file has it, or else the end
 */
record LeaseRow(DhcpLease lease, long order, long end) {
  static final long NEVER = Long.MAX_VALUE;
  private static final int NAME_LIMIT = 255;

  /**
   * The row, unless no host can have the address or it names no client, as a declined one does not.
   * A DHCPv6 server only guesses at a MAC, mostly from a DUID that all of a machine's cards share,
   * so an IPv6 row gets none.
   */
  static Optional<LeaseRow> of(
      Optional<IpAddress> address,
      Optional<Mac> card,
      String name,
      @Nullable DhcpIdentity identity,
      long end) {
    return address
        .filter(IpAddress::isHostAddress)
        .map(
            leased ->
                new DhcpLease(
                    card.filter(mac -> leased.isV4() && mac.isUnicast()).orElse(null),
                    leased,
                    name.length() > NAME_LIMIT ? "" : name,
                    identity))
        .filter(lease -> lease.mac() != null || lease.identity() != null || !lease.name().isEmpty())
        .map(lease -> new LeaseRow(lease, end, end));
  }

  LeaseRow grantedAt(long date) {
    return new LeaseRow(lease, date, end);
  }

  LeaseRow namedByServer() {
    return new LeaseRow(
        new DhcpLease(lease.mac(), lease.address(), lease.name(), lease.identity(), true),
        order,
        end);
  }

  /** The leases of those rows that have not ended. */
  static List<DhcpLease> inForce(Stream<LeaseRow> rows, Instant now) {
    return rows.filter(row -> row.end > now.getEpochSecond()).map(LeaseRow::lease).toList();
  }
}
