package rollcall.loop;

/**
 * A burst, and then one event in each period. A bucket's whole state is the moment at which it is,
 * or was, full; a {@link TokenBucket} keeps that, and a table can keep it in its rows.
 */
public record TokenBucketRule(int burst, long periodMillis) {
  /** The first moment at which there is a token. */
  public long availableAt(long fullAt) {
    return fullAt - (burst - 1) * periodMillis;
  }

  /** When the bucket is full again, after a token is taken now. */
  public long spend(long fullAt, long now) {
    return Math.max(fullAt, now) + periodMillis;
  }
}
