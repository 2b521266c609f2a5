package rollcall.agent;

import java.util.List;
import java.util.function.Consumer;
import java.util.random.RandomGenerator;
import org.xbill.DNS.Name;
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

  private final Timeline timeline;
  private final RandomGenerator random;
  private final Consumer<byte[]> frames;
  private final TokenBucket budget = new TokenBucket(4096, 10);

  /** For MACs that have done more than announce themselves, once the budget is spent. */
  private final TokenBucket reserve = new TokenBucket(1024, 10);

  private InterfaceState status = InterfaceState.DOWN;
  private IpAddress linkLocal = IpAddress.UNSPECIFIED;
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
  }

  void update(InterfaceState status) {
    this.status = status;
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
  boolean takeToken(boolean active) {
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
      echoToAllNodes(linkLocal);
    }
    return active && reserve.take(now);
  }

  void refund(int probes) {
    budget.refund(probes);
  }

  void solicit(Mac mac, IpAddress target) {
    send(to(mac).solicitation(target));
  }

  /** Asks the whole link who has an address. */
  void solicitByMulticast(IpAddress target) {
    solicit(FrameBuilder.groupMac(target.solicitedNode()), target);
  }

  /** Asks every host to speak, from the link-local address and from each of these. */
  void queryAllNodes(List<IpAddress> sources) {
    send(to(ALL_NODES).nodeName(IpAddress.ALL_NODES, nonce));
    echoToAllNodes(linkLocal);
    sources.forEach(this::echoToAllNodes);
  }

  private void echoToAllNodes(IpAddress source) {
    send(
        new FrameBuilder(status.mac(), source, ALL_NODES)
            .echo(IpAddress.ALL_NODES, EchoPurpose.ALL_NODES, (int) nonce));
  }

  void testHolder(Mac mac, IpAddress target) {
    send(to(mac).echo(target, EchoPurpose.HOLDER, (int) nonce));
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

  void queryName(Mac mac, NameSource protocol, int type, List<Name> names) {
    send(to(mac).nameQuery(protocol, (int) nonce, type, names));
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
