package rollcall.service;

import java.util.List;
import java.util.stream.Stream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** How the configuration file differs from the settings in force, as of the last reload. */
final class ReloadFaults {
  private static final Logger LOG = LoggerFactory.getLogger(ReloadFaults.class);

  private volatile List<String> waitingForRestart = List.of();
  private volatile List<String> refused = List.of();

  void onReloaded(List<String> unapplied) {
    refused = List.of();
    waitingForRestart =
        unapplied.isEmpty()
            ? List.of()
            : List.of(
                "a change to "
                    + String.join(", ", unapplied)
                    + " takes a restart; the rest is in force");
    waitingForRestart.forEach(LOG::warn);
  }

  void onRefused(Exception cause) {
    refused =
        String.valueOf(cause.getMessage())
            .lines()
            .map(line -> "not reloaded, so the old settings stay: " + line)
            .toList();
    refused.forEach(LOG::error);
  }

  Stream<String> problems() {
    return Stream.concat(refused.stream(), waitingForRestart.stream());
  }
}
