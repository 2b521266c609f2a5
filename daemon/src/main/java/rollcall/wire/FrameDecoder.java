package rollcall.wire;

import java.util.Optional;
import rollcall.net.IpAddress;
import rollcall.net.Mac;
import rollcall.net.NameSource;

/**
 * Reads a frame's link, IP and transport headers and hands the rest to its protocol. Checksums are
 * not verified: offload leaves them unfinished in frames captured where they were made.
 */
public final class FrameDecoder {
  public static final int ETHERTYPE_IPV6 = 0x86dd;
  static final int HOP_BY_HOP = 0;
  public static final int UDP = 17;
  public static final int ICMPV6 = 58;
  static final Payload PLAIN = new Payload.Traffic(false);
  static final Payload OPENING = new Payload.Traffic(true);

  static final int ETHERTYPE_IPV4 = 0x0800;
  static final int ETHERTYPE_ARP = 0x0806;
  private static final int TCP = 6;
  private static final int ROUTING = 43;
  private static final int DESTINATION_OPTIONS = 60;
  private static final int TCP_SYN = 0x02;
  private static final int TCP_ACK = 0x10;
  private static final Mac NO_MAC = new Mac(0);

  private record LinkHeader(Mac sender, Mac receiver, int etherType) {}

  private FrameDecoder() {}

  /** The frame, or nothing if it is not IP or ARP, or is IPv4 that tells nothing of a host. */
  public static Optional<Frame> decode(LinkType linkType, byte[] bytes) throws MalformedException {
    ByteReader in = new ByteReader(bytes);
    LinkHeader header = linkHeader(linkType, in);
    int etherType = header.etherType();
    int vlan = 0;
    while (etherType == 0x8100 || etherType == 0x88a8 || etherType == 0x9100) {
      vlan = in.u16() & 0xfff;
      etherType = in.u16();
    }
    return switch (etherType) {
      case ETHERTYPE_IPV6 -> Optional.of(ipv6(header, vlan, in));
      case ETHERTYPE_IPV4 -> Ipv4Decoder.packet(header.sender(), header.receiver(), vlan, in);
      case ETHERTYPE_ARP -> Ipv4Decoder.arp(header.sender(), header.receiver(), vlan, in);
      default -> Optional.empty();
    };
  }

  private static LinkHeader linkHeader(LinkType linkType, ByteReader in) throws MalformedException {
    return switch (linkType) {
      case ETHERNET -> {
        Mac receiver = in.mac();
        yield new LinkHeader(in.mac(), receiver, in.u16());
      }
      case COOKED_V1 -> {
        in.skip(4);
        yield new LinkHeader(cookedSender(in.u16(), in), NO_MAC, in.u16());
      }
      case COOKED_V2 -> {
        int etherType = in.u16();
        in.skip(9);
        yield new LinkHeader(cookedSender(in.u8(), in), NO_MAC, etherType);
      }
      case RAW, RAW_IPV6 ->
          new LinkHeader(
              NO_MAC, NO_MAC, in.copy().u8() >> 4 == 4 ? ETHERTYPE_IPV4 : ETHERTYPE_IPV6);
    };
  }

  private static Mac cookedSender(int length, ByteReader in) throws MalformedException {
    ByteReader field = in.take(8);
    return length == 6 ? field.mac() : NO_MAC;
  }

  private static Frame ipv6(LinkHeader header, int vlan, ByteReader in) throws MalformedException {
    if (in.u32() >>> 28 != 6) {
      throw new MalformedException("wrong IP version");
    }
    int length = in.u16();
    int protocol = in.u8();
    int hopLimit = in.u8();
    IpAddress source = in.address();
    IpAddress destination = in.address();
    if (source.isMulticast()) {
      throw new MalformedException("a group as source");
    }
    // Bulk traffic is often captured in part, and its headers are all that is needed.
    boolean whole = length <= in.remaining();
    ByteReader body = whole && length > 0 ? in.take(length) : in;
    while (protocol == HOP_BY_HOP || protocol == ROUTING || protocol == DESTINATION_OPTIONS) {
      protocol = body.u8();
      body.skip(body.u8() * 8 + 6);
    }
    boolean onLink = source.isLinkScope() || destination.isLinkScope();
    Payload payload = PLAIN;
    if (protocol == ICMPV6) {
      if (!whole) {
        throw new MalformedException("cut short");
      }
      onLink |= Icmp6Decoder.isNeighbourDiscovery(body.copy().u8());
      payload = Icmp6Decoder.decode(body, source, destination, hopLimit);
    } else if (protocol == UDP) {
      payload = udp(body, source, hopLimit == 255);
    } else if (protocol == TCP) {
      body.skip(13);
      payload = (body.u8() & (TCP_SYN | TCP_ACK)) == TCP_SYN ? OPENING : PLAIN;
    }
    return new Frame(
        header.sender(), header.receiver(), vlan, source, destination, onLink, payload);
  }

  static Payload udp(ByteReader in, IpAddress source, boolean unrouted) throws MalformedException {
    int from = in.u16();
    int to = in.u16();
    int length = in.u16() - 8;
    in.skip(2);
    if (from == MdnsLlmnrDecoder.MDNS_PORT) {
      return MdnsLlmnrDecoder.decode(NameSource.MDNS, in.take(length), source, unrouted);
    }
    if (from == MdnsLlmnrDecoder.LLMNR_PORT || to == MdnsLlmnrDecoder.LLMNR_PORT) {
      return MdnsLlmnrDecoder.decode(NameSource.LLMNR, in.take(length), source, unrouted);
    }
    if (!source.isV4()) {
      // Clients of DNS and QUIC open an exchange.
      return to == 546 || to == 547
          ? Dhcp6Decoder.decode(in.take(length))
          : to == 53 || to == 443 ? OPENING : PLAIN;
    }
    if (to == 67 || (from == 67 && to == 68)) {
      return Dhcp4Decoder.decode(in.take(length));
    }
    if (from == NetbiosDecoder.NAME_PORT || to == NetbiosDecoder.NAME_PORT) {
      return NetbiosDecoder.nameService(in.take(length), source, unrouted);
    }
    return to == NetbiosDecoder.DATAGRAM_PORT
        ? NetbiosDecoder.datagram(in.take(length), source, unrouted)
        : PLAIN;
  }
}
