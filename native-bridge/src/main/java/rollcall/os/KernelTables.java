package rollcall.os;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import rollcall.os.NetlinkSocket.Message;

/** Reads the kernel's interfaces, addresses and neighbours, as in rtnetlink(7). */
public final class KernelTables {
  static final int RTM_NEWNEIGH = 28;
  static final int RTM_DELNEIGH = 29;

  private static final int RTM_GETLINK = 18;
  private static final int RTM_GETADDR = 22;
  private static final int RTM_GETNEIGH = 30;
  private static final int AF_UNSPEC = 0;

  private static final int ARPHRD_ETHER = 1;
  static final int IFF_UP = 0x1;
  private static final int IFF_LOWER_UP = 0x10000;
  private static final int IFLA_ADDRESS = 1;
  private static final int IFLA_IFNAME = 3;
  static final int IFLA_MTU = 4;
  private static final int IFA_ADDRESS = 1;
  private static final int IFA_LOCAL = 2;
  private static final int IFA_F_TEMPORARY = 0x01;
  private static final int IFA_F_DEPRECATED = 0x20;
  private static final int IFA_F_DADFAILED_OR_TENTATIVE = 0x48;
  private static final int NDA_DST = 1;
  private static final int NDA_LLADDR = 2;
  private static final int NDA_CACHEINFO = 3;
  private static final int NUD_REACHABLE = 0x02;
  private static final int NUD_RESOLVED = 0x9e;

  /** Ages come in clock ticks of USER_HZ, which is 100. */
  private static final long TICK_MILLIS = 10;

  private KernelTables() {}

  /**
   * Every interface. Addresses are read first, so one lost to a shutdown is seen with its cause.
   */
  public static List<Device> devices() throws IOException {
    Map<Integer, List<Device.Assigned>> addresses = new HashMap<>();
    List<Device> devices = new ArrayList<>();
    try (NetlinkSocket socket = new NetlinkSocket(0)) {
      socket.dump(
          RTM_GETADDR,
          AF_UNSPEC,
          row ->
              assigned(row)
                  .ifPresent(
                      address ->
                          addresses
                              .computeIfAbsent(row.body().getInt(4), index -> new ArrayList<>())
                              .add(address)));
      socket.dump(RTM_GETLINK, AF_UNSPEC, row -> devices.add(device(row, addresses)));
    }
    return devices;
  }

  /** Every neighbour whose MAC is known. */
  public static List<Neighbour> neighbours() throws IOException {
    List<Neighbour> neighbours = new ArrayList<>();
    try (NetlinkSocket socket = new NetlinkSocket(0)) {
      socket.dump(RTM_GETNEIGH, AF_UNSPEC, row -> neighbour(row).ifPresent(neighbours::add));
    }
    return neighbours;
  }

  private static Device device(Message row, Map<Integer, List<Device.Assigned>> addresses) {
    Map<Integer, ByteBuffer> attributes = row.attributes(16);
    int index = row.body().getInt(4);
    int flags = row.body().getInt(8);
    ByteBuffer name = attributes.get(IFLA_IFNAME);
    ByteBuffer mtu = attributes.get(IFLA_MTU);
    List<Device.Assigned> own = addresses.getOrDefault(index, List.of());
    return new Device(
        index,
        name == null ? "" : UTF_8.decode(name).toString().replace("\0", ""),
        row.body().getShort(2) == ARPHRD_ETHER ? mac(attributes.get(IFLA_ADDRESS)) : 0,
        mtu == null ? 0 : mtu.getInt(0),
        (flags & IFF_UP) != 0,
        (flags & IFF_UP) != 0 && (flags & IFF_LOWER_UP) != 0,
        own.stream().filter(address -> !isMapped(address)).toList(),
        own.stream().filter(KernelTables::isMapped).toList());
  }

  private static long mapped(ByteBuffer ipv4) {
    return 0xffffL << 32 | Integer.toUnsignedLong(ipv4.order(ByteOrder.BIG_ENDIAN).getInt(0));
  }

  private static boolean isMapped(Device.Assigned address) {
    return address.high() == 0 && address.low() >>> 32 == 0xffff;
  }

  private static Optional<Device.Assigned> assigned(Message row) {
    Map<Integer, ByteBuffer> attributes = row.attributes(8);
    ByteBuffer address = attributes.getOrDefault(IFA_LOCAL, attributes.get(IFA_ADDRESS));
    int flags = row.body().get(2);
    if (address != null && row.body().get(0) == Libc.AF_INET) {

      return Optional.of(
          new Device.Assigned(0, mapped(address), 96 + row.body().get(1), false, false));
    }
    if (row.body().get(0) != Libc.AF_INET6
        || address == null
        || (flags & IFA_F_DADFAILED_OR_TENTATIVE) != 0) {
      return Optional.empty();
    }
    address.order(ByteOrder.BIG_ENDIAN);
    return Optional.of(
        new Device.Assigned(
            address.getLong(0),
            address.getLong(8),
            Byte.toUnsignedInt(row.body().get(1)),
            (flags & IFA_F_DEPRECATED) != 0,
            (flags & IFA_F_TEMPORARY) != 0));
  }

  static Optional<Neighbour> neighbour(Message row) {
    boolean v4 = row.body().get(0) == Libc.AF_INET;
    if ((!v4 && row.body().get(0) != Libc.AF_INET6)
        || (row.body().getShort(8) & NUD_RESOLVED) == 0) {
      return Optional.empty();
    }
    Map<Integer, ByteBuffer> attributes = row.attributes(12);
    ByteBuffer address = attributes.get(NDA_DST);
    long mac = mac(attributes.get(NDA_LLADDR));
    if (address == null || mac == 0) {
      return Optional.empty();
    }
    ByteBuffer ages = attributes.get(NDA_CACHEINFO);
    long reachableAgo =
        ages == null || (row.body().getShort(8) & NUD_REACHABLE) == 0
            ? -1
            : Integer.toUnsignedLong(ages.getInt(0)) * TICK_MILLIS;
    address.order(ByteOrder.BIG_ENDIAN);
    return Optional.of(
        new Neighbour(
            row.body().getInt(4),
            v4 ? 0 : address.getLong(0),
            v4 ? mapped(address) : address.getLong(8),
            mac,
            reachableAgo));
  }

  private static long mac(@Nullable ByteBuffer bytes) {
    if (bytes == null || bytes.limit() != 6) {
      return 0;
    }
    bytes.order(ByteOrder.BIG_ENDIAN);
    return Short.toUnsignedLong(bytes.getShort(0)) << 32 | Integer.toUnsignedLong(bytes.getInt(2));
  }
}
