package rollcall.wire;

import java.util.Objects;
import java.util.Optional;
import rollcall.net.IpAddress;
import rollcall.net.Mac;

/** Reads IPv4 (RFC 791), its ARP (RFC 826), and the ICMP answers to rollcall's echoes. */
final class Ipv4Decoder {
  static final int ICMP = 1;
  static final int ECHO_REQUEST = 8;

  /** Hardware and protocol types and lengths. */
  static final long ARP_FOR_ETHERNET = 0x0001_0800_0604L;

  private static final long ARP_FOR_IEEE_802 = 0x0006_0800_0604L;
  private static final int ECHO_REPLY = 0;
  private static final int TIME_EXCEEDED = 11;
  private static final int SHORTEST_HEADER = 20;

  private Ipv4Decoder() {}

  /** The frame, unless it is unicast traffic that says nothing of names or of our probes. */
  static Optional<Frame> packet(Mac sender, Mac receiver, int vlan, ByteReader in)
      throws MalformedException {
    int first = in.u8();
    if (first >> 4 != 4) {
      throw new MalformedException("wrong IP version");
    }
    in.skip(5);
    boolean fragment = (in.u16() & 0x3fff) != 0;
    int ttl = in.u8();
    int protocol = in.u8();
    in.skip(2);
    IpAddress source = in.ipv4Address();
    IpAddress destination = in.ipv4Address();
    in.skip((first & 0xf) * 4 - SHORTEST_HEADER);
    boolean unrouted = ttl == 1 || ttl == 32 || ttl == 64 || ttl == 128 || ttl == 255;
    Payload payload = FrameDecoder.PLAIN;
    if (!fragment && protocol == FrameDecoder.UDP) {
      payload = FrameDecoder.udp(in, source, unrouted);
    } else if (!fragment && protocol == ICMP) {
      payload = icmp(in);
    }
    boolean onLink = isOnLink(receiver, (int) destination.low(), ttl, unrouted);
    return payload instanceof Payload.Traffic && !onLink
        ? Optional.empty()
        : Optional.of(new Frame(sender, receiver, vlan, source, destination, onLink, payload));
  }

  /**
   * No router passes on the local groups or the limited broadcast. For other groups and a subnet's
   * broadcast, the TTL tells.
   */
  private static boolean isOnLink(Mac receiver, int destination, int ttl, boolean unrouted) {
    if (destination >>> 8 == 0xe00000 || destination == -1) {
      return true;
    }
    if (destination >>> 28 == 0xe) {
      return unrouted || ttl <= 4;
    }
    boolean broadcast =
        receiver.bits() == 0 ? (destination & 0xff) == 0xff : receiver.equals(Mac.BROADCAST);
    return broadcast && unrouted;
  }

  private static Payload icmp(ByteReader in) throws MalformedException {
    int type = in.u8();
    in.skip(3);
    if (type == ECHO_REPLY) {
      return Objects.requireNonNullElse(EchoPurpose.read(in), FrameDecoder.PLAIN);
    }
    // It need quote only eight octets of the echo, so the mark may be missing.
    if (type != TIME_EXCEEDED || in.remaining() < 4 + SHORTEST_HEADER + 8) {
      return FrameDecoder.PLAIN;
    }
    in.skip(13);
    boolean icmp = in.u8() == ICMP;
    in.skip(6);
    IpAddress target = in.ipv4Address();
    return icmp && in.u8() == ECHO_REQUEST ? new Payload.TimeExceeded(target) : FrameDecoder.PLAIN;
  }

  /** The frame, unless it is another kind of ARP, or speaks for another card. */
  static Optional<Frame> arp(Mac sender, Mac receiver, int vlan, ByteReader in)
      throws MalformedException {
    long kind = in.u32() << 16 | in.u16();
    int operation = in.u16();
    if ((kind != ARP_FOR_ETHERNET && kind != ARP_FOR_IEEE_802)
        || (operation != 1 && operation != 2)) {
      return Optional.empty();
    }
    Mac speaker = in.mac();
    IpAddress source = in.ipv4Address();
    in.skip(6);
    Frame frame =
        new Frame(
            sender,
            receiver,
            vlan,
            source,
            in.ipv4Address(),
            true,
            new Payload.Arp(operation == 2));
    return speaker.equals(sender) ? Optional.of(frame) : Optional.empty();
  }
}
