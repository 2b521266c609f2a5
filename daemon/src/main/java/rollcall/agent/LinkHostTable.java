package rollcall.agent;

import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import rollcall.base.CompactMap;
import rollcall.base.KeyedQueues;
import rollcall.net.HostId;
import rollcall.net.IpAddress;
import rollcall.net.Mac;

/** A link's hosts, and whose each address is. */
final class LinkHostTable {
  /**
   * Past this many hosts with no confirmed address, the oldest goes, first of those that only
   * announced themselves.
   */
  static final int UNCONFIRMED_LIMIT = 131_072;

  /** Past this many with one, no new MAC is taken until a Resolver drops a host. */
  static final int HOST_LIMIT = 262_144;

  /** A host's confirmed addresses, and also its unconfirmed ones; past it the least useful goes. */
  static final int ADDRESS_LIMIT = 16;

  private static final int GROUP_LIMIT = 8;

  private final Function<Mac, LinkHost> newHost;

  /** These three hold each MAC's first machine. */
  private final Map<Mac, LinkHost> confirmed = new CompactMap<>();

  private final Map<Mac, LinkHost> announced = new CompactMap<>();
  private final Map<Mac, LinkHost> active = new CompactMap<>();
  private final Map<IpAddress, TrackedAddress> owners = new CompactMap<>();
  private final Map<IpAddress, TrackedAddress> inDad = new CompactMap<>();

  /** By their solicited-node group, the owners of addresses that could pass to another host. */
  private final KeyedQueues<IpAddress, TrackedAddress> movable = new KeyedQueues<>();

  LinkHostTable(Function<Mac, LinkHost> newHost) {
    this.newHost = newHost;
  }

  @Nullable LinkHost find(Mac mac) {
    LinkHost host = confirmed.get(mac);
    if (host == null) {
      host = announced.get(mac);
    }
    return host == null ? active.get(mac) : host;
  }

  /** The MAC's host, made if need be; null if there is no room. */
  @Nullable LinkHost findOrAdd(Mac mac) {
    LinkHost host = find(mac);
    if (host != null || confirmed.size() >= HOST_LIMIT) {
      return host;
    }
    if (announced.size() + active.size() >= UNCONFIRMED_LIMIT) {
      // Half the room stays open to new hosts, which all start by announcing themselves.
      remove((announced.size() > active.size() ? announced : active).values().iterator().next());
    }
    host = newHost.apply(mac);
    (host.claims().names().isEmpty() ? announced : active).put(mac, host);
    host.onStandingRaised(
        host.claims().names().isEmpty() ? LinkHost.Standing.ANNOUNCED : LinkHost.Standing.ACTIVE);
    return host;
  }

  /** How many MACs have, or have just had, a confirmed address. */
  int size() {
    return confirmed.size();
  }

  /** Passes on each machine with such a MAC. */
  void forEachConfirmed(Consumer<LinkHost> action) {
    for (LinkHost first : confirmed.values()) {
      SharedMac shared = first.shared();
      if (shared == null) {
        action.accept(first);
      } else {
        shared.members().forEach(action);
      }
    }
  }

  @Nullable LinkHost find(HostId id) {
    LinkHost first = find(id.mac());
    SharedMac shared = first == null ? null : first.shared();
    return id.isFirst() ? first : shared == null ? null : shared.machine(id.machine());
  }

  /** Notes what shows that the MAC is real, and says whether that is more than was known. */
  boolean raise(LinkHost first, LinkHost.Standing standing) {
    if (standing.compareTo(first.standing()) <= 0) {
      return false;
    }
    if (announced.remove(first.mac) != null) {
      active.put(first.mac, first);
    }
    first.onStandingRaised(standing);
    return true;
  }

  /** Removes a machine. The first one stays, with no address, while another has one. */
  void remove(LinkHost host) {
    host.addresses().forEach(this::remove);
    SharedMac shared = host.shared();
    if (shared != null
        && shared.members().stream().anyMatch(member -> !member.addresses().isEmpty())) {
      host.onLeft();
      return;
    }
    (shared == null ? List.of(host) : shared.members()).forEach(LinkHost::stopTimer);
    LinkHost first = host.first();
    confirmed.remove(first.mac, first);
    announced.remove(first.mac, first);
    active.remove(first.mac, first);
  }

  @Nullable TrackedAddress owner(IpAddress address) {
    return owners.get(address);
  }

  /** The one whose DAD for the address was seen and is not yet known to have passed. */
  @Nullable TrackedAddress inDad(IpAddress address) {
    return inDad.get(address);
  }

  TrackedAddress add(LinkHost host, IpAddress address, long now) {
    makeRoom(host, false);
    TrackedAddress tracked = new TrackedAddress(host, address, now);
    host.add(tracked);
    return tracked;
  }

  void onDad(TrackedAddress tracked, long now) {
    tracked.onDad(now);
    if (!tracked.isConfirmed()) {
      inDad.put(tracked.address, tracked);
    }
  }

  void confirm(TrackedAddress tracked) {
    makeRoom(tracked.host(), true);
    LinkHost host = tracked.host().first();
    tracked.onConfirmed();
    inDad.remove(tracked.address, tracked);
    owners.put(tracked.address, tracked);
    if (isMovable(tracked) && movable.all(tracked.address.solicitedNode()).size() < GROUP_LIMIT) {
      movable.add(tracked.address.solicitedNode(), tracked);
    }
    announced.remove(host.mac);
    active.remove(host.mac);
    confirmed.put(host.mac, host);
    host.onStandingRaised(LinkHost.Standing.CONFIRMED);
  }

  void remove(TrackedAddress tracked) {
    tracked.host().remove(tracked);
    disown(tracked);
  }

  void onProxied(TrackedAddress tracked) {
    disown(tracked);
    tracked.onProxied();
  }

  private void disown(TrackedAddress tracked) {
    if (owners.remove(tracked.address, tracked) && isMovable(tracked)) {
      movable.remove(tracked.address.solicitedNode(), tracked);
    }
    inDad.remove(tracked.address, tracked);
  }

  private static boolean isMovable(TrackedAddress tracked) {
    return !tracked.address.isV4()
        && !tracked.address.isLinkLocal()
        && tracked.address.low() != tracked.host().mac.eui64();
  }

  /** The addresses of a solicited-node group that have an owner, and could pass to another. */
  List<IpAddress> movableIn(IpAddress group) {
    return movable.all(group).stream().map(tracked -> tracked.address).toList();
  }

  /** Gives an address to another machine with the same MAC. */
  void move(TrackedAddress tracked, LinkHost to) {
    makeRoom(to, tracked.isConfirmed());
    tracked.host().remove(tracked);
    tracked.onMovedTo(to);
    to.add(tracked);
  }

  private void makeRoom(LinkHost host, boolean amongConfirmed) {
    if (host.addresses().size() < ADDRESS_LIMIT) {
      return;
    }
    List<TrackedAddress> peers =
        host.addresses().stream()
            .filter(tracked -> tracked.isConfirmed() == amongConfirmed)
            .toList();
    if (peers.size() >= ADDRESS_LIMIT) {
      remove(
          Collections.min(
              peers,
              Comparator.comparingInt(LinkHostTable::worth)
                  .thenComparingLong(TrackedAddress::lastSeen)));
    }
  }

  private static int worth(TrackedAddress tracked) {
    return switch (tracked.evidence().kind()) {
      case TEMPORARY -> 0;
      case UNKNOWN -> 1;
      case STABLE, LINK_LOCAL, LEASED, STATIC -> 2;
    };
  }
}
