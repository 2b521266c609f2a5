package rollcall.serverless.overlay;

import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.LongSupplier;
import java.util.stream.Stream;
import org.xbill.DNS.Name;
import org.xbill.DNS.Rcode;
import rollcall.lookup.DnsAnswer;
import rollcall.loop.ExpiringMap;
import rollcall.net.IpAddress;
import rollcall.serverless.common.MessageCounters;

/** Takes each query one hop on, or answers it straight to the server that asked. */
final class OverlayQueryForwarder {
  /** A name has at most 127 labels, and rank alone takes a query only a few hops. */
  private static final int HOP_LIMIT = 160;

  private static final int MAX_ANSWER_SIZE = 65_000;

  private record QueryKey(long token, boolean lastHop) {}

  private final OverlayRouteTable table;
  private final OverlayRouteCache routeCache;
  private final OverlayMembership membership;
  private final NextHopSelector selector;
  private final OverlayExchanges transport;
  private final AuthoritativeZones zones;
  private final ExpiringMap<QueryKey, Boolean> accepted;

  OverlayQueryForwarder(
      OverlayRouteTable table,
      OverlayRouteCache routeCache,
      OverlayMembership membership,
      NextHopSelector selector,
      OverlayExchanges transport,
      AuthoritativeZones zones,
      LongSupplier clock) {
    this.table = table;
    this.routeCache = routeCache;
    this.membership = membership;
    this.selector = selector;
    this.transport = transport;
    this.zones = zones;
    accepted = new ExpiringMap<>(4096, clock);
  }

  /**
   * Takes another server's query. One that it cannot place it refuses, so that the sender tries
   * elsewhere.
   */
  void handle(OverlayMessage.Query query, Consumer<OverlayMessage> reply) {
    QueryKey key = new QueryKey(query.token(), query.lastHop());
    if (accepted.get(key) != null) {
      reply.accept(new OverlayMessage.Ack(true));
      return;
    }
    Consumer<OverlayMessage.Response> origin =
        response -> transport.reply(query.origin(), query.token(), response);
    boolean routed = query.hops() < HOP_LIMIT && tryRoute(query, new HashSet<>(), origin);
    if (routed) {
      accepted.put(key, true, 5000);
    }
    reply.accept(new OverlayMessage.Ack(routed));
  }

  /** Starts a query, or goes on with one, and passes the response on if it ends here. */
  void routeOrFail(
      OverlayMessage.Query query, Set<IpAddress> tried, Consumer<OverlayMessage.Response> origin) {
    if (!tryRoute(query, tried, origin)) {
      origin.accept(OverlayMessage.Response.withoutAuthority(query, DnsAnswer.FAILED, true));
    }
  }

  private boolean tryRoute(
      OverlayMessage.Query query, Set<IpAddress> tried, Consumer<OverlayMessage.Response> origin) {
    NextHopSelector.Decision decision = selector.select(query, tried);
    if (decision instanceof NextHopSelector.Forward nextHop) {
      forward(query, nextHop, tried, origin);
    } else if (decision instanceof NextHopSelector.FinalAnswer finalAnswer) {
      origin.accept(OverlayMessage.Response.withoutAuthority(query, finalAnswer.answer(), false));
    } else if (decision instanceof NextHopSelector.AnswerLocally local) {
      RootFirstName zone = local.position().zone();
      Name name = query.question().name();
      DnsAnswer answer = zones.answer(zone.toName(), query.question());
      // A wildcard's answer says, as a denial does, that no zone below has the name.
      boolean wildcard = zones.matchesWildcard(zone.toName(), name);
      if ((wildcard || answer.rcode() == Rcode.NXDOMAIN) && !local.mayDeny()) {
        return false;
      }
      origin.accept(
          wildcard && table.departedZones().coverBelow(zone, RootFirstName.of(name))
              ? OverlayMessage.Response.withoutAuthority(query, DnsAnswer.FAILED, false)
              : asAuthority(query, finishAnswer(answer, local.hasZonesBelow()), local.position()));
    }
    return !(decision instanceof NextHopSelector.Undecided);
  }

  private static DnsAnswer finishAnswer(DnsAnswer answer, boolean hasZonesBelow) {
    if (answer.rcode() == Rcode.NXDOMAIN && hasZonesBelow) {
      return new DnsAnswer(Rcode.NOERROR, List.of(), answer.authority());
    }
    // What no DNS message could hold, even with each name compressed.
    return answer.answers().stream()
                .mapToInt(record -> 12 + record.rdataToWireCanonical().length)
                .sum()
            > MAX_ANSWER_SIZE
        ? DnsAnswer.FAILED
        : answer;
  }

  private OverlayMessage.Response asAuthority(
      OverlayMessage.Query query, DnsAnswer answer, ZoneLayer position) {
    List<OverlayMember> replicas =
        Stream.concat(Stream.of(table.self()), table.tree().servers().stream())
            .filter(
                server ->
                    server.isUp()
                        && server.positions().stream()
                            .anyMatch(other -> other.zone().equals(position.zone())))
            .limit(OverlayTree.MAX_REPLICAS)
            .toList();
    return new OverlayMessage.Response(
        query.question(),
        answer,
        new ServerDescriptor(
            position,
            true,
            OverlayRouteCache.TTL,
            0,
            replicas.stream().map(OverlayMember::address).toList()),
        query.hops(),
        false,
        GatewayPreferences.of(replicas.stream()));
  }

  private void forward(
      OverlayMessage.Query query,
      NextHopSelector.Forward nextHop,
      Set<IpAddress> tried,
      Consumer<OverlayMessage.Response> origin) {
    IpAddress next = nextHop.server();
    tried.add(next);
    if (query.hops() > 0) {
      transport.counts.add(MessageCounters.Counter.RELAYED);
    }
    OverlayMessage.Query forwarded =
        new OverlayMessage.Query(
            query.question(),
            query.origin(),
            query.token(),
            query.hops() + 1,
            nextHop.matchedLabels(),
            nextHop.lastHop(),
            nextHop.hasZonesBelow());
    transport.sendRequest(
        next,
        () -> forwarded,
        OverlayExchanges.RetryPolicy.BRIEF,
        OverlayMessage.Ack.class,
        ack -> {
          if (ack == null) {
            table.onTimeout(next);
            membership.update();
          }
          if (ack == null || !ack.accepted()) {
            routeCache.markDown(next);
            routeOrFail(query, tried, origin);
          }
        });
  }
}
