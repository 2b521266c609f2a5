package rollcall.serverless.aodv;

import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.function.LongSupplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import rollcall.base.IoAction;
import rollcall.loop.RepeatedWarnings;
import rollcall.loop.Threads;
import rollcall.net.IpAddress;
import rollcall.net.IpPrefix;
import rollcall.os.Device;
import rollcall.os.KernelRoutes;
import rollcall.os.RawSocket;
import rollcall.os.Tun;
import rollcall.wire.MalformedException;

/**
 * The kernel's side of the mesh: host routes, and under them a device that catches the packets that
 * have none.
 */
final class LinuxForwardingPlane implements ForwardingPlane, AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(LinuxForwardingPlane.class);
  private static final String DEVICE = "aodv0";

  private final Tun tun;
  private final KernelRoutes routes;
  private final RawSocket raw;
  private final RepeatedWarnings failures = new RepeatedWarnings(LOG);
  private final LongSupplier clock;
  private List<Device> devices = List.of();

  /** Clears the routes that a killed daemon left. */
  LinuxForwardingPlane(LongSupplier clock) throws IOException {
    this.clock = clock;
    raw = new RawSocket();
    routes = new KernelRoutes();
    try {
      tun = new Tun(DEVICE);
      routes.flush();
    } catch (IOException e) {
      raw.close();
      routes.close();
      throw e;
    }
  }

  /** Passes on the packets that have no route, from a thread of its own. */
  void start(Consumer<IpPacket> receiver) {
    Threads.start(
        "tun",
        () -> {
          try {
            tun.read(
                bytes -> {
                  try {
                    receiver.accept(IpPacket.of(bytes));
                  } catch (MalformedException e) {
                    LOG.debug("{} gave what is no IP packet", DEVICE);
                  }
                });
          } catch (IOException e) {
            LOG.error("the device {} has failed: {}; restart rollcall", DEVICE, e.getMessage());
          }
        });
  }

  void attach(List<Device> usable) {
    devices = usable;
  }

  /**
   * Leads each prefix to the device, in halves, which beat the interface's own route to the whole.
   */
  void routePrefixesToTun(Map<IpPrefix, IpAddress> addresses) {
    runOrWarn(
        "set " + DEVICE + " up",
        () ->
            routes.bringUp(
                tun.index(),
                Math.max(1280, devices.stream().mapToInt(Device::mtu).min().orElse(0))));
    addresses.forEach(
        (prefix, own) ->
            prefix
                .halves()
                .forEach(
                    half ->
                        runOrWarn(
                            "lead " + half + " to " + DEVICE,
                            () ->
                                routes.replace(
                                    half.base().toBytes(),
                                    half.length(),
                                    tun.index(),
                                    null,
                                    own.toBytes()))));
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
    tun.close();
    routes.close();
    raw.close();
  }
}
