package rollcall.serverless.aodv;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.nio.file.Path;
import java.security.SecureRandom;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import rollcall.base.CloseableGroup;
import rollcall.base.Text;
import rollcall.lookup.DnsQuestion;
import rollcall.lookup.LookupResult;
import rollcall.loop.EventLoop;
import rollcall.loop.FaultState;
import rollcall.loop.TimerGroup;
import rollcall.net.IpAddress;
import rollcall.net.IpPrefix;
import rollcall.os.Device;
import rollcall.serverless.common.LookupService;
import rollcall.serverless.common.MessageCounters;
import rollcall.serverless.common.UdpTransport;
import rollcall.serverless.common.UsableInterfaceWatcher;

/** An AODV node on this machine's interfaces and routes. */
public final class AodvService implements LookupService {
  private static final Logger LOG = LoggerFactory.getLogger(AodvService.class);

  /** What to do about a missing right. */
  static final String CAPABILITY_ADVICE =
      "run as root, or under systemd copy examples/aodv.conf from rollcall's documentation to"
          + " /etc/systemd/system/rollcall.service.d/";

  private final AodvNodeSettings nodeSettings;
  private final EventLoop loop;
  private final TimerGroup timers;
  private final CloseableGroup parts = new CloseableGroup();
  private final AodvNode node;
  private final LinuxForwardingPlane forwarding;
  private final UsableInterfaceWatcher devices;
  private final LinuxTunDevice tun;
  private final LinuxTrafficCapture captures;
  private final @Nullable UpstreamDnsClient upstream;
  private final Map<IpAddress, UdpTransport> sockets = new HashMap<>();
  private final FaultState noAddressFault = new FaultState(LOG);

  public AodvService(AodvSettings settings, Path stateDir, EventLoop loop) throws IOException {
    this.loop = loop;
    nodeSettings = settings.nodeSettings();
    timers = new TimerGroup(loop.timeline());
    try {
      for (IpAddress version :
          nodeSettings.prefixes().stream()
              .map(prefix -> prefix.base().unspecified())
              .distinct()
              .toList()) {
        sockets.put(version, parts.add(new UdpTransport(version, AodvNodeSettings.PORT)));
      }
      tun = parts.add(new LinuxTunDevice(loop, timers));
      forwarding = parts.add(new LinuxForwardingPlane(loop::millis));
    } catch (IOException e) {
      parts.close();
      throw new IOException(
          "cannot route the mesh: " + Text.cause(e) + "; rollcall check says what is missing.", e);
    }
    try {
      OwnSequenceNumber sequence = SequenceNumberFile.open(stateDir);
      upstream =
          settings
              .gatewayDns()
              .map(server -> parts.add(new UpstreamDnsClient(server, loop)))
              .orElse(null);
      captures =
          parts.add(new LinuxTrafficCapture(nodeSettings.prefixes(), loop, timers, this::tellNode));
      AodvNode.Outputs outputs =
          new AodvNode.Outputs(
              datagram ->
                  requireNonNull(sockets.get(datagram.remote().unspecified())).send(datagram),
              captures::send,
              forwarding,
              upstream);
      node =
          loop.call(
              () -> new AodvNode(nodeSettings, sequence, timers, new SecureRandom(), outputs));
      devices =
          parts.add(
              new UsableInterfaceWatcher(
                  nodeSettings.interfaces(), any -> Optional.empty(), this::attach));
    } catch (IOException e) {
      parts.close();
      throw e;
    }
    sockets
        .values()
        .forEach(socket -> socket.start(datagram -> runOnLoop(() -> node.receive(datagram))));
    tun.start(packet -> runOnLoop(() -> node.onUnroutablePacket(packet)));
    sysctlProblems().forEach(LOG::warn);
  }

  private void attach(List<Device> usable) {
    sockets.values().forEach(socket -> socket.attach(usable, List.of()));
    captures.attach(usable);
    loop.run(
        () ->
            timers.run(
                () -> {
                  forwarding.attach(usable);
                  node.update(
                      usable.stream()
                          .map(
                              device ->
                                  UsableInterfaceWatcher.addressesOf(
                                      device, nodeSettings::contains))
                          .toList());
                  Map<IpPrefix, IpAddress> addresses = node.addresses();
                  tun.route(addresses, usable.stream().mapToInt(Device::mtu).min().orElse(0));
                  nodeSettings.prefixes().stream()
                      .filter(prefix -> !addresses.containsKey(prefix))
                      .findFirst()
                      .ifPresentOrElse(
                          prefix ->
                              noAddressFault.fail(
                                  0,
                                  prefix.toString(),
                                  "this node has no address in "
                                      + prefix
                                      + ", so it does not route there; give "
                                      + nodeSettings.interfaces().get(0)
                                      + " one"),
                          () ->
                              noAddressFault.end(
                                  "this node has an address in each of the mesh's prefixes"));
                }));
  }

  private void tellNode(Consumer<AodvNode> event) {
    runOnLoop(() -> event.accept(node));
  }

  private void runOnLoop(Runnable event) {
    loop.post(() -> timers.run(event));
  }

  public List<AodvRouteView> routes() {
    return node.routes();
  }

  @Override
  public void ask(DnsQuestion question, Consumer<LookupResult> callback) {
    node.ask(question, callback);
  }

  @Override
  public MessageCounters counts() {
    return node.counts();
  }

  @Override
  public Stream<String> problems() {
    return Stream.of(
            devices.problems(),
            captures.problem().stream(),
            noAddressFault.problem().stream(),
            tun.problem().stream(),
            sysctlProblems(),
            Optional.ofNullable(upstream).flatMap(UpstreamDnsClient::problem).stream())
        .flatMap(problems -> problems);
  }

  private Stream<String> sysctlProblems() {
    return RequiredSysctls.missing(nodeSettings).stream()
        .map(setting -> "the mesh cannot be routed well until you run: sysctl -w " + setting);
  }

  @Override
  public void close() {
    loop.run(node::stop);
    parts.close();
  }
}
