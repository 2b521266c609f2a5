package rollcall.serverless.ans;

import java.util.List;
import java.util.Optional;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;
import org.xbill.DNS.Flags;
import org.xbill.DNS.Message;
import org.xbill.DNS.OPTRecord;
import org.xbill.DNS.Rcode;
import org.xbill.DNS.Section;
import org.xbill.DNS.TSIGRecord;
import rollcall.lookup.DnsQuestion;
import rollcall.net.IpAddress;
import rollcall.serverless.common.InterfaceAddresses;
import rollcall.serverless.common.MessageCounters;
import rollcall.serverless.common.UdpDatagram;
import rollcall.wire.TsigKey;

/**
 * Sends a node's messages on its links, signed if there is a key, and checks the signatures of
 * others'.
 */
final class AnsMessageSender {
  /** How far a query may be relayed. */
  private static final int MULTICAST_HOP_LIMIT = 32;

  /** A message as it arrived. */
  record ReceivedMessage(UdpDatagram datagram, Message message) {
    IpAddress sender() {
      return datagram.remote();
    }

    /** Whether its hop limit is still one that senders start with. */
    boolean isFromNeighbour() {
      int hopLimit = datagram.hopLimit();
      return datagram.local().isMulticast()
          ? hopLimit >= MULTICAST_HOP_LIMIT || hopLimit == 1
          : hopLimit == UdpDatagram.DEFAULT_HOP_LIMIT && message.getHeader().getFlag(Flags.QR);
    }

    DnsQuestion question() {
      return DnsQuestion.of(message.getQuestion());
    }
  }

  final MessageCounters counts = new MessageCounters();
  List<InterfaceAddresses> nics = List.of();

  private final int port;
  private final @Nullable TsigKey key;
  private final RandomGenerator random;
  private final AnsNode.Outputs outputs;

  AnsMessageSender(
      int port, @Nullable TsigKey key, RandomGenerator random, AnsNode.Outputs outputs) {
    this.port = port;
    this.key = key;
    this.random = random;
    this.outputs = outputs;
  }

  Optional<InterfaceAddresses> nic(String link) {
    return nics.stream().filter(nic -> nic.name().equals(link)).findFirst();
  }

  boolean isOwn(IpAddress address) {
    return nics.stream().anyMatch(nic -> nic.has(address));
  }

  /** The address that this node speaks from on a link, and is ranked by. */
  IpAddress source(String link) {
    return nic(link).stream()
        .flatMap(nic -> nic.addresses().stream())
        .filter(address -> !address.isV4())
        .findFirst()
        .orElse(IpAddress.UNSPECIFIED);
  }

  /** Sends a request to its name's group on every link, and returns its signature. */
  @Nullable TSIGRecord multicast(Message request) {
    if (key != null) {
      // An id is too short, and the clock may repeat, to tie an answer to this request alone.
      byte[] nonce = new byte[8];
      random.nextBytes(nonce);
      request.addRecord(
          new OPTRecord(1232, 0, 0, 0, new org.xbill.DNS.CookieOption(nonce)), Section.ADDITIONAL);
    }
    TsigKey.Signed signed = key == null ? null : key.sign(request, request.toWire(), null);
    byte[] wire = signed == null ? request.toWire() : signed.wire();
    IpAddress group = AnsMulticastGroups.of(request.getQuestion().getName());
    for (InterfaceAddresses nic : nics) {
      counts.add(MessageCounters.Counter.SENT);
      outputs
          .multicast()
          .accept(
              new UdpDatagram(
                  nic.name(), source(nic.name()), group, port, MULTICAST_HOP_LIMIT, wire));
    }
    return signed == null ? null : signed.signature();
  }

  void reply(ReceivedMessage request, Message reply) {
    unicast(request, request.datagram().remotePort(), reply, request.message().getTSIG());
  }

  /** Sends a node, unasked, what another one has answered. */
  void sendConflictNotice(ReceivedMessage fromPeer, Message answer) {
    unicast(fromPeer, port, answer, null);
  }

  private void unicast(
      ReceivedMessage fromPeer, int peerPort, Message message, @Nullable TSIGRecord request) {
    String link = fromPeer.datagram().link();
    byte[] wire =
        key == null ? message.toWire() : key.sign(message, message.toWire(), request).wire();
    counts.add(MessageCounters.Counter.SENT);
    outputs
        .unicast()
        .send(
            new UdpDatagram(
                link,
                source(link),
                fromPeer.sender(),
                peerPort,
                UdpDatagram.DEFAULT_HOP_LIMIT,
                wire),
            fromPeer.isFromNeighbour());
  }

  /**
   * Whether it has the signature that it needs. These nodes share no clock, so its time does not
   * count; dnsjava looks at that only once the MAC is right (RFC 8945, section 5.2).
   */
  boolean isAuthentic(ReceivedMessage received, @Nullable TSIGRecord request) {
    if (key == null) {
      return true;
    }
    try {
      int rcode = key.signer().verify(received.message(), received.datagram().payload(), request);
      return rcode == Rcode.NOERROR || rcode == Rcode.BADTIME;
    } catch (RuntimeException e) {
      return false;
    }
  }
}
