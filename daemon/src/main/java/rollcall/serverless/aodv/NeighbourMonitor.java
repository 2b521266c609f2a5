package rollcall.serverless.aodv;

import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import rollcall.loop.ExpiringMap;
import rollcall.loop.TimerGroup;
import rollcall.net.IpAddress;
import rollcall.serverless.common.MessageCounters;

/**
 * Knows which links work, and probes those that matter (RFC 3561, sections 6.8 to 6.10). Radios
 * retry unicast frames and not broadcasts, so only an unanswered unicast ends a link that is in
 * use.
 */
final class NeighbourMonitor {
  /** A next hop that is sent data is probed this often even if it is heard, as it may not hear. */
  private static final long CONFIRMATION_INTERVAL = AodvParameters.ACTIVE_ROUTE_TIMEOUT;

  /**
   * A blacklisted neighbour's RREQs, for which there may be no other way, draw a probe this often.
   */
  private static final long REQUEST_PROBE_INTERVAL = 1000;

  /** A link that is forgotten for either only has to be confirmed again. */
  private static final int LIMIT = 1024;

  private static final long RETENTION = 86_400_000;

  private final AodvPrefixLinks interfaces;
  private final TimerGroup timers;
  private final OwnSequenceNumber sequence;
  private final AodvRouteTable table;
  private final NeighbourMacs macs;
  private final Consumer<NextHop> onLost;
  private final ExpiringMap<NextHop, NeighbourLink> links;
  private final NeighbourLink.Owner linkOwner = new LinkOwner();

  NeighbourMonitor(
      AodvPrefixLinks interfaces,
      TimerGroup timers,
      OwnSequenceNumber sequence,
      AodvRouteTable table,
      NeighbourMacs macs,
      Consumer<NextHop> onLost) {
    this.interfaces = interfaces;
    this.timers = timers;
    this.sequence = sequence;
    this.table = table;
    this.macs = macs;
    this.onLost = onLost;
    links = new ExpiringMap<>(LIMIT, timers::now);
  }

  private NeighbourLink link(NextHop neighbour) {
    NeighbourLink link = links.get(neighbour);
    if (link == null) {
      link = new NeighbourLink(neighbour, timers, linkOwner);
      links.put(neighbour, link, RETENTION);
    }
    return link;
  }

  /** Takes any message, before it is acted on. */
  void onMessage(AodvMessage message, NextHop from, boolean broadcast) {
    NeighbourLink link = link(from);
    link.onHeard();
    if (!broadcast) {
      link.onConfirmed();
    }
    if (mayRoute(from.address(), from)) {
      table.addNeighbourRoute(from);
    }
    if (broadcast) {
      return;
    }
    if (message instanceof AodvMessage.RouteReplyAck) {
      link.onAck();
    } else if (message instanceof AodvMessage.RouteReply reply && reply.ackRequired()) {
      transmit(new AodvMessage.RouteReplyAck(), from, 1);
    }
    link.runAwaiting();
  }

  void onHello(AodvMessage.RouteReply hello, NextHop from) {
    NeighbourLink link = link(from);
    long interval = HelloIntervalExtension.in(hello);
    link.onHello(interval);
    if (mayRoute(hello.destination(), from)) {
      table.updateIfBetter(
          hello.destination(),
          hello.sequence(),
          1,
          from,
          Math.max(hello.lifetime(), AodvParameters.ALLOWED_HELLO_LOSS * interval));
    } else if (!link.hasFailedWithin(link.blacklistTime())) {
      probe(link);
    }
  }

  /**
   * Whether a neighbour may become the next hop to a destination. A link that is not known to work
   * both ways replaces no route over one that is.
   */
  boolean mayRoute(IpAddress destination, NextHop via) {
    NeighbourLink link = link(via);
    AodvRoute present = table.valid(destination);
    return link.isConfirmed()
        || (!link.isSuspect() && (present == null || !link(present.nextHop).isConfirmed()));
  }

  /** Probes a link, and takes its RREQ if it then works both ways. */
  void whenConfirmed(NextHop neighbour, Runnable takeRequest) {
    NeighbourLink link = link(neighbour);
    if (!link.hasFailedWithin(REQUEST_PROBE_INTERVAL)) {
      link.whenConfirmed(takeRequest);
      probe(link);
    }
  }

  void onDataReceived(NextHop neighbour) {
    link(neighbour).onHeard();
  }

  void onDataSent(NextHop neighbour) {
    NeighbourLink link = link(neighbour);
    link.expectHellos();
    if (!link.isHeardWithin(NeighbourLink.SILENCE)
        || !link.isConfirmedWithin(CONFIRMATION_INTERVAL)) {
      probe(link);
    }
  }

  /** A probe is a RREP from this node to the neighbour. ns-3 would not acknowledge a hello. */
  private void probe(NeighbourLink link) {
    if (!link.isAwaitingAck()) {
      link.send(
          new AodvMessage.RouteReply(
              true,
              0,
              interfaces.primaryAddress(),
              sequence.current(),
              link.neighbour.address(),
              AodvParameters.ALLOWED_HELLO_LOSS * AodvParameters.HELLO_INTERVAL,
              List.of()));
    }
  }

  /** Sends a RREP until it is acknowledged, or the link is given up. */
  void send(AodvMessage.RouteReply reply, NextHop to) {
    if (!link(to).send(reply)) {
      interfaces.counts.add(MessageCounters.Counter.LIMITED);
    }
  }

  /** The kernel would follow its route to the neighbour, which may lead through another node. */
  private void transmit(AodvMessage message, NextHop to, int hopLimit) {
    AodvRoute route = table.valid(to.address());
    if (route == null ? !interfaces.isOtherNode(to.address()) : route.nextHop.equals(to)) {
      interfaces.send(message, to, hopLimit);
    } else {
      Optional.ofNullable(macs.macOf(to))
          .ifPresent(mac -> interfaces.sendToMac(message, to, mac, hopLimit));
    }
  }

  private final class LinkOwner implements NeighbourLink.Owner {
    /** ns-3 counts a RREP's TTL down from hop to hop, and passes none on that has run out. */
    @Override
    public void transmit(AodvMessage.RouteReply reply, NextHop to) {
      NeighbourMonitor.this.transmit(
          reply, to, reply.originator().equals(to.address()) ? 1 : AodvParameters.NET_DIAMETER);
    }

    @Override
    public void onHellosMissed(NeighbourLink link) {
      boolean inUse =
          table.valid(route -> route.nextHop.equals(link.neighbour)).stream()
              .anyMatch(
                  route ->
                      !route.precursors.isEmpty()
                          || timers.now() < route.usedAt + AodvParameters.MY_ROUTE_TIMEOUT);
      if (inUse) {
        probe(link);
      } else {
        onLost.accept(link.neighbour);
      }
    }

    @Override
    public void onBroken(NeighbourLink link) {
      onLost.accept(link.neighbour);
    }
  }
}
