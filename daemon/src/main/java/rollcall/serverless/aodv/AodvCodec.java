package rollcall.serverless.aodv;

import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import rollcall.net.IpAddress;
import rollcall.wire.ByteReader;
import rollcall.wire.MalformedException;

/** {@link AodvMessage} messages to bytes and back. */
public final class AodvCodec {
  private static final int RREQ = 1;
  private static final int RREP = 2;
  private static final int RERR = 3;
  private static final int RREP_ACK = 4;
  private static final int ACK_REQUIRED = 0x40;
  private static final int NO_DELETE = 0x80;
  private static final int FIRST_UNSKIPPABLE = 128;

  /** What fits any IPv6 link unfragmented. */
  private static final int MAX_MESSAGE_SIZE = 1232;

  private AodvCodec() {}

  /** Reads a message whose addresses have 4 or 16 octets. */
  public static AodvMessage decode(byte[] bytes, int size) throws MalformedException {
    if (bytes.length > MAX_MESSAGE_SIZE) {
      throw new MalformedException("too long");
    }
    ByteReader in = new ByteReader(bytes);
    int type = in.u8();
    int flags = in.u8();
    if (type == RREP_ACK) {
      return new AodvMessage.RouteReplyAck();
    }
    // A RREP's prefix size is passed over: only hosts get routes.
    in.skip(1);
    int count = in.u8();
    return switch (type) {
      case RREQ ->
          new AodvMessage.RouteRequest(
              flags,
              count,
              (int) in.u32(),
              address(in, size),
              (int) in.u32(),
              address(in, size),
              (int) in.u32(),
              extensions(in));
      case RREP ->
          new AodvMessage.RouteReply(
              (flags & ACK_REQUIRED) != 0,
              count,
              address(in, size),
              (int) in.u32(),
              address(in, size),
              in.u32(),
              extensions(in));
      case RERR ->
          new AodvMessage.RouteError((flags & NO_DELETE) != 0, unreachable(in, count, size));
      default -> throw new MalformedException("unknown type");
    };
  }

  static IpAddress address(ByteReader in, int size) throws MalformedException {
    IpAddress address = IpAddress.of(in.bytes(size));
    if (address.isV4() != (size == 4)) {
      throw new MalformedException("an IPv4 address in an IPv6 message");
    }
    return address;
  }

  private static Map<IpAddress, Integer> unreachable(ByteReader in, int count, int size)
      throws MalformedException {
    if (count == 0) {
      throw new MalformedException("a RERR for no destination");
    }
    Map<IpAddress, Integer> unreachable = new LinkedHashMap<>();
    for (int i = 0; i < count; i++) {
      unreachable.put(address(in, size), (int) in.u32());
    }
    extensions(in);
    return unreachable;
  }

  private static List<AodvMessage.Extension> extensions(ByteReader in) throws MalformedException {
    List<AodvMessage.Extension> extensions = new ArrayList<>();
    while (in.hasMore()) {
      AodvMessage.Extension extension = new AodvMessage.Extension(in.u8(), in.bytes(in.u8()));
      if (extension.type() >= FIRST_UNSKIPPABLE || extension.value().length == 0) {
        throw new MalformedException("an extension that is empty, or unknown and not skippable");
      }
      extensions.add(extension);
    }
    return extensions;
  }

  /** Writes a message. */
  public static byte[] encode(AodvMessage message) {
    ByteBuffer out = ByteBuffer.allocate(MAX_MESSAGE_SIZE);
    if (message instanceof AodvMessage.RouteRequest request) {
      out.putInt(RREQ << 24 | request.flags() << 16 | request.hops()).putInt(request.id());
      out.put(request.destination().toBytes()).putInt(request.destinationSequence());
      put(
          out.put(request.originator().toBytes()).putInt(request.originatorSequence()),
          request.extensions());
    } else if (message instanceof AodvMessage.RouteReply reply) {
      out.putInt(RREP << 24 | (reply.ackRequired() ? ACK_REQUIRED : 0) << 16 | reply.hops());
      out.put(reply.destination().toBytes()).putInt(reply.sequence());
      put(out.put(reply.originator().toBytes()).putInt((int) reply.lifetime()), reply.extensions());
    } else if (message instanceof AodvMessage.RouteError error) {
      out.putInt(
          RERR << 24 | (error.noDelete() ? NO_DELETE : 0) << 16 | error.unreachable().size());
      error
          .unreachable()
          .forEach((destination, sequence) -> out.put(destination.toBytes()).putInt(sequence));
    } else {
      out.putShort((short) (RREP_ACK << 8));
    }
    return Arrays.copyOf(out.array(), out.position());
  }

  private static void put(ByteBuffer out, List<AodvMessage.Extension> extensions) {
    extensions.forEach(
        extension ->
            out.put((byte) extension.type())
                .put((byte) extension.value().length)
                .put(extension.value()));
  }
}
