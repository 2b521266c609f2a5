package rollcall.agent;

import java.util.List;
import rollcall.loop.Timeline;

/** What the sweeps have asked of one host, and what it has left unanswered. */
final class HostSweepState {
  /**
   * An address that is not published, and a host that is absent, are solicited once in so many
   * sweeps.
   */
  private static final int SLOW_PACE = 4;

  /**
   * The sweeps, counted from a host's last change, in which its questions are asked. The gaps
   * double.
   */
  private static final List<Integer> ROUNDS = List.of(1, 3, 7, 15, 31, 67);

  private static final int LONGEST_GAP = 64;

  /**
   * From this round on, the kinds of question take turns this many sweeps apart, so that no hour
   * has them all.
   */
  private static final int FIRST_IN_TURNS = 31;

  private static final int TURN = 12;

  /** A kind of question. Each wakes a sleeping phone, as a solicitation does not. */
  enum Question {
    NAME_OVER_IPV6(0),
    NAME_OVER_IPV4(1),
    MISSED_ADDRESSES(2);

    private final int turn;

    Question(int turn) {
      this.turn = turn;
    }
  }

  /** {@link Timeline#NEVER} if the link has been down since, so that silence means nothing. */
  private long lastCheck = Timeline.NEVER;

  private long nextCheck;

  /** Sweeps since anything about the host changed. */
  private int age;

  /** Sweeps since it was last solicited in full, or became absent. */
  private byte sinceSlowTurn;

  /**
   * The silence of a sweep in which it was not solicited. That counts once it has also missed the
   * next.
   */
  private long uncountedSilence;

  private boolean solicited;

  /**
   * Whether its last check's solicitations all went unanswered, and how many such checks came in a
   * row.
   */
  private boolean missedLastCheck;

  private byte missedChecks;

  /** Whether a frame has had it solicited out of turn since its last check. */
  private boolean recalled;

  HostSweepState(long firstCheck) {
    nextCheck = firstCheck;
  }

  long nextCheck() {
    return nextCheck;
  }

  long lastCheck() {
    return lastCheck;
  }

  /** The link has come up or changed, so the checks start afresh. */
  void restart(long firstCheck) {
    lastCheck = Timeline.NEVER;
    nextCheck = firstCheck;
    uncountedSilence = 0;
    onChanged();
  }

  /**
   * The host has done DAD, come back, or changed its addresses or names, so its questions start
   * afresh.
   */
  void onChanged() {
    age = 0;
  }

  /** It has just answered for its first address, which stands for a check. */
  void onFirstAnswer(long now) {
    lastCheck = now;
    solicited = true;
  }

  void onCheckStarted(long now, long next) {
    lastCheck = now;
    nextCheck = next;
    age++;
    sinceSlowTurn = (byte) ((sinceSlowTurn + 1) % SLOW_PACE);
    solicited = false;
    missedLastCheck = false;
    recalled = false;
  }

  void onSolicited() {
    solicited = true;
  }

  boolean wasSolicited() {
    return solicited;
  }

  /** Sets the silence that does not count yet, and returns what it was. */
  long replaceUncountedSilence(long millis) {
    long former = uncountedSilence;
    uncountedSilence = millis;
    return former;
  }

  void onHeard() {
    if (isAbsent()) {
      onChanged();
    }
    missedChecks = 0;
    uncountedSilence = 0;
  }

  /**
   * A routine probe that began then has ended with no word from the host. Says whether it has just
   * become absent.
   */
  boolean onUnanswered(long start) {
    if (start != lastCheck || missedLastCheck || isAbsent()) {
      return false;
    }
    missedLastCheck = true;
    missedChecks++;
    sinceSlowTurn = isAbsent() ? 0 : sinceSlowTurn;
    return isAbsent();
  }

  boolean hasMissed() {
    return missedChecks > 0;
  }

  /** Whether it has left repeated solicitations unanswered in two sweeps running. */
  boolean isAbsent() {
    return missedChecks >= 2;
  }

  /** Says whether this is the first frame from its MAC since the last check. */
  boolean onFrameWhileAbsent() {
    boolean first = !recalled;
    recalled = true;
    return first;
  }

  /** Whether this is one of the sweeps that also solicit what is solicited less often. */
  boolean isSlowTurn() {
    return sinceSlowTurn == 0;
  }

  boolean isDue(Question question) {
    if (age < FIRST_IN_TURNS) {
      return ROUNDS.contains(age);
    }
    int round = age - question.turn * TURN;
    int sinceLast = round - ROUNDS.get(ROUNDS.size() - 1);
    return sinceLast > 0
        ? sinceLast % LONGEST_GAP == 0
        : round >= FIRST_IN_TURNS && ROUNDS.contains(round);
  }
}
