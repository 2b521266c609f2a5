package rollcall.serverless.common;

import rollcall.net.IpAddress;
import rollcall.wire.ByteReader;
import rollcall.wire.FrameDecoder;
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
}
