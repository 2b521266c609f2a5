package rollcall.overlay;

import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.xbill.DNS.DNSOutput;
import rollcall.loop.Timeline;
import rollcall.net.IpAddress;
import rollcall.wire.Cursor;
import rollcall.wire.MalformedException;

/**
 * The draft's Domain Server Node Entity.
 *
 * @param ttl in seconds
 * @param unreachable its UTS: for how many seconds, counted from one, it has not answered; zero if
 *     it does
 * @param addresses those of the zone's replicas
 */
record Entity(Seat seat, boolean cached, long ttl, long unreachable, List<IpAddress> addresses) {
  static Entity read(Cursor whole) throws MalformedException {
    Cursor in = whole.take(whole.u16() - 2);
    Cursor name = in.take(in.u16());
    Dnsi zone = Dnsi.read(name);
    int type = in.u16();
    Seat seat = new Seat(zone, in.u16());
    long ttl = in.u32();
    long unreachable = in.u32();
    long count = in.u32();
    if (name.hasMore()
        || zone.depth() == 0
        || type > 1
        || seat.layer() > zone.depth()
        || count == 0
        || count * 16 != in.remaining()) {
      throw new MalformedException("a node entity whose fields disagree");
    }
    List<IpAddress> addresses = new ArrayList<>();
    while (in.hasMore()) {
      addresses.add(in.address());
    }
    return new Entity(seat, type == 1, ttl, unreachable, addresses);
  }

  void write(DNSOutput out) {
    byte[] name = seat.zone().toWire();
    out.writeU16(20 + name.length + 16 * addresses.size());
    out.writeU16(name.length);
    out.writeByteArray(name);
    out.writeU16(cached ? 1 : 0);
    out.writeU16(seat.layer());
    out.writeU32(ttl);
    out.writeU32(unreachable);
    out.writeU32(addresses.size());
    addresses.forEach(address -> out.writeByteArray(address.toV6Bytes()));
  }

  /** A tree entry for each of a server's zones. */
  static List<Entity> of(Server server, long now) {
    long unreachable = server.isUp() ? 0 : 1 + (now - server.downSince()) / 1000;
    return server.seats().stream()
        .map(
            seat ->
                new Entity(
                    seat, false, RouteTable.LEASE / 1000, unreachable, List.of(server.address())))
        .toList();
  }

  /** The servers that some entities name. */
  static List<Server> servers(List<Entity> entities, long now) {
    Map<IpAddress, Server> servers = new LinkedHashMap<>();
    for (Entity entity : entities) {
      long downSince =
          entity.unreachable == 0 ? Timeline.NEVER : now - 1000 * (entity.unreachable - 1);
      for (IpAddress address : entity.addresses) {
        servers.merge(
            address,
            Server.up(address, List.of(entity.seat)).since(downSince),
            (known, more) ->
                known.with(
                    Stream.concat(known.seats().stream(), more.seats().stream())
                        .limit(Site.ZONE_LIMIT)
                        .toList()));
      }
    }
    return List.copyOf(servers.values());
  }
}
