package rollcall.serverless.overlay;

import java.util.Objects;
import java.util.function.LongSupplier;
import java.util.random.RandomGenerator;
import rollcall.loop.ExpiringMap;
import rollcall.net.IpAddress;

/**
 * Admits each request once, with no clock. A receiver picks at random where each sender's numbers
 * start, so none from before a restart, or before it forgot the sender, fits again.
 */
final class NonceReplayFilter {
  /** How far a sender may be ahead, by the requests that were lost. */
  private static final long MAX_GAP = 1 << 20;

  private static final int LIMIT = 8192;
  private static final long RETENTION_MILLIS = 3_600_000;

  /** What a request's nonce says of it. */
  enum Status {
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
  private final ExpiringMap<IpAddress, Window> incoming;
  private final ExpiringMap<IpAddress, Long> outgoing;

  NonceReplayFilter(LongSupplier clock, RandomGenerator random) {
    this.random = random;
    incoming = new ExpiringMap<>(LIMIT, clock);
    outgoing = new ExpiringMap<>(LIMIT, clock);
  }

  Status check(IpAddress sender, long nonce) {
    Window window = window(sender);
    long ahead = nonce - window.next;
    if (Long.compareUnsigned(nonce - window.start, window.next - window.start + MAX_GAP) >= 0) {
      return Status.UNEXPECTED;
    }
    if (ahead >= 0) {
      window.used = (ahead < Long.SIZE - 1 ? window.used << (ahead + 1) : 0) | 1;
      window.next = nonce + 1;
    } else if (ahead < -Long.SIZE || (window.used >>> (-ahead - 1) & 1) != 0) {
      return Status.REPLAYED;
    } else {
      window.used |= 1L << (-ahead - 1);
    }
    return Status.FRESH;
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
    incoming.put(sender, window, RETENTION_MILLIS);
    return window;
  }

  long nextFor(IpAddress receiver) {
    long nonce = Objects.requireNonNullElseGet(outgoing.get(receiver), random::nextLong);
    outgoing.put(receiver, nonce + 1, RETENTION_MILLIS);
    return nonce;
  }

  /**
   * Takes a challenge, and skips ahead, past any request of an earlier run that was lost or held
   * back. Several requests may each have drawn the same one.
   */
  void onChallenge(IpAddress receiver, long expected) {
    Long next = outgoing.get(receiver);
    if (next == null || Long.compareUnsigned(next - expected, MAX_GAP / 2) >= 0) {
      outgoing.put(receiver, expected + MAX_GAP / 4, RETENTION_MILLIS);
    }
  }
}
