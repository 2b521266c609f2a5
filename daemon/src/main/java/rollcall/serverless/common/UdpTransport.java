package rollcall.serverless.common;

import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import rollcall.loop.Threads;
import rollcall.net.IpAddress;
import rollcall.os.Device;
import rollcall.os.UdpSocket;
import rollcall.setup.CheckResults;

/** A core's UDP socket. It knows interfaces by name, and only those that it has been told of. */
public final class UdpTransport implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(UdpTransport.class);

  private final UdpSocket socket;
  private volatile Map<Integer, String> links = Map.of();

  public UdpTransport(IpAddress address, int port) throws IOException {
    socket = new UdpSocket(address.toBytes(), port);
  }

  /** Checks that a port is free, unless the daemon is running and so has it already. */
  public static void checkFree(
      CheckResults results, String subject, IpAddress address, int port, String advice) {
    if (!results.isDaemonRunning()) {
      results.attempt(
          subject,
          () -> new UdpTransport(address, port).close(),
          "UDP " + port + " is free",
          advice);
    }
  }

  /** Passes on what arrives, from a thread of its own. */
  public void start(Consumer<UdpDatagram> receiver) {
    Threads.start(
        "udp",
        () -> {
          try {
            socket.read(
                packet ->
                    receiver.accept(
                        new UdpDatagram(
                            links.getOrDefault(packet.device(), ""),
                            IpAddress.of(packet.local()),
                            IpAddress.of(packet.remote()),
                            packet.remotePort(),
                            packet.hopLimit(),
                            packet.payload())));
          } catch (IOException e) {
            LOG.error("a UDP socket has failed: {}; restart rollcall", e.getMessage());
          }
        });
  }

  /** Sets its interfaces, on each of which it is in these groups. */
  public void attach(List<Device> devices, List<IpAddress> groups) {
    Map<Integer, String> before = links;
    links = devices.stream().collect(Collectors.toMap(Device::index, Device::name));
    before.keySet().stream()
        .filter(index -> !links.containsKey(index))
        .forEach(index -> setMember(groups, index, false));
    links.keySet().stream()
        .filter(index -> !before.containsKey(index))
        .forEach(index -> setMember(groups, index, true));
  }

  private void setMember(List<IpAddress> groups, int device, boolean member) {
    for (IpAddress group : groups) {
      try {
        socket.setMember(group.toBytes(), device, member);
      } catch (IOException e) {
        LOG.atLevel(member ? org.slf4j.event.Level.WARN : org.slf4j.event.Level.DEBUG)
            .log("cannot join or leave the group {}: {}", group, e.getMessage());
      }
    }
  }

  /** Whether the kernel took it. */
  public boolean send(UdpDatagram datagram) {
    int device =
        links.entrySet().stream()
            .filter(link -> link.getValue().equals(datagram.link()))
            .mapToInt(Map.Entry::getKey)
            .findFirst()
            .orElse(0);
    try {
      if (device != 0 || datagram.link().isEmpty()) {
        socket.send(
            new UdpSocket.Packet(
                device,
                datagram.local().toBytes(),
                datagram.remote().toBytes(),
                datagram.remotePort(),
                datagram.hopLimit(),
                datagram.payload()));
        return true;
      }
    } catch (IOException e) {
      // Each protocol repeats what is lost.
      LOG.debug("cannot send to {}: {}", datagram.remote(), e.getMessage());
    }
    return false;
  }

  @Override
  public void close() {
    socket.close();
  }
}
