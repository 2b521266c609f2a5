package rollcall.agent;

import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.random.RandomGenerator;
import org.xbill.DNS.Name;
import rollcall.loop.ExpiringMap;
import rollcall.loop.Timeline;
import rollcall.loop.TokenBucket;
import rollcall.net.IpAddress;
import rollcall.net.Mac;
import rollcall.net.NameSource;
import rollcall.wire.EchoPurpose;
import rollcall.wire.FrameBuilder;
import rollcall.wire.Payload;

/** Sends one link's probes, within the budget for those that may go unanswered. */
final class ProbeSender {
  private static final Mac ALL_NODES = FrameBuilder.groupMac(IpAddress.ALL_NODES);
  private static final long FLOOD_ECHO_PACE = 2000;
  private static final long ANSWERS_REMEMBERED = 5000;
  private static final long CONFLICT_DETECTION = 7000;

  private final Timeline timeline;
  private final RandomGenerator random;
  private final Consumer<byte[]> frames;
  private final TokenBucket budget = new TokenBucket(4096, 10);

  /**
   * Once the budget is spent, for MACs that have only announced themselves, and for those that have
   * done more.
   */
  private final TokenBucket reserve = new TokenBucket(1024, 10);

  private final TokenBucket reserveForActive = new TokenBucket(1024, 10);

  /** It runs dry when new hosts answer faster than the budget refills. */
  private final TokenBucket answers = new TokenBucket(256, 10);

  private long manyAnswersAt = Timeline.LONG_AGO;
  private InterfaceState status = InterfaceState.DOWN;
  private IpAddress linkLocal = IpAddress.UNSPECIFIED;
  private List<InterfaceState.OwnAddress> ownIpv4 = List.of();

  /** The IPv4 addresses that a host may be checking before it takes them (RFC 5227). */
  private final ExpiringMap<IpAddress, Boolean> beingChecked;

  private long nonce;
  private long formerNonce;
  private long budgetEmptyAt = Timeline.LONG_AGO;
  private long floodEchoAt;

  ProbeSender(Timeline timeline, RandomGenerator random, Consumer<byte[]> frames) {
    this.timeline = timeline;
    this.random = random;
    this.frames = frames;
    nonce = random.nextLong();
    formerNonce = nonce;
    beingChecked = new ExpiringMap<>(4096, timeline::now);
  }

  void update(InterfaceState status) {
    this.status = status;
    ownIpv4 = status.addresses().stream().filter(own -> own.address().isV4()).toList();
    linkLocal =
        status.addresses().stream()
            .map(InterfaceState.OwnAddress::address)
            .filter(IpAddress::isLinkLocal)
            .findFirst()
            .orElse(new IpAddress(IpAddress.LINK_LOCAL_HIGH, status.mac().eui64()));
  }

  /** Replies to a multicast query come late, so the former nonce stays good. */
  void renewNonce() {
    formerNonce = nonce;
    nonce = random.nextLong();
  }

  boolean isOurs(long replyNonce) {
    return replyNonce == nonce || replyNonce == formerNonce;
  }

  boolean isOurs(Payload.EchoReply reply) {
    return reply.nonce() == (char) nonce || reply.nonce() == (char) formerNonce;
  }

  /** Pays for a probe of a MAC that may not exist. */
  boolean takeToken() {
    long now = timeline.now();
    if (budget.take(now)) {
      return true;
    }
    // Whatever a host announces can be forged. So during a flood, the real ones are asked to show
    // themselves.
    floodEchoAt = now - budgetEmptyAt > FLOOD_ECHO_PACE ? now + FLOOD_ECHO_PACE / 2 : floodEchoAt;
    budgetEmptyAt = now;
    if (now >= floodEchoAt) {
      floodEchoAt = now + FLOOD_ECHO_PACE;
      echoToAllNodes();
    }
    return false;
  }

  boolean takeReserve(boolean active) {
    return (active ? reserveForActive : reserve).take(timeline.now());
  }

  void refund(int probes) {
    budget.refund(probes);
    if (probes > 0 && !answers.take(timeline.now())) {
      manyAnswersAt = timeline.now();
    }
  }

  /**
   * Whether hosts are answering by the hundred, so that an empty budget means probes in flight and
   * not forged hosts.
   */
  boolean isBeingAnswered() {
    return timeline.now() - manyAnswersAt < ANSWERS_REMEMBERED;
  }

  /** Asks a MAC for an address, by a solicitation or by ARP. */
  void solicit(Mac mac, IpAddress target) {
    if (!target.isV4()) {
      send(to(mac).solicitation(target));
      return;
    }
    // With no address of our own in its subnet, it is a probe from 0.0.0.0, which a host that is
    // checking the address would take for a conflict.
    IpAddress source =
        ownIpv4Beside(target)
            .map(InterfaceState.OwnAddress::address)
            .orElse(IpAddress.UNSPECIFIED_V4);
    if (!source.equals(IpAddress.UNSPECIFIED_V4) || beingChecked.get(target) == null) {
      send(new FrameBuilder(status.mac(), source, mac).arpRequest(target));
    }
  }

  void onConflictDetection(IpAddress address) {
    beingChecked.put(address, true, CONFLICT_DETECTION);
  }

  void onAddressInUse(IpAddress address) {
    beingChecked.remove(address);
  }

  private Optional<InterfaceState.OwnAddress> ownIpv4Beside(IpAddress address) {
    return ownIpv4.stream().filter(own -> own.prefix().contains(address)).findFirst();
  }

  /**
   * Frames to a host, from this machine's address of the same version, if it has one. {@code peer}
   * may be unspecified.
   */
  private Optional<FrameBuilder> to(Mac mac, IpAddress peer) {
    return !peer.isV4()
        ? Optional.of(to(mac))
        : ownIpv4Beside(peer)
            .or(() -> ownIpv4.stream().findFirst())
            .map(own -> new FrameBuilder(status.mac(), own.address(), mac));
  }

  /** Asks the whole link who has an address. */
  void solicitByMulticast(IpAddress target) {
    solicit(target.isV4() ? Mac.BROADCAST : FrameBuilder.groupMac(target.solicitedNode()), target);
  }

  void queryAllNodeNames() {
    send(to(ALL_NODES).nodeName(IpAddress.ALL_NODES, nonce));
  }

  void echoToAllNodes() {
    echoToAllNodes(linkLocal);
  }

  /** Asks every host to speak, from the address that it would use with this one. */
  void echoToAllNodes(IpAddress source) {
    send(
        new FrameBuilder(status.mac(), source, ALL_NODES)
            .echo(IpAddress.ALL_NODES, EchoPurpose.ALL_NODES, (int) nonce));
  }

  void testHolder(Mac mac, IpAddress target) {
    to(mac, target).ifPresent(probes -> send(probes.echo(target, EchoPurpose.HOLDER, (int) nonce)));
  }

  /** Has the machine with an address answer from its link-local one. */
  void queryMachine(Mac mac, IpAddress address) {
    send(to(mac).echo(address.solicitedNode(), EchoPurpose.MACHINE, (int) nonce));
  }

  /**
   * Has a host show the source that it prefers in each prefix. The solicitation first puts our MAC
   * in its cache, as a firewall may keep this machine's kernel from answering for it.
   */
  void testSourceAddress(Mac mac, IpAddress known, List<IpAddress> sources) {
    for (IpAddress source : sources) {
      FrameBuilder probes = new FrameBuilder(status.mac(), source, mac);
      send(probes.solicitation(known));
      send(probes.echo(known.solicitedNode(), EchoPurpose.SOURCE_CHOICE, (int) nonce));
    }
  }

  void queryMldGroups(Mac mac, IpAddress known) {
    send(to(mac).listenerQuery(known));
  }

  void queryNodeName(Mac mac, IpAddress subject) {
    send(to(mac).nodeName(subject, nonce));
  }

  void queryNodeAddresses(Mac mac, IpAddress subject) {
    send(to(mac).nodeAddresses(subject, nonce));
  }

  /** Asks in the IP version of the host's address, which may be unspecified. */
  void queryName(Mac mac, IpAddress peer, NameSource protocol, int type, List<Name> names) {
    to(mac, peer).ifPresent(probes -> send(probes.nameQuery(protocol, (int) nonce, type, names)));
  }

  /**
   * Asks for a host's NetBIOS names. With its address unspecified, the subnet's broadcast address
   * stands in.
   */
  void queryNodeStatus(Mac mac, IpAddress peer) {
    to(mac, peer)
        .ifPresent(
            probes ->
                send(
                    probes.nodeStatus(
                        peer.isHostAddress() ? peer : ownIpv4.get(0).prefix().last(),
                        (int) nonce)));
  }

  private FrameBuilder to(Mac mac) {
    return new FrameBuilder(status.mac(), linkLocal, mac);
  }

  private void send(byte[] frame) {
    if (status.running()) {
      frames.accept(frame);
    }
  }
}
