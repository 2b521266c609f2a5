package rollcall.serverless.aodv;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import rollcall.loop.Timeline;
import rollcall.loop.TimerGroup;

/**
 * The link to one neighbour: the RREPs that it has yet to acknowledge, and what that shows of the
 * link (RFC 3561, sections 6.8 and 6.10). A RREP-ACK names no RREP, so they go one at a time.
 */
final class NeighbourLink {
  /** With a tenth of all frames lost, a live link fails this once in 4,000 times. */
  private static final int TRIES = 5;

  /** For a link that has worked and is still heard, whose daemon may only be busy. */
  private static final int PATIENT_TRIES = 10;

  /** A neighbour that has sent nothing for this long is silent. */
  static final long SILENCE = 400;

  private static final long FIRST_WAIT = 100;
  private static final long LONGEST_WAIT = 300;

  /** For this long after a sign that it works both ways, the link may replace any route. */
  private static final long CONFIRMATION_VALIDITY = 10_000;

  /** For a hello that is only late. */
  private static final long HELLO_SLACK = 300;

  /** Past these, the newest is dropped. */
  private static final int REPLY_LIMIT = 256;

  private static final int WAITING_LIMIT = 16;

  /** What a link acts through. */
  interface Owner {
    void transmit(AodvMessage.RouteReply reply, NextHop to);

    void onHellosMissed(NeighbourLink link);

    void onBroken(NeighbourLink link);
  }

  final NextHop neighbour;

  private final TimerGroup timers;
  private final Owner owner;
  private final Queue<AodvMessage.RouteReply> unacknowledged = new ArrayDeque<>();
  private final List<Runnable> awaitingConfirmation = new ArrayList<>();
  private final Timeline.Timer ackTimer;
  private final Timeline.Timer helloTimer;

  private long heardAt = Timeline.LONG_AGO;
  private long confirmedAt = Timeline.LONG_AGO;
  private long failedAt = Timeline.LONG_AGO;
  private int failures;
  private int tries;
  private long firstTryAt;

  /**
   * Smoothed, from the first try to the RREP-ACK, so that loss lengthens it as delay does. Negative
   * until it has been measured.
   */
  private long ackDelay = -1;

  private long helloTimeout = helloTimeoutFor(AodvParameters.HELLO_INTERVAL);

  NeighbourLink(NextHop neighbour, TimerGroup timers, Owner owner) {
    this.neighbour = neighbour;
    this.timers = timers;
    this.owner = owner;
    ackTimer = timers.timer(this::onAckTimeout);
    helloTimer = timers.timer(this::onHelloTimeout);
  }

  /** Whether it is known to work both ways. */
  boolean isConfirmed() {
    return isConfirmedWithin(CONFIRMATION_VALIDITY);
  }

  boolean isConfirmedWithin(long millis) {
    return timers.now() < confirmedAt + millis;
  }

  boolean isHeardWithin(long millis) {
    return timers.now() < heardAt + millis;
  }

  /** Whether it is blacklisted, or seems about to be. */
  boolean isSuspect() {
    return !isConfirmed() && (failedAt > confirmedAt || tries > 1);
  }

  /** Grows with each failure, so that a poor link does not keep taking traffic from good ones. */
  long blacklistTime() {
    return AodvParameters.BLACKLIST_TIMEOUT << Math.min(Math.max(failures - 1, 0), 4);
  }

  boolean hasFailedWithin(long millis) {
    return timers.now() < failedAt + millis;
  }

  /** Whether a RREP is on its way, which will show as much as a probe would. */
  boolean isAwaitingAck() {
    return !unacknowledged.isEmpty();
  }

  /** Any packet from it is a sign of life. */
  void onHeard() {
    heardAt = timers.now();
  }

  void onHello(long interval) {
    helloTimeout = helloTimeoutFor(interval);
    expectHellos();
  }

  /** It has said hello, or has been sent data and so will. */
  void expectHellos() {
    helloTimer.setBy(timers.now() + helloTimeout);
  }

  private static long helloTimeoutFor(long interval) {
    return AodvParameters.ALLOWED_HELLO_LOSS * interval + HELLO_SLACK;
  }

  private void onHelloTimeout() {
    if (isHeardWithin(helloTimeout)) {
      helloTimer.set(heardAt + helloTimeout);
    } else {
      owner.onHellosMissed(this);
    }
  }

  /** It has sent this node a unicast message, which it does only if it hears this node. */
  void onConfirmed() {
    confirmedAt = timers.now();
  }

  /** Keeps an action for {@link #runAwaiting}. A failure drops it. */
  void whenConfirmed(Runnable action) {
    if (awaitingConfirmation.size() < WAITING_LIMIT) {
      awaitingConfirmation.add(action);
    }
  }

  void runAwaiting() {
    List<Runnable> actions = List.copyOf(awaitingConfirmation);
    awaitingConfirmation.clear();
    actions.forEach(Runnable::run);
  }

  /** Sends a RREP until it is acknowledged; false if too many wait already. */
  boolean send(AodvMessage.RouteReply reply) {
    if (unacknowledged.size() == REPLY_LIMIT) {
      return false;
    }
    unacknowledged.add(reply.withAckRequired());
    if (tries == 0) {
      sendFirst();
    }
    return true;
  }

  private void sendFirst() {
    if (tries++ == 0) {
      firstTryAt = timers.now();
    }
    long wait =
        ackDelay < 0
            ? FIRST_WAIT
            : Math.max(AodvParameters.NEXT_HOP_WAIT, Math.min(LONGEST_WAIT, 2 * ackDelay));
    ackTimer.set(timers.now() + (tries >= TRIES && isStillHeard() ? LONGEST_WAIT : wait));
    owner.transmit(unacknowledged.element(), neighbour);
  }

  private boolean isStillHeard() {
    return isConfirmed() && (heardAt > firstTryAt || isHeardWithin(SILENCE));
  }

  void onAck() {
    if (unacknowledged.poll() != null) {
      long sample = timers.now() - firstTryAt;
      ackDelay = ackDelay < 0 ? sample : (ackDelay + sample) / 2;
      tries = 0;
      ackTimer.set(Timeline.NEVER);
      if (isAwaitingAck()) {
        sendFirst();
      }
    }
  }

  private void onAckTimeout() {
    if (tries < (isStillHeard() ? PATIENT_TRIES : TRIES)) {
      sendFirst();
      return;
    }
    failures = hasFailedWithin(4 * blacklistTime()) ? failures + 1 : 1;
    failedAt = timers.now();
    confirmedAt = Timeline.LONG_AGO;
    // If the link was only slow, the next try waits longer.
    ackDelay = Math.min(LONGEST_WAIT, Math.max(2 * ackDelay, AodvParameters.NEXT_HOP_WAIT));
    tries = 0;
    unacknowledged.clear();
    awaitingConfirmation.clear();
    owner.onBroken(this);
  }
}
