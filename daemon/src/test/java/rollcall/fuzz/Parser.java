package rollcall.fuzz;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import org.xbill.DNS.DClass;
import org.xbill.DNS.PTRRecord;
import org.xbill.DNS.Type;
import rollcall.ans.AnsNode;
import rollcall.ans.Groups;
import rollcall.aodv.AodvNode;
import rollcall.config.ConfigException;
import rollcall.config.KeyFile;
import rollcall.config.LeaseFile;
import rollcall.config.Overrides;
import rollcall.config.SettingsFile;
import rollcall.config.ZoneFile;
import rollcall.net.DhcpClient;
import rollcall.net.IpAddress;
import rollcall.net.IpPrefix;
import rollcall.net.Label;
import rollcall.net.Mac;
import rollcall.net.NameSource;
import rollcall.net.ReverseName;
import rollcall.net.Text;
import rollcall.replay.Replay;
import rollcall.resolver.Place;
import rollcall.resolver.Policy;
import rollcall.sim.AdHoc;
import rollcall.sim.Insider;
import rollcall.sim.Manet;
import rollcall.sim.Packets;
import rollcall.sim.Sites;
import rollcall.wire.Datagram;
import rollcall.wire.FrameDecoder;
import rollcall.wire.LinkType;
import rollcall.wire.MalformedException;
import rollcall.zone.Entry;
import rollcall.zone.LiveZone;
import rollcall.zone.MessageCounts;
import rollcall.zone.Question;
import rollcall.zone.Witness;

/**
 * Every parser that reads what others wrote, with inputs to start from. Only its own failure type
 * may come out of it.
 */
public enum Parser {
  FRAME(bytes -> FrameDecoder.decode(LinkType.ETHERNET, bytes), frames()),
  CAPTURE(
      bytes -> Replay.of(new ByteArrayInputStream(bytes), Policy.DEFAULT),
      Packets.pcap(1, frames()),
      Packets.bytes(
          "0a0d0d0a 0000001c 1a2b3c4d 00010000 ffffffffffffffff 0000001c",
          "00000001 0000001c 00010000 0000ffff 00090001 09000000 0000001c",
          "00000006 00000070 00000000 00000000 00000001 0000004e 0000004e",
          frames()[0],
          "0000 00000070")),
  QUERY(
      bytes -> rollcall.listener.ResponderTest.respond(zone(), bytes, false),
      Packets.bytes(
          "0001 0100 0001 0000 0000 0001",
          Packets.labels("nas.home.arpa"),
          "001c 0001 00 0029 04d0 00000000 0000"),
      Packets.bytes(
          "0001 0100 0001 0000 0000 0000",
          Packets.labels("1.0.0.0.8.b.d.0.1.0.0.2.ip6.arpa"),
          "000c 0001")),
  NAME(
      bytes -> Label.clean(Text.decode(bytes)).map(label -> label.numbered(bytes.length + 2)),
      text("Büro’s 打印机"),
      text("xn--wlr595avud"),
      text("שלום")),
  SETTINGS(
      bytes -> SettingsFile.parse(Text.decodeFile(bytes), Path.of("r.toml"), Overrides.NONE),
      reference()),
  KEY(
      bytes -> KeyFile.parse(Text.decodeFile(bytes), Path.of("k")),
      text("key \"k\" { algorithm hmac-sha256; secret \"c2Vj\"; };"),
      text("hmac-md5:k:c2Vj"),
      text("key:\n - id: k\n   algorithm: hmac-sha1\n   secret: c2Vj")),
  LEASES(
      bytes -> LeaseFile.parse(Text.decodeFile(bytes), Instant.EPOCH),
      text("5 00:00:5e:00:53:01 192.0.2.5 nas 01:02\nduid 00\n5 7 2001:db8::5 nas 00:03"),
      text("address,duid,hwaddr,expire,hostname,state\n2001:db8::5,00:03,,5,a&#x2cb,0"),
      text(
          "lease 192.0.2.5 { ends 5 2027/01/15 08:01:40; hardware ethernet 00:00:5e:00:53:01; uid"
              + " \"\\001\"; }\n"
              + "ia-na \"abcde\" { iaaddr 2001:db8::5 { ends epoch 5; } }")),
  MARKER(
      rollcall.publish.MarkerTest::parse,
      text("v=rollcall1 mac=0123456789abcdef pinned=no source=dhcp aaaa=01234567")),
  DECREE(
      rollcall.publish.MarkerTest::parseDecree,
      text("v=rollcall1 serial=5 pin=nas keep=no forgotten=no")),
  NOTE(
      rollcall.channel.NotesTest::parse,
      rollcall.channel.NotesTest.LINES.lines().map(Parser::text).toArray(byte[][]::new)),
  PAGE(rollcall.channel.NotesTest::parsePage, text(rollcall.channel.NotesTest.PAGE)),
  ANS(
      Parser::toAnsNode,
      Packets.bytes("0001 0000 0001 0000 0000 0000", Packets.labels("paul.adhoc"), "001c 0001"),
      Packets.bytes(
          "0001 2800 0001 0001 0000 0000",
          Packets.labels("paul.adhoc"),
          "0006 0001 c00c 0005 00fe 00000000 0000"),
      Packets.bytes(
          "0001 8400 0001 0002 0000 0001",
          Packets.labels("_s._tcp.adhoc"),
          "0021 0001 c00c 0005 0001 0000001e 0002 c00f c00f 0021 0001 0000001e 0008 000000000050"
              + " c014 c014 0001 0001 0000001e 0004 c0000201")),
  AODV(
      Parser::toAodvNode,
      Packets.bytes(
          "0108 0000 00000001 00000000 00000000 c6336402 00000005 400f", text("n0.mesh.example")),
      Packets.bytes(
          "0108 0000 00000001",
          new byte[20],
          Manet.v6(1),
          "00000005 4421 0001 0100 0001 0000 0000 0000",
          Packets.labels("n0.mesh.example"),
          "0021 0001"),
      Packets.bytes("0240 0001 c6336409 00000005 c6336401 00001770 4107 0001 c6336409", text("a")),
      Packets.bytes(
          "0200 0001 c6336409 00000000 c6336401 00001770 4523 0001 8400 0001 0001 0000 0000 016100"
              + " 0001 0001 c00c 0001 0001 0000001e 0004 c0000201"),
      Packets.bytes("0300 0001 c6336403 00000009")),
  OVERLAY(
      Parser::toOverlayNode,
      Insider.join("c.example", Manet.v6(9)),
      Insider.query("www.b.example", Manet.v6(9)),
      Insider.response("www.b.example", "www.b.example", "b.example", Manet.v6(9)),
      Packets.bytes(
          "0000 3080 1000 0000 0000 0000",
          Insider.entity("c.example", 0, 7, Manet.v6(9)),
          "0000",
          Manet.v6(9),
          new byte[8],
          "0001",
          Insider.entity("d.example", 0, 7, Manet.v6(8))),
      Packets.bytes("0000 5000 0000 0000 0000 0000 0000000000000001 0000 0001 0001 00")),
  ZONE_FILE(
      bytes ->
          ZoneFile.parse(
              Text.decodeFile(bytes),
              Path.of("z"),
              List.of(Packets.name("a.example"), ReverseName.IP6_ARPA)),
      text(
          "$TTL 1h\n"
              + "@ SOA a b ( 1 2 3 4 5 )\n"
              + "www AAAA 2001:db8::1\n"
              + "*.x 5 IN TXT \"a\\009\"\n"
              + "_s._tcp SRV 0 0 1 www\n"
              + "u TYPE999 \\# 1 00")),
  REQUEST(rollcall.control.RequestTest::parse, text("[\"pin\",\"00:00:5e:00:53:01\",\"nas\"]"));

  private interface Reading {
    Object of(byte[] bytes) throws MalformedException, IOException, ConfigException;
  }

  final byte[][] seeds;
  private final Reading reading;

  Parser(Reading reading, byte[]... seeds) {
    this.reading = reading;
    this.seeds = seeds;
  }

  /** Jazzer's entry. */
  public static void fuzzerTestOneInput(byte[] bytes) {
    valueOf(System.getenv("PARSER")).read(bytes);
  }

  /** Says whether the bytes were taken. */
  boolean read(byte[] bytes) {
    try {
      return !Optional.empty().equals(reading.of(bytes));
    } catch (MalformedException | IOException | ConfigException refused) {
      return false;
    }
  }

  /** The bytes as they are, and as the reply to each request that the node then makes. */
  private static Object toAnsNode(byte[] bytes) {
    AdHoc net = new AdHoc(1);
    AnsNode node = net.start(0, "paul");
    net.air.run(5000);
    Consumer<byte[]> hear =
        payload ->
            node.receive(
                new Datagram("wlan0", AdHoc.address(0), AdHoc.address(9), AdHoc.PORT, 64, payload));
    hear.accept(bytes);
    node.overhear(
        new Datagram(
            "wlan0", Groups.of(Packets.name("paul")), AdHoc.address(9), AdHoc.PORT, 64, bytes));
    net.tap =
        out -> {
          byte[] reply = Arrays.copyOf(bytes, Math.max(2, bytes.length));
          System.arraycopy(out.payload(), 0, reply, 0, 2);
          net.air.timeline.timer(() -> hear.accept(reply)).set(net.air.timeline.now() + 500);
        };
    net.air.ask(node, "_s._tcp.adhoc", Type.SRV);
    net.air.ask(node, "_s._tcp.adhoc", Type.SRV);
    return Optional.of(node).filter(read -> node.counts().of(MessageCounts.Fate.MALFORMED) == 0);
  }

  /**
   * The bytes from a stranger over each IP version, while a question is open. In a true node's name
   * they could make a loop, as AODV has no authentication; a stranger's must not.
   */
  private static Object toAodvNode(byte[] bytes) {
    Manet net = new Manet(1).chain(3);
    AodvNode node = net.nodes.get(0).daemon;
    net.ask(0, "n2.mesh.example", Type.A);
    node.ask(new Question(Packets.name("a"), Type.A), finding -> {});
    node.receive(new Datagram("wlan0", Manet.v4(0), Manet.v4(9), 654, 35, bytes));
    node.receive(new Datagram("wlan0", Manet.v6(0), Manet.v6(9), 654, 35, bytes));
    net.air.run(4000);
    return Optional.of(node).filter(read -> node.counts().of(MessageCounts.Fate.MALFORMED) < 2);
  }

  /** The bytes under a good seal: as a request, and as the reply to each that the server makes. */
  private static Object toOverlayNode(byte[] bytes) {
    Sites net = new Sites(1);
    Sites.Member server = net.add("a.example").start();
    IpAddress sender = Manet.v6(9);
    Insider.request(net, sender, server.address, bytes);
    server.node.join(List.of(sender), false);
    net.tap =
        out -> {
          int type = Insider.type(out);
          if (type == 0 || type == 2) {
            byte[] reply =
                type == 2 && bytes.length > 2 && bytes[2] == 0x10
                    ? Packets.bytes(
                        "0000 3000 1000 0000 0000 0000",
                        Insider.entity("b.example", 0, 7, sender),
                        "0000",
                        sender,
                        new byte[8])
                    : bytes;
            net.air
                .timeline
                .timer(
                    () ->
                        net.deliver(
                            Insider.seal(
                                sender,
                                server.address,
                                reply,
                                type == 0 ? Insider.token(out) : Insider.number(out, 24))))
                .set(net.air.timeline.now() + 50);
          }
        };
    net.air.run(3000);
    server.ask("www.b.example");
    return Optional.of(server.node.routes())
        .filter(read -> server.node.counts().of(MessageCounts.Fate.MALFORMED) == 0);
  }

  private static byte[] text(String text) {
    return text.getBytes(UTF_8);
  }

  private static byte[] reference() {
    try {
      return text(
          Files.readString(Path.of(System.getProperty("basedir"), "../config/rollcall.toml"))
              .replace("interfaces = []", "interfaces = ['br0']")
              .replaceAll("(?m)^##?(?=[a-z\\[])|^#( .*)?\n| +# .*", ""));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private static LiveZone zone() {
    LiveZone zone = new LiveZone(Policy.DEFAULT.zones(), Duration.ZERO, 1);
    List<IpAddress> addresses = List.of(Packets.address("2001:db8:1::5"));
    zone.witness(
        new Witness(
            Place.LOCAL, List.of(new IpPrefix(addresses.get(0), 46)), Witness.Contact.AT_HAND));
    zone.put(
        new Entry(
            Packets.name("nas.home.arpa"),
            List.of(new Mac(2)),
            NameSource.DHCP,
            addresses,
            addresses,
            DhcpClient.UNKNOWN));
    return zone;
  }

  private static byte[][] frames() {
    Mac mac = Packets.mac("00:00:5e:00:53:01");
    IpAddress local = Packets.address("fe80::1");
    IpAddress global = Packets.address("2001:db8:1:0:aaaa:bbbb:cccc:dddd");
    byte[] grant = Packets.option6(5, global, "00000001 00000001");
    return new byte[][] {
      Packets.dad(mac, global),
      Packets.advertisement(mac, mac, local, local),
      Packets.dhcp4(mac, "nas"),
      Packets.syn(mac, global),
      Packets.dhcp6(
          mac,
          local,
          5,
          Packets.option6(1, "00030001"),
          Packets.option6(39, "00", Packets.labels("nas")),
          Packets.option6(3, new byte[12], grant)),
      Packets.dhcp6(mac, global, 36, grant),
      Packets.mdns(
          mac,
          global,
          Packets.aaaa("nas.local", global),
          new PTRRecord(ReverseName.of(global), DClass.IN, 5, Packets.name("nas.local"))),
      Packets.llmnrQuery(mac, local, "nas", Type.ANY),
      Packets.ipv6(
          mac,
          mac,
          local,
          local,
          58,
          Packets.bytes("8c00 0000 0002 0000", new byte[12], Packets.labels("nas"))),
      Packets.ipv6(
          mac, mac, local, local, 58, Packets.bytes("8c00 0000 0003 0000", new byte[12], global)),
      Packets.ipv6(
          mac,
          mac,
          local,
          local,
          58,
          Packets.bytes("8f00 0000 0000 0001 0200 0000", global.solicitedNode()))
    };
  }
}
