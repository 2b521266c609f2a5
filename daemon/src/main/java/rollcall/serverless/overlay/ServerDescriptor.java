package rollcall.serverless.overlay;

import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.xbill.DNS.DNSOutput;
import rollcall.loop.Timeline;
import rollcall.net.IpAddress;
import rollcall.wire.ByteReader;
import rollcall.wire.MalformedException;

/**
 * The draft's Domain Server Node Entity.
 *
 * @param ttl in seconds
 * @param unreachableSeconds its UTS: for how many seconds, counted from one, it has not answered;
 *     zero if it does
 * @param addresses those of the zone's replicas
 */
record ServerDescriptor(
    ZoneLayer position,
    boolean cached,
    long ttl,
    long unreachableSeconds,
    List<IpAddress> addresses) {
  static ServerDescriptor read(ByteReader whole) throws MalformedException {
    ByteReader in = whole.take(whole.u16() - 2);
    ByteReader name = in.take(in.u16());
    RootFirstName zone = RootFirstName.read(name);
    int type = in.u16();
    ZoneLayer position = new ZoneLayer(zone, in.u16());
    long ttl = in.u32();
    long unreachable = in.u32();
    long count = in.u32();
    if (name.hasMore()
        || zone.depth() == 0
        || type > 1
        || position.layer() > zone.depth()
        || count == 0
        || count * 16 != in.remaining()) {
      throw new MalformedException("a node entity whose fields disagree");
    }
    List<IpAddress> addresses = new ArrayList<>();
    while (in.hasMore()) {
      addresses.add(in.address());
    }
    return new ServerDescriptor(position, type == 1, ttl, unreachable, addresses);
  }

  void write(DNSOutput out) {
    byte[] name = position.zone().toWire();
    out.writeU16(20 + name.length + 16 * addresses.size());
    out.writeU16(name.length);
    out.writeByteArray(name);
    out.writeU16(cached ? 1 : 0);
    out.writeU16(position.layer());
    out.writeU32(ttl);
    out.writeU32(unreachableSeconds);
    out.writeU32(addresses.size());
    addresses.forEach(address -> out.writeByteArray(address.toV6Bytes()));
  }

  /** A tree entry for each of a server's zones. */
  static List<ServerDescriptor> of(OverlayMember server, long now) {
    long unreachable = server.isUp() ? 0 : 1 + (now - server.downSince()) / 1000;
    return server.positions().stream()
        .map(
            position ->
                new ServerDescriptor(
                    position,
                    false,
                    OverlayRouteTable.ENTRY_TTL / 1000,
                    unreachable,
                    List.of(server.address())))
        .toList();
  }

  /** The servers that some entities name. */
  static List<OverlayMember> servers(
      List<ServerDescriptor> entities, GatewayPreferences preferences, long now) {
    Map<IpAddress, OverlayMember> servers = new LinkedHashMap<>();
    for (ServerDescriptor entity : entities) {
      long downSince =
          entity.unreachableSeconds == 0
              ? Timeline.NEVER
              : now - 1000 * (entity.unreachableSeconds - 1);
      for (IpAddress address : entity.addresses) {
        servers.merge(
            address,
            OverlayMember.up(address, preferences.get(address), List.of(entity.position))
                .withDownSince(downSince),
            (known, more) ->
                known.withPositions(
                    Stream.concat(known.positions().stream(), more.positions().stream())
                        .limit(OverlayNodeSettings.ZONE_LIMIT)
                        .toList()));
      }
    }
    return List.copyOf(servers.values());
  }
}
