package rollcall.service;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import rollcall.base.Text;
import rollcall.loop.Timeline;
import rollcall.metrics.DaemonStatus;
import rollcall.os.UnixDatagrams;

/** Tells systemd how the daemon is, as in sd_notify(3). Without systemd it does nothing. */
final class SystemdNotifier implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(SystemdNotifier.class);
  private static final long STATUS_PACE = 10_000;

  private final @Nullable UnixDatagrams socket;
  private final Timeline timeline;
  private final Timeline.Timer heartbeat;
  private final Supplier<DaemonStatus> health;
  private final long pace;
  private String lastStatus = "";

  /** {@code health} is called on the loop. */
  SystemdNotifier(Timeline timeline, Supplier<DaemonStatus> health) throws IOException {
    this.timeline = timeline;
    this.health = health;
    String path = System.getenv("NOTIFY_SOCKET");
    socket = path == null ? null : new UnixDatagrams(path);
    String watchdog = Objects.toString(System.getenv("WATCHDOG_USEC"), "");
    pace =
        watchdog.matches("\\d{4,18}")
            ? Math.max(1, Math.min(STATUS_PACE, Long.parseLong(watchdog) / 2000))
            : STATUS_PACE;
    heartbeat = timeline.timer(this::sendHeartbeat);
  }

  /**
   * Must run on the loop, which feeds the watchdog from then on, so that a stuck loop is restarted.
   */
  void ready() {
    if (socket != null) {
      sendHeartbeat();
      send("READY=1");
    }
  }

  private void sendHeartbeat() {
    heartbeat.set(timeline.now() + pace);
    String status = Text.printable(health.get().summary());
    send("WATCHDOG=1" + (status.equals(lastStatus) ? "" : "\nSTATUS=" + status));
    lastStatus = status;
  }

  private void send(String state) {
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
    send("STOPPING=1\nSTATUS=");
    Optional.ofNullable(socket).ifPresent(UnixDatagrams::close);
  }
}
