package rollcall.agent;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import rollcall.base.Lists;
import rollcall.loop.ExpiringMap;
import rollcall.loop.Timeline;
import rollcall.net.IpAddress;
import rollcall.net.Mac;
import rollcall.report.ClaimSource;

/** What is known of hosts' names before they have an address, mostly from DHCP on any link. */
final class DhcpNameCache {
  /** Past this many, the overheard MAC that has been quiet longest is forgotten. */
  private static final int CAPTURED_LIMIT = 65_536;

  private static final int CLIENTS_PER_MAC = 8;

  /** A server may take three seconds over a first lease, and its file is read each second. */
  private static final long LEASE_WAIT = 5000;

  private final Timeline timeline;

  /** Each MAC's clients, the one heard last at the end. */
  private final Map<Mac, List<DhcpClient>> captured = new LinkedHashMap<>();

  private final ExpiringMap<Mac, Long> awaitedLeases;
  private boolean leaseFiles;

  /** Each MAC's DHCPv4 leases, the newest at the end. */
  private Map<Mac, List<DhcpLease>> byMac = Map.of();

  private Map<IpAddress, DhcpLease> byAddress = Map.of();

  DhcpNameCache(Timeline timeline) {
    this.timeline = timeline;
    awaitedLeases = new ExpiringMap<>(CAPTURED_LIMIT, timeline::now);
  }

  boolean hasLeaseFiles() {
    return leaseFiles;
  }

  /** What the MAC's latest client has said, with its lease. */
  HostClaims claimsOf(Mac mac) {
    HostClaims claims = HostClaims.NONE;
    for (DhcpClient client : captured.getOrDefault(mac, List.of())) {
      claims = client.card() == null ? client.claims() : claims;
    }
    return withLease(mac, claims);
  }

  /** All of the MAC's clients, from the wire and from the lease files, the latest at the end. */
  List<DhcpClient> clientsOf(Mac mac) {
    List<DhcpClient> heard = captured.getOrDefault(mac, List.of());
    List<DhcpLease> leases = byMac.getOrDefault(mac, List.of());
    if (heard.isEmpty() && leases.isEmpty()) {
      return List.of();
    }
    return Stream.concat(
            leases.stream()
                .map(HostClaims::of)
                .filter(
                    lease ->
                        heard.stream().allMatch(client -> client.claims().hasOtherIdentity(lease)))
                .map(DhcpClient::remembered),
            heard.stream()
                .map(
                    client ->
                        new DhcpClient(
                            withLease(mac, client.claims()),
                            client.card(),
                            client.firstHeard(),
                            client.lastHeard())))
        .toList();
  }

  /**
   * The claims with those of the client's newest lease. Where the rows have no identity, one with
   * its name goes first.
   */
  private HostClaims withLease(Mac mac, HostClaims claims) {
    HostClaims best = null;
    for (DhcpLease row : byMac.getOrDefault(mac, List.of())) {
      HostClaims lease = HostClaims.of(row);
      if (!claims.hasOtherIdentity(lease)
          && (best == null || lease.sharesName(claims) || !best.sharesName(claims))) {
        best = lease;
      }
    }
    return best == null ? claims : claims.with(best);
  }

  @Nullable DhcpLease leaseOf(IpAddress address) {
    return byAddress.get(address);
  }

  Set<IpAddress> leasedAddresses() {
    return byAddress.keySet();
  }

  /** Until when a lease may yet overrule a name that the MAC has just sent. */
  long leaseAwaitedUntil(Mac mac) {
    return Objects.requireNonNullElse(
        leaseFiles ? awaitedLeases.get(mac) : null, Timeline.LONG_AGO);
  }

  /** Takes what a client has said, and returns that with its lease. */
  DhcpClient onMessage(Mac mac, HostClaims message, @Nullable Mac card) {
    long now = timeline.now();
    HostClaims claims = withLease(card == null ? mac : card, message);
    String sent = message.names().get(ClaimSource.DHCP4);
    if (leaseFiles
        && card == null
        && sent != null
        && !byMac.containsKey(mac)
        && !sent.equals(claimsOf(mac).names().get(ClaimSource.DHCP4))) {
      awaitedLeases.put(mac, now + LEASE_WAIT, LEASE_WAIT);
    }
    DhcpClient update = new DhcpClient(claims, card, now, now);
    remember(mac, update);
    return update;
  }

  /** Keeps what a host with no address has said. */
  void onHostGone(Mac mac, HostClaims claims) {
    remember(mac, DhcpClient.remembered(claims));
  }

  private void remember(Mac mac, DhcpClient update) {
    List<DhcpClient> clients = Objects.requireNonNullElse(captured.remove(mac), List.of());
    DhcpClient same = null;
    for (DhcpClient client : clients) {
      same =
          Objects.equals(client.card(), update.card())
                  && !client.claims().isOtherClient(update.claims())
              ? client
              : same;
    }
    clients =
        same == null
            ? Lists.with(clients, update)
            : Lists.with(Lists.without(clients, same), same.with(update, leaseFiles));
    captured.put(
        mac, clients.size() > CLIENTS_PER_MAC ? Lists.without(clients, clients.get(0)) : clients);
    if (captured.size() > CAPTURED_LIMIT) {
      captured.remove(captured.keySet().iterator().next());
    }
  }

  void forget(Mac mac) {
    captured.remove(mac);
  }

  /** Hears what has changed in the lease files. */
  interface LeaseObserver {
    /** A DHCPv4 lease is new or has changed, or has become its MAC's newest. */
    void onClient(Mac mac, DhcpClient client);

    /** An address's lease is new, has changed or has gone. */
    void onAddress(IpAddress address, @Nullable DhcpLease before, @Nullable DhcpLease after);
  }

  /**
   * Takes the present content of all lease files, if there are any, and passes on what is new in
   * it.
   */
  void replace(Optional<List<DhcpLease>> content, LeaseObserver observer) {
    Map<Mac, List<DhcpLease>> macsBefore = byMac;
    Map<IpAddress, DhcpLease> addressesBefore = byAddress;
    leaseFiles = content.isPresent();
    byMac = new LinkedHashMap<>();
    byAddress = new LinkedHashMap<>();
    for (DhcpLease lease : content.orElse(List.of())) {
      byAddress.put(lease.address(), lease);
      if (lease.address().isV4() && lease.mac() != null) {
        List<DhcpLease> leases = Lists.with(byMac.getOrDefault(lease.mac(), List.of()), lease);
        byMac.put(
            lease.mac(),
            leases.size() > CLIENTS_PER_MAC ? Lists.without(leases, leases.get(0)) : leases);
      }
    }
    byMac.forEach(
        (mac, leases) ->
            passOnClients(mac, macsBefore.getOrDefault(mac, List.of()), leases, observer));
    addressesBefore.forEach(
        (address, lease) -> {
          if (!byAddress.containsKey(address)) {
            observer.onAddress(address, lease, null);
          }
        });
    byAddress.forEach(
        (address, lease) -> {
          if (!lease.equals(addressesBefore.get(address))) {
            observer.onAddress(address, addressesBefore.get(address), lease);
          }
        });
  }

  private void passOnClients(
      Mac mac, List<DhcpLease> before, List<DhcpLease> leases, LeaseObserver observer) {
    if (leases.equals(before)) {
      return;
    }
    awaitedLeases.remove(mac);
    DhcpLease newest = leases.get(leases.size() - 1);
    for (DhcpLease lease : leases) {
      HostClaims claims = HostClaims.of(lease);
      if (lease.equals(newest)) {
        observer.onClient(mac, DhcpClient.heard(claims, timeline.now()));
      } else if (!before.contains(lease) && claims.isOtherClient(HostClaims.of(newest))) {
        observer.onClient(mac, DhcpClient.remembered(claims));
      }
    }
  }
}
