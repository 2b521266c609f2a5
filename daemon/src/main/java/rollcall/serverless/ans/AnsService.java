package rollcall.serverless.ans;

import java.io.IOException;
import java.security.SecureRandom;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.xbill.DNS.Name;
import org.xbill.DNS.Rcode;
import org.xbill.DNS.Record;
import rollcall.base.LocalHostName;
import rollcall.lookup.DnsAnswer;
import rollcall.lookup.DnsQuestion;
import rollcall.lookup.LookupResult;
import rollcall.loop.EventLoop;
import rollcall.loop.TimerGroup;
import rollcall.net.Endpoint;
import rollcall.net.HostLabel;
import rollcall.net.IpAddress;
import rollcall.os.Capture;
import rollcall.os.Device;
import rollcall.serverless.common.InterfaceCaptures;
import rollcall.serverless.common.LookupService;
import rollcall.serverless.common.MessageCounters;
import rollcall.serverless.common.UdpDatagram;
import rollcall.serverless.common.UdpTransport;
import rollcall.serverless.common.UsableInterfaceWatcher;
import rollcall.wire.MalformedException;
import rollcall.wire.TsigKey;

/** An ANS node on this machine's interfaces. */
public final class AnsService implements LookupService {
  private final AnsNodeSettings nodeSettings;
  private final EventLoop loop;
  private final TimerGroup timers;
  private final AnsNode node;
  private final UdpTransport socket;
  private final LinuxUnicastSender unicast;
  private final InterfaceCaptures captures;
  private final UsableInterfaceWatcher devices;

  /** It speaks from an address in AODV's prefixes, if it has one. */
  public AnsService(
      AnsNodeSettings nodeSettings,
      @Nullable TsigKey key,
      Predicate<IpAddress> inMesh,
      EventLoop loop)
      throws IOException {
    this.nodeSettings = nodeSettings;
    this.loop = loop;
    try {
      socket = new UdpTransport(IpAddress.UNSPECIFIED, nodeSettings.port());
    } catch (IOException e) {
      throw new Endpoint("::", nodeSettings.port()).cannotListen("for ANS", "ans.port", e);
    }
    unicast = new LinuxUnicastSender(socket, inMesh);
    String filter =
        "ip6 and udp dst port " + nodeSettings.port() + " and dst net " + AnsMulticastGroups.ALL;
    captures =
        new InterfaceCaptures(device -> Capture.open(device.name(), filter), this::onCapturedFrame);
    timers = new TimerGroup(loop.timeline());
    HostLabel user =
        nodeSettings
            .user()
            .or(() -> HostLabel.clean(LocalHostName.get()))
            .orElse(new HostLabel("host"));
    node =
        loop.call(
            () ->
                new AnsNode(
                    nodeSettings,
                    user,
                    key,
                    timers,
                    new SecureRandom(),
                    new AnsNode.Outputs(socket::send, unicast, captures::send)));
    List<IpAddress> groups = loop.call(node::groups);
    socket.start(datagram -> runOnLoop(() -> node.receive(datagram)));
    devices =
        new UsableInterfaceWatcher(
            nodeSettings.interfaces(),
            AnsService::interfaceProblem,
            usable -> {
              socket.attach(usable, groups);
              unicast.attach(usable);
              captures.attach(nodeSettings.relay() ? usable : List.of());
              runOnLoop(
                  () ->
                      node.update(
                          usable.stream()
                              .map(device -> UsableInterfaceWatcher.addressesOf(device, inMesh))
                              .toList()));
            });
    Optional<String> problem = captures.problem();
    if (problem.isPresent()) {
      close();
      throw new IOException("ans.relay cannot work: " + problem.get());
    }
  }

  static Optional<String> interfaceProblem(Device device) {
    return Optional.of(device.name() + " has no IPv6 address")
        .filter(
            problem ->
                UsableInterfaceWatcher.addressesOf(device, any -> true).addresses().stream()
                    .allMatch(IpAddress::isV4));
  }

  private void onCapturedFrame(String link, byte[] frame) {
    runOnLoop(
        () -> {
          try {
            node.receiveForRelay(UdpDatagram.fromFrame(link, frame));
          } catch (MalformedException e) {
            node.counts().add(MessageCounters.Counter.MALFORMED);
          }
        });
  }

  private void runOnLoop(Runnable event) {
    loop.post(() -> timers.run(event));
  }

  public List<Record> records() {
    return node.records();
  }

  @Override
  public void ask(DnsQuestion question, Consumer<LookupResult> callback) {
    node.ask(question, callback);
  }

  @Override
  public boolean takesPrecedence(Name name, DnsAnswer own) {
    return own.rcode() == Rcode.NXDOMAIN && name.subdomain(nodeSettings.domain());
  }

  @Override
  public MessageCounters counts() {
    return node.counts();
  }

  @Override
  public Stream<String> problems() {
    return Stream.of(devices.problems(), captures.problem().stream(), node.problems())
        .flatMap(problems -> problems);
  }

  @Override
  public void close() {
    devices.close();
    loop.run(node::stop);
    unicast.close();
    socket.close();
    captures.close();
  }
}
