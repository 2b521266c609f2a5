package rollcall.serverless.aodv;

import java.nio.ByteBuffer;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.random.RandomGenerator;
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
  private static final int ORIGINATOR_LIMIT = 8192;

  /** Hears of the messages that may be about names. */
  interface NameExtensionListener {
    /** Takes a new RREQ with extensions; false if it is not to be sent on. */
    boolean onRouteRequest(AodvRouter router, AodvMessage.RouteRequest request);

    /** Takes a RREP for this node. */
    void onRouteReply(AodvMessage.RouteReply reply);
  }

  /** A RREP, and the RREQ that it answers, which the originator's sequence number stands for. */
  private record ReplyKey(ByteBuffer reply, int originatorSequence) {}

  final AodvPrefixLinks interfaces;
  final AodvRouteTable table;
  final NeighbourMacs macs;
  final RouteUsage usage;
  final RouteErrorHandler routeErrors;

  private final TimerGroup timers;
  private final OwnSequenceNumber sequence;
  private final ForwardingPlane forwarding;
  private final NameExtensionListener nameListener;
  private final NeighbourMonitor neighbours;
  private final HelloSender hellos;
  private final RequestFloods floods;
  private final LocalRepairs repairs;
  private final RouteDiscoveries discoveries;
  private final ExpiringMap<ReplyKey, Boolean> forwardedReplies;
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

  /** Until then a relayed RREQ may be one that the last run sent on, and so lead back here. */
  private final long relayedRequestsFrom;

  private int lastId;

  AodvRouter(
      AodvPrefixLinks interfaces,
      TimerGroup timers,
      RandomGenerator random,
      OwnSequenceNumber sequence,
      ForwardingPlane forwarding,
      NameExtensionListener nameListener) {
    this.interfaces = interfaces;
    this.timers = timers;
    this.sequence = sequence;
    this.forwarding = forwarding;
    this.nameListener = nameListener;
    discoveries = new RouteDiscoveries(this, timers, forwarding);
    repairs = new LocalRepairs(this, timers, forwarding);
    table = new AodvRouteTable(interfaces, timers, forwarding, this::onRouteFound);
    routeErrors = new RouteErrorHandler(interfaces, timers, random, table);
    macs = new NeighbourMacs(timers, forwarding);
    neighbours =
        new NeighbourMonitor(interfaces, timers, sequence, table, macs, repairs::onLinkBroken);
    hellos = new HelloSender(interfaces, timers, random, sequence);
    usage = new RouteUsage(interfaces, timers, table, macs, neighbours, hellos);
    floods = new RequestFloods(interfaces, timers, random);
    forwardedReplies = new ExpiringMap<>(ORIGINATOR_LIMIT, timers::now);
    originatorRateLimits = new ExpiringMap<>(ORIGINATOR_LIMIT, timers::now);
    destinationOnlyUntil = timers.now() + AodvParameters.DELETE_PERIOD;
    relayedRequestsFrom = timers.now() + (sequence.isResumed() ? RequestFloods.ECHO_TIME : 0);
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
    floods.originate(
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

  private void onRouteFound(AodvRoute route) {
    repairs.onRouteFound(route);
    discoveries.onRouteFound(route.destination);
  }

  void receive(AodvMessage message, UdpDatagram datagram) {
    NextHop from = new NextHop(datagram.link(), datagram.remote());
    boolean toAll = interfaces.isBroadcast(datagram.local());
    if (toAll) {
      interfaces.onBroadcast(from, datagram.local());
    }
    neighbours.onMessage(message, from, toAll);
    if (message instanceof AodvMessage.RouteRequest request) {
      onRouteRequest(request, from, datagram.hopLimit());
    } else if (message instanceof AodvMessage.RouteReply hello
        && (toAll || hello.destination().equals(hello.originator()))) {
      neighbours.onHello(hello, from);
    } else if (message instanceof AodvMessage.RouteReply reply) {
      onRouteReply(reply, from);
    } else if (message instanceof AodvMessage.RouteError error) {
      routeErrors.onRouteError(error, from);
    }
  }

  private void onRouteRequest(AodvMessage.RouteRequest request, NextHop from, int ttl) {
    int hops = request.hops() + 1;
    // A router that passes no extension on leaves this of a name request. A whole copy may follow.
    boolean empty =
        request.extensions().isEmpty() && !interfaces.prefix.contains(request.destination());
    if (empty
        || floods.onCopy(request)
        || interfaces.isOwn(request.originator())
        || (hops > 1 && timers.now() < relayedRequestsFrom)
        || hops > AodvParameters.NET_DIAMETER) {
      return;
    }
    if (!neighbours.mayRoute(request.originator(), from)) {
      neighbours.whenConfirmed(from, () -> onRouteRequest(request, from, ttl));
      return;
    }
    floods.add(request, hops);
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
      floods.forward(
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
    if (number != 0 && !extensions.isEmpty()) {
      floods.onAnswered(originator, originator.unspecified());
    }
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
    // A gateway's reply has no sequence number to show that it is fresh. ns-3 counts from zero.
    if (reply.sequence() != 0 || reply.extensions().isEmpty() || destinationOnlyFlag() == 0) {
      table.updateIfBetter(reply.destination(), reply.sequence(), hops, from, reply.lifetime());
    }
    AodvRoute forwardRoute = table.valid(reply.destination());
    if (forwardRoute != null) {
      floods.onAnswered(reply.originator(), reply.destination());
    }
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
      // A neighbour's probe makes no route active.
      if (hops > 1 || !reply.extensions().isEmpty()) {
        hellos.activate(reply.lifetime());
      }
      nameListener.onRouteReply(forwarded);
    } else if (reverseRoute == null
        || (forwardRoute == null && reply.extensions().isEmpty())
        || isRepeat(forwarded, reverseRoute)) {
      interfaces.counts.add(MessageCounters.Counter.UNASKED);
    } else if (forwardRateLimit.take(timers.now())) {
      interfaces.counts.add(MessageCounters.Counter.RELAYED);
      sendReply(forwarded, forwardRoute, reverseRoute);
    } else {
      interfaces.counts.add(MessageCounters.Counter.LIMITED);
    }
  }

  /** A RREP comes again if its RREP-ACK was lost or late. */
  private boolean isRepeat(AodvMessage.RouteReply reply, AodvRoute reverseRoute) {
    ReplyKey key = new ReplyKey(ByteBuffer.wrap(AodvCodec.encode(reply)), reverseRoute.sequence);
    boolean repeat = forwardedReplies.get(key) != null;
    forwardedReplies.put(key, true, AodvParameters.NET_TRAVERSAL_TIME);
    return repeat;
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
    hellos.activate(reply.lifetime());
    neighbours.send(reply, reverseRoute.nextHop);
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
    } else if (repairs.hold(packet)) {
      hellos.activate(AodvParameters.ACTIVE_ROUTE_TIMEOUT);
    } else if (interfaces.isOtherNode(packet.source())) {
      hellos.activate(AodvParameters.ACTIVE_ROUTE_TIMEOUT);
      routeErrors.onNoRoute(packet.destination());
    } else {
      discoveries.bufferAndDiscover(packet);
    }
  }

  void stop() {
    table.valid(any -> true).forEach(route -> forwarding.remove(route.destination));
  }
}
