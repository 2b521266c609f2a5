package rollcall.agent;

import java.util.Collection;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import rollcall.base.CompactMap;
import rollcall.net.IpAddress;
import rollcall.net.Mac;

/** A link's hosts, and whose each address is. */
final class LinkHostTable {
  /** Past this many hosts with no confirmed address, the oldest with only one sign goes. */
  static final int UNCONFIRMED_LIMIT = 131_072;

  /** Past this many with one, no new MAC is taken until a Resolver drops a host. */
  static final int HOST_LIMIT = 262_144;

  /** A host's confirmed addresses, and also its unconfirmed ones; past it the least useful goes. */
  static final int ADDRESS_LIMIT = 16;

  private final Function<Mac, LinkHost> newHost;
  private final Map<Mac, LinkHost> confirmed = new CompactMap<>();
  private final Map<Mac, LinkHost> seenOnce = new CompactMap<>();
  private final Map<Mac, LinkHost> seenAgain = new CompactMap<>();
  private final Map<IpAddress, TrackedAddress> owners = new CompactMap<>();
  private final Map<IpAddress, TrackedAddress> inDad = new CompactMap<>();

  LinkHostTable(Function<Mac, LinkHost> newHost) {
    this.newHost = newHost;
  }

  @Nullable LinkHost find(Mac mac) {
    LinkHost host = confirmed.get(mac);
    if (host == null) {
      host = seenOnce.get(mac);
    }
    return host == null ? seenAgain.get(mac) : host;
  }

  /** The MAC's host, made if need be; null if there is no room. */
  @Nullable LinkHost findOrAdd(Mac mac) {
    LinkHost host = find(mac);
    if (host != null || confirmed.size() >= HOST_LIMIT) {
      return host;
    }
    if (seenOnce.size() + seenAgain.size() >= UNCONFIRMED_LIMIT) {
      // Half the room stays open to new hosts, which all start with one sign.
      remove(
          (seenOnce.size() > seenAgain.size() ? seenOnce : seenAgain).values().iterator().next());
    }
    host = newHost.apply(mac);
    seenOnce.put(mac, host);
    return host;
  }

  /** The hosts that have, or have just had, a confirmed address. */
  Collection<LinkHost> confirmedHosts() {
    return confirmed.values();
  }

  void onSeenAgain(LinkHost host) {
    if (host.standing() == LinkHost.Standing.SEEN_ONCE && seenOnce.remove(host.mac) != null) {
      seenAgain.put(host.mac, host);
    }
    host.onSeenAgain();
  }

  void remove(LinkHost host) {
    host.addresses().forEach(this::remove);
    host.stopTimer();
    confirmed.remove(host.mac, host);
    seenOnce.remove(host.mac, host);
    seenAgain.remove(host.mac, host);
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
    LinkHost host = tracked.host;
    makeRoom(host, true);
    tracked.onConfirmed();
    inDad.remove(tracked.address, tracked);
    owners.put(tracked.address, tracked);
    seenOnce.remove(host.mac);
    seenAgain.remove(host.mac);
    confirmed.put(host.mac, host);
    host.onAddressConfirmed();
  }

  void remove(TrackedAddress tracked) {
    tracked.host.remove(tracked);
    owners.remove(tracked.address, tracked);
    inDad.remove(tracked.address, tracked);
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
