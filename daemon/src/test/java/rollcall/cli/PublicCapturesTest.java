package rollcall.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import rollcall.replay.PcapReader;
import rollcall.wire.FrameDecoder;
import rollcall.wire.LinkType;
import rollcall.wire.Payload;

/**
 * Test files of tcpdump, Zeek, ipfixprobe, Arkime and nDPI, recorded by those projects'
 * contributors. What they must yield is model-labelled.
 */
class PublicCapturesTest {
  private static final Path FOLDER = Path.of("../../shared/captures");

  @BeforeEach
  void needTheFiles() {
    if (!Files.isDirectory(FOLDER)) {
      System.err.println("SKIPPED: the public captures are not in " + FOLDER);
    }
    assumeTrue(Files.isDirectory(FOLDER));
  }

  private static List<String> replay(String name) {
    return InProcessCli.replay(FOLDER.resolve(name));
  }

  private static <P extends Payload> List<P> decoded(String name, Class<P> type) throws Exception {
    List<Payload> payloads = new ArrayList<>();
    try (InputStream in = Files.newInputStream(FOLDER.resolve(name))) {
      PcapReader file = new PcapReader(in);
      for (PcapReader.Packet packet = file.next(); packet != null; packet = file.next()) {
        FrameDecoder.decode(LinkType.of(packet.linkType()).orElseThrow(), packet.bytes())
            .ifPresent(frame -> payloads.add(frame.payload()));
      }
    }
    return payloads.stream().filter(type::isInstance).map(type::cast).distinct().toList();
  }

  @Test
  void namesAndAddresses() {
    assertThat(replay("arkime-v6-http.pcap"))
        .contains("00:d0:09:e3:e8:de linux mdns 2001:6f8:102d:0:2d0:9ff:fee3:e8de/stable");
    assertThat(InProcessCli.run("replay", "--json", FOLDER + "/arkime-v6-http.pcap").out())
        .doesNotContain("2001:6f8:900:7c0::2");
    assertThat(replay("ipfixprobe-mixed.pcap"))
        .anyMatch(host -> host.startsWith("a0:f3:c1:16:5a:ca openwrt dhcp"))
        .anyMatch(host -> host.startsWith("6c:62:6d:2a:c7:4e host-2ac74e"));
    assertThat(replay("zeek-icmp6-nd-options.pcap"))
        .contains("00:0c:29:0e:4c:67 host-0e4c67 generated 2001:db8:0:1:20c:29ff:fe0e:4c67/stable");
    assertThat(replay("tcpdump-dcb_ets.pcap"))
        .map(host -> host.split(" ")[1])
        .containsOnlyOnce("host-46e884", "host-42ba59");
    assertThat(replay("tcpdump-icmpv6-ns-nonce.pcap"))
        .singleElement()
        .asString()
        .startsWith("56:6f:f7:e1:00:0f");
    assertThat(replay("tcpdump-icmpv6.pcap")).hasSize(3);
  }

  @ParameterizedTest
  @ValueSource(strings = {"tcpdump-dhcp-mud.pcap", "tcpdump-dhcpv6-mud.pcap"})
  void aRelayDoesNotGetItsClientsName(String name) {
    assertThat(replay(name)).noneMatch(host -> host.startsWith("00:23:eb:10:2c:29 raspberrypi"));
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "tcpdump-dhcp-option-108.pcapng",
        "zeek-dhcp.pcap",
        "zeek-icmp6-mldv1.pcap",
        "tcpdump-icmpv6_nodeinfo_replyipv6.pcap"
      })
  void someHoldNoHost(String name) {
    assertThat(replay(name)).isEmpty();
  }

  @Test
  void dhcpAndNodeInformationDecode() throws Exception {
    assertThat(decoded("zeek-dhcp.pcap", Payload.Dhcp4Request.class))
        .map(Payload.Dhcp4Request::name)
        .contains("btest.is.cool");
    assertThat(decoded("tcpdump-dhcp-option-108.pcapng", Payload.Dhcp4Request.class))
        .map(Payload.Dhcp4Request::name)
        .contains("MacBookPro");
    assertThat(decoded("tcpdump-dhcp-mud.pcap", Payload.Dhcp4Request.class))
        .anyMatch(request -> request.relayed() && request.name().equals("raspberrypi"));
    assertThat(decoded("tcpdump-icmpv6-ni-flags.pcap", Payload.class)).isNotEmpty();
    assertThat(decoded("tcpdump-icmpv6_nodeinfo_replyipv6.pcap", Payload.NodeAddresses.class))
        .flatMap(Payload.NodeAddresses::addresses)
        .isNotEmpty();
  }

  @Test
  void withIpv4() {
    Path mac = FOLDER.resolve("ndpi-tls_certificate_too_long.pcap");
    assertThat(InProcessCli.replay(FOLDER.resolve("ndpi-netbios.pcap"), "--ipv4"))
        .filteredOn(host -> !host.contains(" generated"))
        .containsExactlyInAnyOrder(
            "00:30:48:b0:b1:94 nvr9 netbios 10.0.5.9/static",
            "00:30:48:b0:b1:a6 bowie netbios 10.0.5.93/static",
            "00:1c:c4:10:79:0f gunnar netbios 10.0.4.24/static");
    assertThat(InProcessCli.replay(mac, "--ipv4"))
        .contains("f0:18:98:15:65:7c mbpro mdns 192.168.1.121/static");
    assertThat(InProcessCli.run("replay", "--json", "--ipv4", mac.toString()).out())
        .contains("\"model\": \"MacBookPro14,1\"");
    assertThat(InProcessCli.replay(FOLDER.resolve("zeek-dhcp.pcap"), "--ipv4"))
        .noneMatch(host -> host.contains("128.2.6.97") || host.contains("128.2.6.189"));
  }
}
