package rollcall.wire;

import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.zip.CRC32;
import rollcall.net.Mac;

/**
 * Turns the unencrypted data frames of one 802.11 capture (IEEE 802.11-2020, 9.3.2) into the
 * Ethernet frames that they stand for: from the first sender to the last receiver, whichever radios
 * carried them.
 */
public final class Ieee80211Decoder {
  // Frame control.
  private static final int VERSION_AND_TYPE = 0xf;
  private static final int DATA = 0x8;
  private static final int NO_BODY = 0x40;
  private static final int QOS = 0x80;
  private static final int TO_DS = 0x100;
  private static final int FROM_DS = 0x200;
  private static final int MORE_FRAGMENTS = 0x400;
  private static final int RETRY = 0x800;
  private static final int PROTECTED = 0x4000;
  private static final int HT_CONTROL = 0x8000;

  // QoS control.
  private static final int TRAFFIC_ID = 0xf;
  private static final int A_MSDU = 0x80;
  private static final int MESH_CONTROL = 0x100;

  private static final int FRAGMENT_NUMBER = 0xf;
  private static final int FCS_SIZE = 4;
  private static final int ETHERNET_HEADER_SIZE = 14;
  private static final long RFC_1042_SNAP = 0xaaaa03_000000L;
  private static final long BRIDGE_TUNNEL_SNAP = 0xaaaa03_0000f8L;

  /** IPv4, ARP, IPv6 and VLAN tags. EAPOL is not here: even an encrypted network sends it plain. */
  private static final Set<Integer> ETHERTYPES =
      Set.of(0x0800, 0x0806, 0x86dd, 0x8100, 0x88a8, 0x9100);

  /** Past this many the oldest is forgotten, well before its 12-bit number can come again. */
  private static final int RECENT_LIMIT = 1024;

  private record Transmission(Mac transmitter, Mac receiver, int trafficId, int sequence) {}

  private record Header(
      int control, int qos, Transmission transmission, Mac source, Mac destination) {
    boolean has(int bits) {
      return (control & bits) != 0;
    }
  }

  private final Set<Transmission> recent = new LinkedHashSet<>();
  private long encrypted;

  /** How many data frames were skipped because they are encrypted. */
  public long encryptedFrames() {
    return encrypted;
  }

  /**
   * The Ethernet frames in a captured one: none if it is encrypted, a repeat, or holds no IP or
   * ARP.
   *
   * @param whole false if the capture kept only the frame's start
   */
  public List<byte[]> decode(RadioHeader radio, byte[] bytes, boolean whole)
      throws MalformedException {
    ByteReader in = new ByteReader(bytes);
    RadioHeader.Facts facts = radio.read(in);
    if (LinkType.of(facts.linkType()).equals(Optional.of(LinkType.ETHERNET))) {
      return List.of(in.rest());
    }
    if (!RadioHeader.of(facts.linkType()).equals(Optional.of(RadioHeader.NONE))
        || !in.hasMore()
        || (in.copy().u8() & (VERSION_AND_TYPE | NO_BODY)) != DATA) {
      return List.of();
    }
    ByteReader start = in.copy();
    Header header = header(in);
    if (header.has(PROTECTED) && !facts.damaged()) {
      encrypted++;
      return List.of();
    }
    byte[] headerOctets = start.bytes(start.remaining() - in.remaining());
    in.skip(facts.padded() ? -headerOctets.length & 3 : 0);
    boolean hasFcs = facts.hasFcs() && whole;
    ByteReader body = in.take(in.remaining() - (hasFcs ? FCS_SIZE : 0));
    // A radio hands over frames with bit errors, which would make hosts and names of their own.
    if (facts.damaged()
        || (hasFcs && !isIntact(headerOctets, body.copy().rest(), RadioHeader.little32(in)))) {
      throw new MalformedException("wrong frame check sequence");
    }
    if (header.has(MORE_FRAGMENTS) || (header.transmission().sequence() & FRAGMENT_NUMBER) != 0) {
      throw new MalformedException("a fragment");
    }
    return isRepeat(header) ? List.of() : ethernetFrames(header, body);
  }

  private static Header header(ByteReader in) throws MalformedException {
    int control = RadioHeader.little16(in);
    in.skip(2);
    Mac receiver = in.mac();
    Mac transmitter = in.mac();
    Mac third = in.mac();
    int sequence = RadioHeader.little16(in);
    Mac source =
        switch (control & (TO_DS | FROM_DS)) {
          case TO_DS | FROM_DS -> in.mac();
          case FROM_DS -> third;
          default -> transmitter;
        };
    int qos = 0;
    if ((control & QOS) != 0) {
      qos = RadioHeader.little16(in);
      in.skip((control & HT_CONTROL) == 0 ? 0 : 4);
    }
    return new Header(
        control,
        qos,
        new Transmission(transmitter, receiver, qos & TRAFFIC_ID, sequence),
        source,
        (control & TO_DS) == 0 ? receiver : third);
  }

  /** Some drivers announce a check sequence and leave it zero. */
  private static boolean isIntact(byte[] header, byte[] body, int fcs) {
    CRC32 sum = new CRC32();
    sum.update(header);
    sum.update(body);
    return fcs == 0 || fcs == (int) sum.getValue();
  }

  /** A retry whose first try the capture missed is no repeat. */
  private boolean isRepeat(Header header) {
    boolean known = !recent.add(header.transmission());
    if (recent.size() > RECENT_LIMIT) {
      recent.remove(recent.iterator().next());
    }
    return known && header.has(RETRY);
  }

  private static List<byte[]> ethernetFrames(Header header, ByteReader body)
      throws MalformedException {
    boolean mesh = header.has(FROM_DS) && (header.qos() & MESH_CONTROL) != 0;
    // Some drivers take an aggregate apart and leave its bit set.
    if ((header.qos() & A_MSDU) == 0 || startsWithSnap(body)) {
      return ethernetFrame(header.destination(), header.source(), mesh, body).stream().toList();
    }
    List<byte[]> frames = new ArrayList<>();
    while (body.remaining() > ETHERNET_HEADER_SIZE) {
      Mac destination = body.mac();
      Mac source = body.mac();
      int length = body.u16();
      ethernetFrame(destination, source, mesh, body.take(Math.min(length, body.remaining())))
          .ifPresent(frames::add);
      body.skip(Math.min(body.remaining(), -(ETHERNET_HEADER_SIZE + length) & 3));
    }
    return frames;
  }

  private static Optional<byte[]> ethernetFrame(
      Mac destination, Mac source, boolean mesh, ByteReader in) throws MalformedException {
    if (mesh && !startsWithSnap(in)) {
      // Mesh control (9.2.4.7.3) names the ends that are outside the mesh.
      int addresses = in.u8() & 3;
      in.skip(5);
      Mac last = addresses == 2 ? in.mac() : destination;
      return ethernetFrame(last, addresses == 0 ? source : in.mac(), false, in);
    }
    if (!startsWithSnap(in)) {
      return Optional.empty();
    }
    in.skip(6);
    return ETHERTYPES.contains(in.copy().u16())
        ? Optional.of(
            ByteBuffer.allocate(12 + in.remaining())
                .put(destination.toBytes())
                .put(source.toBytes())
                .put(in.rest())
                .array())
        : Optional.empty();
  }

  private static boolean startsWithSnap(ByteReader in) throws MalformedException {
    long start = in.remaining() < Long.BYTES ? 0 : in.copy().u64() >>> 16;
    return start == RFC_1042_SNAP || start == BRIDGE_TUNNEL_SNAP;
  }
}
