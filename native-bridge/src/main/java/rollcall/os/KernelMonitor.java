package rollcall.os;

import java.io.IOException;

/** Follows changes to the kernel's interfaces, addresses and neighbours. */
public final class KernelMonitor {
  private static final int RTMGRP_LINK = 0x1;
  private static final int RTMGRP_NEIGH = 0x4;
  private static final int RTMGRP_IPV4_IFADDR = 0x10;
  private static final int RTMGRP_IPV6_IFADDR = 0x100;

  /** Hears of changes on the thread that called {@link #follow}. */
  public interface Observer {
    /** Interfaces or their addresses may have changed; {@link KernelTables} has the new state. */
    void devicesChanged();

    /** A neighbour was added or changed. */
    void neighbourSeen(Neighbour neighbour);
  }

  private final NetlinkSocket socket;

  /** Subscribes at once, so that no change after this call is missed. */
  public KernelMonitor() throws IOException {
    socket =
        new NetlinkSocket(RTMGRP_LINK | RTMGRP_NEIGH | RTMGRP_IPV4_IFADDR | RTMGRP_IPV6_IFADDR);
    try {
      socket.ignoreBridgeEntries();
    } catch (IOException e) { // They are then passed over here, which only takes longer.
    }
  }

  /** Reports changes until {@link #stop}. */
  public void follow(Observer observer) throws IOException {
    socket.follow(
        notice -> {
          if (notice.type() == KernelTables.RTM_NEWNEIGH) {
            KernelTables.neighbour(notice).ifPresent(observer::neighbourSeen);
          } else if (notice.type() != KernelTables.RTM_DELNEIGH) {
            observer.devicesChanged();
          }
        });
  }

  /** Makes {@link #follow} return, and frees the socket. */
  public void stop() {
    socket.close();
  }
}
