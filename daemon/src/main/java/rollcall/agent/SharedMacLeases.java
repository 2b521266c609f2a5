package rollcall.agent;

import java.util.LinkedHashMap;
import java.util.Map;
import rollcall.base.Lists;
import rollcall.loop.Timeline;

/**
 * Keeps each of a shared MAC's IPv4 addresses with the client that leased it. Machines that start
 * together can have their leases before anything shows that there are several.
 */
final class SharedMacLeases {
  private final LinkHostTable hosts;
  private final Ipv4Leases leases;
  private final Timeline timeline;

  SharedMacLeases(LinkHostTable hosts, Ipv4Leases leases, Timeline timeline) {
    this.hosts = hosts;
    this.leases = leases;
    this.timeline = timeline;
  }

  /** Whether the addresses of two clients have both answered the present questions. */
  boolean showSeveral(SharedMac shared) {
    Map<TrackedAddress, HostClaims> answered = clientsOf(shared);
    answered.keySet().removeIf(tracked -> tracked.lastSeen() < shared.askingSince());
    return shared.isAsking()
        && answered.values().stream()
            .anyMatch(one -> answered.values().stream().anyMatch(one::isOtherClient));
  }

  /**
   * Takes the addresses of other clients from each machine, and gives those of no known machine
   * their clients' names. Says whether it took any.
   */
  boolean sort(SharedMac shared) {
    boolean took = false;
    for (Map.Entry<TrackedAddress, HostClaims> lease : clientsOf(shared).entrySet()) {
      TrackedAddress tracked = lease.getKey();
      HostClaims client = lease.getValue();
      LinkHost holder = tracked.host();
      if (!holder.isUnplaced() && !isMachineOf(holder, client)) {
        if (holder.claims().labels().isEmpty()
            && !Lists.any(holder.addresses(), own -> !own.address.isV4())) {
          holder.onClaimsChanged(holder.claims().with(client));
        } else {
          hosts.move(tracked, shared.unplaced);
          took = true;
        }
        holder.wakeBy(timeline.now());
      }
      if (tracked.host().isUnplaced()) {
        shared.onName(tracked.address, client);
      }
    }
    return took;
  }

  private static boolean isMachineOf(LinkHost machine, HostClaims client) {
    HostClaims claims = machine.claims();
    return claims.sharesName(client)
        || !(claims.dhcp4().labels().isEmpty() || claims.hasOtherIdentity(client));
  }

  /** The confirmed addresses whose leases name a client. */
  private Map<TrackedAddress, HostClaims> clientsOf(SharedMac shared) {
    Map<TrackedAddress, HostClaims> clients = new LinkedHashMap<>();
    for (LinkHost member : shared.members()) {
      for (TrackedAddress tracked : member.ipv4Addresses()) {
        Ipv4Leases.Lease lease = leases.leaseOf(tracked.address, member.mac);
        if (tracked.isConfirmed() && lease != null && !lease.client().labels().isEmpty()) {
          clients.put(tracked, lease.client().dhcp4());
        }
      }
    }
    return clients;
  }
}
