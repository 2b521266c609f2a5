package rollcall.agent;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;
import rollcall.net.IpAddress;
import rollcall.net.Mac;

/**
 * What is known of hosts' names before they have an address, mostly from DHCP on any link. Where
 * the wire and the lease files differ, the later news wins.
 */
final class DhcpNameCache {
  /** Past this many, the overheard client that has been quiet longest is forgotten. */
  private static final int CAPTURED_LIMIT = 65_536;

  private final Map<Mac, HostClaims> captured = new LinkedHashMap<>();
  private Map<Mac, HostClaims> leased = Map.of();
  private Map<IpAddress, DhcpLease> leasedAddresses = Map.of();

  HostClaims claimsOf(Mac mac) {
    HostClaims lease = leased.getOrDefault(mac, HostClaims.NONE);
    HostClaims seen = captured.get(mac);
    return seen == null ? lease : lease.with(seen);
  }

  @Nullable DhcpLease leaseOf(IpAddress address) {
    return leasedAddresses.get(address);
  }

  Set<IpAddress> leasedAddresses() {
    return leasedAddresses.keySet();
  }

  void onMessage(Mac mac, HostClaims update) {
    HostClaims before = captured.remove(mac);
    captured.put(mac, before == null ? update : before.with(update));
    if (captured.size() > CAPTURED_LIMIT) {
      captured.remove(captured.keySet().iterator().next());
    }
  }

  void forget(Mac mac) {
    captured.remove(mac);
  }

  /** Takes the present content of all lease files, and passes on what is new in it. */
  void replace(
      List<DhcpLease> leases,
      BiConsumer<Mac, HostClaims> onClientChange,
      BiConsumer<IpAddress, DhcpLease> onAddressChange) {
    Map<Mac, HostClaims> clientsBefore = leased;
    Map<IpAddress, DhcpLease> addressesBefore = leasedAddresses;
    leased = new LinkedHashMap<>();
    leasedAddresses = new LinkedHashMap<>();
    for (DhcpLease lease : leases) {
      if (!lease.address().isV4()) {
        leasedAddresses.put(lease.address(), lease);
      } else if (lease.mac() != null) {
        leased.merge(lease.mac(), HostClaims.of(lease), HostClaims::with);
      }
    }
    leased.forEach(
        (mac, claims) -> {
          if (!claims.equals(clientsBefore.get(mac))) {
            captured.computeIfPresent(mac, (same, seen) -> seen.with(claims));
            onClientChange.accept(mac, claims);
          }
        });
    leasedAddresses.forEach(
        (address, lease) -> {
          if (!lease.equals(addressesBefore.get(address))) {
            onAddressChange.accept(address, lease);
          }
        });
  }
}
