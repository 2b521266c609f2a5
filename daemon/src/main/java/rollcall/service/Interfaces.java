package rollcall.service;

import java.io.IOException;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import rollcall.agent.Agent;
import rollcall.agent.LinkSettings;
import rollcall.agent.LinkStatus;
import rollcall.loop.EventLoop;
import rollcall.loop.Outage;
import rollcall.loop.Threads;
import rollcall.loop.Timeline;
import rollcall.metrics.Health;
import rollcall.net.IpAddress;
import rollcall.net.Mac;
import rollcall.net.Text;
import rollcall.os.Device;
import rollcall.os.KernelMonitor;
import rollcall.os.KernelTables;
import rollcall.os.Neighbour;

/** Keeps a capture open on each watched interface, and tells the Agent what the kernel knows. */
final class Interfaces implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(Interfaces.class);

  /** Netlink tells of every change but one of the host name. */
  private static final long LOOK_ANYWAY_MILLIS = 10_000;

  /** Lets the several notices of one change arrive. */
  private static final long SETTLE_MILLIS = 20;

  private final EventLoop loop;
  private final Agent agent;
  private final Map<Tap, Outage> taps = new LinkedHashMap<>();
  private final Semaphore changes = new Semaphore(0);
  private final Outage netlink = new Outage(LOG);
  private final KernelMonitor monitor;
  private long retryAt = Timeline.NEVER;
  private String hostName = "";
  private volatile boolean listening = true;
  private volatile boolean closed;

  /** Must be made before the loop starts. */
  Interfaces(List<LinkSettings> links, EventLoop loop, Agent agent) throws IOException {
    this.loop = loop;
    this.agent = agent;
    monitor = new KernelMonitor();
    for (LinkSettings link : links) {
      Tap tap =
          new Tap(
              link, frame -> loop.post(() -> agent.frame(link.name(), frame)), changes::release);
      taps.put(tap, new Outage(LOG));
      agent.watch(link, tap::send);
    }
  }

  List<Health.Link> links() {
    return taps.keySet().stream().map(Tap::health).toList();
  }

  Stream<String> problems() {
    return taps.values().stream().flatMap(outage -> outage.problem().stream());
  }

  /** What to say of an interface that is not there. */
  static String missing(String name, List<Device> devices) {
    String present =
        devices.stream()
            .filter(device -> device.mac() != 0)
            .map(Device::name)
            .collect(Collectors.joining(", "));
    return "there is no interface "
        + name
        + " (this machine has "
        + (present.isEmpty() ? "no Ethernet or Wi-Fi at all" : present)
        + ")";
  }

  /**
   * Opens what can be opened. An interface that is absent or down is waited for; other faults end
   * the start.
   */
  void start() throws IOException {
    look(true);
    Threads.start("interfaces", this::follow);
    Threads.start("netlink", this::listen);
  }

  private void listen() {
    try {
      monitor.follow(
          new KernelMonitor.Observer() {
            @Override
            public void devicesChanged() {
              changes.release();
            }

            @Override
            public void neighbourSeen(Neighbour neighbour) {
              taps.keySet().forEach(tap -> pass(tap, neighbour));
            }
          });
    } catch (IOException e) {
      listening = false;
      LOG.warn("{}; changes to interfaces are now noticed only every ten seconds", e.getMessage());
    }
  }

  private void follow() {
    try {
      while (!closed) {
        if (changes.tryAcquire(
            Math.max(SETTLE_MILLIS, Math.min(LOOK_ANYWAY_MILLIS, retryAt - loop.millis())),
            TimeUnit.MILLISECONDS)) {
          Thread.sleep(SETTLE_MILLIS);
          changes.drainPermits();
        } else if (listening && loop.millis() < retryAt && hostName().equals(hostName)) {
          continue;
        }
        try {
          look(false);
          netlink.end("netlink works again");
        } catch (IOException e) {
          netlink.fail(loop.millis(), "netlink", String.valueOf(e.getMessage()));
          retryAt = netlink.retryAt();
        }
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }

  private synchronized void look(boolean starting) throws IOException {
    if (closed) {
      return;
    }
    List<Device> devices = KernelTables.devices();
    hostName = hostName();
    retryAt = Timeline.NEVER;
    for (Map.Entry<Tap, Outage> watched : taps.entrySet()) {
      Tap tap = watched.getKey();
      String name = tap.settings.name();
      Optional<Device> device =
          devices.stream().filter(each -> each.name().equals(name)).findFirst();
      boolean running = attach(tap, device, devices, watched.getValue(), starting);
      LinkStatus before = tap.status;
      LinkStatus status =
          device.map(present -> status(present, running, hostName)).orElse(LinkStatus.DOWN);
      tap.status = status;
      if (!status.equals(before)) {
        loop.post(() -> agent.status(name, status));
      }
      if (running && (!before.running() || !status.addresses().equals(before.addresses()))) {
        KernelTables.neighbours().forEach(neighbour -> pass(tap, neighbour));
      }
    }
  }

  /** Brings the capture into line with the device, and says whether the link is running. */
  private boolean attach(
      Tap tap, Optional<Device> device, List<Device> devices, Outage outage, boolean starting)
      throws IOException {
    String name = tap.settings.name();
    if (device.isEmpty() || !device.get().enabled()) {
      tap.close();
      outage.fail(
          loop.millis(),
          "away",
          device.isEmpty()
              ? missing(name, devices) + "; waiting for it to appear"
              : name + " is down; waiting for it to come up");
      return false;
    }
    try {
      if (tap.index() != device.get().index()) {
        tap.open(device.get());
      }
    } catch (IOException e) {
      if (starting) {
        throw e;
      }
      outage.fail(loop.millis(), "capture", String.valueOf(e.getMessage()));
      retryAt = Math.min(retryAt, outage.retryAt());
      return false;
    }
    if (!device.get().running()) {
      outage.fail(loop.millis(), "away", name + " has no carrier; waiting for it to come up");
      return false;
    }
    outage.end(name + " is up and is being watched");
    return true;
  }

  private void pass(Tap tap, Neighbour neighbour) {
    if (tap.index() == neighbour.deviceIndex()) {
      loop.post(
          () ->
              agent.neighbour(
                  tap.settings.name(),
                  new IpAddress(neighbour.high(), neighbour.low()),
                  new Mac(neighbour.mac())));
    }
  }

  private static LinkStatus status(Device device, boolean running, String hostName) {
    return new LinkStatus(
        running,
        new Mac(device.mac()),
        device.addresses().stream()
            .map(
                own ->
                    new LinkStatus.OwnAddress(
                        new IpAddress(own.high(), own.low()),
                        own.prefixLength(),
                        own.deprecated(),
                        own.temporary()))
            .toList(),
        hostName);
  }

  static String hostName() {
    try {
      return Text.readFile(Path.of("/proc/sys/kernel/hostname"), 256).strip();
    } catch (IOException e) {
      return "";
    }
  }

  @Override
  public synchronized void close() {
    closed = true;
    changes.release();
    monitor.stop();
    taps.keySet().forEach(Tap::close);
  }
}
