package rollcall.serverless.overlay;

import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.random.RandomGenerator;
import java.util.stream.Collectors;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import rollcall.loop.ExpiringMap;
import rollcall.loop.Timeline;
import rollcall.loop.TimerGroup;
import rollcall.net.IpAddress;

/** This server's tree entries, and its own place in the tree, which follows from them. */
final class OverlayRouteTable {
  private static final Logger LOG = LoggerFactory.getLogger(OverlayRouteTable.class);

  /** An entry's TTL. */
  static final long ENTRY_TTL = 7000;

  /** Past this many servers, the worst-ranked are left out. */
  static final int LIMIT = 1500;

  /**
   * A server that is down is remembered for this long, so that its names fail instead of not
   * existing.
   */
  static final long DOWN_RETENTION = 86_400_000;

  /** By then every list has caught up with a death or a leaving. */
  private static final long HOLD_DOWN = 20_000;

  private static final long MAX_RETRY_DELAY = 30_000;

  private final TimerGroup timers;
  private final int gateways;
  private final Map<IpAddress, OverlayRouteEntry> entries = new HashMap<>();
  private final ExpiringMap<IpAddress, Long> unresponsive;
  private final ExpiringMap<IpAddress, Long> departed;
  private final DepartedZones departedZones;
  private OverlayMember self;
  private OverlayTree tree;
  private long version;
  private boolean changed;
  private boolean rankChanged;
  private boolean full;

  OverlayRouteTable(OverlayNodeSettings nodeSettings, TimerGroup timers, RandomGenerator random) {
    this.timers = timers;
    gateways = nodeSettings.gateways();
    unresponsive = new ExpiringMap<>(LIMIT, timers::now);
    departed = new ExpiringMap<>(LIMIT, timers::now);
    departedZones = new DepartedZones(timers::now);
    self =
        OverlayMember.up(
            nodeSettings.address(),
            nodeSettings.gatewayPreference(),
            nodeSettings.zones().stream()
                .map(zone -> new ZoneLayer(RootFirstName.of(zone), 0))
                .toList());
    tree = new OverlayTree(List.of(), gateways);
    version = random.nextLong();
  }

  OverlayMember self() {
    return self;
  }

  /** The other servers, as of the last {@link #recompute}. */
  OverlayTree tree() {
    return tree;
  }

  long version() {
    return version;
  }

  boolean isFull() {
    return full;
  }

  Collection<OverlayRouteEntry> entries() {
    return entries.values();
  }

  /** The best-ranked live server, which may be this one. */
  OverlayMember bestRanked() {
    return tree.servers().stream()
        .filter(OverlayMember::isUp)
        .findFirst()
        .filter(server -> server.rank() < self.rank())
        .orElse(self);
  }

  /** Whether it has just left, or failed to answer. */
  boolean isGone(IpAddress address) {
    return unresponsive.get(address) != null || departed.get(address) != null;
  }

  /** Whether a cached server still has the rank that this table, if it has the server, gives it. */
  boolean agreesOnRank(OverlayMember cached) {
    OverlayRouteEntry entry = entries.get(cached.address());
    return entry == null || entry.server.rank() == cached.rank();
  }

  void setOwnPreference(GatewayPreference preference) {
    if (preference != self.preference()) {
      self = OverlayMember.up(self.address(), preference, self.positions());
      changed = true;
      rankChanged = true;
    }
  }

  boolean hasLeftSince(IpAddress address, long time) {
    Long left = departed.get(address);
    return left != null && left >= time;
  }

  /** A server has said where it sits. */
  void onContact(OverlayMember server) {
    IpAddress address = server.address();
    unresponsive.remove(address);
    departed.remove(address);
    OverlayRouteEntry entry = entries.computeIfAbsent(address, added -> add(server));
    if (entry.failed) {
      LOG.info("the overlay's server {} answers again", entry.server);
    }
    entry.lastContact = timers.now();
    entry.sourceUpdatedAt = timers.now();
    entry.sourceRank = -1;
    entry.failed = false;
    set(entry, server);
  }

  /** Another server, of this rank, lists these. */
  void onListed(List<OverlayMember> servers, long sourceRank) {
    long now = timers.now();
    for (OverlayMember server : servers) {
      IpAddress address = server.address();
      if (address.equals(self.address())
          || address.isV4() != self.address().isV4()
          || departed.get(address) != null) {
        continue;
      }
      OverlayRouteEntry entry = entries.computeIfAbsent(address, added -> add(server));
      if (sourceRank <= entry.sourceRank || now >= entry.sourceUpdatedAt + ENTRY_TTL) {
        entry.sourceRank = sourceRank;
        entry.sourceUpdatedAt = now;
        set(entry, server.withDownSince(entry.server.downSince()));
      }
      if (server.isUp()) {
        entry.listedUpAt = now;
        set(entry, entry.failed ? entry.server : entry.server.withDownSince(Timeline.NEVER));
      } else {
        entry.listedDownAt = now;
      }
    }
  }

  private OverlayRouteEntry add(OverlayMember server) {
    changed = true;
    Long since = unresponsive.get(server.address());
    OverlayRouteEntry entry =
        new OverlayRouteEntry(since == null ? server : server.withDownSince(since));
    entry.failed = since != null;
    return entry;
  }

  private void set(OverlayRouteEntry entry, OverlayMember server) {
    if (!server.equals(entry.server)) {
      entry.server = server;
      changed = true;
    }
  }

  /** A server has not answered. */
  void onTimeout(IpAddress address) {
    unresponsive.put(address, timers.now(), HOLD_DOWN);
    OverlayRouteEntry entry = entries.get(address);
    if (entry != null) {
      if (entry.server.isUp()) {
        LOG.warn(
            "the overlay's server {} does not answer; unless it has a replica, its names fail until"
                + " it does",
            entry.server);
        set(entry, entry.server.withDownSince(timers.now()));
      }
      entry.failed = true;
      entry.retryAt =
          timers.now() + Math.min(MAX_RETRY_DELAY, (timers.now() - entry.server.downSince()) / 2);
    }
  }

  DepartedZones departedZones() {
    return departedZones;
  }

  /** A server has left these positions, and any that it is known to have. */
  void onLeave(IpAddress address, List<ZoneLayer> positions) {
    positions.forEach(position -> departedZones.add(position.zone()));
    departed.put(address, timers.now(), HOLD_DOWN);
    OverlayRouteEntry entry = entries.remove(address);
    if (entry != null) {
      entry.server.positions().forEach(position -> departedZones.add(position.zone()));
      LOG.info("the server {} has left the overlay", entry.server);
      changed = true;
    }
  }

  /**
   * Whether no gateway of this server's answers for it: it is in a group of which this server is a
   * gateway itself.
   */
  boolean isMonitoredDirectly(OverlayMember server) {
    return self.positions().stream()
            .anyMatch(position -> server.sharedLabels(position.zone()) > position.layer())
        || bestRanked().equals(self);
  }

  /**
   * Ends the entries whose time is up.
   *
   * @param gatewayIsCurrent whether a gateway has just said what it knows, so that its silence
   *     about a server counts
   * @return the servers that only a call can tell about
   */
  List<IpAddress> expire(boolean gatewayIsCurrent) {
    long now = timers.now();
    List<IpAddress> toProbe = new ArrayList<>();
    for (Iterator<OverlayRouteEntry> each = entries.values().iterator(); each.hasNext(); ) {
      OverlayRouteEntry entry = each.next();
      OverlayMember server = entry.server;
      boolean unexpired = now < entry.expiresAt();
      boolean reportedDown = now < entry.listedDownAt + ENTRY_TTL;
      if (unexpired && server.isUp()) {
        continue;
      }
      boolean monitoredDirectly = isMonitoredDirectly(server);
      if (entry.backupGateway
          || (!server.isUp() && now - server.downSince() > DOWN_RETENTION)
          || (gatewayIsCurrent && !monitoredDirectly && !unexpired && !reportedDown)) {
        each.remove();
        changed = true;
      } else if (server.isUp() && reportedDown && !monitoredDirectly) {
        set(entry, server.withDownSince(now));
      } else if ((monitoredDirectly || unexpired) && now >= entry.retryAt) {
        toProbe.add(server.address());
      }
    }
    return toProbe;
  }

  /**
   * Works out this server's layers, drops the entries that it does not need there, and says whether
   * anything is new.
   */
  boolean recompute() {
    if (!changed) {
      return false;
    }
    changed = false;
    OverlayTree known =
        new OverlayTree(
            entries.values().stream()
                .map(entry -> entry.server)
                .sorted(Comparator.comparingLong(OverlayMember::rank))
                .toList(),
            gateways);
    OverlayMember placed =
        self.withPositions(
            self.positions().stream()
                .map(
                    position ->
                        new ZoneLayer(position.zone(), known.layerOf(position.zone(), self.rank())))
                .toList());
    Set<IpAddress> needed = known.neededBy(placed.positions());
    Set<IpAddress> backupGateways =
        new OverlayTree(
                known.servers().stream()
                    .filter(server -> server.isUp() && !needed.contains(server.address()))
                    .toList(),
                gateways)
            .selfDeclaredGateways(placed.positions());
    full = needed.size() >= LIMIT;
    OverlayTree kept =
        new OverlayTree(
            known.servers().stream()
                .filter(
                    server ->
                        needed.contains(server.address())
                            || backupGateways.contains(server.address()))
                .limit(LIMIT)
                .toList(),
            gateways);
    entries
        .keySet()
        .retainAll(kept.servers().stream().map(OverlayMember::address).collect(Collectors.toSet()));
    entries.forEach((address, entry) -> entry.backupGateway = backupGateways.contains(address));
    if (kept.equals(tree) && placed.equals(self) && !rankChanged) {
      return false;
    }
    rankChanged = false;
    self = placed;
    tree = kept;
    version++;
    return true;
  }

  /** The entries that a server with these positions needs. */
  List<OverlayMember> routesFor(IpAddress address, List<ZoneLayer> positions) {
    List<OverlayMember> others =
        tree.servers().stream().filter(server -> !server.address().equals(address)).toList();
    Set<IpAddress> needed = new OverlayTree(others, gateways).neededBy(positions);
    return others.stream().filter(server -> needed.contains(server.address())).toList();
  }
}
