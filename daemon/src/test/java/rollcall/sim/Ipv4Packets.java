package rollcall.sim;

import static java.nio.charset.StandardCharsets.UTF_8;
import static rollcall.sim.TestPackets.bytes;
import static rollcall.sim.TestPackets.u16;
import static rollcall.sim.TestPackets.udp;

import java.util.List;
import org.xbill.DNS.Record;
import rollcall.net.IpAddress;
import rollcall.net.Mac;

/** Builds the IPv4 and ARP frames that hosts and DHCP servers send. */
public final class Ipv4Packets {
  public static final IpAddress ANY = IpAddress.UNSPECIFIED_V4;
  public static final IpAddress EVERYONE = address("255.255.255.255");
  public static final IpAddress MDNS = address("224.0.0.251");

  private Ipv4Packets() {}

  public static IpAddress address(String text) {
    return IpAddress.parse(text).orElseThrow();
  }

  public static byte[] ip(
      Mac from,
      Mac to,
      IpAddress source,
      IpAddress destination,
      int protocol,
      int ttl,
      byte[] body) {
    return bytes(
        to,
        from,
        "0800 4500",
        u16(body.length + 20),
        "0000 0000",
        u16(ttl << 8 | protocol),
        "0000",
        source,
        destination,
        body);
  }

  public static byte[] broadcast(Mac from, IpAddress source, int port, byte[] data) {
    return ip(from, Mac.BROADCAST, source, EVERYONE, 17, 128, udp(port, port, data));
  }

  public static byte[] arp(Mac from, Mac to, boolean reply, IpAddress source, IpAddress target) {
    return bytes(
        to, from, "0806 0001 0800 0604", u16(reply ? 2 : 1), from, source, new byte[6], target);
  }

  public static byte[] announcement(Mac from, IpAddress address) {
    return arp(from, Mac.BROADCAST, false, address, address);
  }

  public static byte[] mdns(Mac from, IpAddress source, Record... answers) {
    return ip(
        from,
        TestPackets.GROUP,
        source,
        MDNS,
        17,
        255,
        udp(5353, 5353, TestPackets.response(List.of(answers))));
  }

  /** A DHCP message of a type, such as 5 for an ACK, with its ciaddr and yiaddr. */
  public static byte[] dhcp(
      Mac from, Mac client, int type, IpAddress held, IpAddress granted, byte[] options) {
    boolean server = type == 2 || type == 5;
    return ip(
        from,
        Mac.BROADCAST,
        held,
        EVERYONE,
        17,
        64,
        udp(
            server ? 67 : 68,
            server ? 68 : 67,
            bytes(
                server ? "02" : "01",
                "0106",
                new byte[9],
                held,
                granted,
                new byte[8],
                client,
                new byte[202],
                "63825363 35",
                u16(0x100 | type),
                options,
                "ff")));
  }

  public static byte[] ack(Mac server, Mac client, IpAddress address, int seconds) {
    return dhcp(server, client, 5, ANY, address, bytes("3304", u16(seconds >> 16), u16(seconds)));
  }

  private static byte[] padded(String name, int suffix) {
    return ("%-15s%c".formatted(name, suffix)).getBytes(UTF_8);
  }

  private static byte[] netbiosName(String name, int suffix) {
    StringBuilder letters = new StringBuilder();
    for (byte octet : padded(name, suffix)) {
      letters.append((char) ('A' + (octet >> 4 & 0xf))).append((char) ('A' + (octet & 0xf)));
    }
    return TestPackets.labels(letters.toString());
  }

  public static byte[] registration(String name, int suffix, boolean group, IpAddress address) {
    return bytes(
        "0001 2910 0001 0000 0000 0001",
        netbiosName(name, suffix),
        "0020 0001 c00c 0020 0001 00000000 0006",
        group ? "8000" : "0000",
        address);
  }

  public static byte[] nameQuery(String name) {
    return bytes("0001 0110 0001 0000 0000 0000", netbiosName(name, 0), "0020 0001");
  }

  public static byte[] nodeStatus(String name) {
    return bytes(
        "0001 8400 0000 0001 0000 0000",
        netbiosName("*", 0),
        "0021 0001 00000000 0037 03",
        padded("WORKGROUP", 0),
        "8400",
        padded("ALICE", 3),
        "0400",
        padded(name, 0x20),
        "0400");
  }

  public static byte[] browserDatagram(String name, IpAddress source) {
    return bytes(
        "1102 0001",
        source,
        "008a 0000 0000",
        netbiosName(name, 0x20),
        netbiosName("WORKGROUP", 0x1d),
        "\\MAILSLOT\\BROWSE".getBytes(UTF_8));
  }
}
