package rollcall.service;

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
import rollcall.ans.AnsNode;
import rollcall.ans.Groups;
import rollcall.ans.Profile;
import rollcall.loop.EventLoop;
import rollcall.loop.Schedule;
import rollcall.net.Endpoint;
import rollcall.net.IpAddress;
import rollcall.net.Label;
import rollcall.os.Capture;
import rollcall.os.Device;
import rollcall.wire.Datagram;
import rollcall.wire.Key;
import rollcall.wire.MalformedException;
import rollcall.zone.Answer;
import rollcall.zone.Finding;
import rollcall.zone.MessageCounts;
import rollcall.zone.Question;

/** An ANS node on this machine's interfaces. */
final class AnsFinder implements Finder {
  private final Profile profile;
  private final EventLoop loop;
  private final Schedule schedule;
  private final AnsNode node;
  private final UdpPort port;
  private final Captures captures;
  private final DeviceWatch devices;

  /** It speaks from an address that passes the test, if it has one. */
  AnsFinder(Profile profile, @Nullable Key key, Predicate<IpAddress> preferred, EventLoop loop)
      throws IOException {
    this.profile = profile;
    this.loop = loop;
    try {
      port = new UdpPort(IpAddress.UNSPECIFIED, profile.port());
    } catch (IOException e) {
      throw Service.cannotListen("for ANS", new Endpoint("::", profile.port()), "ans.port", e);
    }
    String filter = "ip6 and udp dst port " + profile.port() + " and dst net " + Groups.ALL;
    captures = new Captures(device -> Capture.open(device.name(), filter), this::overhear);
    schedule = new Schedule(loop.timeline());
    Label user =
        profile.user().or(() -> Label.clean(Interfaces.hostName())).orElse(new Label("host"));
    node =
        loop.call(
            () ->
                new AnsNode(
                    profile,
                    user,
                    key,
                    schedule,
                    new SecureRandom(),
                    new AnsNode.Outlets(this::send, captures::send)));
    List<IpAddress> groups = loop.call(node::groups);
    port.start(datagram -> post(() -> node.receive(datagram)));
    devices =
        new DeviceWatch(
            profile.interfaces(),
            AnsFinder::objection,
            usable -> {
              port.attach(usable, groups);
              captures.attach(profile.relay() ? usable : List.of());
              post(
                  () ->
                      node.update(
                          usable.stream()
                              .map(device -> DeviceWatch.nic(device, preferred))
                              .toList()));
            });
    Optional<String> problem = captures.problem();
    if (problem.isPresent()) {
      close();
      throw new IOException("ans.relay cannot work: " + problem.get());
    }
  }

  static Optional<String> objection(Device device) {
    return Optional.of(device.name() + " has no IPv6 address")
        .filter(
            problem ->
                DeviceWatch.nic(device, any -> true).addresses().stream()
                    .allMatch(IpAddress::isV4));
  }

  /**
   * An answer goes by the kernel's routes. With none, a neighbour in another prefix still hears
   * all-nodes.
   */
  private void send(Datagram datagram) {
    IpAddress to = datagram.remote();
    if (to.isMulticast() || to.isLinkLocal()) {
      port.send(datagram);
    } else if (!port.send(readdress(datagram, "", datagram.remote()))) {
      port.send(readdress(datagram, datagram.link(), IpAddress.ALL_NODES));
    }
  }

  private static Datagram readdress(Datagram datagram, String link, IpAddress to) {
    return new Datagram(
        link, datagram.local(), to, datagram.remotePort(), datagram.hopLimit(), datagram.payload());
  }

  private void overhear(String link, byte[] frame) {
    post(
        () -> {
          try {
            node.overhear(Datagram.inFrame(link, frame));
          } catch (MalformedException e) {
            node.counts().add(MessageCounts.Fate.MALFORMED);
          }
        });
  }

  private void post(Runnable event) {
    loop.post(() -> schedule.run(event));
  }

  List<Record> records() {
    return node.records();
  }

  @Override
  public void ask(Question question, Consumer<Finding> asker) {
    node.ask(question, asker);
  }

  @Override
  public boolean overrules(Name name, Answer own) {
    return own.rcode() == Rcode.NXDOMAIN && name.subdomain(profile.domain());
  }

  @Override
  public MessageCounts counts() {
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
    port.close();
    captures.close();
  }
}
