package rollcall.serverless.common;

import java.util.random.RandomGenerator;

/** Random delays, so that neighbours who heard the same frame do not collide (RFC 5148). */
public final class Jitter {
  /** Several times what a broadcast takes at Wi-Fi's lowest rate, and little at each hop. */
  private static final long MAX_FORWARDING_MILLIS = 10;

  private Jitter() {}

  /** How long to hold a broadcast that another's message has caused (sections 5.2 and 5.3). */
  public static long forwarding(RandomGenerator random) {
    return random.nextLong(MAX_FORWARDING_MILLIS + 1);
  }

  /** How much to take off the interval of a periodic message (sections 5.1 and 5.4). */
  public static long periodic(RandomGenerator random, long interval) {
    return random.nextLong(interval / 4 + 1);
  }
}
