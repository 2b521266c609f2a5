package rollcall.agent;

import static java.util.Objects.requireNonNull;

import java.util.Collections;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import rollcall.net.DhcpIdentities;
import rollcall.net.DhcpIdentity;
import rollcall.net.HostLabel;
import rollcall.net.Mac;
import rollcall.net.WeakNames;
import rollcall.report.ClaimSource;

/** The names that a host has given itself, and what DHCP servers know it by. */
record HostClaims(Map<ClaimSource, String> names, DhcpIdentities dhcp) {
  static final HostClaims NONE = new HostClaims(Map.of(), DhcpIdentities.UNKNOWN);

  /** For each source from lease files, that of the client's own messages. */
  private static final Map<ClaimSource, ClaimSource> ON_THE_WIRE =
      Map.of(ClaimSource.LEASE4, ClaimSource.DHCP4, ClaimSource.LEASE6, ClaimSource.DHCP6);

  static HostClaims of(ClaimSource source, String name, @Nullable DhcpIdentity identity) {
    return new HostClaims(
        source.add(Map.of(), name),
        source == ClaimSource.DHCP4 || source == ClaimSource.LEASE4
            ? new DhcpIdentities(identity, null)
            : new DhcpIdentities(null, identity));
  }

  static HostClaims of(DhcpLease lease) {
    return of(
        lease.address().isV4() ? ClaimSource.LEASE4 : ClaimSource.LEASE6,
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

  /**
   * These after a DHCP message, which comes with its row of the lease files if it has one. The
   * server's name outlasts its row, so that a reservation holds when the host is back, until the
   * host calls itself something else.
   */
  HostClaims afterMessage(HostClaims message, boolean leaseFiles) {
    Map<ClaimSource, String> kept = names;
    for (Map.Entry<ClaimSource, ClaimSource> pair : ON_THE_WIRE.entrySet()) {
      String sent = message.names.get(pair.getValue());
      if (sent != null
          && (!leaseFiles || !sent.equals(names.getOrDefault(pair.getValue(), sent)))) {
        kept = pair.getKey().remove(kept);
      }
    }
    return new HostClaims(kept, dhcp).with(message);
  }

  /**
   * These, for a host whose lease no longer has a name. That name then counts as its own word, if
   * it gave no other.
   */
  HostClaims withoutLeaseName(ClaimSource lease) {
    String name = names.get(lease);
    return name == null
        ? this
        : of(requireNonNull(ON_THE_WIRE.get(lease)), name, null)
            .with(new HostClaims(lease.remove(names), dhcp));
  }

  /** What came by DHCPv4, which alone is tied to no IPv6 address. */
  HostClaims dhcp4() {
    return of(ClaimSource.LEASE4, names.getOrDefault(ClaimSource.LEASE4, ""), dhcp.v4())
        .with(of(ClaimSource.DHCP4, names.getOrDefault(ClaimSource.DHCP4, ""), null));
  }

  HostClaims withoutDhcp4() {
    return new HostClaims(
        ClaimSource.LEASE4.remove(ClaimSource.DHCP4.remove(names)),
        new DhcpIdentities(null, dhcp.v6()));
  }

  /** Whether the two have DHCPv4 identities that differ. */
  boolean hasOtherIdentity(HostClaims other) {
    DhcpIdentity ours = dhcp.v4();
    DhcpIdentity theirs = other.dhcp.v4();
    return ours != null && theirs != null && !ours.isSameClient(theirs);
  }

  /**
   * Whether the two have one DHCPv4 identity that is more than the MAC, which machines may share.
   */
  boolean hasOwnIdentityOf(HostClaims other, Mac mac) {
    DhcpIdentity ours = dhcp.v4();
    return ours != null
        && other.dhcp.v4() != null
        && !hasOtherIdentity(other)
        && !ours.isSameClient(DhcpIdentity.of(mac));
  }

  /** Whether the two are of DHCPv4 clients with different identities and different names. */
  boolean isOtherClient(HostClaims other) {
    return hasOtherIdentity(other) && dhcp4().hasOtherName(other.dhcp4());
  }

  /** Whether both have names, and none in common. */
  boolean hasOtherName(HostClaims other) {
    return !labels().isEmpty() && !other.labels().isEmpty() && !sharesName(other);
  }

  /** Whether they have no name in common although some protocol gave each one. */
  boolean contradicts(HostClaims other) {
    return hasOtherName(other)
        && names.keySet().stream()
            .anyMatch(
                ours ->
                    other.names.keySet().stream()
                        .anyMatch(theirs -> ours.source() == theirs.source()));
  }

  boolean sharesName(HostClaims other) {
    return !Collections.disjoint(labels(), other.labels());
  }

  /** Its usable names, the best first. */
  List<HostLabel> labels() {
    return names.entrySet().stream()
        .filter(claim -> claim.getKey().isHostName())
        .sorted(Map.Entry.comparingByKey())
        .flatMap(
            claim ->
                HostLabel.clean(claim.getValue())
                    .filter(label -> !WeakNames.isPlaceholder(claim.getValue(), label))
                    .stream())
        .toList();
  }
}
