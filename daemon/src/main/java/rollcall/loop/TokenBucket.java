package rollcall.loop;

/** Allows a burst, and then one event in each period. */
public final class TokenBucket {
  private final TokenBucketRule rate;

  /** The moment at which the bucket is, or was, full. */
  private long fullAt = Timeline.LONG_AGO;

  /** A full bucket. */
  public TokenBucket(int burst, long periodMillis) {
    rate = new TokenBucketRule(burst, periodMillis);
  }

  /** Takes a token if there is one. */
  public boolean take(long now) {
    if (now < availableAt()) {
      return false;
    }
    fullAt = rate.spend(fullAt, now);
    return true;
  }

  /** Gives tokens back. */
  public void refund(int tokens) {
    fullAt -= tokens * rate.periodMillis();
  }

  /** The first moment at which there is a token. */
  public long availableAt() {
    return rate.availableAt(fullAt);
  }
}
