package rollcall.os;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Changes the routes in the main table that carry rollcall's mark, as in rtnetlink(7). One thread
 * uses it. Addresses are 4 or 16 octets.
 */
public final class KernelRoutes implements AutoCloseable {
  /** No routing daemon is known to use this number. */
  static final byte PROTOCOL = (byte) 154;

  /** A route that the admin adds without a metric of its own is not replaced. */
  private static final int METRIC = 654;

  private static final int RTM_NEWLINK = 16;
  static final int RTM_NEWROUTE = 24;
  static final int RTM_DELROUTE = 25;
  private static final int RTM_GETROUTE = 26;
  private static final int CREATE_OR_REPLACE = 0x500;
  private static final int ESRCH = 3;
  private static final int RTA_DST = 1;
  private static final int RTA_SRC = 2;
  private static final int RTA_OIF = 4;
  private static final int RTA_GATEWAY = 5;
  private static final int RTA_PRIORITY = 6;
  private static final int RTA_PREFSRC = 7;
  private static final byte RT_TABLE_MAIN = (byte) 254;
  private static final int RT_SCOPE_LINK = 253;
  private static final int RT_SCOPE_NOWHERE = 255;
  private static final byte RTN_UNICAST = 1;
  private static final int RTNH_F_ONLINK = 4;
  private static final int RTM_F_FIB_MATCH = 0x2000;

  /**
   * A route of anyone's.
   *
   * @param device zero if it has several
   */
  public record Route(int length, int device, boolean hasGateway) {}

  private final NetlinkSocket socket = new NetlinkSocket(0);

  /** Opens the socket; only a change needs CAP_NET_ADMIN. */
  public KernelRoutes() throws IOException {}

  /** Adds or replaces a route. The gateway, if there is one, is taken to be on the link. */
  public void replace(
      byte[] destination, int length, int device, byte @Nullable [] gateway, byte[] source)
      throws IOException {
    ByteBuffer route =
        route(
            destination,
            length,
            gateway == null ? RT_SCOPE_LINK : 0,
            gateway == null ? 0 : RTNH_F_ONLINK);
    attribute(route, RTA_OIF, Libc.number(device));
    attribute(route, RTA_PREFSRC, source);
    if (gateway != null) {
      attribute(route, RTA_GATEWAY, gateway);
    }
    socket.change(RTM_NEWROUTE, CREATE_OR_REPLACE, route, 0);
  }

  /** Removes a route, unless it has gone already, as it does with its interface. */
  public void remove(byte[] destination, int length) throws IOException {
    socket.change(RTM_DELROUTE, 0, route(destination, length, RT_SCOPE_NOWHERE, 0), ESRCH);
  }

  /** Removes all of them. */
  public void flush() throws IOException {
    List<Descriptor.Step> removals = new ArrayList<>();
    socket.dump(
        RTM_GETROUTE,
        0,
        row -> {
          ByteBuffer destination = row.attributes(12).get(RTA_DST);
          if (row.body().get(5) == PROTOCOL && destination != null) {
            byte[] octets = new byte[destination.limit()];
            int length = Byte.toUnsignedInt(row.body().get(1));
            destination.get(octets);
            removals.add(() -> remove(octets, length));
          }
        });
    for (Descriptor.Step removal : removals) {
      removal.take();
    }
  }

  /** The route that a packet would take, if there is one. */
  public Optional<Route> lookUp(byte[] source, byte[] destination) throws IOException {
    byte bits = (byte) (8 * destination.length);
    ByteBuffer question =
        Libc.struct(64)
            .put((byte) (destination.length == 4 ? Libc.AF_INET : Libc.AF_INET6))
            .put(bits)
            .put(bits)
            .position(8)
            .putInt(RTM_F_FIB_MATCH);
    attribute(question, RTA_SRC, source);
    attribute(question, RTA_DST, destination);
    return socket
        .get(RTM_GETROUTE, question)
        .filter(row -> row.body().get(7) == RTN_UNICAST)
        .map(
            row -> {
              Map<Integer, ByteBuffer> attributes = row.attributes(12);
              ByteBuffer device = attributes.get(RTA_OIF);
              return new Route(
                  Byte.toUnsignedInt(row.body().get(1)),
                  device == null ? 0 : device.getInt(0),
                  attributes.containsKey(RTA_GATEWAY));
            });
  }

  /** Sets an interface up, so that routes can lead to it. */
  public void bringUp(int device, int mtu) throws IOException {
    ByteBuffer link =
        Libc.struct(24)
            .putInt(0)
            .putInt(device)
            .putInt(KernelTables.IFF_UP)
            .putInt(KernelTables.IFF_UP);
    attribute(link, KernelTables.IFLA_MTU, Libc.number(mtu));
    socket.change(RTM_NEWLINK, 0, link, 0);
  }

  private static ByteBuffer route(byte[] destination, int length, int scope, int flags) {
    ByteBuffer route =
        Libc.struct(128)
            .put((byte) (destination.length == 4 ? Libc.AF_INET : Libc.AF_INET6))
            .put((byte) length)
            .putShort((short) 0);
    route.put(RT_TABLE_MAIN).put(PROTOCOL).put((byte) scope).put(RTN_UNICAST).putInt(flags);
    attribute(route, RTA_DST, destination);
    attribute(route, RTA_PRIORITY, Libc.number(METRIC));
    return route;
  }

  static void attribute(ByteBuffer message, int type, byte[] value) {
    message.putShort((short) (4 + value.length)).putShort((short) type).put(value);
  }

  @Override
  public void close() {
    socket.close();
  }
}
