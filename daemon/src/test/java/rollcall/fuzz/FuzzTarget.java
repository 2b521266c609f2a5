package rollcall.fuzz;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import org.xbill.DNS.DClass;
import org.xbill.DNS.Name;
import org.xbill.DNS.PTRRecord;
import org.xbill.DNS.SRVRecord;
import org.xbill.DNS.TXTRecord;
import org.xbill.DNS.Type;
import rollcall.base.Text;
import rollcall.config.CommandLineOverrides;
import rollcall.config.ConfigException;
import rollcall.config.KeyFile;
import rollcall.leases.LeaseSamples;
import rollcall.listener.HostZone;
import rollcall.lookup.DnsQuestion;
import rollcall.net.DhcpIdentities;
import rollcall.net.HostLabel;
import rollcall.net.IpAddress;
import rollcall.net.IpPrefix;
import rollcall.net.Mac;
import rollcall.net.NameSource;
import rollcall.net.ReverseName;
import rollcall.records.AgentStatus;
import rollcall.records.NameRecords;
import rollcall.replay.CaptureReplay;
import rollcall.resolver.LinkId;
import rollcall.resolver.ResolverPolicy;
import rollcall.serverless.ans.AnsMulticastGroups;
import rollcall.serverless.ans.AnsNode;
import rollcall.serverless.aodv.AodvNode;
import rollcall.serverless.common.MessageCounters;
import rollcall.serverless.common.UdpDatagram;
import rollcall.serverless.overlay.ZoneFile;
import rollcall.serverless.sim.OverlayPacketBuilder;
import rollcall.serverless.sim.SimulatedAnsNetwork;
import rollcall.serverless.sim.SimulatedAodvNetwork;
import rollcall.serverless.sim.SimulatedOverlayNetwork;
import rollcall.service.AllSettings;
import rollcall.sim.Ipv4Packets;
import rollcall.sim.TestPackets;
import rollcall.wire.FrameDecoder;
import rollcall.wire.Ieee80211DecoderTest;
import rollcall.wire.LinkType;
import rollcall.wire.MalformedException;
import rollcall.wire.Payload;

/**
 * Every parser that reads what others wrote, with inputs to start from. Only its own failure type
 * may come out of it.
 */
public enum FuzzTarget {
  FRAME(bytes -> FrameDecoder.decode(LinkType.ETHERNET, bytes), frames()),
  IPV4_FRAME(bytes -> FrameDecoder.decode(LinkType.ETHERNET, bytes), ipv4Frames()),
  NETBIOS_NAMES(
      bytes -> udpPayload(137, bytes),
      Ipv4Packets.registration("NAS", 0, false, Ipv4Packets.address("192.0.2.7")),
      Ipv4Packets.nodeStatus("NAS")),
  NETBIOS_DATAGRAM(
      bytes -> udpPayload(138, bytes),
      Ipv4Packets.browserDatagram("NAS", Ipv4Packets.address("192.0.2.7"))),
  SERVICE_RECORDS(bytes -> udpPayload(5353, bytes), serviceRecords()),
  CAPTURE(
      bytes -> CaptureReplay.of(new ByteArrayInputStream(bytes), ResolverPolicy.DEFAULT, true),
      TestPackets.pcap(1, frames()),
      TestPackets.pcap(1, ipv4Frames()),
      TestPackets.bytes(
          "0a0d0d0a 0000001c 1a2b3c4d 00010000 ffffffffffffffff 0000001c",
          "00000001 0000001c 00010000 0000ffff 00090001 09000000 0000001c",
          "00000006 00000070 00000000 00000000 00000001 0000004e 0000004e",
          frames()[0],
          "0000 00000070")),
  QUERY(
      bytes -> rollcall.listener.DnsResponderTest.respond(zone(), bytes, false),
      TestPackets.bytes(
          "0001 0100 0001 0000 0000 0001",
          TestPackets.labels("nas.home.arpa"),
          "001c 0001 00 0029 04d0 00000000 0000"),
      TestPackets.bytes(
          "0001 0100 0001 0000 0000 0000",
          TestPackets.labels("1.0.0.0.8.b.d.0.1.0.0.2.ip6.arpa"),
          "000c 0001")),
  NAME(
      bytes -> HostLabel.clean(Text.decode(bytes)).map(label -> label.numbered(bytes.length + 2)),
      text("Büro’s 打印机"),
      text("xn--wlr595avud"),
      text("שלום")),
  SETTINGS(
      bytes ->
          AllSettings.parse(Text.decodeFile(bytes), Path.of("r.toml"), CommandLineOverrides.NONE),
      reference()),
  KEY(
      bytes -> KeyFile.parse(Text.decodeFile(bytes), Path.of("k")),
      text("key \"k\" { algorithm hmac-sha256; secret \"c2Vj\"; };"),
      text("hmac-md5:k:c2Vj"),
      text("key:\n - id: k\n   algorithm: hmac-sha1\n   secret: c2Vj")),
  DNSMASQ_LEASES(bytes -> LeaseSamples.parse("DNSMASQ", bytes), LeaseSamples.seeds("DNSMASQ")),
  KEA_LEASES(bytes -> LeaseSamples.parse("KEA", bytes), LeaseSamples.seeds("KEA")),
  ISC_LEASES(bytes -> LeaseSamples.parse("ISC", bytes), LeaseSamples.seeds("ISC")),
  ODHCPD_LEASES(bytes -> LeaseSamples.parse("ODHCPD", bytes), LeaseSamples.seeds("ODHCPD")),
  UDHCPD_LEASES(bytes -> LeaseSamples.parse("UDHCPD", bytes), LeaseSamples.seeds("UDHCPD")),
  NETWORKD_LEASES(bytes -> LeaseSamples.parse("NETWORKD", bytes), LeaseSamples.seeds("NETWORKD")),
  ADGUARD_LEASES(bytes -> LeaseSamples.parse("ADGUARD", bytes), LeaseSamples.seeds("ADGUARD")),
  IEEE_802_11(Ieee80211DecoderTest::parse, Ieee80211DecoderTest.seeds()),
  MARKER(
      rollcall.publish.OwnershipMarkerTest::parse,
      text("v=rollcall1 mac=0123456789abcdef pinned=no source=dhcp aaaa=01234567")),
  ADMIN_CHANGE(
      rollcall.publish.OwnershipMarkerTest::parseAdminChange,
      text("v=rollcall1 serial=5 pin=nas keep=no forgotten=no")),
  CHANNEL_MESSAGE(
      rollcall.channel.ChannelMessageTest::parse,
      rollcall.channel.ChannelMessageTest.LINES
          .lines()
          .map(FuzzTarget::text)
          .toArray(byte[][]::new)),
  PAGE(
      rollcall.channel.ChannelMessageTest::parsePage,
      text(rollcall.channel.ChannelMessageTest.PAGE)),
  ANS(
      FuzzTarget::toAnsNode,
      TestPackets.bytes(
          "0001 0000 0001 0000 0000 0000", TestPackets.labels("paul.adhoc"), "001c 0001"),
      TestPackets.bytes(
          "0001 2800 0001 0001 0000 0000",
          TestPackets.labels("paul.adhoc"),
          "0006 0001 c00c 0005 00fe 00000000 0000"),
      TestPackets.bytes(
          "0001 8400 0001 0002 0000 0001",
          TestPackets.labels("_s._tcp.adhoc"),
          "0021 0001 c00c 0005 0001 0000001e 0002 c00f c00f 0021 0001 0000001e 0008 000000000050"
              + " c014 c014 0001 0001 0000001e 0004 c0000201")),
  AODV(
      FuzzTarget::toAodvNode,
      TestPackets.bytes(
          "0108 0000 00000001 00000000 00000000 c6336402 00000005 400f", text("n0.mesh.example")),
      TestPackets.bytes(
          "0108 0000 00000001",
          new byte[20],
          SimulatedAodvNetwork.v6(1),
          "00000005 4421 0001 0100 0001 0000 0000 0000",
          TestPackets.labels("n0.mesh.example"),
          "0021 0001"),
      TestPackets.bytes(
          "0240 0001 c6336409 00000005 c6336401 00001770 4107 0001 c6336409", text("a")),
      TestPackets.bytes(
          "0200 0001 c6336409 00000000 c6336401 00001770 4523 0001 8400 0001 0001 0000 0000 016100"
              + " 0001 0001 c00c 0001 0001 0000001e 0004 c0000201"),
      TestPackets.bytes("0300 0001 c6336403 00000009")),
  OVERLAY(
      FuzzTarget::toOverlayNode,
      OverlayPacketBuilder.join("c.example", SimulatedAodvNetwork.v6(9)),
      OverlayPacketBuilder.query("www.b.example", SimulatedAodvNetwork.v6(9)),
      OverlayPacketBuilder.response(
          "www.b.example", "www.b.example", "b.example", SimulatedAodvNetwork.v6(9)),
      TestPackets.bytes(
          "0000 3080 1000 0000 0000 0000",
          OverlayPacketBuilder.entity("c.example", 0, 7, SimulatedAodvNetwork.v6(9)),
          "0000",
          SimulatedAodvNetwork.v6(9),
          new byte[8],
          "0001",
          OverlayPacketBuilder.entity("d.example", 0, 7, SimulatedAodvNetwork.v6(8))),
      TestPackets.bytes("0000 5000 0000 0000 0000 0000 0000000000000001 0000 0001 0001 00")),
  ZONE_FILE(
      bytes ->
          ZoneFile.parse(
              bytes, Path.of("z"), List.of(TestPackets.name("a.example"), ReverseName.IP6_ARPA)),
      text(
          "$TTL 1h\n"
              + "@ SOA a b ( 1 2 3 4 5 )\n"
              + "www AAAA 2001:db8::1\n"
              + "*.x 5 IN TXT \"a\\009\"\n"
              + "_s._tcp SRV 0 0 1 www\n"
              + "u TYPE999 \\# 1 00")),
  REQUEST(
      rollcall.control.ControlRequestTest::parse, text("[\"pin\",\"00:00:5e:00:53:01\",\"nas\"]"));

  private interface ParseFunction {
    Object parse(byte[] bytes) throws MalformedException, IOException, ConfigException;
  }

  final byte[][] seeds;
  private final ParseFunction parser;

  FuzzTarget(ParseFunction parser, byte[]... seeds) {
    this.parser = parser;
    this.seeds = seeds;
  }

  /** Jazzer's entry. */
  public static void fuzzerTestOneInput(byte[] bytes) {
    valueOf(System.getenv("PARSER")).read(bytes);
  }

  /** Says whether the bytes were taken. */
  boolean read(byte[] bytes) {
    try {
      return !Optional.empty().equals(parser.parse(bytes));
    } catch (MalformedException | IOException | ConfigException refused) {
      return false;
    }
  }

  /** The bytes as they are, and as the reply to each request that the node then makes. */
  private static Object toAnsNode(byte[] bytes) {
    SimulatedAnsNetwork net = new SimulatedAnsNetwork(1);
    AnsNode node = net.start(0, "paul");
    net.medium.run(5000);
    Consumer<byte[]> receive =
        payload ->
            node.receive(
                new UdpDatagram(
                    "wlan0",
                    SimulatedAnsNetwork.address(0),
                    SimulatedAnsNetwork.address(9),
                    SimulatedAnsNetwork.PORT,
                    64,
                    payload));
    receive.accept(bytes);
    node.receiveForRelay(
        new UdpDatagram(
            "wlan0",
            AnsMulticastGroups.of(TestPackets.name("paul")),
            SimulatedAnsNetwork.address(9),
            SimulatedAnsNetwork.PORT,
            64,
            bytes));
    net.tap =
        out -> {
          byte[] reply = Arrays.copyOf(bytes, Math.max(2, bytes.length));
          System.arraycopy(out.payload(), 0, reply, 0, 2);
          net.medium
              .timeline
              .timer(() -> receive.accept(reply))
              .set(net.medium.timeline.now() + 500);
        };
    net.medium.ask(node, "_s._tcp.adhoc", Type.SRV);
    net.medium.ask(node, "_s._tcp.adhoc", Type.SRV);
    return Optional.of(node)
        .filter(read -> node.counts().of(MessageCounters.Counter.MALFORMED) == 0);
  }

  /**
   * The bytes from a stranger over each IP version, while a question is open. In a true node's name
   * they could make a loop, as AODV has no authentication; a stranger's must not.
   */
  private static Object toAodvNode(byte[] bytes) {
    SimulatedAodvNetwork net = new SimulatedAodvNetwork(1).chain(3);
    AodvNode node = net.nodes.get(0).daemon;
    net.ask(0, "n2.mesh.example", Type.A);
    node.ask(new DnsQuestion(TestPackets.name("a"), Type.A), result -> {});
    node.receive(
        new UdpDatagram(
            "wlan0", SimulatedAodvNetwork.v4(0), SimulatedAodvNetwork.v4(9), 654, 35, bytes));
    node.receive(
        new UdpDatagram(
            "wlan0", SimulatedAodvNetwork.v6(0), SimulatedAodvNetwork.v6(9), 654, 35, bytes));
    net.medium.run(4000);
    return Optional.of(node)
        .filter(read -> node.counts().of(MessageCounters.Counter.MALFORMED) < 2);
  }

  /** The bytes under a good seal: as a request, and as the reply to each that the server makes. */
  private static Object toOverlayNode(byte[] bytes) {
    SimulatedOverlayNetwork net = new SimulatedOverlayNetwork(1);
    SimulatedOverlayNetwork.Member server = net.add("a.example").start();
    IpAddress sender = SimulatedAodvNetwork.v6(9);
    OverlayPacketBuilder.request(net, sender, server.address, bytes);
    server.node.join(List.of(sender), false);
    net.tap =
        out -> {
          int type = OverlayPacketBuilder.type(out);
          if (type == 0 || type == 2) {
            byte[] reply =
                type == 2 && bytes.length > 2 && bytes[2] == 0x10
                    ? TestPackets.bytes(
                        "0000 3000 1000 0000 0000 0000",
                        OverlayPacketBuilder.entity("b.example", 0, 7, sender),
                        "0000",
                        sender,
                        new byte[8])
                    : bytes;
            net.medium
                .timeline
                .timer(
                    () ->
                        net.deliver(
                            OverlayPacketBuilder.sign(
                                sender,
                                server.address,
                                reply,
                                type == 0
                                    ? OverlayPacketBuilder.token(out)
                                    : OverlayPacketBuilder.number(out, 24))))
                .set(net.medium.timeline.now() + 50);
          }
        };
    net.medium.run(3000);
    server.ask("www.b.example");
    return Optional.of(server.node.routes())
        .filter(read -> server.node.counts().of(MessageCounters.Counter.MALFORMED) == 0);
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

  private static HostZone zone() {
    HostZone zone = new HostZone(ResolverPolicy.DEFAULT.zones(), Duration.ZERO, 1);
    List<IpAddress> addresses = List.of(TestPackets.address("2001:db8:1::5"));
    zone.onAgentStatus(
        new AgentStatus(
            LinkId.LOCAL,
            List.of(new IpPrefix(addresses.get(0), 46)),
            AgentStatus.Freshness.LOCAL));
    zone.put(
        new NameRecords(
            TestPackets.name("nas.home.arpa"),
            List.of(new Mac(2)),
            NameSource.DHCP,
            addresses,
            addresses,
            DhcpIdentities.UNKNOWN));
    return zone;
  }

  private static byte[][] frames() {
    Mac mac = TestPackets.mac("00:00:5e:00:53:01");
    IpAddress local = TestPackets.address("fe80::1");
    IpAddress global = TestPackets.address("2001:db8:1:0:aaaa:bbbb:cccc:dddd");
    byte[] grant = TestPackets.option6(5, global, "00000001 00000001");
    return new byte[][] {
      TestPackets.dad(mac, global),
      TestPackets.advertisement(mac, mac, local, local),
      TestPackets.dhcp4(mac, "nas"),
      TestPackets.syn(mac, global),
      TestPackets.dhcp6(
          mac,
          local,
          5,
          TestPackets.option6(1, "00030001"),
          TestPackets.option6(39, "00", TestPackets.labels("nas")),
          TestPackets.option6(3, new byte[12], grant)),
      TestPackets.dhcp6(mac, global, 36, grant),
      TestPackets.mdns(
          mac,
          global,
          TestPackets.aaaa("nas.local", global),
          new PTRRecord(ReverseName.of(global), DClass.IN, 5, TestPackets.name("nas.local"))),
      TestPackets.llmnrQuery(mac, local, "nas", Type.ANY),
      TestPackets.ipv6(
          mac,
          mac,
          local,
          local,
          58,
          TestPackets.bytes("8c00 0000 0002 0000", new byte[12], TestPackets.labels("nas"))),
      TestPackets.ipv6(
          mac,
          mac,
          local,
          local,
          58,
          TestPackets.bytes("8c00 0000 0003 0000", new byte[12], global)),
      TestPackets.ipv6(
          mac,
          mac,
          local,
          local,
          58,
          TestPackets.bytes("8f00 0000 0000 0001 0200 0000", global.solicitedNode()))
    };
  }

  private static Object udpPayload(int port, byte[] data) throws MalformedException {
    return FrameDecoder.decode(
            LinkType.ETHERNET,
            Ipv4Packets.broadcast(new Mac(2), Ipv4Packets.address("192.0.2.7"), port, data))
        .filter(frame -> frame.payload() instanceof Payload.NameBindings);
  }

  private static byte[] serviceRecords() {
    Name instance = TestPackets.name("x._googlecast._tcp.local");
    return TestPackets.response(
        List.of(
            new SRVRecord(instance, DClass.IN, 5, 0, 0, 80, TestPackets.name("nas.local")),
            new TXTRecord(instance, DClass.IN, 5, List.of("fn=Den", "md=TV"))));
  }

  private static byte[][] ipv4Frames() {
    Mac mac = new Mac(2);
    IpAddress own = Ipv4Packets.address("192.0.2.7");
    byte[] echo = TestPackets.bytes("0000 0001 0003", text("rollcall"));
    return new byte[][] {
      Ipv4Packets.announcement(mac, own),
      Ipv4Packets.ack(mac, mac, own, 60),
      Ipv4Packets.dhcp(mac, mac, 7, own, own, new byte[0]),
      Ipv4Packets.broadcast(mac, own, 137, Ipv4Packets.nodeStatus("NAS")),
      Ipv4Packets.broadcast(mac, own, 5353, serviceRecords()),
      Ipv4Packets.ip(mac, mac, own, own, 1, 64, TestPackets.bytes("0000", echo)),
      Ipv4Packets.ip(
          mac,
          mac,
          own,
          own,
          1,
          64,
          TestPackets.bytes(
              "0b00 0000 00000000 4500 0024 0000 0000 0101 0000", own, own, "0800", echo))
    };
  }
}
