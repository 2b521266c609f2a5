package rollcall.overlay;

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
import rollcall.loop.Recent;
import rollcall.loop.Schedule;
import rollcall.loop.Timeline;
import rollcall.net.IpAddress;

/** This server's tree entries, and its own place in the tree, which follows from them. */
final class RouteTable {
  private static final Logger LOG = LoggerFactory.getLogger(RouteTable.class);

  /** An entry's TTL. */
  static final long LEASE = 7000;

  /** Past this many servers, the worst-ranked are left out. */
  static final int LIMIT = 1500;

  /**
   * A server that is down is remembered for this long, so that its names fail instead of not
   * existing.
   */
  static final long MOURNING = 86_400_000;

  /** By then every list has caught up with a death or a leaving. */
  private static final long RUMOUR = 20_000;

  private static final long LONGEST_PAUSE = 30_000;

  /** So many of the longest entities fit one reply. */
  private static final int ENTITY_LIMIT = 4096;

  private final Schedule schedule;
  private final int gateways;
  private final Map<IpAddress, Peer> peers = new HashMap<>();
  private final Recent<IpAddress, Long> silent;
  private final Recent<IpAddress, Long> departed;
  private Server self;
  private Tree tree;
  private long version;
  private boolean changed;
  private boolean full;

  RouteTable(Site site, Schedule schedule, RandomGenerator random) {
    this.schedule = schedule;
    gateways = site.gateways();
    silent = new Recent<>(LIMIT, schedule::now);
    departed = new Recent<>(LIMIT, schedule::now);
    self =
        Server.up(
            site.address(), site.zones().stream().map(zone -> new Seat(Dnsi.of(zone), 0)).toList());
    tree = new Tree(List.of(), gateways);
    version = random.nextLong();
  }

  Server self() {
    return self;
  }

  /** The other servers, as of the last {@link #settle}. */
  Tree tree() {
    return tree;
  }

  long version() {
    return version;
  }

  boolean isFull() {
    return full;
  }

  Collection<Peer> peers() {
    return peers.values();
  }

  /** The best-ranked live server, which may be this one. */
  Server first() {
    return tree.servers().stream()
        .filter(Server::isUp)
        .findFirst()
        .filter(server -> server.rank() < self.rank())
        .orElse(self);
  }

  /** Whether it has just left, or failed to answer. */
  boolean isGone(IpAddress address) {
    return silent.get(address) != null || departed.get(address) != null;
  }

  boolean hasLeftSince(IpAddress address, long time) {
    Long left = departed.get(address);
    return left != null && left >= time;
  }

  /** A server has said where it sits. */
  void heard(IpAddress address, List<Seat> seats) {
    silent.remove(address);
    departed.remove(address);
    Peer peer = peers.computeIfAbsent(address, added -> add(Server.up(address, seats)));
    if (peer.failed) {
      LOG.info("the overlay's server {} answers again", peer.server);
    }
    peer.heard = schedule.now();
    peer.witnessed = schedule.now();
    peer.witnessRank = -1;
    peer.failed = false;
    set(peer, peer.server.with(seats).since(Timeline.NEVER));
  }

  /** Another server, of this rank, lists these. */
  void listed(List<Server> servers, long witnessRank) {
    long now = schedule.now();
    for (Server server : servers) {
      IpAddress address = server.address();
      if (address.equals(self.address())
          || address.isV4() != self.address().isV4()
          || departed.get(address) != null) {
        continue;
      }
      Peer peer = peers.computeIfAbsent(address, added -> add(server));
      if (witnessRank <= peer.witnessRank || now >= peer.witnessed + LEASE) {
        peer.witnessRank = witnessRank;
        peer.witnessed = now;
        set(peer, peer.server.with(server.seats()));
      }
      if (server.isUp()) {
        peer.listedUp = now;
        set(peer, peer.failed ? peer.server : peer.server.since(Timeline.NEVER));
      } else {
        peer.listedDown = now;
      }
    }
  }

  private Peer add(Server server) {
    changed = true;
    Long since = silent.get(server.address());
    Peer peer = new Peer(since == null ? server : server.since(since));
    peer.failed = since != null;
    return peer;
  }

  private void set(Peer peer, Server server) {
    if (!server.equals(peer.server)) {
      peer.server = server;
      changed = true;
    }
  }

  /** A server has not answered. */
  void failed(IpAddress address) {
    silent.put(address, schedule.now(), RUMOUR);
    Peer peer = peers.get(address);
    if (peer != null) {
      if (peer.server.isUp()) {
        LOG.warn(
            "the overlay's server {} does not answer; unless it has a replica, its names fail until"
                + " it does",
            peer.server);
        set(peer, peer.server.since(schedule.now()));
      }
      peer.failed = true;
      peer.retryAt =
          schedule.now() + Math.min(LONGEST_PAUSE, (schedule.now() - peer.server.downSince()) / 2);
    }
  }

  void left(IpAddress address) {
    departed.put(address, schedule.now(), RUMOUR);
    Peer peer = peers.remove(address);
    if (peer != null) {
      LOG.info("the server {} has left the overlay", peer.server);
      changed = true;
    }
  }

  /**
   * Whether no gateway of this server's answers for it: it is in a group of which this server is a
   * gateway itself.
   */
  boolean isCharge(Server server) {
    return self.seats().stream().anyMatch(seat -> server.shared(seat.zone()) > seat.layer())
        || first().equals(self);
  }

  /**
   * Ends the entries whose time is up.
   *
   * @param briefed whether a gateway has just said what it knows, so that its silence about a
   *     server counts
   * @return the servers that only a call can tell about
   */
  List<IpAddress> expire(boolean briefed) {
    long now = schedule.now();
    List<IpAddress> doubted = new ArrayList<>();
    for (Iterator<Peer> each = peers.values().iterator(); each.hasNext(); ) {
      Peer peer = each.next();
      Server server = peer.server;
      boolean leased = now < peer.leaseEnd();
      boolean reportedDown = now < peer.listedDown + LEASE;
      if (leased && server.isUp()) {
        continue;
      }
      boolean charge = isCharge(server);
      if (peer.spare
          || (!server.isUp() && now - server.downSince() > MOURNING)
          || (briefed && !charge && !leased && !reportedDown)) {
        each.remove();
        changed = true;
      } else if (server.isUp() && reportedDown && !charge) {
        set(peer, server.since(now));
      } else if ((charge || leased) && now >= peer.retryAt) {
        doubted.add(server.address());
      }
    }
    return doubted;
  }

  /**
   * Works out this server's layers, drops the entries that it does not need there, and says whether
   * anything is new.
   */
  boolean settle() {
    if (!changed) {
      return false;
    }
    changed = false;
    Tree known =
        new Tree(
            peers.values().stream()
                .map(peer -> peer.server)
                .sorted(Comparator.comparingLong(Server::rank))
                .toList(),
            gateways);
    Server placed =
        self.with(
            self.seats().stream()
                .map(seat -> new Seat(seat.zone(), known.layerOf(seat.zone(), self.rank())))
                .toList());
    Set<IpAddress> needed = known.neededBy(placed.seats());
    Set<IpAddress> spare =
        new Tree(
                known.servers().stream()
                    .filter(server -> server.isUp() && !needed.contains(server.address()))
                    .toList(),
                gateways)
            .claimants(placed.seats());
    full = needed.size() >= LIMIT;
    Tree kept =
        new Tree(
            known.servers().stream()
                .filter(
                    server -> needed.contains(server.address()) || spare.contains(server.address()))
                .limit(LIMIT)
                .toList(),
            gateways);
    peers
        .keySet()
        .retainAll(kept.servers().stream().map(Server::address).collect(Collectors.toSet()));
    peers.forEach((address, peer) -> peer.spare = spare.contains(address));
    if (kept.equals(tree) && placed.equals(self)) {
      return false;
    }
    self = placed;
    tree = kept;
    version++;
    return true;
  }

  /** The entries that a server with these seats needs. */
  List<Entity> routesFor(IpAddress address, List<Seat> seats) {
    List<Server> others =
        tree.servers().stream().filter(server -> !server.address().equals(address)).toList();
    Set<IpAddress> needed = new Tree(others, gateways).neededBy(seats);
    return others.stream()
        .filter(server -> needed.contains(server.address()))
        .flatMap(server -> Entity.of(server, schedule.now()).stream())
        .limit(ENTITY_LIMIT)
        .toList();
  }
}
