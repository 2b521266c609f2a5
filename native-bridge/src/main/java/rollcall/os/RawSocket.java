package rollcall.os;

import com.sun.jna.LastErrorException;
import com.sun.jna.NativeLong;
import java.io.IOException;
import java.util.HashMap;
import java.util.Map;

/** Sends whole IP packets, of either version, by the routes. One thread uses it. */
public final class RawSocket implements AutoCloseable {
  private static final int SOCK_RAW = 3;
  private static final int IPPROTO_RAW = 255;

  private final Map<Integer, Descriptor> sockets = new HashMap<>();

  /** Checks that it may. */
  public RawSocket() throws IOException {
    Libc.require();
    socket(Libc.AF_INET);
  }

  /** Sends one to its destination, which has 4 or 16 octets, and never waits. */
  public void send(byte[] packet, byte[] destination) throws IOException {
    Descriptor socket = socket(destination.length == 4 ? Libc.AF_INET : Libc.AF_INET6);
    byte[] name = Libc.socketAddress(destination, 0, 0);
    socket.use(
        () ->
            Libc.sendto(
                socket.fd,
                packet,
                new NativeLong(packet.length),
                Libc.MSG_DONTWAIT,
                name,
                name.length));
  }

  private Descriptor socket(int family) throws IOException {
    try {
      return sockets.computeIfAbsent(
          family,
          same -> new Descriptor(Libc.socket(family, SOCK_RAW | Descriptor.CLOEXEC, IPPROTO_RAW)));
    } catch (LastErrorException e) {
      throw Libc.failure(e);
    }
  }

  @Override
  public void close() {
    sockets.values().forEach(Descriptor::close);
  }
}
