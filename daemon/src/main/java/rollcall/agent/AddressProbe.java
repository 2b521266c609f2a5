package rollcall.agent;

/** A series of probes for one address. */
final class AddressProbe {
  /** Why the address is probed, which decides how often and what its silence means. */
  enum Reason {
    /** A sign of it was seen. Linux ends DAD some milliseconds late, hence the early repeats. */
    SIGN(25, 50, 200, 1000, 3000),
    /** A DHCPv4 server has granted it. The host may check it for seven seconds first (RFC 5227). */
    LEASE(50, 150, 300, 500, 1000, 1000, 2000, 2000, 3000),
    /** It is one that the host would have if it uses SLAAC in a common way. */
    GUESS(1000, 1000),
    /** It is confirmed, and a sweep has come round to it. */
    ROUTINE(300, 700, 1000),
    /** Its host is absent, and is asked for each of its addresses just once. */
    ABSENT(1000),
    /** It is confirmed, but there is reason to think that it has gone. */
    SUSPECT(200, 800, 1000, 1000),
    /** The host answers for it, and echoes are to show whether it holds it itself. */
    HOLDER(250, 500, 500);

    /** How long each solicitation waits for its answer, in milliseconds. */
    @SuppressWarnings("ImmutableEnumChecker")
    private final int[] waits;

    Reason(int... waits) {
      this.waits = waits;
    }
  }

  private static final long FIRST_POSTPONEMENT = 50;
  private static final long LONGEST_POSTPONEMENT = 3200;
  private static final int POSTPONEMENT_LIMIT = 16;

  final Reason reason;
  final long start;
  private long due;
  private int attempts;
  private boolean refused;
  private byte postponements;

  /** Taken from the link's budget, and given back if the address answers. */
  private int tokens;

  AddressProbe(Reason reason, long start, int tokens) {
    this.reason = reason;
    this.start = start;
    this.due = start;
    this.tokens = tokens;
  }

  long due() {
    return due;
  }

  boolean hasStarted() {
    return attempts > 0;
  }

  boolean isFirstRepeat() {
    return attempts == 1;
  }

  boolean wasRefused() {
    return refused;
  }

  boolean isExhausted() {
    return attempts == reason.waits.length;
  }

  void onAttempt(long now, long longestWait, boolean tookToken) {
    due = now + Math.min(reason.waits[attempts++], longestWait);
    tokens += tookToken ? 1 : 0;
  }

  /** The budget had nothing for this attempt, so the quick repeats would be in vain too. */
  void onRefused(long now) {
    refused = true;
    while (attempts < reason.waits.length - 1 && reason.waits[attempts] < 1000) {
      attempts++;
    }
    due = now + reason.waits[attempts++];
  }

  /**
   * The budget is only lent out, so the attempt waits, for twice as long each time. Says whether it
   * has any patience left.
   */
  boolean onPostponed(long now) {
    if (postponements == POSTPONEMENT_LIMIT) {
      return false;
    }
    refused = true;
    due = now + Math.min(LONGEST_POSTPONEMENT, FIRST_POSTPONEMENT << postponements++);
    return true;
  }

  /** Gives up its tokens, and says how many they were. */
  int releaseTokens() {
    int released = tokens;
    tokens = 0;
    return released;
  }
}
