package rollcall.serverless.aodv;

import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import rollcall.loop.ExpiringMap;
import rollcall.loop.Timeline;
import rollcall.loop.TimerGroup;

/**
 * Knows which links still work: by hellos (RFC 3561, sections 6.9 and 6.10) and by RREP-ACKs (6.8).
 */
final class NeighbourMonitor {
  /** The RFC's time, and a little for a hello that is only late. */
  private static final long HELLO_TIMEOUT =
      AodvParameters.ALLOWED_HELLO_LOSS * AodvParameters.HELLO_INTERVAL + 300;

  private static final int REPLY_TRIES = 3;

  /** A neighbour that has acknowledged a RREP is not asked again for this long. */
  private static final long ACK_VALIDITY = 10_000;

  /** Each failure in a row doubles a neighbour's time on the blacklist, up to this. */
  private static final long MAX_BLACKLIST_TIME = 300_000;

  private static final int LIMIT = 1024;

  private final AodvPrefixLinks interfaces;
  private final TimerGroup timers;
  private final OwnSequenceNumber sequence;
  private final Consumer<NextHop> onLost;
  private final Timeline.Timer helloTimer;
  private final Map<NextHop, Timeline.Timer> helloTimeouts = new HashMap<>();
  private final ExpiringMap<NextHop, Boolean> acknowledged;
  private final ExpiringMap<NextHop, Boolean> probed;
  private final ExpiringMap<NextHop, Long> lastBlacklistTime;
  private final ExpiringMap<NextHop, Boolean> blacklist;
  private long activeUntil = Timeline.LONG_AGO;

  NeighbourMonitor(
      AodvPrefixLinks interfaces,
      TimerGroup timers,
      OwnSequenceNumber sequence,
      Consumer<NextHop> onLost) {
    this.interfaces = interfaces;
    this.timers = timers;
    this.sequence = sequence;
    this.onLost = onLost;
    helloTimer = timers.timer(this::sendHello);
    acknowledged = new ExpiringMap<>(LIMIT, timers::now);
    blacklist = new ExpiringMap<>(LIMIT, timers::now);
    probed = new ExpiringMap<>(LIMIT, timers::now);
    lastBlacklistTime = new ExpiringMap<>(LIMIT, timers::now);
  }

  /** This node is part of an active route for this long, and only then says hello. */
  void activate(long millis) {
    activeUntil =
        Math.max(activeUntil, timers.now() + Math.min(millis, AodvParameters.MAX_ROUTE_LIFETIME));
    helloTimer.setBy(
        Math.max(timers.now(), interfaces.lastBroadcast + AodvParameters.HELLO_INTERVAL));
  }

  private void sendHello() {
    if (timers.now() >= activeUntil) {
      return;
    }
    if (timers.now() >= interfaces.lastBroadcast + AodvParameters.HELLO_INTERVAL) {
      interfaces.broadcast(helloMessage(), 1);
    }
    helloTimer.set(interfaces.lastBroadcast + AodvParameters.HELLO_INTERVAL);
  }

  /**
   * The neighbour has said hello, or has been sent data and so will: its silence now means that it
   * is gone.
   */
  void expectHellos(NextHop neighbour) {
    if (helloTimeouts.size() < LIMIT) {
      helloTimeouts
          .computeIfAbsent(neighbour, same -> timers.timer(() -> markLost(neighbour)))
          .setBy(timers.now() + HELLO_TIMEOUT);
    }
  }

  private AodvMessage.RouteReply helloMessage() {
    return new AodvMessage.RouteReply(
        false,
        0,
        interfaces.primaryAddress(),
        sequence.current(),
        interfaces.primaryAddress(),
        AodvParameters.ALLOWED_HELLO_LOSS * AodvParameters.HELLO_INTERVAL,
        List.of());
  }

  /**
   * Data has left for a neighbour. Its hellos do not show that it hears this node, so it gets one
   * to acknowledge.
   */
  void onDataSent(NextHop neighbour) {
    expectHellos(neighbour);
    if (acknowledged.get(neighbour) == null && probed.get(neighbour) == null) {
      probed.put(neighbour, true, REPLY_TRIES * AodvParameters.NEXT_HOP_WAIT);
      send(helloMessage(), neighbour);
    }
  }

  void onMessageReceived(NextHop neighbour) {
    Optional.ofNullable(helloTimeouts.get(neighbour))
        .ifPresent(timer -> timer.set(timers.now() + HELLO_TIMEOUT));
  }

  private void markLost(NextHop neighbour) {
    Optional.ofNullable(helloTimeouts.remove(neighbour))
        .ifPresent(timer -> timer.set(Timeline.NEVER));
    acknowledged.remove(neighbour);
    onLost.accept(neighbour);
  }

  /** Whether it seems not to hear this node. */
  boolean isBlacklisted(NextHop neighbour) {
    return blacklist.get(neighbour) != null;
  }

  /** Sends a RREP, and has it acknowledged unless the link is known to work both ways. */
  void send(AodvMessage.RouteReply reply, NextHop to) {
    boolean ackRequired = acknowledged.get(to) == null;
    AodvMessage.RouteReply sent =
        new AodvMessage.RouteReply(
            ackRequired,
            reply.hops(),
            reply.destination(),
            reply.sequence(),
            reply.originator(),
            reply.lifetime(),
            reply.extensions());
    send(sent, to, ackRequired ? REPLY_TRIES : 0);
  }

  private void send(AodvMessage.RouteReply reply, NextHop to, int triesLeft) {
    interfaces.send(reply, to, 1);
    if (triesLeft > 0) {
      timers.after(
          AodvParameters.NEXT_HOP_WAIT,
          () -> {
            if (acknowledged.get(to) != null || isBlacklisted(to)) {
              return;
            }
            if (triesLeft > 1) {
              send(reply, to, triesLeft - 1);
            } else {
              Long last = lastBlacklistTime.get(to);
              long blacklistTime =
                  last == null
                      ? AodvParameters.BLACKLIST_TIMEOUT
                      : Math.min(2 * last, MAX_BLACKLIST_TIME);
              blacklist.put(to, true, blacklistTime);
              lastBlacklistTime.put(to, blacklistTime, 2 * blacklistTime);
              markLost(to);
            }
          });
    }
  }

  void acknowledged(NextHop neighbour) {
    blacklist.remove(neighbour);
    lastBlacklistTime.remove(neighbour);
    acknowledged.put(neighbour, true, ACK_VALIDITY);
  }
}
