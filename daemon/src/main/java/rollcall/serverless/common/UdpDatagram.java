package rollcall.serverless.common;

import java.nio.ByteBuffer;
import rollcall.net.IpAddress;
import rollcall.net.Mac;
import rollcall.wire.ByteReader;
import rollcall.wire.FrameBuilder;
import rollcall.wire.FrameDecoder;
import rollcall.wire.InternetChecksum;
import rollcall.wire.MalformedException;

/**
 * A UDP datagram that a core has heard or wants sent.
 *
 * @param link its interface; empty in one that is sent leaves that to the routes
 * @param local its address at our end, which in one that is heard may be a group
 */
@SuppressWarnings("ArrayRecordComponent")
public record UdpDatagram(
    String link, IpAddress local, IpAddress remote, int remotePort, int hopLimit, byte[] payload) {
  /** The hop limit of one that has no reason for another. */
  public static final int DEFAULT_HOP_LIMIT = 64;

  private static final short ETHERTYPE_IPV4 = 0x0800;
  private static final int DONT_FRAGMENT = 0x4000;

  /** The datagram in an Ethernet frame of IPv6 with no extension header. */
  public static UdpDatagram fromFrame(String link, byte[] frame) throws MalformedException {
    ByteReader in = new ByteReader(frame);
    in.skip(12);
    int etherType = in.u16();
    in.skip(6);
    if (etherType != FrameDecoder.ETHERTYPE_IPV6 || in.u8() != FrameDecoder.UDP) {
      throw new MalformedException("not UDP over IPv6");
    }
    int hopLimit = in.u8();
    IpAddress source = in.address();
    IpAddress destination = in.address();
    int port = in.u16();
    in.skip(2);
    int length = in.u16() - 8;
    in.skip(2);
    return new UdpDatagram(link, destination, source, port, hopLimit, in.bytes(length));
  }

  /** It in an Ethernet frame, of either IP version. */
  public byte[] toFrame(Mac from, int localPort, Mac to) {
    if (!remote.isV4()) {
      return new FrameBuilder(from, local, to)
          .udp(localPort, remote, remotePort, hopLimit, payload);
    }
    int length = 8 + payload.length;
    ByteBuffer udp =
        ByteBuffer.allocate(length)
            .putInt(localPort << 16 | remotePort)
            .putInt(length << 16)
            .put(payload);
    short sum =
        InternetChecksum.of(
            FrameDecoder.UDP + length, local.toBytes(), remote.toBytes(), udp.array());
    udp.putShort(6, sum == 0 ? -1 : sum);
    ByteBuffer ip =
        ByteBuffer.allocate(20)
            .putInt(0x4500_0000 | (20 + length))
            .putInt(DONT_FRAGMENT)
            .putInt(hopLimit << 24 | FrameDecoder.UDP << 16)
            .put(local.toBytes())
            .put(remote.toBytes());
    ip.putShort(10, InternetChecksum.of(0, ip.array()));
    return ByteBuffer.allocate(34 + length)
        .put(to.toBytes())
        .put(from.toBytes())
        .putShort(ETHERTYPE_IPV4)
        .put(ip.array())
        .put(udp.array())
        .array();
  }
}
