package rollcall.agent;

import java.util.List;
import java.util.function.Consumer;
import java.util.random.RandomGenerator;
import org.xbill.DNS.Name;
import rollcall.loop.Timeline;
import rollcall.loop.TokenBucket;
import rollcall.net.IpAddress;
import rollcall.net.IpPrefix;
import rollcall.net.Mac;
import rollcall.net.NameSource;
import rollcall.wire.FrameBuilder;

/** Sends one link's probes, within the budget for those that may go unanswered. */
final class ProbeSender {
  private final Timeline timeline;
  private final RandomGenerator random;
  private final Consumer<byte[]> frames;
  private final TokenBucket budget = new TokenBucket(4096, 10);

  /** For MACs with a second sign of life, once the budget is spent. */
  private final TokenBucket reserve = new TokenBucket(1024, 10);

  private InterfaceState status = InterfaceState.DOWN;
  private IpAddress linkLocal = IpAddress.UNSPECIFIED;
  private long nonce;
  private long formerNonce;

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

  /** Pays for a probe of an address that may not exist. */
  boolean takeToken(boolean secondSign) {
    return budget.take(timeline.now()) || (secondSign && reserve.take(timeline.now()));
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

  /** Asks every host to speak, from the link-local address and from each prefix. */
  void queryAllNodes(List<IpPrefix> prefixes) {
    Mac allNodes = FrameBuilder.groupMac(IpAddress.ALL_NODES);
    send(to(allNodes).nodeName(IpAddress.ALL_NODES, nonce));
    send(to(allNodes).echo(IpAddress.ALL_NODES));
    sources(prefixes)
        .forEach(
            source ->
                send(new FrameBuilder(status.mac(), source, allNodes).echo(IpAddress.ALL_NODES)));
  }

  /**
   * Has a host show the source that it prefers in each prefix. The solicitation first puts our MAC
   * in its cache, as a firewall may keep this machine's kernel from answering for it.
   */
  void testSourceAddress(Mac mac, IpAddress known, List<IpPrefix> prefixes) {
    for (IpAddress source : sources(prefixes)) {
      FrameBuilder probes = new FrameBuilder(status.mac(), source, mac);
      send(probes.solicitation(known));
      send(probes.echo(known.solicitedNode()));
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

  /** One of our addresses in each prefix that has one. */
  private List<IpAddress> sources(List<IpPrefix> prefixes) {
    return prefixes.stream()
        .flatMap(
            prefix ->
                status.addresses().stream()
                    .map(InterfaceState.OwnAddress::address)
                    .filter(own -> !own.isLinkLocal() && prefix.contains(own))
                    .limit(1))
        .toList();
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
