package rollcall.log;

import java.util.Optional;
import rollcall.net.Endpoint;

/** What is logged, and where; {@code remote} goes with {@link Target#SYSLOG}. */
public record LogSettings(Target target, Optional<Endpoint> remote, Level level) {
  /** Where the log goes. */
  public enum Target {
    /** The journal if standard error leads there, and else standard error. */
    AUTO,
    JOURNAL,
    STDERR,
    SYSLOG
  }

  /** The least that a log line must matter. */
  public enum Level {
    DEBUG,
    INFO,
    WARN,
    ERROR
  }
}
