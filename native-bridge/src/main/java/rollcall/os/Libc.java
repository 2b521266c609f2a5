package rollcall.os;

import com.sun.jna.LastErrorException;
import com.sun.jna.Native;
import com.sun.jna.NativeLong;
import com.sun.jna.Platform;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;

/** The C library calls that Java lacks. Each throws {@link LastErrorException} on failure. */
final class Libc {
  static final int AF_INET = 2;
  static final int AF_INET6 = 10;
  static final int EINTR = 4;
  static final int EAGAIN = 11;
  static final int MSG_DONTWAIT = 0x40;
  static final int ENOBUFS = 105;

  private static boolean registered;

  private Libc() {}

  /** Binds the calls; must come before any of them. */
  static synchronized void require() throws IOException {
    if (registered) {
      return;
    }
    try {
      Native.register(Libc.class, Platform.C_LIBRARY_NAME);
      registered = true;
    } catch (LinkageError e) {
      throw new IOException(
          "native code cannot be loaded from the temporary folder; set"
              + " ROLLCALL_JAVA_OPTS=-Djna.tmpdir=DIR to a folder that is writable and not mounted"
              + " noexec.",
          e);
    }
  }

  /** Room for a C structure. */
  static ByteBuffer struct(int size) {
    return ByteBuffer.allocate(size).order(ByteOrder.nativeOrder());
  }

  static byte[] number(int value) {
    return struct(4).putInt(value).array();
  }

  /**
   * A sockaddr_in or sockaddr_in6. The kernel heeds the interface only for an address that needs
   * one.
   */
  static byte[] socketAddress(byte[] address, int port, int device) {
    boolean v4 = address.length == 4;
    ByteBuffer name = ByteBuffer.allocate(v4 ? 16 : 28).order(ByteOrder.nativeOrder());
    name.putShort((short) (v4 ? AF_INET : AF_INET6)).put((byte) (port >> 8)).put((byte) port);
    return (v4 ? name.put(address) : name.putInt(0).put(address).putInt(device)).array();
  }

  static IOException failure(LastErrorException cause) {
    return new IOException(strerror(cause.getErrorCode()), cause);
  }

  static native String strerror(int error);

  static native int setsockopt(int fd, int level, int option, byte[] value, int length)
      throws LastErrorException;

  static native NativeLong sendmsg(int fd, com.sun.jna.Pointer message, int flags)
      throws LastErrorException;

  static native NativeLong recvmsg(int fd, com.sun.jna.Pointer message, int flags)
      throws LastErrorException;

  static native int socket(int domain, int type, int protocol) throws LastErrorException;

  static native int bind(int fd, byte[] address, int length) throws LastErrorException;

  static native NativeLong write(int fd, byte[] buffer, NativeLong length)
      throws LastErrorException;

  static native NativeLong read(int fd, ByteBuffer buffer, NativeLong length)
      throws LastErrorException;

  static native NativeLong sendto(
      int fd, byte[] buffer, NativeLong length, int flags, byte[] address, int addressLength)
      throws LastErrorException;

  static native int poll(ByteBuffer fds, NativeLong count, int timeout) throws LastErrorException;

  static native int eventfd(int initial, int flags) throws LastErrorException;

  static native int open(String path, int flags) throws LastErrorException;

  static native int ioctl(int fd, NativeLong request, byte[] argument) throws LastErrorException;

  static native int close(int fd);

  static native int pipe2(int[] fds, int flags) throws LastErrorException;

  static native int prctl(
      int option, NativeLong second, NativeLong third, NativeLong fourth, NativeLong fifth);

  static native int capset(int[] header, int[] sets);

  static native int kill(int pid, int signal);
}
