package rollcall.serverless.sim;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.nio.ByteBuffer;
import java.security.GeneralSecurityException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.Consumer;
import javax.crypto.spec.SecretKeySpec;
import rollcall.net.IpAddress;
import rollcall.serverless.common.UdpDatagram;
import rollcall.sim.TestPackets;

/**
 * One who has the group key, and writes the overlay's datagrams by hand as the manual gives them.
 */
public final class OverlayPacketBuilder {
  private OverlayPacketBuilder() {}

  public static UdpDatagram sign(IpAddress from, IpAddress to, byte[] message, long nonce) {
    byte[] signed = TestPackets.bytes(message, "%016x".formatted(nonce));
    try {
      javax.crypto.Mac hmac = javax.crypto.Mac.getInstance("HmacSHA256");
      hmac.init(new SecretKeySpec(new byte[32], "HmacSHA256"));
      byte[] tag =
          hmac.doFinal(TestPackets.bytes("rollcall overlay".getBytes(UTF_8), from, to, signed));
      return new UdpDatagram(
          "", from, to, 5372, 64, TestPackets.bytes(signed, Arrays.copyOf(tag, 16)));
    } catch (GeneralSecurityException e) {
      throw new AssertionError(e);
    }
  }

  public static int type(UdpDatagram datagram) {
    return datagram.payload()[2] >> 4;
  }

  public static byte[] message(UdpDatagram datagram) {
    return Arrays.copyOf(datagram.payload(), datagram.payload().length - 24);
  }

  /** The eight octets that start so many before the end. The nonce starts 24 before. */
  public static long number(UdpDatagram datagram, int fromEnd) {
    return ByteBuffer.wrap(datagram.payload()).getLong(datagram.payload().length - fromEnd);
  }

  /** The token of a query. */
  public static long token(UdpDatagram query) {
    return number(query, 34);
  }

  /** A node entity at layer 0. */
  public static byte[] entity(String zone, int type, int ttl, IpAddress address) {
    byte[] name = TestPackets.labels(zone);
    return TestPackets.bytes(
        "%04x %04x".formatted(36 + name.length, name.length),
        name,
        "%04x 0000 %08x 00000000 00000001".formatted(type, ttl),
        address);
  }

  /** A response with one TXT record, whose data is "a". */
  public static byte[] response(String question, String owner, String zone, IpAddress server) {
    return TestPackets.bytes(
        "0000 1000 4000 0001 0001 0000",
        TestPackets.labels(question),
        "0010 0001",
        TestPackets.labels(owner),
        "0010 0001 0000003c 0002 0161",
        entity(zone, 1, 300, server),
        "01");
  }

  public static byte[] join(String zone, IpAddress server) {
    return TestPackets.bytes(
        "0000 2080 2000 0000 0000 0000", entity(zone, 0, 7, server), "0000", server, new byte[8]);
  }

  public static byte[] query(String name, IpAddress origin) {
    return TestPackets.bytes(
        "0001 0000 8000 0001 0000 0000",
        TestPackets.labels(name),
        "0010 0001",
        origin,
        "0000000000000001 01 00");
  }

  /**
   * Sends a request to a member, meets its challenge, and returns all that it then sends at once.
   */
  public static List<UdpDatagram> request(
      SimulatedOverlayNetwork net, IpAddress from, IpAddress to, byte[] message) {
    List<UdpDatagram> sent = new ArrayList<>();
    Consumer<UdpDatagram> before = net.tap;
    net.tap = sent::add;
    net.deliver(sign(from, to, message, 0));
    if (!sent.isEmpty() && type(sent.get(0)) == 7) {
      net.deliver(sign(from, to, message, number(sent.remove(0), 32)));
    }
    net.tap = before;
    return sent;
  }
}
