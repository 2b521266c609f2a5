package rollcall.loop;

import java.util.HashSet;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;

/**
 * A fault that is being retried: one log line when it starts or its cause changes, one when it
 * ends, and growing pauses between tries.
 */
public final class FaultState {
  private static final long FIRST_PAUSE = 100;
  private static final long LONGEST_PAUSE = 4000;

  /** A fault whose cause keeps changing is still one fault. */
  private static final int LOGGED_CAUSE_LIMIT = 4;

  private final Logger log;
  private final Set<String> loggedCauses = new HashSet<>();
  private int failures;
  private volatile @Nullable String problem;
  private long retryAt = Timeline.LONG_AGO;

  /** No fault yet. */
  public FaultState(Logger log) {
    this.log = log;
  }

  /** Records a failed try. The message is logged if this kind of cause is new. */
  public void fail(long now, String kind, String message) {
    problem = message;
    if (loggedCauses.size() < LOGGED_CAUSE_LIMIT && loggedCauses.add(kind)) {
      log.warn("{}", message);
    }
    retryAt = now + Math.min(LONGEST_PAUSE, FIRST_PAUSE << Math.min(failures++, 16));
  }

  /** Records a success, and says whether it ended a fault. */
  public boolean end(String message) {
    if (failures == 0) {
      return false;
    }
    log.info("{} (failed tries: {})", message, failures);
    failures = 0;
    problem = null;
    loggedCauses.clear();
    retryAt = Timeline.LONG_AGO;
    return true;
  }

  /** The first moment for another try. */
  public long retryAt() {
    return retryAt;
  }

  /** The latest message, while the fault lasts. Any thread may ask. */
  public Optional<String> problem() {
    return Optional.ofNullable(problem);
  }
}
