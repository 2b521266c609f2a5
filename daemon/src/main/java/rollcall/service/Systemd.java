package rollcall.service;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import rollcall.loop.Timeline;
import rollcall.metrics.Health;
import rollcall.net.Text;
import rollcall.os.UnixDatagrams;

/** Tells systemd how the daemon is, as in sd_notify(3). Without systemd it does nothing. */
final class Systemd implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(Systemd.class);
  private static final long STATUS_PACE = 10_000;

  private final @Nullable UnixDatagrams socket;
  private final Timeline timeline;
  private final Timeline.Timer beat;
  private final Supplier<Health> health;
  private final long pace;
  private String told = "";

  /** {@code health} is called on the loop. */
  Systemd(Timeline timeline, Supplier<Health> health) throws IOException {
    this.timeline = timeline;
    this.health = health;
    String path = System.getenv("NOTIFY_SOCKET");
    socket = path == null ? null : new UnixDatagrams(path);
    String watchdog = Objects.toString(System.getenv("WATCHDOG_USEC"), "");
    pace =
        watchdog.matches("\\d{4,18}")
            ? Math.max(1, Math.min(STATUS_PACE, Long.parseLong(watchdog) / 2000))
            : STATUS_PACE;
    beat = timeline.timer(this::beat);
  }

  /**
   * Must run on the loop, which feeds the watchdog from then on, so that a stuck loop is restarted.
   */
  void ready() {
    if (socket != null) {
      beat();
      tell("READY=1");
    }
  }

  private void beat() {
    beat.set(timeline.now() + pace);
    String status = Text.printable(health.get().summary());
    tell("WATCHDOG=1" + (status.equals(told) ? "" : "\nSTATUS=" + status));
    told = status;
  }

  private void tell(String state) {
    try {
      if (socket != null) {
        socket.send(state.getBytes(UTF_8));
      }
    } catch (IOException e) {
      LOG.debug("cannot tell systemd: {}", e.getMessage());
    }
  }

  @Override
  public void close() {
    tell("STOPPING=1\nSTATUS=");
    Optional.ofNullable(socket).ifPresent(UnixDatagrams::close);
  }
}
