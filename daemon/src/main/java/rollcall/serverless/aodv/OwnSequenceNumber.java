package rollcall.serverless.aodv;

import java.util.OptionalInt;
import java.util.function.IntConsumer;

/**
 * This node's sequence number (RFC 3561, section 6.1), which never goes back, even over a crash.
 */
public final class OwnSequenceNumber {
  /** So many numbers are set aside with one write. */
  private static final int RESERVED_BLOCK = 4096;

  private final IntConsumer persist;

  private final boolean resumed;

  private int current;
  private int reserved;

  /**
   * Goes on from the number that an earlier run saved.
   *
   * @param persist keeps a number before it returns
   */
  public OwnSequenceNumber(OptionalInt saved, IntConsumer persist) {
    this.persist = persist;
    resumed = saved.isPresent();
    current = saved.orElse(0);
    reserved = current;
    next();
  }

  /** Whether one is fresher than another. Zero stands for none, and is older than all. */
  static boolean isNewer(int one, int other) {
    return one != 0 && (other == 0 || one - other > 0);
  }

  static int after(int number) {
    return number == -1 ? 1 : number + 1;
  }

  /** Whether the node has run before. */
  boolean isResumed() {
    return resumed;
  }

  int current() {
    return current;
  }

  int next() {
    return atLeast(after(current));
  }

  int atLeast(int number) {
    current = isNewer(number, current) ? number : current;
    if (current - reserved > 0) {
      reserved = after(current + RESERVED_BLOCK);
      persist.accept(reserved);
    }
    return current;
  }
}
