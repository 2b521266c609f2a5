package rollcall.overlay;

import java.util.Objects;
import java.util.function.LongSupplier;
import java.util.random.RandomGenerator;
import rollcall.loop.Recent;
import rollcall.net.IpAddress;

/**
 * Admits each request once, with no clock. A receiver picks at random where each sender's numbers
 * start, so none from before a restart, or before it forgot the sender, fits again.
 */
final class Nonces {
  /** How far a sender may be ahead, by the requests that were lost. */
  private static final long LEAD = 1 << 20;

  private static final int LIMIT = 8192;
  private static final long MEMORY = 3_600_000;

  /** What a request's nonce says of it. */
  enum Verdict {
    FRESH,
    REPLAYED,
    UNEXPECTED
  }

  private static final class Window {
    final long start;
    long next;

    /** A bit for each of the 64 nonces before the next, set if it has been used. */
    long used;

    Window(long start) {
      this.start = start;
      next = start;
    }
  }

  private final RandomGenerator random;
  private final Recent<IpAddress, Window> incoming;
  private final Recent<IpAddress, Long> outgoing;

  Nonces(LongSupplier clock, RandomGenerator random) {
    this.random = random;
    incoming = new Recent<>(LIMIT, clock);
    outgoing = new Recent<>(LIMIT, clock);
  }

  Verdict admit(IpAddress sender, long nonce) {
    Window window = window(sender);
    long ahead = nonce - window.next;
    if (Long.compareUnsigned(nonce - window.start, window.next - window.start + LEAD) >= 0) {
      return Verdict.UNEXPECTED;
    }
    if (ahead >= 0) {
      window.used = (ahead < Long.SIZE - 1 ? window.used << (ahead + 1) : 0) | 1;
      window.next = nonce + 1;
    } else if (ahead < -Long.SIZE || (window.used >>> (-ahead - 1) & 1) != 0) {
      return Verdict.REPLAYED;
    } else {
      window.used |= 1L << (-ahead - 1);
    }
    return Verdict.FRESH;
  }

  /** Refuses all that a sender sent before its latest request, and that is still on its way. */
  void dropEarlier(IpAddress sender) {
    window(sender).used = -1;
  }

  /** What to tell a sender whose nonce was unexpected. */
  long expectedOf(IpAddress sender) {
    return window(sender).next;
  }

  private Window window(IpAddress sender) {
    Window window =
        Objects.requireNonNullElseGet(incoming.get(sender), () -> new Window(random.nextLong()));
    incoming.put(sender, window, MEMORY);
    return window;
  }

  long nextFor(IpAddress receiver) {
    long nonce = Objects.requireNonNullElseGet(outgoing.get(receiver), random::nextLong);
    outgoing.put(receiver, nonce + 1, MEMORY);
    return nonce;
  }

  /**
   * Takes a challenge, and skips ahead, past any request of an earlier run that was lost or held
   * back. Several requests may each have drawn the same one.
   */
  void resume(IpAddress receiver, long expected) {
    Long next = outgoing.get(receiver);
    if (next == null || Long.compareUnsigned(next - expected, LEAD / 2) >= 0) {
      outgoing.put(receiver, expected + LEAD / 4, MEMORY);
    }
  }
}
