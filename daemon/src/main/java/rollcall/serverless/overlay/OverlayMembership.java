package rollcall.serverless.overlay;

import java.util.Arrays;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import rollcall.loop.Timeline;
import rollcall.loop.TimerGroup;
import rollcall.net.IpAddress;

/**
 * Joins the overlay and stays in it (the draft's 4.2). Each server keeps calling the gateways of
 * its uppermost group, and mirrors what they know. So news of a server rises only at first hand,
 * and falls only from a better rank to a worse one: no stale entry can go round.
 */
final class OverlayMembership {
  private static final Logger LOG = LoggerFactory.getLogger(OverlayMembership.class);
  private static final long HEARTBEAT_INTERVAL = 2000;
  private static final long EXPIRY_INTERVAL = 1000;

  /** No news for this long means that a newcomer has found its groups. */
  private static final long ANNOUNCE_DELAY = 100;

  /** After entering a group, a server has heard from all its members within this long. */
  private static final long CONVERGENCE_TIME = HEARTBEAT_INTERVAL + 500;

  /** So many of the longest entities fit one reply. */
  private static final int ENTITY_LIMIT = 4096;

  /** One of this server's gateways, and what it last said. */
  private final class GatewayHeartbeat {
    final Timeline.Timer timer = timers.timer(this::send);
    OverlayMember gateway;
    List<ZoneLayer> sentPositions = List.of();
    List<OverlayMember> routes = List.of();
    long version;
    boolean awaitingReply;

    GatewayHeartbeat(OverlayMember gateway) {
      this.gateway = gateway;
      timer.set(timers.now());
    }

    void send() {
      List<ZoneLayer> positions = table.self().positions();
      awaitingReply = true;
      sendJoin(
          gateway.address(),
          positions.equals(sentPositions) ? version : 0,
          true,
          approval -> {
            awaitingReply = false;
            if (!equals(heartbeats.get(gateway.address()))) {
              return;
            }
            timer.set(
                timers.now()
                    + (positions.equals(table.self().positions()) ? HEARTBEAT_INTERVAL : 0));
            if (approval != null) {
              sentPositions = positions;
              version = approval.senderState().version();
              routes =
                  approval.routes() == null
                      ? routes
                      : ServerDescriptor.servers(
                          approval.routes(), approval.senderState().preferences(), timers.now());
              lastGatewayUpdate = timers.now();
              table.onListed(routes, gateway.rank());
            }
          });
    }
  }

  private final OverlayRouteTable table;
  private final OwnGatewayPreference ownPreference;
  private final OverlayExchanges transport;
  private final TimerGroup timers;
  private final Map<IpAddress, GatewayHeartbeat> heartbeats = new HashMap<>();
  private final Set<IpAddress> queriedLeaders = new HashSet<>();
  private final Set<IpAddress> probed = new HashSet<>();
  private final Timeline.Timer announceTimer;
  private final Timeline.Timer convergenceTimer;

  /**
   * For each position, its layer when last looked at, and the uppermost whose whole group is known.
   */
  private final int[] layers;

  private final int[] convergedLayers;

  private OverlayMember bestRanked;
  private int pendingMemberQueries;
  private long lastGatewayUpdate = Timeline.LONG_AGO;

  OverlayMembership(
      OverlayRouteTable table,
      OwnGatewayPreference ownPreference,
      OverlayExchanges transport,
      TimerGroup timers) {
    this.ownPreference = ownPreference;
    this.table = table;
    this.transport = transport;
    this.timers = timers;
    announceTimer = timers.timer(this::announce);
    convergenceTimer = timers.timer(this::onConverged);
    convergedLayers =
        table.self().positions().stream()
            .mapToInt(position -> position.zone().depth() + 1)
            .toArray();
    layers = convergedLayers.clone();
    bestRanked = table.self();
    timers.after(0, this::onTreeChanged);
    timers.after(EXPIRY_INTERVAL, this::expireEntries);
  }

  /** Whether this server is in the group named by a name's first labels, and knows all of it. */
  boolean knowsGroup(RootFirstName name, int labels) {
    return IntStream.range(0, convergedLayers.length)
        .anyMatch(
            i ->
                convergedLayers[i] <= labels
                    && table.self().positions().get(i).zone().sharedLabels(name) >= labels);
  }

  /** Sends a join. The table has its answer, or its silence, before the outcome does. */
  void sendJoin(
      IpAddress address,
      long version,
      boolean wantsRoutes,
      OverlayExchanges.ReplyCallback<OverlayMessage.Approve> callback) {
    long advertised = bestRanked.rank();
    long sentAt = timers.now();
    transport.sendRequest(
        address,
        () -> new OverlayMessage.Join(senderState(version, List.of()), wantsRoutes),
        OverlayExchanges.RetryPolicy.FULL,
        OverlayMessage.Approve.class,
        approval -> {
          if (approval == null) {
            table.onTimeout(address);
          } else if (!table.hasLeftSince(address, sentAt)) {
            onContact(address, approval.senderState());
          }
          callback.onComplete(approval);
          update();
          if (approval != null) {
            probeIfBetterRanked(approval.senderState());
            if (advertised != bestRanked.rank()
                && bestRanked.rank() < approval.senderState().bestRank()) {
              probe(address);
            }
          }
        });
  }

  OverlayMessage.Approve approve(IpAddress from, OverlayMessage.Join join) {
    OverlayMember joiner = onContact(from, join.senderState());
    update();
    probeIfBetterRanked(join.senderState());
    if (!join.wantsRoutes() || join.senderState().version() == table.version()) {
      return new OverlayMessage.Approve(senderState(table.version(), List.of()), null);
    }
    List<OverlayMember> routes = table.routesFor(from, joiner.positions());
    return new OverlayMessage.Approve(
        senderState(table.version(), routes),
        routes.stream()
            .flatMap(server -> ServerDescriptor.of(server, timers.now()).stream())
            .limit(ENTITY_LIMIT)
            .toList());
  }

  private OverlayMessage.SenderState senderState(long version, List<OverlayMember> routes) {
    return new OverlayMessage.SenderState(
        ServerDescriptor.of(table.self(), timers.now()),
        bestRanked.address(),
        version,
        ownPreference.oldServerAge(),
        GatewayPreferences.of(Stream.concat(Stream.of(table.self(), bestRanked), routes.stream())));
  }

  private OverlayMember onContact(IpAddress address, OverlayMessage.SenderState state) {
    OverlayMember server =
        OverlayMember.up(
            address,
            state.preferences().get(address),
            state.positions().stream()
                .map(ServerDescriptor::position)
                .limit(OverlayNodeSettings.ZONE_LIMIT)
                .toList());
    table.onContact(server);
    ownPreference.onOldServerAge(state.oldServerAge());
    return server;
  }

  /**
   * Another server knows one that outranks all that this one does. This is how two trees become
   * one.
   */
  private void probeIfBetterRanked(OverlayMessage.SenderState other) {
    IpAddress address = other.bestRanked();
    if (!address.equals(bestRanked.address())
        && !address.equals(table.self().address())
        && address.isV4() == bestRanked.address().isV4()
        && !table.isGone(address)
        && other.bestRank() < table.bestRanked().rank()) {
      probe(address);
    }
  }

  private void probe(IpAddress address) {
    if (probed.add(address)) {
      sendJoin(address, 0, false, approval -> probed.remove(address));
    }
  }

  private void expireEntries() {
    table
        .expire(timers.now() < lastGatewayUpdate + HEARTBEAT_INTERVAL + EXPIRY_INTERVAL)
        .forEach(this::probe);
    update();
    timers.after(EXPIRY_INTERVAL, this::expireEntries);
  }

  /** Acts on whatever the table has been told. */
  void update() {
    table.setOwnPreference(ownPreference.current());
    if (table.recompute()) {
      onTreeChanged();
    }
  }

  private void onTreeChanged() {
    OverlayMember self = table.self();
    OverlayMember former = bestRanked;
    bestRanked = table.bestRanked();
    boolean moved = bestRanked.rank() != former.rank();
    // The one that was first may head a tree that only this server links to the new one's.
    if (bestRanked.rank() < former.rank() && !former.address().equals(self.address())) {
      probe(former.address());
    }
    for (int i = 0; i < layers.length; i++) {
      int layer = self.positions().get(i).layer();
      if (layer < layers[i]) {
        queriedLeaders.clear();
        convergenceTimer.set(Timeline.NEVER);
        announceTimer.setBy(timers.now() + ANNOUNCE_DELAY);
      }
      moved |= layer != layers[i];
      layers[i] = layer;
      convergedLayers[i] = Math.max(convergedLayers[i], layer);
    }
    Map<IpAddress, OverlayMember> gateways = new LinkedHashMap<>();
    self.positions()
        .forEach(
            position ->
                table
                    .tree()
                    .gatewaysOf(position, self.rank())
                    .forEach(server -> gateways.put(server.address(), server)));
    for (GatewayHeartbeat heartbeat : List.copyOf(heartbeats.values())) {
      if (!gateways.containsKey(heartbeat.gateway.address())) {
        heartbeat.timer.set(Timeline.NEVER);
        heartbeats.remove(heartbeat.gateway.address());
      } else if (moved && !heartbeat.awaitingReply) {
        heartbeat.timer.set(timers.now());
      }
    }
    gateways.forEach(
        (address, server) ->
            heartbeats.computeIfAbsent(address, added -> new GatewayHeartbeat(server)).gateway =
                server);
    List<OverlayMember> leaders =
        self.positions().stream()
            .flatMap(position -> table.tree().groupLeaders(position).stream())
            .toList();
    queriedLeaders.retainAll(leaders.stream().map(OverlayMember::address).toList());
    leaders.stream()
        .filter(
            leader ->
                queriedLeaders.add(leader.address()) && !heartbeats.containsKey(leader.address()))
        .forEach(this::requestGroupMembers);
  }

  /** Asks once for the members of a group that this server has entered as a gateway. */
  private void requestGroupMembers(OverlayMember leader) {
    pendingMemberQueries++;
    sendJoin(
        leader.address(),
        0,
        true,
        approval -> {
          pendingMemberQueries--;
          if (approval != null && approval.routes() != null) {
            table.onListed(
                ServerDescriptor.servers(
                    approval.routes(), approval.senderState().preferences(), timers.now()),
                Long.MAX_VALUE);
          }
        });
  }

  /**
   * Steps 3 to 5. The draft has a member pass the join on; here the joiner sends each, as each has
   * its own nonce.
   */
  private void announce() {
    List<ZoneLayer> positions = table.self().positions();
    if (pendingMemberQueries > 0
        || heartbeats.values().stream()
            .anyMatch(heartbeat -> !heartbeat.sentPositions.equals(positions))) {
      announceTimer.set(timers.now() + ANNOUNCE_DELAY);
      return;
    }
    table.tree().servers().stream()
        .filter(
            server ->
                server.isUp()
                    && !heartbeats.containsKey(server.address())
                    && positions.stream()
                        .anyMatch(
                            position -> server.sharedLabels(position.zone()) >= position.layer()))
        .forEach(server -> probe(server.address()));
    convergenceTimer.set(timers.now() + CONVERGENCE_TIME);
  }

  private void onConverged() {
    System.arraycopy(layers, 0, convergedLayers, 0, layers.length);
    LOG.info(
        "in the overlay: {} is at layer {}, with {} other servers in its table",
        table.self().positions().get(0).zone(),
        layers[0],
        table.tree().servers().size());
  }

  /** Has a server that has just met its first member look for its groups afresh. */
  void onFirstContact() {
    Arrays.setAll(convergedLayers, i -> table.self().positions().get(i).zone().depth() + 1);
    convergenceTimer.set(Timeline.NEVER);
    announceTimer.setBy(timers.now() + ANNOUNCE_DELAY);
  }
}
