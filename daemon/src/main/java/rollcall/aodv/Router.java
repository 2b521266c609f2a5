package rollcall.aodv;

import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import rollcall.loop.Recent;
import rollcall.loop.Schedule;
import rollcall.loop.TokenBucket;
import rollcall.net.IpAddress;
import rollcall.net.Nic;
import rollcall.wire.Datagram;
import rollcall.wire.IpPacket;
import rollcall.zone.MessageCounts;

/**
 * AODV for one prefix: it finds routes with RREQs and RREPs (RFC 3561, sections 6.3 to 6.7), and
 * keeps those that are used.
 */
final class Router {
  private static final int MEMORY_LIMIT = 8192;

  /** Hears of the messages that may be about names. */
  interface Names {
    /** Takes a new RREQ with extensions; false if it is not to be sent on. */
    boolean requested(Router router, Control.Request request);

    /** Takes a RREP for this node. */
    void replied(Control.Reply reply);
  }

  private record Flood(IpAddress originator, int id) {}

  final Radio radio;
  final RouteTable table;

  private final Schedule schedule;
  private final Sequence sequence;
  private final Kernel kernel;
  private final Names names;
  private final Neighbours neighbours;
  private final Breaks breaks;
  private final Discoveries discoveries;
  private final Recent<Flood, Boolean> floods;
  private final Recent<IpAddress, TokenBucket> originators;
  private final Pace own = new Pace(Timing.RATELIMIT, 1000);
  private final TokenBucket others = new TokenBucket(1000, 2);
  private final TokenBucket stragglers = new TokenBucket(256, 4);

  /**
   * Until then others may still route through this node by what its last run told them, and would
   * offer it those routes back. In place of section 6.13's silence, it lets only a destination
   * itself reply to the RREQs that it sends.
   */
  private final long waryUntil;

  private int lastId;

  Router(Radio radio, Schedule schedule, Sequence sequence, Kernel kernel, Names names) {
    this.radio = radio;
    this.schedule = schedule;
    this.sequence = sequence;
    this.kernel = kernel;
    this.names = names;
    discoveries = new Discoveries(this, schedule, kernel);
    table = new RouteTable(radio, schedule, kernel, discoveries::found);
    Breaks made = new Breaks(radio, schedule, table);
    breaks = made;
    neighbours =
        new Neighbours(
            radio, schedule, sequence, lost -> made.end(route -> route.next.equals(lost)));
    floods = new Recent<>(MEMORY_LIMIT, schedule::now);
    originators = new Recent<>(MEMORY_LIMIT, schedule::now);
    waryUntil = schedule.now() + Timing.DELETE_PERIOD;
    // Each RREQ also raises the sequence number, so no id of the last run comes again.
    lastId = sequence.current();
  }

  void update(List<Nic> nics) {
    IpAddress before = radio.self();
    radio.update(nics);
    breaks.end(
        route ->
            !radio.isUp() || !radio.hasLink(route.next.link()) || radio.isOwn(route.destination));
    if (!before.equals(radio.self())) {
      table.valid(any -> true).forEach(table::install);
    }
  }

  /** Sends a RREQ, unless the rate limit forbids it now. */
  boolean originate(IpAddress destination, int ttl, List<Control.Extension> extensions) {
    if (!own.take(schedule.now())) {
      return false;
    }
    int known = table.sequenceOf(destination);
    int flags =
        (known == 0 ? Control.Request.UNKNOWN_SEQUENCE : 0)
            | (extensions.isEmpty() ? Control.Request.GRATUITOUS | wariness() : 0);
    radio.broadcast(
        new Control.Request(
            flags, 0, ++lastId, destination, known, radio.self(), sequence.next(), extensions),
        ttl);
    return true;
  }

  long mayOriginateAt() {
    return own.availableAt();
  }

  private int wariness() {
    return schedule.now() < waryUntil ? Control.Request.DESTINATION_ONLY : 0;
  }

  void receive(Control message, Datagram datagram) {
    Hop from = new Hop(datagram.link(), datagram.remote());
    boolean toAll = Radio.isEveryone(datagram.local());
    if (message instanceof Control.Ack) {
      neighbours.acknowledged(from);
    } else if (message instanceof Control.Reply reply && reply.wantsAck() && !toAll) {
      radio.send(new Control.Ack(), from, 1);
    }
    if (toAll && neighbours.isBlacklisted(from)) {
      return;
    }
    neighbours.heard(from);
    table.direct(from);
    if (message instanceof Control.Request request) {
      request(request, from, datagram.hopLimit());
    } else if (message instanceof Control.Reply hello
        && (toAll || hello.destination().equals(hello.originator()))) {
      table.offer(hello.destination(), hello.sequence(), 1, from, hello.lifetime());
      neighbours.watch(from);
    } else if (message instanceof Control.Reply reply) {
      reply(reply, from);
    } else if (message instanceof Control.Failure failure) {
      breaks.heard(failure, from);
    }
  }

  private void request(Control.Request request, Hop from, int ttl) {
    Flood flood = new Flood(request.originator(), request.id());
    int hops = request.hops() + 1;
    if (radio.isOwn(request.originator())
        || floods.get(flood) != null
        || hops > Timing.NET_DIAMETER) {
      return;
    }
    floods.put(flood, true, Timing.PATH_DISCOVERY_TIME);
    if (!isWithinLimits(request.originator())) {
      radio.counts.add(MessageCounts.Fate.LIMITED);
      return;
    }
    table.offer(
        request.originator(),
        request.originatorSequence(),
        hops,
        from,
        2 * Timing.NET_TRAVERSAL_TIME - 2 * Timing.NODE_TRAVERSAL_TIME * hops);
    Route back = table.valid(request.originator());
    Route on = table.valid(request.destination());
    int wanted = request.wantedSequence();
    if (back == null || (!request.extensions().isEmpty() && !names.requested(this, request))) {
      return;
    }
    if (radio.isOwn(request.destination())) {
      sequence.atLeast(wanted);
      // A fresh number replaces whatever stale route lies on the way back.
      answer(
          request.originator(),
          request.destination(),
          request.has(Control.Request.DESTINATION_ONLY) ? sequence.next() : sequence.current(),
          List.of());
    } else if (on != null
        && on.vouched
        && on.sequence != 0
        && !Sequence.isNewer(wanted, on.sequence)
        && !request.has(Control.Request.DESTINATION_ONLY)
        && !on.next.equals(from)) {
      pass(describe(on, back), on, back);
      if (request.has(Control.Request.GRATUITOUS)) {
        pass(describe(back, on), back, on);
      }
    } else if (ttl > 1) {
      int known = table.sequenceOf(request.destination());
      int best = Sequence.isNewer(known, wanted) ? known : wanted;
      int flags =
          (request.flags() | wariness()) & ~(best == 0 ? 0 : Control.Request.UNKNOWN_SEQUENCE);
      radio.counts.add(MessageCounts.Fate.RELAYED);
      radio.broadcast(
          new Control.Request(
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
    TokenBucket allowance =
        Objects.requireNonNullElseGet(
            originators.get(originator),
            () -> new TokenBucket(2 * Timing.RATELIMIT, 1000 / Timing.RATELIMIT));
    originators.put(originator, allowance, Timing.PATH_DISCOVERY_TIME);
    return allowance.take(schedule.now()) && others.take(schedule.now());
  }

  /** Section 6.6.2. */
  private Control.Reply describe(Route on, Route back) {
    return new Control.Reply(
        false,
        on.hops,
        on.destination,
        on.sequence,
        back.destination,
        on.expiry - schedule.now(),
        List.of());
  }

  /** Replies for one of this node's addresses, if there is still a way back (section 6.6.1). */
  void answer(
      IpAddress originator, IpAddress address, int number, List<Control.Extension> extensions) {
    Route back = table.valid(originator);
    if (back != null) {
      pass(
          new Control.Reply(
              false, 0, address, number, originator, Timing.MY_ROUTE_TIMEOUT, extensions),
          null,
          back);
    }
  }

  /**
   * The RFC drops a RREP that brings no better route, and its originator then waits in vain. Here
   * it goes on.
   */
  private void reply(Control.Reply reply, Hop from) {
    int hops = reply.hops() + 1;

    if (hops > Timing.NET_DIAMETER || radio.isOwn(reply.destination())) {
      return;
    }
    if (reply.sequence() != 0 || wariness() == 0) {
      table.offer(reply.destination(), reply.sequence(), hops, from, reply.lifetime());
    }
    Route on = table.valid(reply.destination());
    Route back = table.valid(reply.originator());
    Control.Reply onward =
        new Control.Reply(
            false,
            hops,
            reply.destination(),
            reply.sequence(),
            reply.originator(),
            reply.lifetime(),
            reply.extensions());
    if (radio.isOwn(reply.originator())) {
      neighbours.activate(reply.lifetime());
      names.replied(onward);
    } else if (back == null || (on == null && reply.extensions().isEmpty())) {
      radio.counts.add(MessageCounts.Fate.UNASKED);
    } else if (others.take(schedule.now())) {
      radio.counts.add(MessageCounts.Fate.RELAYED);
      pass(onward, on, back);
    } else {
      radio.counts.add(MessageCounts.Fate.LIMITED);
    }
  }

  /** Sends a RREP one hop back, and notes who will use which route. */
  private void pass(Control.Reply reply, @Nullable Route on, Route back) {
    if (on != null) {
      table.addPrecursor(on, back.next);
      table.addPrecursor(back, on.next);
      Optional.ofNullable(table.valid(on.next.address()))
          .ifPresent(first -> table.addPrecursor(first, back.next));
    }
    table.extend(back, Timing.ACTIVE_ROUTE_TIMEOUT);
    table.direct(back.next);
    neighbours.activate(reply.lifetime());
    neighbours.send(reply, back.next);
  }

  /** A data packet has left or come, which keeps the routes to both its ends (section 6.2). */
  void traffic(IpAddress source, IpAddress destination, boolean leaving) {
    neighbours.activate(Timing.ACTIVE_ROUTE_TIMEOUT);
    Route on = leaving ? table.valid(destination) : null;
    if (on != null) {
      on.confirmed = schedule.now();
      neighbours.used(on.next);
    }
    Stream.of(on, table.valid(source))
        .filter(Objects::nonNull)
        .forEach(
            route -> {
              table.extend(route, Timing.ACTIVE_ROUTE_TIMEOUT);
              Optional.ofNullable(table.valid(route.next.address()))
                  .ifPresent(first -> table.extend(first, Timing.ACTIVE_ROUTE_TIMEOUT));
            });
  }

  /** Takes a packet for which the kernel had no route. */
  void unroutable(IpPacket packet) {
    Route route = table.valid(packet.destination());
    if (route != null) {
      // It left just before its route came, or someone has removed that. If the kernel refuses the
      // route, it comes round again.
      if (stragglers.take(schedule.now())) {
        table.install(route);
        kernel.send(packet);
      }
    } else if (radio.isOtherNode(packet.source())) {
      neighbours.activate(Timing.ACTIVE_ROUTE_TIMEOUT);
      breaks.noRoute(packet.destination());
    } else {
      discoveries.hold(packet);
    }
  }

  void stop() {
    table.valid(any -> true).forEach(route -> kernel.remove(route.destination));
  }
}
