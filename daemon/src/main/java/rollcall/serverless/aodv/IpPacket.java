package rollcall.serverless.aodv;

import java.nio.ByteBuffer;
import java.util.List;
import java.util.Optional;
import rollcall.net.IpAddress;
import rollcall.serverless.common.UdpDatagram;
import rollcall.wire.ByteReader;
import rollcall.wire.FrameDecoder;
import rollcall.wire.InternetChecksum;
import rollcall.wire.MalformedException;

/** An IP packet of either version, read as far as routing needs. */
@SuppressWarnings("ArrayRecordComponent")
public record IpPacket(IpAddress source, IpAddress destination, byte[] bytes) {
  private static final int ICMP = 1;
  private static final int V4_HEADER = 20;
  private static final int V6_HEADER = 40;

  /** Reads the addresses; the rest may be cut off. */
  public static IpPacket of(byte[] bytes) throws MalformedException {
    ByteReader in = new ByteReader(bytes);
    int version = in.u8() >> 4;
    if (version != 4 && version != 6) {
      throw new MalformedException("wrong IP version");
    }
    in.skip(version == 4 ? 11 : 7);
    int size = version == 4 ? 4 : 16;
    return new IpPacket(IpAddress.of(in.bytes(size)), IpAddress.of(in.bytes(size)), bytes);
  }

  /** Whether a UDP header for this port follows its own. */
  boolean isUdpTo(int port) {
    boolean v4 = bytes[0] >> 4 == 4;
    int header = v4 ? (bytes[0] & 0xf) * 4 : V6_HEADER;
    ByteBuffer in = ByteBuffer.wrap(bytes);
    return bytes[v4 ? 9 : 6] == FrameDecoder.UDP
        && (!v4 || (in.getChar(6) & 0x1fff) == 0)
        && header + 4 <= bytes.length
        && in.getChar(header + 2) == port;
  }

  /**
   * The ICMP error that says its host is unreachable. There is none for another error or a later
   * fragment (RFC 1122, section 3.2.2; RFC 4443, section 2.4).
   */
  public Optional<IpPacket> icmpUnreachable(IpAddress from) {
    boolean v4 = source.isV4();
    int header = v4 ? (bytes[0] & 0xf) * 4 : V6_HEADER;
    int type = header < bytes.length ? Byte.toUnsignedInt(bytes[header]) : 0;
    boolean errorForbidden =
        v4
            ? (ByteBuffer.wrap(bytes).getChar(6) & 0x1fff) != 0
                || (bytes[9] == ICMP && List.of(3, 4, 5, 11, 12).contains(type))
            : bytes[6] == FrameDecoder.ICMPV6 && (type < 128 || type == 137);
    if (errorForbidden || source.equals(source.unspecified())) {
      return Optional.empty();
    }
    int quoted = Math.min(bytes.length, v4 ? 576 - V4_HEADER - 8 : 1280 - V6_HEADER - 8);
    ByteBuffer error =
        ByteBuffer.allocate(8 + quoted)
            .putInt(v4 ? 0x0301_0000 : 0x0103_0000)
            .putInt(0)
            .put(bytes, 0, quoted);
    int length = error.capacity();
    ByteBuffer packet = ByteBuffer.allocate((v4 ? V4_HEADER : V6_HEADER) + length);
    if (v4) {
      // The kernel fills in the header's id and checksum.
      packet
          .putInt(0x4500_0000 | (V4_HEADER + length))
          .putInt(0)
          .putInt(UdpDatagram.DEFAULT_HOP_LIMIT << 24 | ICMP << 16);
      error.putShort(2, InternetChecksum.of(0, error.array()));
    } else {
      packet
          .putInt(6 << 28)
          .putInt(length << 16 | FrameDecoder.ICMPV6 << 8 | UdpDatagram.DEFAULT_HOP_LIMIT);
      error.putShort(
          2,
          InternetChecksum.of(
              FrameDecoder.ICMPV6 + length, from.toBytes(), source.toBytes(), error.array()));
    }
    return Optional.of(
        new IpPacket(
            from,
            source,
            packet.put(from.toBytes()).put(source.toBytes()).put(error.array()).array()));
  }
}
