package rollcall.service;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.nio.file.Path;
import java.security.SecureRandom;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import rollcall.aodv.AodvNode;
import rollcall.aodv.Mesh;
import rollcall.aodv.RouteView;
import rollcall.aodv.Sequence;
import rollcall.config.Serverless;
import rollcall.loop.EventLoop;
import rollcall.loop.Outage;
import rollcall.loop.Recent;
import rollcall.loop.Schedule;
import rollcall.net.IpAddress;
import rollcall.net.IpPrefix;
import rollcall.net.Mac;
import rollcall.net.Text;
import rollcall.os.Capture;
import rollcall.os.Device;
import rollcall.wire.Cursor;
import rollcall.wire.IpPacket;
import rollcall.wire.MalformedException;
import rollcall.zone.Finding;
import rollcall.zone.MessageCounts;
import rollcall.zone.Question;

/** An AODV node on this machine's interfaces and routes. */
final class AodvFinder implements Finder {
  private static final Logger LOG = LoggerFactory.getLogger(AodvFinder.class);

  /** The packets of one flow are told to the node this often. */
  private static final long FLOW_PACE = 250;

  /** What to do about a missing right. */
  static final String RIGHTS =
      "run as root, or under systemd copy examples/aodv.conf from rollcall's documentation to"
          + " /etc/systemd/system/rollcall.service.d/";

  private record Flow(IpAddress source, IpAddress destination, boolean leaving) {}

  private final Mesh mesh;
  private final EventLoop loop;
  private final Schedule schedule;
  private final Parts parts = new Parts();
  private final AodvNode node;
  private final MeshKernel kernel;
  private final DeviceWatch devices;
  private final Captures captures;
  private final @Nullable Upstream upstream;
  private final Map<IpAddress, UdpPort> ports = new HashMap<>();
  private final Recent<Flow, Boolean> flows;
  private final Outage addressless = new Outage(LOG);
  private volatile Set<Mac> cards = Set.of();

  AodvFinder(Serverless.Aodv settings, Path stateDir, EventLoop loop) throws IOException {
    this.loop = loop;
    mesh = settings.mesh();
    schedule = new Schedule(loop.timeline());
    flows = new Recent<>(4096, loop::millis);
    try {
      for (IpAddress version :
          mesh.prefixes().stream().map(prefix -> prefix.base().unspecified()).distinct().toList()) {
        ports.put(version, parts.add(new UdpPort(version, Mesh.PORT)));
      }
      kernel = parts.add(new MeshKernel(loop::millis));
    } catch (IOException e) {
      parts.close();
      throw new IOException(
          "cannot route the mesh: " + Text.cause(e) + "; rollcall check says what is missing.", e);
    }
    try {
      Sequence sequence = SequenceFile.open(stateDir);
      upstream =
          settings.gatewayDns().map(server -> parts.add(new Upstream(server, loop))).orElse(null);
      AodvNode.Outlets outlets =
          new AodvNode.Outlets(
              datagram -> requireNonNull(ports.get(datagram.remote().unspecified())).send(datagram),
              kernel,
              upstream);
      node = loop.call(() -> new AodvNode(mesh, sequence, schedule, new SecureRandom(), outlets));
      captures =
          parts.add(
              new Captures(
                  device -> Capture.headers(device.name(), dataFilter(device)), this::saw));
      devices =
          parts.add(new DeviceWatch(mesh.interfaces(), any -> Optional.empty(), this::attach));
    } catch (IOException e) {
      parts.close();
      throw e;
    }
    ports.values().forEach(port -> port.start(datagram -> post(() -> node.receive(datagram))));
    kernel.start(packet -> post(() -> node.unroutable(packet)));
    sysctls().forEach(LOG::warn);
  }

  /**
   * Packets for the mesh that pass through this card, but for those that only keep links working.
   */
  private String dataFilter(Device device) {
    return "ether host "
        + new Mac(device.mac())
        + " and not ether multicast and ("
        + mesh.prefixes().stream()
            .map(prefix -> (prefix.base().isV4() ? "ip" : "ip6") + " dst net " + prefix)
            .collect(Collectors.joining(" or "))
        + ") and not udp port "
        + Mesh.PORT
        + " and not (icmp6 and ip6[40] >= 133 and ip6[40] <= 137)";
  }

  private void attach(List<Device> usable) {
    cards = usable.stream().map(device -> new Mac(device.mac())).collect(Collectors.toSet());
    ports.values().forEach(port -> port.attach(usable, List.of()));
    captures.attach(usable);
    loop.run(
        () ->
            schedule.run(
                () -> {
                  kernel.attach(usable);
                  node.update(
                      usable.stream()
                          .map(device -> DeviceWatch.nic(device, mesh::contains))
                          .toList());
                  Map<IpPrefix, IpAddress> addresses = node.addresses();
                  kernel.catchAll(addresses);
                  mesh.prefixes().stream()
                      .filter(prefix -> !addresses.containsKey(prefix))
                      .findFirst()
                      .ifPresentOrElse(
                          prefix ->
                              addressless.fail(
                                  0,
                                  prefix.toString(),
                                  "this node has no address in "
                                      + prefix
                                      + ", so it does not route there; give "
                                      + mesh.interfaces().get(0)
                                      + " one"),
                          () ->
                              addressless.end(
                                  "this node has an address in each of the mesh's prefixes"));
                }));
  }

  private void saw(String link, byte[] frame) {
    try {
      Cursor in = new Cursor(frame);
      in.skip(6);
      boolean leaving = cards.contains(in.mac());
      in.skip(2);
      IpPacket packet = IpPacket.of(in.rest());
      Flow flow = new Flow(packet.source(), packet.destination(), leaving);
      synchronized (flows) {
        if (flows.get(flow) != null) {
          return;
        }
        flows.put(flow, true, FLOW_PACE);
      }
      post(() -> node.traffic(flow.source(), flow.destination(), leaving));
    } catch (MalformedException e) {
      LOG.debug("a frame on {} is cut short", link);
    }
  }

  private void post(Runnable event) {
    loop.post(() -> schedule.run(event));
  }

  List<RouteView> routes() {
    return node.routes();
  }

  @Override
  public void ask(Question question, Consumer<Finding> asker) {
    node.ask(question, asker);
  }

  @Override
  public MessageCounts counts() {
    return node.counts();
  }

  @Override
  public Stream<String> problems() {
    return Stream.of(
            devices.problems(),
            captures.problem().stream(),
            addressless.problem().stream(),
            sysctls(),
            Optional.ofNullable(upstream).flatMap(Upstream::problem).stream())
        .flatMap(problems -> problems);
  }

  private Stream<String> sysctls() {
    return Sysctls.missing(mesh).stream()
        .map(setting -> "the mesh cannot be routed well until you run: sysctl -w " + setting);
  }

  @Override
  public void close() {
    loop.run(node::stop);
    parts.close();
  }
}
