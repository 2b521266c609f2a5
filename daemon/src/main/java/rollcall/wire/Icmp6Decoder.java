package rollcall.wire;

import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import rollcall.net.IpAddress;
import rollcall.net.Mac;

/** Reads neighbour discovery (RFC 4861), MLD (RFC 3810), echoes and Node Information (RFC 4620). */
final class Icmp6Decoder {
  static final int ECHO_REQUEST = 128;
  static final int LISTENER_QUERY = 130;
  static final int SOLICITATION = 135;
  static final int NODE_QUERY = 139;
  static final int QTYPE_NAME = 2;
  static final int QTYPE_ADDRESSES = 3;

  private static final int TIME_EXCEEDED = 3;
  private static final int ECHO_REPLY = 129;
  private static final int ROUTER_ADVERTISEMENT = 134;
  private static final int LISTENER_REPORT_V1 = 131;
  private static final int ROUTER_SOLICITATION = 133;
  private static final int ADVERTISEMENT = 136;
  private static final int REDIRECT = 137;
  private static final int NODE_REPLY = 140;
  private static final int LISTENER_REPORT_V2 = 143;
  private static final int TARGET_LINK_LAYER_ADDRESS = 2;
  private static final int MODE_IS_EXCLUDE = 2;
  private static final int CHANGE_TO_EXCLUDE = 4;

  private Icmp6Decoder() {}

  static boolean isNeighbourDiscovery(int type) {
    return type >= ROUTER_SOLICITATION && type <= REDIRECT;
  }

  static Payload decode(ByteReader in, IpAddress source, IpAddress destination, int hopLimit)
      throws MalformedException {
    int type = in.u8();
    int code = in.u8();
    in.skip(2);
    if (isNeighbourDiscovery(type) && (hopLimit != 255 || code != 0)) {
      throw new MalformedException("neighbour discovery that may have been routed");
    }
    return switch (type) {
      case SOLICITATION -> solicitation(in, source, destination);
      case ADVERTISEMENT -> advertisement(in);
      case ECHO_REQUEST -> FrameDecoder.OPENING;
      case ECHO_REPLY -> Objects.requireNonNullElse(EchoPurpose.read(in), FrameDecoder.PLAIN);
      case TIME_EXCEEDED -> timeExceeded(in);
      case ROUTER_ADVERTISEMENT, LISTENER_QUERY ->
          isOwnQuery(type, destination) ? FrameDecoder.PLAIN : new Payload.RouterMessage();
      case LISTENER_REPORT_V1 -> {
        in.skip(4);
        yield report(List.of(in.address()), true, true);
      }
      case LISTENER_REPORT_V2 -> listenerReport(in);
      case NODE_REPLY -> code == 0 ? nodeReply(in) : FrameDecoder.PLAIN;
      default -> FrameDecoder.PLAIN;
    };
  }

  /** A querier asks a group. rollcall itself, perhaps on another machine, asks one host. */
  private static boolean isOwnQuery(int type, IpAddress destination) {
    return type == LISTENER_QUERY && !destination.isMulticast();
  }

  private static Payload timeExceeded(ByteReader in) throws MalformedException {
    if (in.remaining() < 60) {
      return FrameDecoder.PLAIN;
    }
    in.skip(10);
    boolean icmp = in.u8() == FrameDecoder.ICMPV6;
    in.skip(17);
    IpAddress target = in.address();
    return icmp && in.u32() >>> 24 == ECHO_REQUEST && EchoPurpose.read(in) != null
        ? new Payload.TimeExceeded(target)
        : FrameDecoder.PLAIN;
  }

  /** RFC 4861, section 7.1.1. */
  private static Payload solicitation(ByteReader in, IpAddress source, IpAddress destination)
      throws MalformedException {
    in.skip(4);
    IpAddress target = target(in);
    targetMac(in);
    if (source.equals(IpAddress.UNSPECIFIED) && !destination.equals(destination.solicitedNode())) {
      throw new MalformedException("DAD not sent to a solicited-node group");
    }
    return new Payload.NeighbourSolicitation(target);
  }

  /** RFC 4861, section 7.1.2. */
  private static Payload advertisement(ByteReader in) throws MalformedException {
    int flags = in.u8();
    in.skip(3);
    return new Payload.NeighbourAdvertisement(
        target(in), (flags & 0x40) != 0, (flags & 0x80) != 0, (flags & 0x20) != 0, targetMac(in));
  }

  private static IpAddress target(ByteReader in) throws MalformedException {
    IpAddress target = in.address();
    if (!target.isAssignable()) {
      throw new MalformedException("a target that no host can have");
    }
    return target;
  }

  /** Checks the form of all options, and returns the target's MAC if one gives it. */
  private static @Nullable Mac targetMac(ByteReader options) throws MalformedException {
    Mac mac = null;
    while (options.hasMore()) {
      int type = options.u8();
      ByteReader value = options.take(options.u8() * 8 - 2);
      if (type == TARGET_LINK_LAYER_ADDRESS) {
        mac = value.mac();
      }
    }
    return mac;
  }

  private static Payload listenerReport(ByteReader in) throws MalformedException {
    in.skip(2);
    List<IpAddress> groups = new ArrayList<>();
    boolean current = false;
    for (int left = in.u16(); left > 0; left--) {
      int type = in.u8();
      int auxiliaryWords = in.u8();
      int sources = in.u16();
      IpAddress group = in.address();
      in.skip(sources * 16 + auxiliaryWords * 4);
      if (type == MODE_IS_EXCLUDE || type == CHANGE_TO_EXCLUDE) {
        groups.add(group);
        current |= type == MODE_IS_EXCLUDE;
      }
    }
    return report(groups, current, !current);
  }

  private static Payload report(List<IpAddress> groups, boolean current, boolean joined) {
    return new Payload.ListenerReport(
        groups.stream().filter(group -> group.equals(group.solicitedNode())).toList(),
        current,
        joined);
  }

  private static Payload nodeReply(ByteReader in) throws MalformedException {
    int qtype = in.u16();
    in.skip(2);
    long nonce = in.u64();
    if (qtype == QTYPE_NAME) {
      in.skip(4);
      return new Payload.NodeName(nonce, in.dottedName());
    }
    if (qtype != QTYPE_ADDRESSES) {
      return FrameDecoder.PLAIN;
    }
    List<IpAddress> addresses = new ArrayList<>();
    while (in.hasMore()) {
      in.skip(4);
      addresses.add(in.address());
    }
    return new Payload.NodeAddresses(nonce, addresses);
  }
}
