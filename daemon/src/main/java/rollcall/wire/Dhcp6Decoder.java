package rollcall.wire;

import java.util.ArrayList;
import java.util.List;
import rollcall.net.DhcpIdentity;
import rollcall.net.IpAddress;

/**
 * Reads DHCPv6 (RFC 8415, 4704 and 9686). Relay messages are passed over: their client is on
 * another link, and the MAC in its DUID may be another card's.
 */
final class Dhcp6Decoder {
  private static final int SOLICIT = 1;
  private static final int REQUEST = 3;
  private static final int CONFIRM = 4;
  private static final int RENEW = 5;
  private static final int REBIND = 6;
  private static final int REPLY = 7;
  private static final int INFORMATION_REQUEST = 11;
  private static final int ADDR_REG_INFORM = 36;
  private static final int CLIENT_ID = 1;
  private static final int IA_NA = 3;
  private static final int IA_ADDRESS = 5;
  private static final int CLIENT_FQDN = 39;
  private static final int MAX_DUID = 130;

  private record Setting(int code, Cursor value) {}

  private record Grant(IpAddress address, boolean valid) {}

  private Dhcp6Decoder() {}

  static Payload decode(Cursor in) throws MalformedException {
    int type = in.u8();
    in.skip(3);
    return switch (type) {
      case SOLICIT, REQUEST, INFORMATION_REQUEST -> request(options(in), List.of());
      case CONFIRM, RENEW, REBIND -> {
        List<Setting> options = options(in);
        yield request(options, associated(options).stream().map(Grant::address).toList());
      }
      case REPLY ->
          new Payload.Dhcp6Reply(
              associated(options(in)).stream().filter(Grant::valid).map(Grant::address).toList());
      case ADDR_REG_INFORM -> registration(options(in));
      default -> FrameDecoder.PLAIN;
    };
  }

  private static Payload request(List<Setting> options, List<IpAddress> leased)
      throws MalformedException {
    DhcpIdentity identity = null;
    for (Setting option : options) {
      if (option.code() == CLIENT_ID && option.value().remaining() <= MAX_DUID) {
        identity = DhcpIdentity.ofDuid(option.value().rest());
      }
    }
    return new Payload.Dhcp6Request(name(options), identity, leased);
  }

  private static Payload registration(List<Setting> options) throws MalformedException {
    List<Grant> grants = grants(options);
    if (grants.size() != 1) {
      throw new MalformedException("a registration without exactly one address");
    }
    return new Payload.Registration(grants.get(0).address(), grants.get(0).valid(), name(options));
  }

  private static String name(List<Setting> options) throws MalformedException {
    for (Setting option : options) {
      if (option.code() == CLIENT_FQDN) {
        option.value().skip(1);
        return option.value().dottedName();
      }
    }
    return "";
  }

  private static List<Grant> associated(List<Setting> options) throws MalformedException {
    List<Grant> grants = new ArrayList<>();
    for (Setting option : options) {
      if (option.code() == IA_NA) {
        option.value().skip(12);
        grants.addAll(grants(options(option.value())));
      }
    }
    return grants;
  }

  private static List<Grant> grants(List<Setting> options) throws MalformedException {
    List<Grant> grants = new ArrayList<>();
    for (Setting option : options) {
      if (option.code() == IA_ADDRESS) {
        IpAddress address = option.value().address();
        option.value().skip(4);
        grants.add(new Grant(address, option.value().u32() != 0));
      }
    }
    return grants;
  }

  private static List<Setting> options(Cursor in) throws MalformedException {
    List<Setting> options = new ArrayList<>();
    while (in.hasMore()) {
      options.add(new Setting(in.u16(), in.take(in.u16())));
    }
    return options;
  }
}
