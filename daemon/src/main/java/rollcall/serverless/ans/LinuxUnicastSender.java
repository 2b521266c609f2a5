package rollcall.serverless.ans;

import java.io.IOException;
import java.util.List;
import java.util.Optional;
import java.util.function.Predicate;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import rollcall.net.IpAddress;
import rollcall.os.Device;
import rollcall.os.KernelRoutes;
import rollcall.serverless.common.UdpDatagram;
import rollcall.serverless.common.UdpTransport;

/**
 * Sends an answer by the kernel's route if that leads back the way that the query came. If not, it
 * goes to all nodes on the query's link, as a neighbour hears that whatever its prefix.
 */
final class LinuxUnicastSender implements AnsNode.UnicastSender, AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(LinuxUnicastSender.class);

  private final UdpTransport socket;
  private final Predicate<IpAddress> inMesh;
  private final KernelRoutes routes = new KernelRoutes();
  private volatile List<Device> devices = List.of();

  /** The test says which addresses AODV finds a route to when a packet needs one. */
  LinuxUnicastSender(UdpTransport socket, Predicate<IpAddress> inMesh) throws IOException {
    this.socket = socket;
    this.inMesh = inMesh;
  }

  void attach(List<Device> usable) {
    devices = usable;
  }

  @Override
  public void send(UdpDatagram datagram, boolean toNeighbour) {
    IpAddress to = datagram.remote();
    if (to.isLinkLocal()) {
      socket.send(datagram);
      return;
    }
    boolean routed =
        inMesh.test(to)
            || lookUp(datagram)
                .filter(route -> leadsBack(route, datagram.link(), toNeighbour))
                .isPresent();
    if (!routed || !socket.send(readdress(datagram, "", to))) {
      socket.send(readdress(datagram, datagram.link(), IpAddress.ALL_NODES));
    }
  }

  private Optional<KernelRoutes.Route> lookUp(UdpDatagram datagram) {
    try {
      return routes.lookUp(datagram.local().toBytes(), datagram.remote().toBytes());
    } catch (IOException e) {
      LOG.debug("cannot look the route to {} up: {}", datagram.remote(), e.getMessage());
      return Optional.empty();
    }
  }

  private boolean leadsBack(KernelRoutes.Route route, String link, boolean toNeighbour) {
    boolean sameLink =
        devices.stream()
            .anyMatch(device -> device.index() == route.device() && device.name().equals(link));
    // A router on the link need not know a neighbour's prefix. A host route was made for the node.
    return toNeighbour
        ? sameLink && (!route.hasGateway() || route.length() == 128)
        : sameLink || route.length() > 0;
  }

  private static UdpDatagram readdress(UdpDatagram datagram, String link, IpAddress to) {
    return new UdpDatagram(
        link, datagram.local(), to, datagram.remotePort(), datagram.hopLimit(), datagram.payload());
  }

  @Override
  public void close() {
    routes.close();
  }
}
