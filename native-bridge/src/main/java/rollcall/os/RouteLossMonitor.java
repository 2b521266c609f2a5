package rollcall.os;

import java.io.IOException;

/**
 * Tells when rollcall's routes to prefixes may have gone. The kernel removes an IPv4 route without
 * a notice when its source address or its interface goes, so any change to those counts.
 */
public final class RouteLossMonitor implements AutoCloseable {
  /** Links, and the addresses and routes of both IP versions. */
  private static final int GROUPS = 0x1 | 0x10 | 0x40 | 0x100 | 0x400;

  private final NetlinkSocket socket = new NetlinkSocket(GROUPS);

  /** Subscribes at once, so that no change after this call is missed. */
  public RouteLossMonitor() throws IOException {}

  /** Reports until it is closed. */
  public void follow(Runnable observer) throws IOException {
    socket.follow(
        notice -> {
          if (notice.type() < KernelRoutes.RTM_NEWROUTE || isOwnPrefixRemoved(notice)) {
            observer.run();
          }
        });
  }

  private static boolean isOwnPrefixRemoved(NetlinkSocket.Message notice) {
    return notice.type() == KernelRoutes.RTM_DELROUTE
        && notice.body().get(5) == KernelRoutes.PROTOCOL
        && Byte.toUnsignedInt(notice.body().get(1))
            < (notice.body().get(0) == Libc.AF_INET ? 32 : 128);
  }

  @Override
  public void close() {
    socket.close();
  }
}
