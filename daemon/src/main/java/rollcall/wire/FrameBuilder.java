package rollcall.wire;

import java.nio.ByteBuffer;
import java.util.List;
import org.xbill.DNS.DClass;
import org.xbill.DNS.Name;
import rollcall.net.IpAddress;
import rollcall.net.Mac;
import rollcall.net.NameSource;

/**
 * Builds the Ethernet frames that an Agent sends, from one MAC and address to one MAC. A question
 * for a group goes to a single card this way (RFC 6085) and disturbs no other.
 */
public record FrameBuilder(Mac from, IpAddress source, Mac to) {
  private static final IpAddress MDNS_GROUP = IpAddress.linkGroup(0xfb);
  private static final IpAddress LLMNR_GROUP = IpAddress.linkGroup(0x10003);

  private static final IpAddress MDNS_GROUP_V4 =
      IpAddress.of(new byte[] {(byte) 224, 0, 0, (byte) 251});
  private static final IpAddress LLMNR_GROUP_V4 =
      IpAddress.of(new byte[] {(byte) 224, 0, 0, (byte) 252});
  private static final int SHORTEST_FRAME = 60;

  /** Not 5353, so that an mDNS responder answers at once and by unicast (RFC 6762, section 6.7). */
  private static final int QUERY_PORT = 53700;

  private static final int ALL_LINK_SITE_AND_GLOBAL = 0x3a;
  private static final int LISTENER_DELAY_MILLIS = 100;

  /** Router Alert for MLD, then two octets of padding (RFC 2711). */
  private static final long ROUTER_ALERT_HEADER = 0x3a00_0502_0000_0100L;

  /** The MAC of an IPv6 multicast group (RFC 2464, section 7). */
  public static Mac groupMac(IpAddress group) {
    return new Mac(0x3333L << 32 | (group.low() & 0xffffffffL));
  }

  /** A neighbour solicitation. It carries our MAC, so the answer needs no look-up of its own. */
  public byte[] solicitation(IpAddress target) {
    ByteBuffer body = icmp(Icmp6Decoder.SOLICITATION, 28).putInt(0).put(target.toBytes());
    body.putShort((short) 0x0101).put(from.toBytes());
    return frame(to.isUnicast() ? target : target.solicitedNode(), FrameDecoder.ICMPV6, 255, body);
  }

  /** An ARP request. */
  public byte[] arpRequest(IpAddress target) {
    return ByteBuffer.allocate(SHORTEST_FRAME)
        .put(to.toBytes())
        .put(from.toBytes())
        .putShort((short) FrameDecoder.ETHERTYPE_ARP)
        .putLong(Ipv4Decoder.ARP_FOR_ETHERNET << 16 | 1)
        .put(from.toBytes())
        .put(source.toBytes())
        .put(new byte[6])
        .put(target.toBytes())
        .array();
  }

  /** An echo request, whose replies decode as {@link Payload.EchoReply}. */
  public byte[] echo(IpAddress destination, EchoPurpose purpose, int nonce) {
    boolean withGroup = purpose == EchoPurpose.MACHINE;
    ByteBuffer body =
        icmp(
                source.isV4() ? Ipv4Decoder.ECHO_REQUEST : Icmp6Decoder.ECHO_REQUEST,
                withGroup ? 16 : 12)
            .putShort((short) nonce)
            .putShort((short) purpose.sequence)
            .putLong(EchoPurpose.MARK);
    return frame(
        destination,
        source.isV4() ? Ipv4Decoder.ICMP : FrameDecoder.ICMPV6,
        purpose == EchoPurpose.HOLDER ? 1 : 255,
        withGroup ? body.putInt((int) destination.low()) : body);
  }

  /** An MLDv2 general query to one host (RFC 3810, section 5.1.15), with the default timers. */
  public byte[] listenerQuery(IpAddress host) {
    ByteBuffer body = icmp(Icmp6Decoder.LISTENER_QUERY, 24).putShort((short) LISTENER_DELAY_MILLIS);
    body.put(24, (byte) 2).put(25, (byte) 125);
    return frame(host, FrameDecoder.HOP_BY_HOP, 1, body);
  }

  /** A Node Information query for a name. BSD answers only if the subject is the destination. */
  public byte[] nodeName(IpAddress subject, long nonce) {
    return nodeQuery(subject, Icmp6Decoder.QTYPE_NAME, 0, nonce);
  }

  /** A Node Information query for all unicast addresses. */
  public byte[] nodeAddresses(IpAddress subject, long nonce) {
    return nodeQuery(subject, Icmp6Decoder.QTYPE_ADDRESSES, ALL_LINK_SITE_AND_GLOBAL, nonce);
  }

  /** An mDNS or LLMNR query; LLMNR allows just one name. */
  public byte[] nameQuery(NameSource protocol, int id, int type, List<Name> names) {
    byte[] query = query(id, type, names);
    return protocol == NameSource.MDNS
        ? udp(
            QUERY_PORT,
            source.isV4() ? MDNS_GROUP_V4 : MDNS_GROUP,
            MdnsLlmnrDecoder.MDNS_PORT,
            255,
            query)
        : udp(
            QUERY_PORT,
            source.isV4() ? LLMNR_GROUP_V4 : LLMNR_GROUP,
            MdnsLlmnrDecoder.LLMNR_PORT,
            255,
            query);
  }

  /** A NetBIOS query for all of a node's names. */
  public byte[] nodeStatus(IpAddress destination, int id) {
    return udp(
        QUERY_PORT,
        destination,
        NetbiosDecoder.NAME_PORT,
        255,
        query(id, NetbiosDecoder.NODE_STATUS, List.of(NetbiosDecoder.ANY_NODE)));
  }

  private static byte[] query(int id, int type, List<Name> names) {
    ByteBuffer query =
        ByteBuffer.allocate(12 + names.stream().mapToInt(name -> name.length() + 4).sum());
    query.putShort((short) id).putInt(names.size()).putShort((short) 0).putInt(0);
    names.forEach(
        name ->
            query.put(name.toWireCanonical()).putShort((short) type).putShort((short) DClass.IN));
    return query.array();
  }

  /** A UDP datagram. */
  public byte[] udp(int sourcePort, IpAddress destination, int port, int hopLimit, byte[] payload) {
    ByteBuffer body =
        ByteBuffer.allocate(8 + payload.length).putShort((short) sourcePort).putShort((short) port);
    return frame(
        destination, FrameDecoder.UDP, hopLimit, body.putInt(body.capacity() << 16).put(payload));
  }

  private byte[] nodeQuery(IpAddress subject, int qtype, int flags, long nonce) {
    ByteBuffer body =
        icmp(Icmp6Decoder.NODE_QUERY, 28).putShort((short) qtype).putShort((short) flags);
    return frame(subject, FrameDecoder.ICMPV6, 255, body.putLong(nonce).put(subject.toBytes()));
  }

  private static ByteBuffer icmp(int type, int bodyLength) {
    return ByteBuffer.allocate(4 + bodyLength).putInt(type << 24);
  }

  @SuppressWarnings("ByteBufferBackingArray") // Every body here comes from ByteBuffer.allocate.
  private byte[] frame(IpAddress destination, int nextHeader, int hopLimit, ByteBuffer body) {
    if (source.isV4()) {
      return ipv4Frame(destination, nextHeader, hopLimit, body);
    }
    boolean udp = nextHeader == FrameDecoder.UDP;
    body.putShort(
        udp ? 6 : 2,
        checksum(destination, udp ? FrameDecoder.UDP : FrameDecoder.ICMPV6, body.array()));
    int length = body.capacity() + (nextHeader == FrameDecoder.HOP_BY_HOP ? 8 : 0);
    ByteBuffer frame = ByteBuffer.allocate(54 + length).put(to.toBytes()).put(from.toBytes());
    frame.putShort((short) FrameDecoder.ETHERTYPE_IPV6).putInt(6 << 28).putShort((short) length);
    frame
        .put((byte) nextHeader)
        .put((byte) hopLimit)
        .put(source.toBytes())
        .put(destination.toBytes());
    if (nextHeader == FrameDecoder.HOP_BY_HOP) {
      frame.putLong(ROUTER_ALERT_HEADER);
    }
    return frame.put(body.array()).array();
  }

  @SuppressWarnings("ByteBufferBackingArray") // As above.
  private byte[] ipv4Frame(IpAddress destination, int protocol, int ttl, ByteBuffer body) {
    if (protocol == FrameDecoder.UDP) {
      body.putShort(6, checksum(destination, protocol, body.array()));
    } else {
      body.putShort(2, InternetChecksum.of(0, body.array()));
    }
    ByteBuffer header =
        ByteBuffer.allocate(20).putInt(0x4500 << 16 | (20 + body.capacity())).putInt(0);
    header
        .put((byte) ttl)
        .put((byte) protocol)
        .putShort((short) 0)
        .put(source.toBytes())
        .put(destination.toBytes());
    header.putShort(10, InternetChecksum.of(0, header.array()));
    return ByteBuffer.allocate(34 + body.capacity())
        .put(to.toBytes())
        .put(from.toBytes())
        .putShort((short) FrameDecoder.ETHERTYPE_IPV4)
        .put(header.array())
        .put(body.array())
        .array();
  }

  /** RFC 8200, section 8.1, and RFC 768. */
  private short checksum(IpAddress destination, int protocol, byte[] body) {
    short sum =
        InternetChecksum.of(protocol + body.length, source.toBytes(), destination.toBytes(), body);
    return sum == 0 && protocol == FrameDecoder.UDP ? -1 : sum;
  }
}
