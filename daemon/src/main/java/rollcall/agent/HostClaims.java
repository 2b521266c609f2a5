package rollcall.agent;

import java.util.Map;
import org.jspecify.annotations.Nullable;
import rollcall.net.DhcpIdentities;
import rollcall.net.DhcpIdentity;
import rollcall.report.ClaimSource;

/** The names that a host has given itself, and what DHCP servers know it by. */
record HostClaims(Map<ClaimSource, String> names, DhcpIdentities dhcp) {
  static final HostClaims NONE = new HostClaims(Map.of(), DhcpIdentities.UNKNOWN);

  static HostClaims of(ClaimSource source, String name, @Nullable DhcpIdentity identity) {
    return new HostClaims(
        source.add(Map.of(), name),
        source == ClaimSource.DHCP4
            ? new DhcpIdentities(identity, null)
            : new DhcpIdentities(null, identity));
  }

  static HostClaims of(DhcpLease lease) {
    return of(
        lease.address().isV4() ? ClaimSource.DHCP4 : ClaimSource.DHCP6,
        lease.name(),
        lease.identity());
  }

  /** These, with later ones put over them. */
  HostClaims with(HostClaims later) {
    Map<ClaimSource, String> merged = names;
    for (Map.Entry<ClaimSource, String> claim : later.names.entrySet()) {
      merged = claim.getKey().add(merged, claim.getValue());
    }
    return new HostClaims(merged, dhcp.with(later.dhcp));
  }
}
