package rollcall.capture;

import static java.util.Objects.requireNonNullElse;

import java.io.IOException;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import rollcall.agent.Agent;
import rollcall.loop.EventLoop;
import rollcall.loop.Threads;
import rollcall.net.IpAddress;
import rollcall.net.Mac;
import rollcall.os.KernelTables;
import rollcall.os.Neighbour;

/**
 * Tells the Agent, twice a sweep, which neighbours the kernel has found reachable, and whether
 * frames were dropped. The kernel's notices would not do: they may be read late, and a connection
 * that keeps a neighbour reachable makes none.
 */
final class ReachabilityPoller implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(ReachabilityPoller.class);

  private final List<LinkCapture> probed;
  private final EventLoop loop;
  private final Agent agent;
  private final Map<LinkCapture, Long> dropped = new HashMap<>();
  private volatile boolean closed;

  ReachabilityPoller(List<LinkCapture> probed, EventLoop loop, Agent agent) {
    this.probed = probed;
    this.loop = loop;
    this.agent = agent;
  }

  void start() {
    probed.stream()
        .mapToLong(capture -> capture.settings.sweepInterval().toMillis() / 2)
        .min()
        .ifPresent(pace -> Threads.start("neighbours", () -> run(pace)));
  }

  private void run(long pace) {
    while (Threads.pause(pace) && !closed) {
      probed.forEach(this::passDrops);
      try {
        KernelTables.neighbours()
            .forEach(neighbour -> probed.forEach(capture -> passIfReachable(capture, neighbour)));
      } catch (IOException e) {
        // Those neighbours are then solicited.
        LOG.debug("{}", e.getMessage());
      }
    }
  }

  private void passDrops(LinkCapture capture) {
    long count = capture.health().dropped();
    if (count > requireNonNullElse(dropped.put(capture, count), 0L)) {
      loop.post(() -> agent.onFramesDropped(capture.settings.name()));
    }
  }

  private void passIfReachable(LinkCapture capture, Neighbour neighbour) {
    if (capture.index() == neighbour.deviceIndex() && neighbour.reachableAgo() >= 0) {
      long moment = loop.millis() - neighbour.reachableAgo();
      loop.post(
          () ->
              agent.onReachable(
                  capture.settings.name(),
                  new IpAddress(neighbour.high(), neighbour.low()),
                  new Mac(neighbour.mac()),
                  moment));
    }
  }

  @Override
  public void close() {
    closed = true;
  }
}
