package rollcall.wire;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.IOException;
import java.util.List;
import java.util.Set;
import org.xbill.DNS.Name;
import rollcall.net.IpAddress;
import rollcall.net.NameSource;

/** Reads the names that a host holds in NetBIOS (RFC 1001 and 1002). */
final class NetbiosDecoder {
  static final int NAME_PORT = 137;
  static final int DATAGRAM_PORT = 138;
  static final int NODE_STATUS = 0x21;

  /** The name {@code *}, to which every node answers. */
  static final Name ANY_NODE = Name.fromConstantString("CK" + "A".repeat(30) + ".");

  private static final int ADDRESS = 0x20;
  private static final int RESPONSE = 0x8000;

  /** The opcodes of registration, refresh in both its spellings, and multihomed registration. */
  private static final Set<Integer> REGISTRATIONS = Set.of(5, 8, 9, 15);

  private static final int GROUP = 0x8000;
  private static final int LEAVING_OR_IN_CONFLICT = 0x1800;
  private static final int WORKSTATION = 0x00;
  private static final int FILE_SERVER = 0x20;
  private static final int NAME_LENGTH = 16;
  private static final String BROWSER_MAILSLOT = "\\MAILSLOT\\BROWSE";

  private NetbiosDecoder() {}

  /** Reads a registration or a node status answer. */
  static Payload nameService(ByteReader in, IpAddress sender, boolean unrouted)
      throws MalformedException {
    in.skip(2);
    int flags = in.u16();
    int questions = in.u16();
    int answers = in.u16();
    in.skip(2);
    int additionals = in.u16();
    if ((flags & RESPONSE) == 0
        && REGISTRATIONS.contains(flags >> 11)
        && questions == 1
        && additionals == 1) {
      byte[] name = name(in);
      in.skip(4);
      name(in);
      boolean isAddress = in.u16() == ADDRESS;
      in.skip(8);
      boolean own = isAddress && (in.u16() & GROUP) == 0 && in.ipv4Address().equals(sender);
      return own ? claim(name, sender, false, unrouted) : FrameDecoder.PLAIN;
    }
    if ((flags & 0xf80f) != RESPONSE || questions != 0 || answers != 1) {
      return FrameDecoder.PLAIN;
    }
    name(in);
    return in.u16() == NODE_STATUS ? nodeStatus(in, sender, unrouted) : FrameDecoder.PLAIN;
  }

  /** The first name is the machine's, and those after it are aliases. */
  private static Payload nodeStatus(ByteReader in, IpAddress sender, boolean unrouted)
      throws MalformedException {
    in.skip(8);
    for (int left = in.u8(); left > 0; left--) {
      Payload claim = claim(in.bytes(NAME_LENGTH), sender, true, unrouted);
      if ((in.u16() & (GROUP | LEAVING_OR_IN_CONFLICT)) == 0
          && claim instanceof Payload.NameBindings) {
        return claim;
      }
    }
    return FrameDecoder.PLAIN;
  }

  /** Reads the source of a browser datagram. */
  static Payload datagram(ByteReader in, IpAddress sender, boolean unrouted)
      throws MalformedException {
    int type = in.u8();
    in.skip(3);
    if (type < 0x10 || type > 0x12 || !in.ipv4Address().equals(sender)) {
      return FrameDecoder.PLAIN;
    }
    in.skip(6);
    byte[] source = name(in);
    byte[] destination = name(in);
    // Some devices send in their workgroup's name.
    boolean own =
        !stem(source).equals(stem(destination))
            && new String(in.rest(), ISO_8859_1).contains(BROWSER_MAILSLOT);
    return own ? claim(source, sender, false, unrouted) : FrameDecoder.PLAIN;
  }

  /**
   * A name's 16 octets, which travel as 32 letters before the scope. A pointer to an earlier name
   * gives zeros.
   */
  private static byte[] name(ByteReader in) throws MalformedException {
    byte[] name = new byte[NAME_LENGTH];
    int length = in.u8();
    if (length >= 0xc0) {
      in.skip(1);
      return name;
    }
    if (length != 2 * NAME_LENGTH) {
      throw new MalformedException("not a NetBIOS name");
    }
    for (int i = 0; i < length; i++) {
      int half = in.u8() - 'A';
      if (half < 0 || half > 0xf) {
        throw new MalformedException("not a NetBIOS name");
      }
      name[i / 2] = (byte) (name[i / 2] << 4 | half);
    }
    for (int scope = in.u8(); scope != 0; scope = in.u8()) {
      in.skip(scope);
    }
    return name;
  }

  private static String stem(byte[] name) {
    return new String(name, 0, NAME_LENGTH - 1, ISO_8859_1).split("\0", -1)[0].stripTrailing();
  }

  /**
   * Other suffixes name users, workgroups and services, as does the {@code IS~} of Microsoft's web
   * server.
   */
  private static Payload claim(byte[] name, IpAddress sender, boolean answer, boolean unrouted)
      throws MalformedException {
    int suffix = name[NAME_LENGTH - 1];
    String stem = stem(name);
    if ((suffix != WORKSTATION && suffix != FILE_SERVER)
        || stem.isEmpty()
        || stem.startsWith("*")
        || stem.startsWith("IS~")) {
      return FrameDecoder.PLAIN;
    }
    try {
      Name label = new Name(((char) stem.length() + stem + '\0').getBytes(ISO_8859_1));
      return new Payload.NameBindings(
          NameSource.NETBIOS,
          List.of(new Payload.Binding(label, sender, true, answer)),
          false,
          List.of(),
          unrouted);
    } catch (IOException e) {
      throw new MalformedException("not a NetBIOS name");
    }
  }
}
