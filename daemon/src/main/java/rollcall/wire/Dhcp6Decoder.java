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

  private record Option(int code, ByteReader value) {}

  private record IaAddress(IpAddress address, boolean valid) {}

  private Dhcp6Decoder() {}

  static Payload decode(ByteReader in) throws MalformedException {
    int type = in.u8();
    in.skip(3);
    return switch (type) {
      case SOLICIT, REQUEST, INFORMATION_REQUEST -> request(options(in), List.of());
      case CONFIRM, RENEW, REBIND -> {
        List<Option> options = options(in);
        yield request(
            options, nonTemporaryAddresses(options).stream().map(IaAddress::address).toList());
      }
      case REPLY ->
          new Payload.Dhcp6Reply(
              nonTemporaryAddresses(options(in)).stream()
                  .filter(IaAddress::valid)
                  .map(IaAddress::address)
                  .toList());
      case ADDR_REG_INFORM -> registration(options(in));
      default -> FrameDecoder.PLAIN;
    };
  }

  private static Payload request(List<Option> options, List<IpAddress> leased)
      throws MalformedException {
    DhcpIdentity identity = null;
    for (Option option : options) {
      if (option.code() == CLIENT_ID && option.value().remaining() <= MAX_DUID) {
        identity = DhcpIdentity.ofDuid(option.value().rest()).withIaid(iaid(options));
      }
    }
    return new Payload.Dhcp6Request(name(options), identity, leased);
  }

  private static Payload registration(List<Option> options) throws MalformedException {
    List<IaAddress> addresses = iaAddresses(options);
    if (addresses.size() != 1) {
      throw new MalformedException("a registration without exactly one address");
    }
    return new Payload.Registration(
        addresses.get(0).address(), addresses.get(0).valid(), name(options));
  }

  private static String name(List<Option> options) throws MalformedException {
    for (Option option : options) {
      if (option.code() == CLIENT_FQDN && option.value().hasMore()) {
        option.value().skip(1);
        return FqdnOption.nameInOtherForm(option.value().rest());
      }
    }
    return "";
  }

  private static List<IaAddress> nonTemporaryAddresses(List<Option> options)
      throws MalformedException {
    List<IaAddress> addresses = new ArrayList<>();
    for (Option option : options) {
      if (option.code() == IA_NA && option.value().remaining() >= 12) {
        ByteReader association = option.value().copy();
        association.skip(12);
        addresses.addAll(iaAddresses(options(association)));
      }
    }
    return addresses;
  }

  private static List<IaAddress> iaAddresses(List<Option> options) throws MalformedException {
    List<IaAddress> addresses = new ArrayList<>();
    for (Option option : options) {
      if (option.code() == IA_ADDRESS && option.value().remaining() >= 24) {
        IpAddress address = option.value().address();
        option.value().skip(4);
        addresses.add(new IaAddress(address, option.value().u32() != 0));
      }
    }
    return addresses;
  }

  private static long iaid(List<Option> options) throws MalformedException {
    for (Option option : options) {
      if (option.code() == IA_NA && option.value().remaining() >= 12) {
        return option.value().copy().u32();
      }
    }
    return DhcpIdentity.NO_IAID;
  }

  /** Those before the first one that is cut short. */
  private static List<Option> options(ByteReader in) throws MalformedException {
    List<Option> options = new ArrayList<>();
    while (in.remaining() >= 4) {
      int code = in.u16();
      int length = in.u16();
      if (length > in.remaining()) {
        break;
      }
      options.add(new Option(code, in.take(length)));
    }
    return options;
  }
}
