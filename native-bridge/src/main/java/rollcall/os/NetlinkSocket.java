package rollcall.os;

import com.sun.jna.LastErrorException;
import com.sun.jna.Memory;
import com.sun.jna.Native;
import com.sun.jna.NativeLong;
import com.sun.jna.Pointer;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;

/** A NETLINK_ROUTE socket, as in netlink(7). One thread uses it; any other may close it. */
final class NetlinkSocket implements AutoCloseable {
  /** Not the kernel's: stands for notifications that were lost because the socket was full. */
  static final int OVERRUN = -1;

  private static final int AF_NETLINK = 16;
  private static final int SOCK_RAW = 3;

  private static final int AF_BRIDGE = 7;
  private static final int SOL_SOCKET = 1;
  private static final int SO_ATTACH_FILTER = 26;
  private static final int BPF_LOAD_BYTE = 0x30;
  private static final int BPF_JUMP_IF_EQUAL = 0x15;
  private static final int BPF_RETURN = 0x06;
  private static final int HEADER = 16;
  private static final int NLMSG_ERROR = 2;
  private static final int NLMSG_DONE = 3;
  private static final int REQUEST = 0x1;
  private static final int ACKED_REQUEST = 0x5;
  private static final short DUMP_REQUEST = 0x301;

  /** One message without its header. The body is valid until the socket's next read. */
  record Message(int type, ByteBuffer body) {
    /** The attributes after the body's fixed part, by type. */
    Map<Integer, ByteBuffer> attributes(int fixedLength) {
      Map<Integer, ByteBuffer> found = new HashMap<>();
      for (int at = fixedLength; at + 4 <= body.limit(); ) {
        int length = Short.toUnsignedInt(body.getShort(at));
        if (length < 4 || at + length > body.limit()) {
          break;
        }
        found.put(body.getShort(at + 2) & 0x3fff, slice(body, at + 4, length - 4));
        at += align(length);
      }
      return found;
    }
  }

  private final Descriptor socket;
  private final ByteBuffer buffer =
      ByteBuffer.allocateDirect(1 << 16).order(ByteOrder.nativeOrder());

  /** Opens a socket that hears the multicast groups in the given mask. */
  NetlinkSocket(int groups) throws IOException {
    Libc.require();
    try {
      socket = new Descriptor(Libc.socket(AF_NETLINK, SOCK_RAW | Descriptor.CLOEXEC, 0));
      byte[] address = Libc.struct(12).putShort((short) AF_NETLINK).putInt(8, groups).array();
      Libc.bind(socket.fd, address, address.length);
    } catch (LastErrorException e) {
      throw failure(e);
    }
  }

  /**
   * Has the kernel leave out the notices of a bridge's forwarding table, of which each new MAC
   * makes one.
   */
  void ignoreBridgeEntries() throws IOException {
    int lowByteOfType = ByteOrder.nativeOrder() == ByteOrder.LITTLE_ENDIAN ? 4 : 5;
    int[][] program = {
      {BPF_LOAD_BYTE, 0, 0, HEADER},
      {BPF_JUMP_IF_EQUAL, 0, 3, AF_BRIDGE},
      {BPF_LOAD_BYTE, 0, 0, lowByteOfType},
      {BPF_JUMP_IF_EQUAL, 2, 0, KernelTables.RTM_NEWNEIGH},
      {BPF_JUMP_IF_EQUAL, 1, 0, KernelTables.RTM_DELNEIGH},
      {BPF_RETURN, 0, 0, -1},
      {BPF_RETURN, 0, 0, 0}
    };
    try (Memory code = new Memory(8L * program.length)) {
      ByteBuffer steps = code.getByteBuffer(0, code.size()).order(ByteOrder.nativeOrder());
      for (int[] step : program) {
        steps.putShort((short) step[0]).put((byte) step[1]).put((byte) step[2]).putInt(step[3]);
      }
      ByteBuffer filter =
          Libc.struct(2 * Native.POINTER_SIZE)
              .putShort((short) program.length)
              .position(Native.POINTER_SIZE);
      long address = Pointer.nativeValue(code);
      byte[] option =
          (Native.POINTER_SIZE == 8 ? filter.putLong(address) : filter.putInt((int) address))
              .array();
      socket.use(
          () -> Libc.setsockopt(socket.fd, SOL_SOCKET, SO_ATTACH_FILTER, option, option.length));
    }
  }

  /** Asks for a whole table of one address family and passes on each row. */
  void dump(int type, int family, Consumer<Message> rows) throws IOException {
    ByteBuffer request = ByteBuffer.allocate(HEADER + 16).order(ByteOrder.nativeOrder());
    request.putInt(request.capacity()).putShort((short) type).putShort(DUMP_REQUEST);
    request.put(HEADER, (byte) family);
    try {
      Libc.write(socket.fd, request.array(), new NativeLong(request.capacity()));
    } catch (LastErrorException e) {
      throw failure(e);
    }
    while (true) {
      for (Message notice : receive()) {
        if (notice.type() == NLMSG_DONE) {
          return;
        }
        if (notice.type() == NLMSG_ERROR || notice.type() == OVERRUN) {
          throw new IOException("netlink did not complete a dump of type " + type);
        }
        rows.accept(notice);
      }
    }
  }

  /**
   * Asks for a change, with the body up to its position, and fails on any error but the harmless
   * one.
   */
  void change(int type, int flags, ByteBuffer body, int harmless) throws IOException {
    request(type, ACKED_REQUEST | flags, body);
    for (Message notice : receive()) {
      int error = notice.type() == NLMSG_ERROR ? -notice.body().getInt(0) : 0;
      if (error != 0 && error != harmless) {
        throw new IOException(Libc.strerror(error));
      }
    }
  }

  /** Asks for one row, with the body up to its position. Any error means that there is none. */
  Optional<Message> get(int type, ByteBuffer body) throws IOException {
    request(type, REQUEST, body);
    return receive().stream().filter(row -> row.type() > NLMSG_DONE).findFirst();
  }

  private void request(int type, int flags, ByteBuffer body) throws IOException {
    int length = HEADER + body.position();
    byte[] request =
        Libc.struct(length)
            .putInt(length)
            .putShort((short) type)
            .putShort((short) flags)
            .putLong(0)
            .put(body.flip())
            .array();
    socket.use(() -> Libc.write(socket.fd, request, new NativeLong(length)));
  }

  /** Passes on notifications until it is closed. */
  void follow(Consumer<Message> notices) throws IOException {
    socket.serve(() -> receive().forEach(notices));
  }

  /** The messages of one datagram. */
  private List<Message> receive() throws IOException {
    int size;
    try {
      size = Libc.read(socket.fd, buffer, new NativeLong(buffer.capacity())).intValue();
    } catch (LastErrorException e) {
      return switch (e.getErrorCode()) {
        case Libc.EINTR -> List.of();
        case Libc.ENOBUFS -> List.of(new Message(OVERRUN, Libc.struct(0)));
        default -> throw failure(e);
      };
    }
    List<Message> notices = new ArrayList<>();
    for (int at = 0; at + HEADER <= size; ) {
      int length = buffer.getInt(at);
      if (length < HEADER || at + length > size) {
        break;
      }
      notices.add(
          new Message(buffer.getShort(at + 4), slice(buffer, at + HEADER, length - HEADER)));
      at += align(length);
    }
    return notices;
  }

  @Override
  public void close() {
    socket.close();
  }

  private static int align(int length) {
    return (length + 3) & ~3;
  }

  private static ByteBuffer slice(ByteBuffer whole, int from, int length) {
    return whole.slice(from, length).order(ByteOrder.nativeOrder());
  }

  private static IOException failure(LastErrorException cause) {
    return new IOException("netlink failed: " + cause.getMessage(), cause);
  }
}
