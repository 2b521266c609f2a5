package rollcall.capture;

import java.io.IOException;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import rollcall.agent.Agent;
import rollcall.agent.InterfaceState;
import rollcall.agent.LinkSettings;
import rollcall.base.LocalHostName;
import rollcall.loop.EventLoop;
import rollcall.loop.FaultState;
import rollcall.loop.Threads;
import rollcall.loop.Timeline;
import rollcall.metrics.DaemonStatus;
import rollcall.net.IpAddress;
import rollcall.net.Mac;
import rollcall.os.Device;
import rollcall.os.KernelMonitor;
import rollcall.os.KernelTables;
import rollcall.os.Neighbour;

/** Keeps a capture open on each watched interface, and tells the Agent what the kernel knows. */
public final class CaptureSupervisor implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(CaptureSupervisor.class);

  /** Netlink tells of every change but one of the host name. */
  private static final long POLL_MILLIS = 10_000;

  /** Lets the several notices of one change arrive. */
  private static final long SETTLE_MILLIS = 20;

  private final EventLoop loop;
  private final Agent agent;
  private final Map<LinkCapture, FaultState> captures = new LinkedHashMap<>();
  private final Semaphore changes = new Semaphore(0);
  private final FaultState netlink = new FaultState(LOG);
  private final KernelMonitor monitor;
  private final ReachabilityPoller reachability;
  private long retryAt = Timeline.NEVER;
  private String hostName = "";
  private volatile boolean listening = true;
  private volatile boolean closed;

  /** Must be made before the loop starts. */
  public CaptureSupervisor(List<LinkSettings> links, EventLoop loop, Agent agent)
      throws IOException {
    this.loop = loop;
    this.agent = agent;
    monitor = new KernelMonitor();
    for (LinkSettings link : links) {
      LinkCapture capture =
          new LinkCapture(
              link, frame -> loop.post(() -> agent.onFrame(link.name(), frame)), changes::release);
      captures.put(capture, new FaultState(LOG));
      agent.watch(link, capture::send);
    }
    reachability =
        new ReachabilityPoller(
            captures.keySet().stream().filter(capture -> capture.settings.probe()).toList(),
            loop,
            agent);
  }

  public List<DaemonStatus.Link> links() {
    return captures.keySet().stream().map(LinkCapture::health).toList();
  }

  public Stream<String> problems() {
    return captures.values().stream().flatMap(fault -> fault.problem().stream());
  }

  /**
   * Opens what can be opened. An interface that is absent or down is waited for; other faults end
   * the start.
   */
  public void start() throws IOException {
    refresh(true);
    Threads.start("interfaces", this::follow);
    Threads.start("netlink", this::listen);
    reachability.start();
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
              captures.keySet().forEach(capture -> pass(capture, neighbour));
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
            Math.max(SETTLE_MILLIS, Math.min(POLL_MILLIS, retryAt - loop.millis())),
            TimeUnit.MILLISECONDS)) {
          Thread.sleep(SETTLE_MILLIS);
          changes.drainPermits();
        } else if (listening && loop.millis() < retryAt && LocalHostName.get().equals(hostName)) {
          continue;
        }
        try {
          refresh(false);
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

  private synchronized void refresh(boolean starting) throws IOException {
    if (closed) {
      return;
    }
    List<Device> devices = KernelTables.devices();
    hostName = LocalHostName.get();
    retryAt = Timeline.NEVER;
    for (Map.Entry<LinkCapture, FaultState> watched : captures.entrySet()) {
      LinkCapture capture = watched.getKey();
      String name = capture.settings.name();
      Optional<Device> device = KernelInterfaces.named(name, devices);
      boolean running = attach(capture, device, devices, watched.getValue(), starting);
      InterfaceState before = capture.status;
      InterfaceState status =
          device.map(present -> status(present, running, hostName)).orElse(InterfaceState.DOWN);
      capture.status = status;
      if (!status.equals(before)) {
        loop.post(() -> agent.onInterfaceState(name, status));
      }
      if (running && (!before.running() || !status.addresses().equals(before.addresses()))) {
        KernelTables.neighbours().forEach(neighbour -> pass(capture, neighbour));
      }
    }
  }

  /** Brings the capture into line with the device, and says whether the link is running. */
  private boolean attach(
      LinkCapture capture,
      Optional<Device> device,
      List<Device> devices,
      FaultState fault,
      boolean starting)
      throws IOException {
    String name = capture.settings.name();
    if (device.isEmpty() || !device.get().enabled()) {
      capture.close();
      fault.fail(
          loop.millis(),
          "away",
          device.isEmpty()
              ? KernelInterfaces.missing(name, devices) + "; waiting for it to appear"
              : name + " is down; waiting for it to come up");
      return false;
    }
    try {
      if (capture.index() != device.get().index()) {
        capture.open(device.get());
      }
    } catch (IOException e) {
      if (starting) {
        throw e;
      }
      fault.fail(loop.millis(), "capture", String.valueOf(e.getMessage()));
      retryAt = Math.min(retryAt, fault.retryAt());
      return false;
    }
    if (!device.get().running()) {
      fault.fail(loop.millis(), "away", name + " has no carrier; waiting for it to come up");
      return false;
    }
    fault.end(name + " is up and is being watched");
    return true;
  }

  private void pass(LinkCapture capture, Neighbour neighbour) {
    if (capture.index() == neighbour.deviceIndex()) {
      loop.post(
          () ->
              agent.onNeighbour(
                  capture.settings.name(),
                  new IpAddress(neighbour.high(), neighbour.low()),
                  new Mac(neighbour.mac())));
    }
  }

  private static InterfaceState status(Device device, boolean running, String hostName) {
    return new InterfaceState(
        running,
        new Mac(device.mac()),
        Stream.concat(device.addresses().stream(), device.ipv4().stream())
            .map(CaptureSupervisor::ownAddress)
            .toList(),
        hostName);
  }

  private static InterfaceState.OwnAddress ownAddress(Device.Assigned own) {
    IpAddress address = new IpAddress(own.high(), own.low());
    return new InterfaceState.OwnAddress(
        address, own.prefixLength() - (address.isV4() ? 96 : 0), own.deprecated(), own.temporary());
  }

  @Override
  public synchronized void close() {
    closed = true;
    changes.release();
    monitor.stop();
    reachability.close();
    captures.keySet().forEach(LinkCapture::close);
  }
}
