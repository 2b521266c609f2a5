package rollcall.os;

import java.io.IOException;
import java.nio.ByteBuffer;

/** Adds to the kernel's ARP and IPv6 neighbour tables, as in rtnetlink(7). One thread uses it. */
public final class KernelNeighbours implements AutoCloseable {
  private static final int RTM_GETNEIGH = 30;
  private static final int CREATE = 0x400;
  private static final int NDA_DST = 1;
  private static final int NDA_LLADDR = 2;
  private static final short NUD_STALE = 0x04;
  private static final int NUD_VALID = 0xde;

  private final NetlinkSocket socket = new NetlinkSocket(0);

  /** Opens the socket; only a change needs CAP_NET_ADMIN. */
  public KernelNeighbours() throws IOException {}

  /**
   * Gives the MAC for an address of 4 or 16 octets, unless the kernel has one. The entry is stale,
   * so the kernel uses it at once and then checks it by unicast.
   */
  public void addIfUnresolved(int device, byte[] address, byte[] mac) throws IOException {
    if (socket
        .get(RTM_GETNEIGH, entry(device, address, (short) 0))
        .filter(row -> (row.body().getShort(8) & NUD_VALID) != 0)
        .isEmpty()) {
      ByteBuffer entry = entry(device, address, NUD_STALE);
      KernelRoutes.attribute(entry, NDA_LLADDR, mac);
      socket.change(KernelTables.RTM_NEWNEIGH, CREATE, entry.putShort((short) 0), 0);
    }
  }

  private static ByteBuffer entry(int device, byte[] address, short state) {
    ByteBuffer entry =
        Libc.struct(64)
            .put((byte) (address.length == 4 ? Libc.AF_INET : Libc.AF_INET6))
            .position(4)
            .putInt(device)
            .putShort(state)
            .position(12);
    KernelRoutes.attribute(entry, NDA_DST, address);
    return entry;
  }

  @Override
  public void close() {
    socket.close();
  }
}
