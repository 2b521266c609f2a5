package rollcall.serverless.aodv;

import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import rollcall.loop.ExpiringMap;
import rollcall.loop.TimerGroup;
import rollcall.loop.TokenBucket;
import rollcall.net.IpAddress;
import rollcall.serverless.common.InterfaceAddresses;
import rollcall.serverless.common.MessageCounters;
import rollcall.serverless.common.UdpDatagram;

/**
 * AODV for one prefix: it finds routes with RREQs and RREPs (RFC 3561, sections 6.3 to 6.7), and
 * keeps those that are used.
 */
final class AodvRouter {
  private static final int SEEN_REQUEST_LIMIT = 8192;

  /** Hears of the messages that may be about names. */
  interface NameExtensionListener {
    /** Takes a new RREQ with extensions; false if it is not to be sent on. */
    boolean onRouteRequest(AodvRouter router, AodvMessage.RouteRequest request);

    /** Takes a RREP for this node. */
    void onRouteReply(AodvMessage.RouteReply reply);
  }

  private record RequestKey(IpAddress originator, int id) {}

  final AodvPrefixLinks interfaces;
  final AodvRouteTable table;

  private final TimerGroup timers;
  private final OwnSequenceNumber sequence;
  private final ForwardingPlane forwarding;
  private final NameExtensionListener nameListener;
  private final NeighbourMonitor neighbours;
  private final RouteErrorHandler routeErrors;
  private final RouteDiscoveries discoveries;
  private final ExpiringMap<RequestKey, Boolean> seenRequests;
  private final ExpiringMap<IpAddress, TokenBucket> originatorRateLimits;
  private final SlidingWindowRateLimit originateRateLimit =
      new SlidingWindowRateLimit(AodvParameters.RATELIMIT, 1000);
  private final TokenBucket forwardRateLimit = new TokenBucket(1000, 2);
  private final TokenBucket resendRateLimit = new TokenBucket(256, 4);

  /**
   * Until then others may still route through this node by what its last run told them, and would
   * offer it those routes back. In place of section 6.13's silence, it lets only a destination
   * itself reply to the RREQs that it sends.
   */
  private final long destinationOnlyUntil;

  private int lastId;

  AodvRouter(
      AodvPrefixLinks interfaces,
      TimerGroup timers,
      OwnSequenceNumber sequence,
      ForwardingPlane forwarding,
      NameExtensionListener nameListener) {
    this.interfaces = interfaces;
    this.timers = timers;
    this.sequence = sequence;
    this.forwarding = forwarding;
    this.nameListener = nameListener;
    discoveries = new RouteDiscoveries(this, timers, forwarding);
    table = new AodvRouteTable(interfaces, timers, forwarding, discoveries::onRouteFound);
    RouteErrorHandler errorHandler = new RouteErrorHandler(interfaces, timers, table);
    routeErrors = errorHandler;
    neighbours =
        new NeighbourMonitor(
            interfaces,
            timers,
            sequence,
            lost -> errorHandler.invalidateRoutes(route -> route.nextHop.equals(lost)));
    seenRequests = new ExpiringMap<>(SEEN_REQUEST_LIMIT, timers::now);
    originatorRateLimits = new ExpiringMap<>(SEEN_REQUEST_LIMIT, timers::now);
    destinationOnlyUntil = timers.now() + AodvParameters.DELETE_PERIOD;
    // Each RREQ also raises the sequence number, so no id of the last run comes again.
    lastId = sequence.current();
  }

  void update(List<InterfaceAddresses> nics) {
    IpAddress before = interfaces.primaryAddress();
    interfaces.update(nics);
    routeErrors.invalidateRoutes(
        route ->
            !interfaces.isUp()
                || !interfaces.hasLink(route.nextHop.link())
                || interfaces.isOwn(route.destination));
    if (!before.equals(interfaces.primaryAddress())) {
      table.valid(any -> true).forEach(table::install);
    }
  }

  /** Sends a RREQ, unless the rate limit forbids it now. */
  boolean originateRequest(IpAddress destination, int ttl, List<AodvMessage.Extension> extensions) {
    if (!originateRateLimit.take(timers.now())) {
      return false;
    }
    int known = table.sequenceOf(destination);
    int flags =
        (known == 0 ? AodvMessage.RouteRequest.UNKNOWN_SEQUENCE : 0)
            | (extensions.isEmpty()
                ? AodvMessage.RouteRequest.GRATUITOUS | destinationOnlyFlag()
                : 0);
    interfaces.broadcast(
        new AodvMessage.RouteRequest(
            flags,
            0,
            ++lastId,
            destination,
            known,
            interfaces.primaryAddress(),
            sequence.next(),
            extensions),
        ttl);
    return true;
  }

  long mayOriginateAt() {
    return originateRateLimit.availableAt();
  }

  private int destinationOnlyFlag() {
    return timers.now() < destinationOnlyUntil ? AodvMessage.RouteRequest.DESTINATION_ONLY : 0;
  }

  void receive(AodvMessage message, UdpDatagram datagram) {
    NextHop from = new NextHop(datagram.link(), datagram.remote());
    boolean toAll = AodvPrefixLinks.isBroadcastOrMulticast(datagram.local());
    if (message instanceof AodvMessage.RouteReplyAck) {
      neighbours.acknowledged(from);
    } else if (message instanceof AodvMessage.RouteReply reply && reply.ackRequired() && !toAll) {
      interfaces.send(new AodvMessage.RouteReplyAck(), from, 1);
    }
    if (toAll && neighbours.isBlacklisted(from)) {
      return;
    }
    neighbours.onMessageReceived(from);
    table.addNeighbourRoute(from);
    if (message instanceof AodvMessage.RouteRequest request) {
      onRouteRequest(request, from, datagram.hopLimit());
    } else if (message instanceof AodvMessage.RouteReply hello
        && (toAll || hello.destination().equals(hello.originator()))) {
      table.updateIfBetter(hello.destination(), hello.sequence(), 1, from, hello.lifetime());
      neighbours.expectHellos(from);
    } else if (message instanceof AodvMessage.RouteReply reply) {
      onRouteReply(reply, from);
    } else if (message instanceof AodvMessage.RouteError error) {
      routeErrors.onRouteError(error, from);
    }
  }

  private void onRouteRequest(AodvMessage.RouteRequest request, NextHop from, int ttl) {
    RequestKey key = new RequestKey(request.originator(), request.id());
    int hops = request.hops() + 1;
    if (interfaces.isOwn(request.originator())
        || seenRequests.get(key) != null
        || hops > AodvParameters.NET_DIAMETER) {
      return;
    }
    seenRequests.put(key, true, AodvParameters.PATH_DISCOVERY_TIME);
    if (!isWithinLimits(request.originator())) {
      interfaces.counts.add(MessageCounters.Counter.LIMITED);
      return;
    }
    table.updateIfBetter(
        request.originator(),
        request.originatorSequence(),
        hops,
        from,
        2 * AodvParameters.NET_TRAVERSAL_TIME - 2 * AodvParameters.NODE_TRAVERSAL_TIME * hops);
    AodvRoute reverseRoute = table.valid(request.originator());
    AodvRoute forwardRoute = table.valid(request.destination());
    int wanted = request.requestedSequence();
    if (reverseRoute == null
        || (!request.extensions().isEmpty() && !nameListener.onRouteRequest(this, request))) {
      return;
    }
    if (interfaces.isOwn(request.destination())) {
      sequence.atLeast(wanted);
      // A fresh number replaces whatever stale route lies on the way back.
      replyAsDestination(
          request.originator(),
          request.destination(),
          request.has(AodvMessage.RouteRequest.DESTINATION_ONLY)
              ? sequence.next()
              : sequence.current(),
          List.of());
    } else if (forwardRoute != null
        && forwardRoute.sequenceAdvertised
        && forwardRoute.sequence != 0
        && !OwnSequenceNumber.isNewer(wanted, forwardRoute.sequence)
        && !request.has(AodvMessage.RouteRequest.DESTINATION_ONLY)
        && !forwardRoute.nextHop.equals(from)) {
      sendReply(intermediateReply(forwardRoute, reverseRoute), forwardRoute, reverseRoute);
      if (request.has(AodvMessage.RouteRequest.GRATUITOUS)) {
        sendReply(intermediateReply(reverseRoute, forwardRoute), reverseRoute, forwardRoute);
      }
    } else if (ttl > 1) {
      int known = table.sequenceOf(request.destination());
      int best = OwnSequenceNumber.isNewer(known, wanted) ? known : wanted;
      int flags =
          (request.flags() | destinationOnlyFlag())
              & ~(best == 0 ? 0 : AodvMessage.RouteRequest.UNKNOWN_SEQUENCE);
      interfaces.counts.add(MessageCounters.Counter.RELAYED);
      interfaces.broadcast(
          new AodvMessage.RouteRequest(
              flags,
              hops,
              request.id(),
              request.destination(),
              best,
              request.originator(),
              request.originatorSequence(),
              request.extensions()),
          ttl - 1);
    }
  }

  /**
   * One originator may go at twice RREQ_RATELIMIT for a moment, as a path can bunch its RREQs up.
   */
  private boolean isWithinLimits(IpAddress originator) {
    TokenBucket rateLimit =
        Objects.requireNonNullElseGet(
            originatorRateLimits.get(originator),
            () -> new TokenBucket(2 * AodvParameters.RATELIMIT, 1000 / AodvParameters.RATELIMIT));
    originatorRateLimits.put(originator, rateLimit, AodvParameters.PATH_DISCOVERY_TIME);
    return rateLimit.take(timers.now()) && forwardRateLimit.take(timers.now());
  }

  /** Section 6.6.2. */
  private AodvMessage.RouteReply intermediateReply(AodvRoute forwardRoute, AodvRoute reverseRoute) {
    return new AodvMessage.RouteReply(
        false,
        forwardRoute.hops,
        forwardRoute.destination,
        forwardRoute.sequence,
        reverseRoute.destination,
        forwardRoute.expiry - timers.now(),
        List.of());
  }

  /** Replies for one of this node's addresses, if there is still a way back (section 6.6.1). */
  void replyAsDestination(
      IpAddress originator, IpAddress address, int number, List<AodvMessage.Extension> extensions) {
    AodvRoute reverseRoute = table.valid(originator);
    if (reverseRoute != null) {
      sendReply(
          new AodvMessage.RouteReply(
              false, 0, address, number, originator, AodvParameters.MY_ROUTE_TIMEOUT, extensions),
          null,
          reverseRoute);
    }
  }

  /**
   * The RFC drops a RREP that brings no better route, and its originator then waits in vain. Here
   * it goes on.
   */
  private void onRouteReply(AodvMessage.RouteReply reply, NextHop from) {
    int hops = reply.hops() + 1;

    if (hops > AodvParameters.NET_DIAMETER || interfaces.isOwn(reply.destination())) {
      return;
    }
    if (reply.sequence() != 0 || destinationOnlyFlag() == 0) {
      table.updateIfBetter(reply.destination(), reply.sequence(), hops, from, reply.lifetime());
    }
    AodvRoute forwardRoute = table.valid(reply.destination());
    AodvRoute reverseRoute = table.valid(reply.originator());
    AodvMessage.RouteReply forwarded =
        new AodvMessage.RouteReply(
            false,
            hops,
            reply.destination(),
            reply.sequence(),
            reply.originator(),
            reply.lifetime(),
            reply.extensions());
    if (interfaces.isOwn(reply.originator())) {
      neighbours.activate(reply.lifetime());
      nameListener.onRouteReply(forwarded);
    } else if (reverseRoute == null || (forwardRoute == null && reply.extensions().isEmpty())) {
      interfaces.counts.add(MessageCounters.Counter.UNASKED);
    } else if (forwardRateLimit.take(timers.now())) {
      interfaces.counts.add(MessageCounters.Counter.RELAYED);
      sendReply(forwarded, forwardRoute, reverseRoute);
    } else {
      interfaces.counts.add(MessageCounters.Counter.LIMITED);
    }
  }

  /** Sends a RREP one hop back, and notes who will use which route. */
  private void sendReply(
      AodvMessage.RouteReply reply, @Nullable AodvRoute forwardRoute, AodvRoute reverseRoute) {
    if (forwardRoute != null) {
      table.addPrecursor(forwardRoute, reverseRoute.nextHop);
      table.addPrecursor(reverseRoute, forwardRoute.nextHop);
      Optional.ofNullable(table.valid(forwardRoute.nextHop.address()))
          .ifPresent(first -> table.addPrecursor(first, reverseRoute.nextHop));
    }
    table.extendLifetime(reverseRoute, AodvParameters.ACTIVE_ROUTE_TIMEOUT);
    table.addNeighbourRoute(reverseRoute.nextHop);
    neighbours.activate(reply.lifetime());
    neighbours.send(reply, reverseRoute.nextHop);
  }

  /** A data packet has left or come, which keeps the routes to both its ends (section 6.2). */
  void onDataPacket(IpAddress source, IpAddress destination, boolean outbound) {
    neighbours.activate(AodvParameters.ACTIVE_ROUTE_TIMEOUT);
    AodvRoute forwardRoute = outbound ? table.valid(destination) : null;
    if (forwardRoute != null) {
      forwardRoute.confirmedAt = timers.now();
      neighbours.onDataSent(forwardRoute.nextHop);
    }
    Stream.of(forwardRoute, table.valid(source))
        .filter(Objects::nonNull)
        .forEach(
            route -> {
              table.extendLifetime(route, AodvParameters.ACTIVE_ROUTE_TIMEOUT);
              Optional.ofNullable(table.valid(route.nextHop.address()))
                  .ifPresent(
                      first -> table.extendLifetime(first, AodvParameters.ACTIVE_ROUTE_TIMEOUT));
            });
  }

  /** Takes a packet for which the kernel had no route. */
  void onUnroutablePacket(IpPacket packet) {
    AodvRoute route = table.valid(packet.destination());
    if (route != null) {
      // It left just before its route came, or someone has removed that. If the kernel refuses the
      // route, it comes round again.
      if (resendRateLimit.take(timers.now())) {
        table.install(route);
        forwarding.send(packet);
      }
    } else if (interfaces.isOtherNode(packet.source())) {
      neighbours.activate(AodvParameters.ACTIVE_ROUTE_TIMEOUT);
      routeErrors.onNoRoute(packet.destination());
    } else {
      discoveries.bufferAndDiscover(packet);
    }
  }

  void stop() {
    table.valid(any -> true).forEach(route -> forwarding.remove(route.destination));
  }
}
