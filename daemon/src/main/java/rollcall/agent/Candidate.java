package rollcall.agent;

import org.jspecify.annotations.Nullable;
import rollcall.loop.Timeline;
import rollcall.net.IpAddress;
import rollcall.report.Evidence;

/** An address that a station has, or may have. */
final class Candidate {
  /** Why an address is being probed, which decides how often and what its silence means. */
  enum Trial {
    /** A sign of it was seen. Linux ends DAD some milliseconds late, hence the early repeats. */
    SIGN(25, 50, 200, 1000, 3000),
    /** It is one that the host would have if it uses SLAAC in a common way. */
    GUESS(1000, 1000),
    /** It is confirmed, and a sweep has come round to it. */
    ROUTINE(300, 700, 1000),
    /** It is confirmed, but there is reason to think that it has gone. */
    DOUBT(200, 800, 1000, 1000);

    /** How long each probe waits for its answer, in milliseconds. */
    @SuppressWarnings("ImmutableEnumChecker")
    private final int[] waits;

    Trial(int... waits) {
      this.waits = waits;
    }

    int probes() {
      return waits.length;
    }

    int waitAfter(int probe) {
      return waits[probe];
    }
  }

  final Station station;
  final IpAddress address;
  final long firstSeen;
  long lastSeen;
  long lastDad = Timeline.LONG_AGO;
  boolean confirmed;
  boolean reported;

  /** Whether it has been judged for long enough to be reported with no evidence. */
  boolean settled;

  Evidence evidence = Evidence.NONE;

  /** Whether the host has chosen it as a source since its siblings last changed. */
  boolean picked;

  /** A trial that is under way. */
  static final class Hearing {
    final Trial trial;
    final long start;
    long due;

    /** Steps taken, and how many probes the budget has paid for. */
    int steps;

    int paid;

    private Hearing(Trial trial, long start, int paid) {
      this.trial = trial;
      this.start = start;
      this.due = start;
      this.paid = paid;
    }
  }

  @Nullable Hearing hearing;

  /** Sweeps in a row in which it was silent while its host was not. */
  int misses;

  /** Another station's candidate that has passed DAD, and takes the address if this is silent. */
  @Nullable Candidate challenger;

  Candidate(Station station, IpAddress address, long now) {
    this.station = station;
    this.address = address;
    this.firstSeen = now;
    this.lastSeen = now;
  }

  boolean didDad() {
    return lastDad != Timeline.LONG_AGO;
  }

  void begin(Trial reason, long at) {
    hearing = new Hearing(reason, at, hearing == null ? 0 : hearing.paid);
    station.wakeBy(at);
  }

  /** When its trial's next step is. */
  long due() {
    return hearing == null ? Timeline.NEVER : hearing.due;
  }

  boolean isOn(Trial trial) {
    return hearing != null && hearing.trial == trial;
  }
}
