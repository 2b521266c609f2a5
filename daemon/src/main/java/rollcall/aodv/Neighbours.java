package rollcall.aodv;

import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import rollcall.loop.Recent;
import rollcall.loop.Schedule;
import rollcall.loop.Timeline;

/**
 * Knows which links still work: by hellos (RFC 3561, sections 6.9 and 6.10) and by RREP-ACKs (6.8).
 */
final class Neighbours {
  /** The RFC's time, and a little for a hello that is only late. */
  private static final long SILENCE = Timing.ALLOWED_HELLO_LOSS * Timing.HELLO_INTERVAL + 300;

  private static final int REPLY_TRIES = 3;

  /** A neighbour that has acknowledged a RREP is not asked again for this long. */
  private static final long TRUST = 10_000;

  /** Each failure in a row doubles a neighbour's time on the blacklist, up to this. */
  private static final long LONGEST_BAN = 300_000;

  private static final int LIMIT = 1024;

  private final Radio radio;
  private final Schedule schedule;
  private final Sequence sequence;
  private final Consumer<Hop> onLost;
  private final Timeline.Timer hello;
  private final Map<Hop, Timeline.Timer> watched = new HashMap<>();
  private final Recent<Hop, Boolean> acknowledged;
  private final Recent<Hop, Boolean> probed;
  private final Recent<Hop, Long> lastBan;
  private final Recent<Hop, Boolean> blacklist;
  private long activeUntil = Timeline.LONG_AGO;

  Neighbours(Radio radio, Schedule schedule, Sequence sequence, Consumer<Hop> onLost) {
    this.radio = radio;
    this.schedule = schedule;
    this.sequence = sequence;
    this.onLost = onLost;
    hello = schedule.timer(this::sayHello);
    acknowledged = new Recent<>(LIMIT, schedule::now);
    blacklist = new Recent<>(LIMIT, schedule::now);
    probed = new Recent<>(LIMIT, schedule::now);
    lastBan = new Recent<>(LIMIT, schedule::now);
  }

  /** This node is part of an active route for this long, and only then says hello. */
  void activate(long millis) {
    activeUntil = Math.max(activeUntil, schedule.now() + Math.min(millis, Timing.LONGEST_LIFETIME));
    hello.setBy(Math.max(schedule.now(), radio.lastBroadcast + Timing.HELLO_INTERVAL));
  }

  private void sayHello() {
    if (schedule.now() >= activeUntil) {
      return;
    }
    if (schedule.now() >= radio.lastBroadcast + Timing.HELLO_INTERVAL) {
      radio.broadcast(greeting(), 1);
    }
    hello.set(radio.lastBroadcast + Timing.HELLO_INTERVAL);
  }

  /**
   * The neighbour has said hello, or has been sent data and so will: its silence now means that it
   * is gone.
   */
  void watch(Hop neighbour) {
    if (watched.size() < LIMIT) {
      watched
          .computeIfAbsent(neighbour, same -> schedule.timer(() -> lose(neighbour)))
          .setBy(schedule.now() + SILENCE);
    }
  }

  private Control.Reply greeting() {
    return new Control.Reply(
        false,
        0,
        radio.self(),
        sequence.current(),
        radio.self(),
        Timing.ALLOWED_HELLO_LOSS * Timing.HELLO_INTERVAL,
        List.of());
  }

  /**
   * Data has left for a neighbour. Its hellos do not show that it hears this node, so it gets one
   * to acknowledge.
   */
  void used(Hop neighbour) {
    watch(neighbour);
    if (acknowledged.get(neighbour) == null && probed.get(neighbour) == null) {
      probed.put(neighbour, true, REPLY_TRIES * Timing.NEXT_HOP_WAIT);
      send(greeting(), neighbour);
    }
  }

  void heard(Hop neighbour) {
    Optional.ofNullable(watched.get(neighbour))
        .ifPresent(timer -> timer.set(schedule.now() + SILENCE));
  }

  private void lose(Hop neighbour) {
    Optional.ofNullable(watched.remove(neighbour)).ifPresent(timer -> timer.set(Timeline.NEVER));
    acknowledged.remove(neighbour);
    onLost.accept(neighbour);
  }

  /** Whether it seems not to hear this node. */
  boolean isBlacklisted(Hop neighbour) {
    return blacklist.get(neighbour) != null;
  }

  /** Sends a RREP, and has it acknowledged unless the link is known to work both ways. */
  void send(Control.Reply reply, Hop to) {
    boolean doubted = acknowledged.get(to) == null;
    Control.Reply sent =
        new Control.Reply(
            doubted,
            reply.hops(),
            reply.destination(),
            reply.sequence(),
            reply.originator(),
            reply.lifetime(),
            reply.extensions());
    send(sent, to, doubted ? REPLY_TRIES : 0);
  }

  private void send(Control.Reply reply, Hop to, int triesLeft) {
    radio.send(reply, to, 1);
    if (triesLeft > 0) {
      schedule.after(
          Timing.NEXT_HOP_WAIT,
          () -> {
            if (acknowledged.get(to) != null || isBlacklisted(to)) {
              return;
            }
            if (triesLeft > 1) {
              send(reply, to, triesLeft - 1);
            } else {
              Long last = lastBan.get(to);
              long ban = last == null ? Timing.BLACKLIST_TIMEOUT : Math.min(2 * last, LONGEST_BAN);
              blacklist.put(to, true, ban);
              lastBan.put(to, ban, 2 * ban);
              lose(to);
            }
          });
    }
  }

  void acknowledged(Hop neighbour) {
    blacklist.remove(neighbour);
    lastBan.remove(neighbour);
    acknowledged.put(neighbour, true, TRUST);
  }
}
