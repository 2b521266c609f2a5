package rollcall.wire;

import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;
import rollcall.base.Text;
import rollcall.net.DhcpIdentity;
import rollcall.net.IpAddress;
import rollcall.net.Mac;

/**
 * Reads a DHCPv4 client's name and identity, and what becomes of its lease (RFC 2131, 2132, 3396
 * and 4702).
 */
final class Dhcp4Decoder {
  private static final int BOOTREQUEST = 1;
  private static final int BOOTREPLY = 2;
  private static final int REQUEST = 3;
  private static final int DECLINE = 4;
  private static final int ACK = 5;
  private static final int RELEASE = 7;
  private static final long INFINITE = 0xffff_ffffL;
  private static final int ETHERNET_WITH_SIX_OCTETS = 0x0106;
  private static final long MAGIC_COOKIE = 0x63825363L;
  private static final int PAD = 0;
  private static final int HOST_NAME = 12;
  private static final int REQUESTED_ADDRESS = 50;
  private static final int LEASE_TIME = 51;
  private static final int OVERLOAD = 52;
  private static final int MESSAGE_TYPE = 53;
  private static final int CLIENT_ID = 61;
  private static final int CLIENT_FQDN = 81;
  private static final int END = 255;
  private static final int FQDN_IN_DNS_FORM = 0x04;
  private static final int FQDN_NAME = 3;
  private static final int MAX_OPTION = 512;
  private static final byte[] ABSENT = {};

  private Dhcp4Decoder() {}

  static Payload decode(ByteReader in) throws MalformedException {
    int operation = in.u8();
    if ((operation != BOOTREQUEST && operation != BOOTREPLY)
        || in.u16() != ETHERNET_WITH_SIX_OCTETS) {
      return FrameDecoder.PLAIN;
    }
    in.skip(1);
    long transaction = in.u32();
    in.skip(4);
    IpAddress held = in.ipv4Address();
    IpAddress granted = in.ipv4Address();
    in.skip(4);
    boolean relayed = in.u32() != 0;
    Mac client = in.take(16).mac();
    ByteReader serverName = in.take(64);
    ByteReader file = in.take(128);
    if (in.u32() != MAGIC_COOKIE) {
      return FrameDecoder.PLAIN;
    }
    Map<Integer, byte[]> options = new HashMap<>();
    collect(in, options);
    byte[] overloaded = options.getOrDefault(OVERLOAD, ABSENT);
    int overload = overloaded.length == 1 ? overloaded[0] : 0;
    if ((overload & 1) != 0) {
      collect(file, options);
    }
    if ((overload & 2) != 0) {
      collect(serverName, options);
    }
    byte[] typeOption = options.getOrDefault(MESSAGE_TYPE, ABSENT);
    int type = typeOption.length == 0 ? 0 : typeOption[0];
    if (operation == BOOTREPLY) {
      byte[] time = options.getOrDefault(LEASE_TIME, ABSENT);
      return type == ACK && granted.isHostAddress()
          ? new Payload.Dhcp4Ack(
              client,
              transaction,
              granted,
              time.length == 4 ? new ByteReader(time).u32() : INFINITE)
          : FrameDecoder.PLAIN;
    }
    byte[] requested = options.getOrDefault(REQUESTED_ADDRESS, ABSENT);
    IpAddress address = type == DECLINE && requested.length == 4 ? IpAddress.of(requested) : held;
    byte[] clientId = options.getOrDefault(CLIENT_ID, ABSENT);
    return new Payload.Dhcp4Request(
        client,
        relayed,
        name(options),
        clientId.length == 0 ? DhcpIdentity.of(client) : DhcpIdentity.ofClientId(clientId),
        transaction,
        type == REQUEST && !held.isHostAddress() ? Payload.LeaseStep.NONE : step(type),
        address);
  }

  private static Payload.LeaseStep step(int type) {
    return switch (type) {
      case REQUEST -> Payload.LeaseStep.RENEW;
      case RELEASE -> Payload.LeaseStep.RELEASE;
      case DECLINE -> Payload.LeaseStep.DECLINE;
      default -> Payload.LeaseStep.NONE;
    };
  }

  /**
   * RFC 3396: the parts of an option that comes more than once are joined. One that is cut short or
   * too long costs only itself.
   */
  private static void collect(ByteReader in, Map<Integer, byte[]> options)
      throws MalformedException {
    while (in.hasMore()) {
      int code = in.u8();
      if (code == END || !in.hasMore()) {
        return;
      }
      if (code == PAD) {
        continue;
      }
      int length = in.u8();
      if (length > in.remaining()) {
        return;
      }
      ByteReader value = in.take(length);
      if (code == HOST_NAME
          || (code >= REQUESTED_ADDRESS && code <= MESSAGE_TYPE)
          || code == CLIENT_ID
          || code == CLIENT_FQDN) {
        byte[] before = options.getOrDefault(code, ABSENT);
        if (before.length + value.remaining() > MAX_OPTION) {
          continue;
        }
        options.put(
            code,
            ByteBuffer.allocate(before.length + value.remaining())
                .put(before)
                .put(value.rest())
                .array());
      }
    }
  }

  /** RFC 4702, section 4: the FQDN option outranks the host name, if it can be read. */
  private static String name(Map<Integer, byte[]> options) {
    String hostName = Text.decode(options.getOrDefault(HOST_NAME, ABSENT));
    byte[] fqdn = options.getOrDefault(CLIENT_FQDN, ABSENT);
    if (fqdn.length <= FQDN_NAME) {
      return hostName;
    }
    byte[] field = Arrays.copyOfRange(fqdn, FQDN_NAME, fqdn.length);
    String name = FqdnOption.name(field, (fqdn[0] & FQDN_IN_DNS_FORM) != 0);
    return !name.isEmpty()
        ? name
        : hostName.isEmpty() ? FqdnOption.nameInOtherForm(field) : hostName;
  }
}
