package rollcall.ans;

import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;
import org.xbill.DNS.Message;
import org.xbill.DNS.OPTRecord;
import org.xbill.DNS.Rcode;
import org.xbill.DNS.Section;
import org.xbill.DNS.TSIGRecord;
import rollcall.net.IpAddress;
import rollcall.net.Nic;
import rollcall.wire.Datagram;
import rollcall.wire.Key;
import rollcall.zone.MessageCounts;
import rollcall.zone.Question;

/**
 * Sends a node's messages on its links, signed if there is a key, and checks the signatures of
 * others'.
 */
final class Post {
  /** How far a query may be relayed. */
  private static final int REACH = 32;

  /** A message as it arrived. */
  record Letter(Datagram datagram, Message message) {
    IpAddress sender() {
      return datagram.remote();
    }

    Question question() {
      return Question.of(message.getQuestion());
    }
  }

  final MessageCounts counts = new MessageCounts();
  List<Nic> nics = List.of();

  private final int port;
  private final @Nullable Key key;
  private final RandomGenerator random;
  private final Consumer<Datagram> socket;

  Post(int port, @Nullable Key key, RandomGenerator random, Consumer<Datagram> socket) {
    this.port = port;
    this.key = key;
    this.random = random;
    this.socket = socket;
  }

  Optional<Nic> nic(String link) {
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
    Key.Signed signed = key == null ? null : key.sign(request, request.toWire(), null);
    byte[] wire = signed == null ? request.toWire() : signed.wire();
    IpAddress group = Groups.of(request.getQuestion().getName());
    nics.forEach(
        nic -> send(new Datagram(nic.name(), source(nic.name()), group, port, REACH, wire)));
    return signed == null ? null : signed.signature();
  }

  void reply(Letter request, Message reply) {
    unicast(request, request.datagram().remotePort(), reply, request.message().getTSIG());
  }

  /** Sends a node, unasked, what another one has answered. */
  void tell(Letter fromIt, Message answer) {
    unicast(fromIt, port, answer, null);
  }

  private void unicast(
      Letter fromPeer, int peerPort, Message message, @Nullable TSIGRecord request) {
    String link = fromPeer.datagram().link();
    byte[] wire =
        key == null ? message.toWire() : key.sign(message, message.toWire(), request).wire();
    send(new Datagram(link, source(link), fromPeer.sender(), peerPort, Datagram.USUAL_HOPS, wire));
  }

  private void send(Datagram datagram) {
    counts.add(MessageCounts.Fate.SENT);
    socket.accept(datagram);
  }

  /**
   * Whether it has the signature that it needs. These nodes share no clock, so its time does not
   * count; dnsjava looks at that only once the MAC is right (RFC 8945, section 5.2).
   */
  boolean isAuthentic(Letter letter, @Nullable TSIGRecord request) {
    if (key == null) {
      return true;
    }
    try {
      int verdict = key.signer().verify(letter.message(), letter.datagram().payload(), request);
      return verdict == Rcode.NOERROR || verdict == Rcode.BADTIME;
    } catch (RuntimeException e) {
      return false;
    }
  }
}
