package rollcall.sim;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.stream.Stream;
import org.xbill.DNS.AAAARecord;
import org.xbill.DNS.DClass;
import org.xbill.DNS.Flags;
import org.xbill.DNS.Message;
import org.xbill.DNS.Name;
import org.xbill.DNS.Record;
import org.xbill.DNS.Section;
import org.xbill.DNS.Type;
import rollcall.net.IpAddress;
import rollcall.net.Mac;

/** Builds the frames that hosts send. It shares no code with the product's own codecs. */
public final class TestPackets {
  public static final IpAddress MDNS = IpAddress.linkGroup(0xfb);
  public static final IpAddress LLMNR = IpAddress.linkGroup(0x10003);
  public static final Mac GROUP = new Mac(0x333300000001L);

  private TestPackets() {}

  public static IpAddress address(String text) {
    return IpAddress.parseV6(text).orElseThrow();
  }

  public static Mac mac(String text) {
    return Mac.parse(text).orElseThrow();
  }

  /** Joins byte arrays, addresses, MACs and hex strings. */
  public static byte[] bytes(Object... parts) {
    ByteArrayOutputStream out = new ByteArrayOutputStream();
    for (Object part : parts) {
      if (part instanceof IpAddress address) {
        out.writeBytes(address.toBytes());
      } else if (part instanceof Mac mac) {
        out.writeBytes(mac.toBytes());
      } else {
        out.writeBytes(
            part instanceof String hex
                ? HexFormat.of().parseHex(hex.replace(" ", ""))
                : (byte[]) part);
      }
    }
    return out.toByteArray();
  }

  public static byte[] u16(int value) {
    return new byte[] {(byte) (value >> 8), (byte) value};
  }

  public static byte[] labels(String name) {
    ByteArrayOutputStream out = new ByteArrayOutputStream();
    for (String label : name.split("\\.")) {
      out.write(label.getBytes(UTF_8).length);
      out.writeBytes(label.getBytes(UTF_8));
    }
    out.write(0);
    return out.toByteArray();
  }

  public static byte[] ipv6(
      Mac from, Mac to, IpAddress source, IpAddress destination, int protocol, byte[] body) {
    ByteBuffer summed =
        ByteBuffer.wrap(bytes(source, destination, u16(body.length), u16(protocol), body, "00"));
    int sum = 0;
    while (summed.remaining() > 1) {
      sum += summed.getChar();
      sum = (sum & 0xffff) + (sum >> 16);
    }
    ByteBuffer.wrap(body).putShort(protocol == 58 ? 2 : protocol == 17 ? 6 : 16, (short) ~sum);
    return bytes(
        to,
        from,
        "86dd 60000000",
        u16(body.length),
        u16(protocol << 8 | 255),
        source,
        destination,
        body);
  }

  public static byte[] udp(int from, int to, byte[] data) {
    return bytes(u16(from), u16(to), u16(data.length + 8), "0000", data);
  }

  public static byte[] udp4(
      Mac from, String destinationHex, int fromPort, int toPort, byte[] data) {
    return bytes(
        "ffffffffffff",
        from,
        "0800 4500",
        u16(data.length + 28),
        "0000 0000 ff11 0000",
        fromPort == 68 ? "00000000" : "c0000207",
        destinationHex,
        udp(fromPort, toPort, data));
  }

  public static byte[] dad(Mac from, IpAddress target) {
    Mac group = new Mac(0x3333ff000000L | (target.low() & 0xffffff));
    return ipv6(
        from,
        group,
        IpAddress.UNSPECIFIED,
        target.solicitedNode(),
        58,
        bytes("8700 0000 00000000", target));
  }

  public static byte[] advertisement(Mac from, Mac to, IpAddress target, IpAddress destination) {
    return ipv6(
        from,
        to,
        target,
        destination,
        58,
        bytes(
            "8800 0000",
            destination.isMulticast() ? "20000000" : "60000000",
            target,
            "0201",
            from));
  }

  public static byte[] routerSolicitation(Mac from, IpAddress source) {
    return ipv6(from, GROUP, source, IpAddress.linkGroup(2), 58, bytes("8500 0000 00000000"));
  }

  public static byte[] groupJoin(Mac from, IpAddress source, IpAddress address) {
    return ipv6(
        from,
        GROUP,
        source,
        IpAddress.linkGroup(0x16),
        58,
        bytes("8f00 0000 0000 0001 0400 0000", address.solicitedNode()));
  }

  /** An mDNS probe for the name of these records. */
  public static byte[] mdnsProbe(Mac from, IpAddress source, Record... proposed) {
    Message message =
        Message.newQuery(Record.newRecord(proposed[0].getName(), Type.ANY, DClass.IN));
    Stream.of(proposed).forEach(record -> message.addRecord(record, Section.AUTHORITY));
    return ipv6(from, GROUP, source, MDNS, 17, udp(5353, 5353, message.toWire()));
  }

  public static byte[] syn(Mac from, IpAddress source) {
    return ipv6(
        from,
        mac("02:00:5e:00:00:01"),
        source,
        address("2001:db8:ffff::80"),
        6,
        bytes("c000 0050 00000000 00000000 5002 ffff 0000 0000"));
  }

  public static byte[] option4(int code, byte[] value) {
    return bytes(new byte[] {(byte) code, (byte) value.length}, value);
  }

  /** A DHCPv4 message: op 1 is a client's and 2 a server's. */
  public static byte[] dhcp4(Mac from, int op, Mac client, boolean relayed, byte[] options) {
    return udp4(
        from,
        "ffffffff",
        op == 1 ? 68 : 67,
        op == 1 ? 67 : 68,
        bytes(
            new byte[] {(byte) op},
            "0106",
            new byte[21],
            relayed ? "c0000201" : "00000000",
            client,
            new byte[202],
            "63825363 350103",
            options,
            "ff"));
  }

  public static byte[] dhcp4(Mac from, String name) {
    return dhcp4(from, 1, from, false, option4(12, name.getBytes(UTF_8)));
  }

  public static byte[] option6(int code, Object... parts) {
    return bytes(u16(code), u16(bytes(parts).length), bytes(parts));
  }

  public static byte[] dhcp6(Mac from, IpAddress source, int type, Object... options) {
    return ipv6(
        from,
        GROUP,
        source,
        IpAddress.linkGroup(0x10002),
        17,
        udp(546, 547, bytes(new byte[] {(byte) type}, "000001", bytes(options))));
  }

  public static Record aaaa(String name, IpAddress address) {
    return new AAAARecord(name(name), DClass.IN, 120, address.toBytes());
  }

  public static Name name(String text) {
    try {
      return new Name(labels(text));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  public static byte[] response(List<Record> answers) {
    Message message = new Message(0);
    message.getHeader().setFlag(Flags.QR);
    answers.forEach(record -> message.addRecord(record, Section.ANSWER));
    return message.toWire();
  }

  public static byte[] mdns(Mac from, IpAddress source, Record... answers) {
    return ipv6(from, GROUP, source, MDNS, 17, udp(5353, 5353, response(List.of(answers))));
  }

  public static byte[] llmnrQuery(Mac from, IpAddress source, String name, int type) {
    return ipv6(
        from,
        GROUP,
        source,
        LLMNR,
        17,
        udp(
            50_000,
            5355,
            Message.newQuery(Record.newRecord(name(name), type, DClass.IN)).toWire()));
  }

  /** A capture file whose frames all have the same date. */
  public static byte[] pcap(int linkType, byte[]... frames) {
    return bytes(
        "a1b2c3d4 00020004 00000000 00000000 0000ffff 0000",
        u16(linkType),
        bytes(
            Arrays.stream(frames)
                .map(
                    frame ->
                        bytes(
                            "6b49d200 00000000 0000",
                            u16(frame.length),
                            "0000",
                            u16(frame.length),
                            frame))
                .toArray()));
  }
}
