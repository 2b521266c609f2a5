package rollcall.serverless.aodv;

import java.util.List;
import rollcall.loop.ExpiringMap;
import rollcall.loop.TimerGroup;
import rollcall.net.IpAddress;
import rollcall.net.IpPrefix;
import rollcall.serverless.common.InterfaceAddresses;

/**
 * Knows where an IPv4 broadcast must go to the subnet's address too. ns-3 hears only that, and a
 * node whose address has a host's length hears only the RFC's 255.255.255.255.
 */
final class SubnetBroadcasts {
  private static final int LIMIT = 1024;
  private static final long RETENTION = 60_000;

  private final IpPrefix mesh;
  private final ExpiringMap<NextHop, Boolean> usesLimitedBroadcast;
  private final ExpiringMap<NextHop, NextHop> usesOnlySubnetBroadcast;

  SubnetBroadcasts(IpPrefix mesh, TimerGroup timers) {
    this.mesh = mesh;
    usesLimitedBroadcast = new ExpiringMap<>(LIMIT, timers::now);
    usesOnlySubnetBroadcast = new ExpiringMap<>(LIMIT, timers::now);
  }

  /** Those of an interface's subnets that share addresses with the mesh. */
  List<IpAddress> addressesOn(InterfaceAddresses nic) {
    return nic.subnets().stream()
        .filter(subnet -> subnet.covers(mesh) || mesh.covers(subnet))
        .map(subnet -> new IpAddress(0, subnet.base().low() | ((1L << subnet.hostBits()) - 1)))
        .toList();
  }

  void onLimitedBroadcast(NextHop from) {
    usesLimitedBroadcast.put(from, true, RETENTION);
    usesOnlySubnetBroadcast.remove(from);
  }

  /** Those who send to both addresses do not count, or they would keep each other at it. */
  void onSubnetBroadcast(NextHop from) {
    if (usesLimitedBroadcast.get(from) == null) {
      usesOnlySubnetBroadcast.put(from, from, RETENTION);
    }
  }

  boolean isNeededOn(String link) {
    return usesOnlySubnetBroadcast.values().stream().anyMatch(each -> each.link().equals(link));
  }
}
