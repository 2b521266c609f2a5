package rollcall.serverless.sim;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.IntFunction;

/**
 * One kernel's ARP or IPv6 neighbour table, with Linux's times. Frames wait while it asks by
 * broadcast, three times a second apart, and an entry in use is checked by unicast.
 */
final class SimulatedNeighbourCache {
  private static final int TRIES = 3;
  private static final long RETRANS_TIME = 1000;
  private static final long REACHABLE_TIME = 30_000;
  private static final long DELAY_FIRST_PROBE_TIME = 5000;

  private static final class Entry {
    final List<Runnable> waiting = new ArrayList<>();
    boolean resolved;
    boolean soliciting;
    long reachableUntil;
  }

  private final SimulatedRadioMedium medium;
  private final int self;
  private final IntFunction<SimulatedNeighbourCache> others;
  private final Map<Integer, Entry> entries = new HashMap<>();

  /** The others are null where there is no such node. */
  SimulatedNeighbourCache(
      SimulatedRadioMedium medium, int self, IntFunction<SimulatedNeighbourCache> others) {
    this.medium = medium;
    this.self = self;
    this.others = others;
  }

  /** Sends a unicast frame, once the neighbour's MAC is known. */
  void send(int to, Runnable arrival) {
    Entry entry = entries.computeIfAbsent(to, unknown -> new Entry());
    if (entry.resolved) {
      medium.unicast(self, to, arrival);
    } else {
      entry.waiting.add(arrival);
    }
    if (!entry.soliciting && medium.timeline.now() >= entry.reachableUntil) {
      entry.soliciting = true;
      after(entry.resolved ? DELAY_FIRST_PROBE_TIME : 0, () -> solicit(to, entry, TRIES));
    }
  }

  /** Makes a stale entry, if there is none with a MAC. */
  void learn(int neighbour) {
    Entry entry = entries.computeIfAbsent(neighbour, unknown -> new Entry());
    entry.resolved = true;
    entry.waiting.forEach(arrival -> medium.unicast(self, neighbour, arrival));
    entry.waiting.clear();
  }

  private void solicit(int to, Entry entry, int triesLeft) {
    if (medium.timeline.now() < entry.reachableUntil) {
      entry.soliciting = false;
      return;
    }
    if (triesLeft == 0) {
      entries.remove(to, entry);
      return;
    }
    if (entry.resolved) {
      medium.unicast(self, to, () -> answer(to));
    } else {
      medium.broadcast(
          self,
          hearer -> {
            if (hearer == to) {
              answer(to);
            }
          });
    }
    after(RETRANS_TIME, () -> solicit(to, entry, triesLeft - 1));
  }

  private void answer(int target) {
    SimulatedNeighbourCache theirs = others.apply(target);
    if (theirs != null) {
      theirs.learn(self);
      medium.unicast(
          target,
          self,
          () -> {
            learn(target);
            entries.get(target).reachableUntil = medium.timeline.now() + REACHABLE_TIME;
          });
    }
  }

  private void after(long millis, Runnable action) {
    medium.timeline.timer(action).set(medium.timeline.now() + millis);
  }
}
