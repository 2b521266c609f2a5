package rollcall.os;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * The kernel's neighbour table of one IP version, as in arp(7). Netlink shows it in every network
 * namespace, where the sysctls appear only in the first.
 *
 * @param entries how many it holds now
 * @param softLimit gc_thresh2, above which entries are removed after five seconds
 * @param hardLimit gc_thresh3, above which packets to further neighbours are dropped
 */
public record NeighbourTable(boolean ipv4, int entries, int softLimit, int hardLimit) {
  private static final int RTM_GETNEIGHTBL = 66;
  private static final int AF_UNSPEC = 0;
  private static final int NDTA_THRESH2 = 3;
  private static final int NDTA_THRESH3 = 4;
  private static final int NDTA_CONFIG = 5;

  /** The tables of IPv4 and, if the kernel has it, IPv6. */
  public static List<NeighbourTable> read() throws IOException {
    List<NeighbourTable> tables = new ArrayList<>();
    try (NetlinkSocket socket = new NetlinkSocket(0)) {
      socket.dump(RTM_GETNEIGHTBL, AF_UNSPEC, row -> of(row).ifPresent(tables::add));
    }
    return tables;
  }

  /** A row with no limits holds one interface's timers. */
  private static Optional<NeighbourTable> of(NetlinkSocket.Message row) {
    Map<Integer, ByteBuffer> attributes = row.attributes(4);
    int family = row.body().get(0);
    ByteBuffer config = attributes.get(NDTA_CONFIG);
    ByteBuffer soft = attributes.get(NDTA_THRESH2);
    ByteBuffer hard = attributes.get(NDTA_THRESH3);
    return config == null
            || soft == null
            || hard == null
            || (family != Libc.AF_INET && family != Libc.AF_INET6)
        ? Optional.empty()
        : Optional.of(
            new NeighbourTable(
                family == Libc.AF_INET, config.getInt(4), soft.getInt(0), hard.getInt(0)));
  }
}
