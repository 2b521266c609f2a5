package rollcall.os;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.sun.jna.LastErrorException;
import com.sun.jna.NativeLong;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.function.Consumer;

/**
 * A device that hands this process the packets routed to it. It goes with the process, and so do
 * those routes.
 */
public final class Tun implements AutoCloseable {
  public static final String PATH = "/dev/net/tun";

  private static final int O_RDWR_NONBLOCK = 0x802;
  private static final long TUNSETIFF = 0x400454caL;
  private static final short IFF_TUN_NO_PI = 0x1001;

  private final Descriptor file;
  private final int index;

  /** Makes it, down. */
  public Tun(String name) throws IOException {
    Libc.require();
    try {
      file = new Descriptor(Libc.open(PATH, O_RDWR_NONBLOCK | Descriptor.CLOEXEC));
    } catch (LastErrorException e) {
      throw new IOException("cannot open " + PATH + ": " + Libc.failure(e).getMessage(), e);
    }
    try {
      file.use(
          () ->
              Libc.ioctl(
                  file.fd,
                  new NativeLong(TUNSETIFF),
                  Libc.struct(40).put(name.getBytes(UTF_8)).putShort(16, IFF_TUN_NO_PI).array()));
      index =
          KernelTables.devices().stream()
              .filter(device -> device.name().equals(name))
              .findFirst()
              .orElseThrow(() -> new IOException("it was renamed"))
              .index();
    } catch (IOException e) {
      file.close();
      throw new IOException("cannot make the device " + name + ": " + e.getMessage(), e);
    }
  }

  /** The kernel's index of it. */
  public int index() {
    return index;
  }

  /** Passes on IP packets until it is closed. */
  public void read(Consumer<byte[]> receiver) throws IOException {
    ByteBuffer buffer = ByteBuffer.allocateDirect(1 << 16);
    file.serve(
        () -> {
          byte[] packet =
              new byte[Libc.read(file.fd, buffer, new NativeLong(buffer.capacity())).intValue()];
          buffer.get(0, packet);
          receiver.accept(packet);
        });
  }

  @Override
  public void close() {
    file.close();
  }
}
