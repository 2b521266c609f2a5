package rollcall.os;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.sun.jna.LastErrorException;
import com.sun.jna.NativeLong;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;

/** Sends datagrams to a Unix socket, such as /dev/log or systemd's, which Java itself cannot. */
public final class UnixDatagrams implements AutoCloseable {
  private static final short AF_UNIX = 1;
  private static final int SOCK_DGRAM = 2;
  private static final int CLOEXEC = 0x80000;

  private final int fd;
  private final byte[] address;
  private boolean closed;

  /**
   * A sender to a path, or to an abstract socket if that starts with {@code @}. It need not exist
   * yet.
   */
  public UnixDatagrams(String path) throws IOException {
    Libc.require();
    byte[] name = (path.startsWith("@") ? "\0" + path.substring(1) : path).getBytes(UTF_8);
    address =
        ByteBuffer.allocate(2 + name.length)
            .order(ByteOrder.nativeOrder())
            .putShort(AF_UNIX)
            .put(name)
            .array();
    try {
      fd = Libc.socket(AF_UNIX, SOCK_DGRAM | CLOEXEC, 0);
    } catch (LastErrorException e) {
      throw new IOException(e.getMessage(), e);
    }
  }

  /** Sends one, waiting while the receiver's queue is full. */
  public synchronized void send(byte[] datagram) throws IOException {
    try {
      if (!closed) {
        Libc.sendto(fd, datagram, new NativeLong(datagram.length), 0, address, address.length);
      }
    } catch (LastErrorException e) {
      throw new IOException(e.getMessage(), e);
    }
  }

  @Override
  public synchronized void close() {
    if (!closed) {
      closed = true;
      Libc.close(fd);
    }
  }
}
