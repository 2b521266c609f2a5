package rollcall.serverless.aodv;

import java.util.List;
import java.util.random.RandomGenerator;
import rollcall.loop.Timeline;
import rollcall.loop.TimerGroup;
import rollcall.serverless.common.Jitter;

/** Says hello while this node is part of an active route (RFC 3561, section 6.9). */
final class HelloSender {
  private final AodvPrefixLinks interfaces;
  private final TimerGroup timers;
  private final RandomGenerator random;
  private final OwnSequenceNumber sequence;
  private final Timeline.Timer timer;
  private long activeUntil = Timeline.LONG_AGO;
  private boolean scheduled;

  /** The broadcast that the timer counts from. Any later one stands in for the hello. */
  private long scheduledAfter;

  HelloSender(
      AodvPrefixLinks interfaces,
      TimerGroup timers,
      RandomGenerator random,
      OwnSequenceNumber sequence) {
    this.interfaces = interfaces;
    this.timers = timers;
    this.random = random;
    this.sequence = sequence;
    timer = timers.timer(this::onTimer);
  }

  /** This node is part of an active route for this long. */
  void activate(long millis) {
    activeUntil =
        Math.max(activeUntil, timers.now() + Math.min(millis, AodvParameters.MAX_ROUTE_LIFETIME));
    if (!scheduled) {
      // The same packet wakes every node of a path.
      schedule(timers.now() + jitter());
    }
  }

  private void schedule(long earliest) {
    scheduled = true;
    scheduledAfter = interfaces.lastBroadcast;
    timer.set(Math.max(earliest, scheduledAfter + AodvParameters.HELLO_INTERVAL - jitter()));
  }

  private long jitter() {
    return Jitter.periodic(random, AodvParameters.HELLO_INTERVAL);
  }

  private void onTimer() {
    scheduled = false;
    if (timers.now() >= activeUntil) {
      return;
    }
    if (interfaces.lastBroadcast == scheduledAfter) {
      interfaces.broadcast(
          new AodvMessage.RouteReply(
              false,
              0,
              interfaces.primaryAddress(),
              sequence.current(),
              interfaces.primaryAddress(),
              AodvParameters.ALLOWED_HELLO_LOSS * AodvParameters.HELLO_INTERVAL,
              List.of(HelloIntervalExtension.of(AodvParameters.HELLO_INTERVAL))),
          1);
    }
    schedule(timers.now());
  }
}
