package rollcall.serverless.aodv;

import java.io.IOException;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import rollcall.base.CloseableGroup;
import rollcall.loop.EventLoop;
import rollcall.loop.FaultState;
import rollcall.loop.Threads;
import rollcall.loop.Timeline;
import rollcall.loop.TimerGroup;
import rollcall.net.IpAddress;
import rollcall.net.IpPrefix;
import rollcall.os.KernelRoutes;
import rollcall.os.RouteLossMonitor;
import rollcall.os.Tun;
import rollcall.wire.MalformedException;

/**
 * The TUN device that catches the mesh's packets that have no host route. Without it and the routes
 * to it no discovery starts, so it puts back whichever of them goes. The loop's thread owns it.
 */
final class LinuxTunDevice implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(LinuxTunDevice.class);
  private static final String NAME = "aodv0";

  /** Lets a batch of changes end first. */
  private static final long RESTORE_DELAY = 20;

  private static final long RETRY_INTERVAL = 1000;

  private final EventLoop loop;
  private final TimerGroup timers;
  private final CloseableGroup parts = new CloseableGroup();
  private final KernelRoutes routes;
  private final RouteLossMonitor monitor;
  private final Timeline.Timer restoreTimer;
  private final FaultState fault = new FaultState(LOG);
  private Consumer<IpPacket> receiver = packet -> {};
  private Map<IpPrefix, IpAddress> addresses = Map.of();
  private int mtu = 1280;
  private boolean retrying;
  private volatile Tun tun;
  private volatile boolean deleted;

  LinuxTunDevice(EventLoop loop, TimerGroup timers) throws IOException {
    this.loop = loop;
    this.timers = timers;
    restoreTimer = timers.timer(this::restore);
    try {
      routes = parts.add(new KernelRoutes());
      monitor = parts.add(new RouteLossMonitor());
      tun = new Tun(NAME);
    } catch (IOException e) {
      parts.close();
      throw e;
    }
  }

  /** Passes on the packets, from a thread of its own. */
  void start(Consumer<IpPacket> packets) {
    receiver = packets;
    read(tun);
    Threads.start(
        "routes",
        () -> {
          try {
            monitor.follow(this::restoreSoon);
          } catch (IOException e) {
            LOG.warn("{}; a lost route is no longer noticed, so restart rollcall", e.getMessage());
          }
        });
  }

  private void read(Tun device) {
    Threads.start(
        "tun",
        () -> {
          try {
            device.read(this::onPacket);
          } catch (IOException e) {
            LOG.warn("the device {} has failed: {}; making it again", NAME, e.getMessage());
            deleted = true;
            restoreSoon();
          }
        });
  }

  private void onPacket(byte[] bytes) {
    try {
      receiver.accept(IpPacket.of(bytes));
    } catch (MalformedException e) {
      LOG.debug("{} gave what is no IP packet", NAME);
    }
  }

  /** Sets the prefixes that lead to it, with this node's address in each, and the links' MTU. */
  void route(Map<IpPrefix, IpAddress> own, int linkMtu) {
    addresses = own;
    mtu = Math.max(1280, linkMtu);
    restore();
  }

  private void restoreSoon() {
    loop.post(() -> restoreTimer.setBy(timers.now() + RESTORE_DELAY));
  }

  /** Each prefix is routed in halves, which beat the interface's own route to the whole. */
  private void restore() {
    try {
      if (deleted) {
        tun.close();
        tun = new Tun(NAME);
        deleted = false;
        read(tun);
      }
      routes.bringUp(tun.index(), mtu);
      for (Map.Entry<IpPrefix, IpAddress> own : addresses.entrySet()) {
        for (IpPrefix half : own.getKey().halves()) {
          routes.replace(
              half.base().toBytes(), half.length(), tun.index(), null, own.getValue().toBytes());
        }
      }
      retrying = false;
      fault.end("the mesh's prefixes lead to " + NAME + " again");
    } catch (IOException e) {
      // The first try may meet an address that has just gone.
      if (retrying) {
        fault.fail(
            timers.now(),
            "route",
            "cannot lead the mesh's prefixes to "
                + NAME
                + ": "
                + e.getMessage()
                + "; no route is looked for until that works, so see rollcall check");
      }
      retrying = true;
      restoreTimer.set(timers.now() + RETRY_INTERVAL);
    }
  }

  Optional<String> problem() {
    return fault.problem();
  }

  @Override
  public void close() {
    parts.close();
    tun.close();
  }
}
