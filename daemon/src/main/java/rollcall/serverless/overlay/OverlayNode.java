package rollcall.serverless.overlay;

import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import java.util.random.RandomGenerator;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import rollcall.lookup.DnsAnswer;
import rollcall.lookup.DnsQuestion;
import rollcall.lookup.LookupMethod;
import rollcall.lookup.LookupResult;
import rollcall.lookup.NameLookup;
import rollcall.loop.Timeline;
import rollcall.loop.TimerGroup;
import rollcall.net.IpAddress;
import rollcall.serverless.common.CoalescingLookupCache;
import rollcall.serverless.common.MessageCounters;
import rollcall.serverless.common.UdpDatagram;
import rollcall.wire.TsigKey;

/** One server of the overlay. The thread that owns the timeline owns it. */
public final class OverlayNode implements NameLookup {
  /** The longest that others wait for the zones above to hear of a leave. */
  private static final long LEAVE_HEAD_START = 400;

  private final TimerGroup timers;

  /** For all that keeps it a member, which ends before its leave messages do. */
  private final TimerGroup membershipTimers;

  private final RandomGenerator random;
  private final OverlayExchanges transport;
  private final OverlayRouteTable table;
  private final OverlayRouteCache routeCache;
  private final OwnGatewayPreference ownPreference;
  private final OverlayMembership membership;
  private final BootstrapPeers bootstrapPeers;
  private final OverlayQueryForwarder forwarder;
  private final CoalescingLookupCache lookups;
  private boolean leaving;

  /** What a server acts through. */
  public record Outputs(Consumer<UdpDatagram> socket, AuthoritativeZones zones) {}

  /** A server that knows no other. */
  public OverlayNode(
      OverlayNodeSettings nodeSettings,
      TsigKey key,
      Timeline timeline,
      RandomGenerator random,
      Outputs outputs) {
    this.random = random;
    timers = new TimerGroup(timeline);
    membershipTimers = new TimerGroup(timeline);
    transport = new OverlayExchanges(nodeSettings, key, timers, random, outputs.socket());
    table = new OverlayRouteTable(nodeSettings, membershipTimers, random);
    routeCache = new OverlayRouteCache(timeline::now);
    ownPreference = new OwnGatewayPreference(nodeSettings.gatewayPreference(), timers);
    membership = new OverlayMembership(table, ownPreference, transport, membershipTimers);
    bootstrapPeers = new BootstrapPeers(table, membership, membershipTimers);
    forwarder =
        new OverlayQueryForwarder(
            table,
            routeCache,
            membership,
            new NextHopSelector(
                table, routeCache, membership, bootstrapPeers, membershipTimers, random),
            transport,
            outputs.zones(),
            timeline::now);
    lookups = new CoalescingLookupCache(LookupMethod.OVERLAY, timeline::now, this::startQuery);
  }

  /**
   * Sets the members that it joins through. With none it founds the overlay.
   *
   * @param more whether there are others whose addresses are not known yet
   */
  public void join(List<IpAddress> members, boolean more) {
    bootstrapPeers.set(members, more);
  }

  /** Calls the members that an earlier run knew, until each answers or a day has passed. */
  public void contactSavedMembers(List<IpAddress> members) {
    bootstrapPeers.remember(members);
  }

  /** The servers for the next run to call, the likeliest first. */
  public List<IpAddress> members() {
    return Stream.of(
            liveServers().stream(),
            table.tree().servers().stream().map(OverlayMember::address),
            bootstrapPeers.remembered())
        .flatMap(addresses -> addresses)
        .distinct()
        .toList();
  }

  private List<IpAddress> liveServers() {
    return table.tree().servers().stream()
        .filter(OverlayMember::isUp)
        .map(OverlayMember::address)
        .toList();
  }

  /** Takes a datagram from its port. */
  public void receive(UdpDatagram datagram) {
    timers.run(() -> transport.receive(datagram, this::onRequest));
  }

  private void onRequest(
      IpAddress from, OverlayMessage.Request request, Consumer<OverlayMessage> reply) {
    if (request instanceof OverlayMessage.Leave leave) {
      reply.accept(new OverlayMessage.Ack(true));
      table.onLeave(from, leave.positions().stream().map(ServerDescriptor::position).toList());
      membershipTimers.run(membership::update);
    } else if (leaving) {
      reply.accept(new OverlayMessage.Ack(false));
    } else if (request instanceof OverlayMessage.Join join) {
      reply.accept(membership.approve(from, join));
    } else if (request instanceof OverlayMessage.Query query) {
      forwarder.handle(query, reply);
    }
  }

  @Override
  public void ask(DnsQuestion question, Consumer<LookupResult> callback) {
    if (leaving) {
      callback.accept(LookupResult.local(DnsAnswer.FAILED, LookupMethod.OVERLAY));
    } else {
      lookups.ask(question, callback);
    }
  }

  private void startQuery(DnsQuestion question) {
    new OverlayQuery(
            question,
            table.self().address(),
            transport,
            forwarder,
            membershipTimers,
            random,
            (result, response) -> {
              boolean hasTtl = false;
              if (response != null && response.authority() != null) {
                routeCache.add(response.authority(), response.preferences());
                hasTtl = result.answer().records().findAny().isPresent();
              }
              lookups.complete(question, result, hasTtl ? Long.MAX_VALUE : 0);
            })
        .send();
  }

  /** Its own positions, then its tree entries, then those cached; each kind by zone. */
  public List<OverlayRouteView> routes() {
    long now = timers.now();
    return Stream.of(
            OverlayRouteView.of(table.self(), OverlayRouteView.Type.SELF, null, now),
            table.entries().stream()
                .flatMap(
                    peer ->
                        OverlayRouteView.of(
                            peer.server,
                            OverlayRouteView.Type.TREE,
                            peer.server.isUp() ? Math.max(0, peer.expiresAt() - now) : null,
                            now)),
            routeCache.all().stream()
                .flatMap(
                    cached ->
                        OverlayRouteView.of(
                            cached.server(),
                            OverlayRouteView.Type.CACHED,
                            cached.until() - now,
                            now)))
        .flatMap(rows -> rows)
        .sorted(
            Comparator.comparing(OverlayRouteView::type)
                .thenComparing(OverlayRouteView::zone)
                .thenComparing(OverlayRouteView::address))
        .toList();
  }

  /** What has become of its messages. */
  public MessageCounters counts() {
    return transport.counts;
  }

  /** What an admin should look into. */
  public Stream<String> problems() {
    List<OverlayMember> down =
        table.tree().servers().stream().filter(server -> !server.isUp()).toList();
    return Stream.of(
            bootstrapPeers.problem(),
            ownPreference.problem(),
            down.stream()
                .findFirst()
                .map(
                    server ->
                        "the overlay's server "
                            + server
                            + " does not answer"
                            + (down.size() > 1
                                ? ", nor do " + (down.size() - 1) + " more; see rollcall routes"
                                : "")),
            Optional.of(
                    "this server's groups have more than "
                        + OverlayRouteTable.LIMIT
                        + " members, so some zones fail; give the zones another level of labels")
                .filter(any -> table.isFull()))
        .flatMap(Optional::stream);
  }

  /**
   * Stops serving, tells the servers that it knows, and says when each has answered or had its
   * time.
   */
  public void leave(Runnable done) {
    leaving = true;
    membershipTimers.stop();
    transport.cancelAll();
    lookups.failAll();
    // The zones above hear first: others send them this zone's names as soon as they know.
    Map<Boolean, List<IpAddress>> byAbove =
        table.tree().servers().stream()
            .filter(OverlayMember::isUp)
            .collect(
                Collectors.partitioningBy(
                    this::hasZoneAbove,
                    Collectors.mapping(OverlayMember::address, Collectors.toList())));
    Set<IpAddress> above = new HashSet<>(byAbove.getOrDefault(true, List.of()));
    Set<IpAddress> unacknowledged = new HashSet<>(liveServers());
    Consumer<IpAddress> onTold =
        address -> {
          if (unacknowledged.remove(address) && unacknowledged.isEmpty()) {
            done.run();
          }
        };
    Timeline.Timer tellOthers =
        timers.timer(
            () -> {
              above.clear();
              byAbove.getOrDefault(false, List.of()).forEach(other -> sendLeave(other, onTold));
            });
    tellOthers.set(timers.now() + (above.isEmpty() ? 0 : LEAVE_HEAD_START));
    for (IpAddress address : List.copyOf(above)) {
      sendLeave(
          address,
          onTold.andThen(
              told -> {
                if (above.remove(told) && above.isEmpty()) {
                  tellOthers.set(timers.now());
                }
              }));
    }
    if (unacknowledged.isEmpty()) {
      done.run();
    }
  }

  private boolean hasZoneAbove(OverlayMember server) {
    return table.self().positions().stream()
        .anyMatch(position -> server.covering(position.zone()).isPresent());
  }

  private void sendLeave(IpAddress address, Consumer<IpAddress> onTold) {
    transport.sendRequest(
        address,
        () -> new OverlayMessage.Leave(ServerDescriptor.of(table.self(), timers.now())),
        OverlayExchanges.RetryPolicy.BRIEF,
        OverlayMessage.Ack.class,
        ack -> onTold.accept(address));
  }

  /** Falls silent. */
  public void stop() {
    leaving = true;
    membershipTimers.stop();
    timers.stop();
    lookups.failAll();
  }
}
