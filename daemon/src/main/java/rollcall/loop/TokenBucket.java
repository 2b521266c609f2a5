package rollcall.loop;

/** Allows a burst, and then one event in each period. */
public final class TokenBucket {
  private final int burst;
  private final long periodMillis;

  /** The moment at which the bucket is, or was, full. */
  private long fullAt = Timeline.LONG_AGO;

  /** A full bucket. */
  public TokenBucket(int burst, long periodMillis) {
    this.burst = burst;
    this.periodMillis = periodMillis;
  }

  /** Takes a token if there is one. */
  public boolean take(long now) {
    if (now < availableAt()) {
      return false;
    }
    fullAt = Math.max(fullAt, now) + periodMillis;
    return true;
  }

  /** Gives tokens back. */
  public void refund(int tokens) {
    fullAt -= tokens * periodMillis;
  }

  /** The first moment at which there is a token. */
  public long availableAt() {
    return fullAt - (burst - 1) * periodMillis;
  }
}
