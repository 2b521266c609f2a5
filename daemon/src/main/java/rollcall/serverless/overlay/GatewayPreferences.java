package rollcall.serverless.overlay;

import java.util.LinkedHashMap;
import java.util.Map;
import java.util.stream.Stream;
import org.xbill.DNS.DNSOutput;
import rollcall.net.IpAddress;
import rollcall.wire.ByteReader;
import rollcall.wire.MalformedException;

/**
 * The preferences of the servers that a message names, as far as they are not normal. They follow
 * the message's other fields, where release 0.1 does not look.
 */
record GatewayPreferences(Map<IpAddress, GatewayPreference> byAddress) {
  static final GatewayPreferences NONE = new GatewayPreferences(Map.of());

  static GatewayPreferences of(Stream<OverlayMember> servers) {
    Map<IpAddress, GatewayPreference> byAddress = new LinkedHashMap<>();
    servers
        .filter(server -> server.preference() != GatewayPreference.NORMAL)
        .forEach(server -> byAddress.put(server.address(), server.preference()));
    return new GatewayPreferences(byAddress);
  }

  GatewayPreference get(IpAddress address) {
    return byAddress.getOrDefault(address, GatewayPreference.NORMAL);
  }

  /** Reads them, unless the message has ended. */
  static GatewayPreferences read(ByteReader in) throws MalformedException {
    Map<IpAddress, GatewayPreference> byAddress = new LinkedHashMap<>();
    for (int left = in.hasMore() ? in.u16() : 0; left > 0; left--) {
      IpAddress address = in.address();
      int code = in.u8();
      byAddress.put(
          address,
          Stream.of(GatewayPreference.values())
              .filter(preference -> preference.code() == code)
              .findFirst()
              .orElseThrow(() -> new MalformedException("an unknown gateway preference")));
    }
    return new GatewayPreferences(byAddress);
  }

  /** Writes them, if there are any. */
  void write(DNSOutput out) {
    if (!byAddress.isEmpty()) {
      out.writeU16(byAddress.size());
    }
    byAddress.forEach(
        (address, preference) -> {
          out.writeByteArray(address.toV6Bytes());
          out.writeU8(preference.code());
        });
  }
}
