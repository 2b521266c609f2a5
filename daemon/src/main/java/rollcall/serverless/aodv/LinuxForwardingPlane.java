package rollcall.serverless.aodv;

import java.io.IOException;
import java.util.List;
import java.util.function.LongSupplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import rollcall.base.CloseableGroup;
import rollcall.base.IoAction;
import rollcall.loop.RepeatedWarnings;
import rollcall.net.IpAddress;
import rollcall.net.IpPrefix;
import rollcall.net.Mac;
import rollcall.os.Device;
import rollcall.os.KernelNeighbours;
import rollcall.os.KernelRoutes;
import rollcall.os.RawSocket;

/** The kernel's side of the mesh: host routes, and the MACs of their next hops. */
final class LinuxForwardingPlane implements ForwardingPlane, AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(LinuxForwardingPlane.class);

  private final CloseableGroup parts = new CloseableGroup();
  private final KernelRoutes routes;
  private final KernelNeighbours neighbours;
  private final RawSocket raw;
  private final RepeatedWarnings failures = new RepeatedWarnings(LOG);
  private final LongSupplier clock;
  private List<Device> devices = List.of();

  /** Clears the routes that a killed daemon left. */
  LinuxForwardingPlane(LongSupplier clock) throws IOException {
    this.clock = clock;
    try {
      raw = parts.add(new RawSocket());
      routes = parts.add(new KernelRoutes());
      neighbours = parts.add(new KernelNeighbours());
      routes.flush();
    } catch (IOException e) {
      parts.close();
      throw e;
    }
  }

  void attach(List<Device> usable) {
    devices = usable;
  }

  @Override
  public void addNeighbour(NextHop neighbour, Mac mac) {
    try {
      for (Device device : devices) {
        if (device.name().equals(neighbour.link())) {
          neighbours.addIfUnresolved(device.index(), neighbour.address().toBytes(), mac.toBytes());
        }
      }
    } catch (IOException e) {
      // The kernel then asks for the MAC itself.
      LOG.debug("cannot add the neighbour {}: {}", neighbour.address(), e.getMessage());
    }
  }

  @Override
  public void install(IpAddress destination, NextHop next, IpAddress source) {
    byte[] gateway = next.address().equals(destination) ? null : next.address().toBytes();
    devices.stream()
        .filter(device -> device.name().equals(next.link()))
        .forEach(
            device ->
                runOrWarn(
                    "add a route",
                    () ->
                        routes.replace(
                            destination.toBytes(),
                            IpPrefix.of(destination).length(),
                            device.index(),
                            gateway,
                            source.toBytes())));
    LOG.debug("route to {} by {} on {}", destination, next.address(), next.link());
  }

  @Override
  public void remove(IpAddress destination) {
    runOrWarn(
        "remove a route",
        () -> routes.remove(destination.toBytes(), IpPrefix.of(destination).length()));
    LOG.debug("no route to {}", destination);
  }

  @Override
  public void send(IpPacket packet) {
    try {
      raw.send(packet.bytes(), packet.destination().toBytes());
    } catch (IOException e) {
      LOG.debug("cannot send a packet to {}: {}", packet.destination(), e.getMessage());
    }
  }

  private void runOrWarn(String what, IoAction action) {
    try {
      action.run();
    } catch (IOException e) {
      failures.warn(
          clock.getAsLong(),
          what,
          "cannot " + what + ": " + e.getMessage() + "; see rollcall check");
    }
  }

  @Override
  public void close() {
    parts.close();
  }
}
