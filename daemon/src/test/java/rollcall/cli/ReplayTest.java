package rollcall.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import rollcall.lab.CommandRunner;
import rollcall.net.IpAddress;
import rollcall.net.Mac;
import rollcall.sim.TestPackets;

class ReplayTest {
  private static final Mac MAC = TestPackets.mac("00:00:5e:00:53:01");
  private static final IpAddress ADDRESS = TestPackets.address("2001:db8:1:0:200:5eff:fe00:5301");
  private static final String NAMED = MAC + " nas dhcp " + ADDRESS + "/stable";
  private static final byte[] DHCP = TestPackets.dhcp4(MAC, "NAS");
  private static final byte[] DAD = TestPackets.dad(MAC, ADDRESS);

  @TempDir Path folder;

  private Path pcap(String name, int linkType, byte[]... frames) throws IOException {
    return Files.write(folder.resolve(name), TestPackets.pcap(linkType, frames));
  }

  private static byte[] reframed(byte[] frame, String header) {
    HexFormat hex = HexFormat.of();
    return TestPackets.bytes(
        header
            .replace("MAC", hex.formatHex(frame, 6, 12))
            .replace("TYPE", hex.formatHex(frame, 12, 14)),
        Arrays.copyOfRange(frame, 14, frame.length));
  }

  @ParameterizedTest
  @CsvSource({
    "1, ffffffffffff MAC TYPE",
    "1, ffffffffffff MAC 8100 000a TYPE",
    "1, ffffffffffff MAC 88a8 0001 8100 000a TYPE",
    "113, 0002 0001 0006 MAC 0000 TYPE",
    "105, 0801 0000 00005e0053ff MAC ffffffffffff 0000 aaaa03000000 TYPE",
    "127, 0000 0800 00000000 8802 0000 ffffffffffff 00005e0053ff MAC 0000 0000 aaaa03000000 TYPE",
    "192, 0000 0800 01000000 ffffffffffff MAC TYPE",
    "276, TYPE 0000 00000002 0001 02 06 MAC 0000"
  })
  void everyLinkTypeYieldsTheHost(int linkType, String header) throws IOException {
    assertThat(
            InProcessCli.replay(
                pcap("in.pcap", linkType, reframed(DHCP, header), reframed(DAD, header))))
        .containsExactly(NAMED);
  }

  @Test
  void wiresharksOwnPcapngWithMixedLinkTypes() throws IOException {
    assumeTrue(
        System.getenv("CI") != null
            || CommandRunner.run(List.of("sh", "-c", "command -v mergecap")).status() == 0,
        "mergecap is not installed");
    pcap("a", 1, DHCP);
    pcap("b", 113, reframed(DAD, "0002 0001 0006 MAC 0000 TYPE"));
    pcap("c", 9, new byte[30]);
    CommandRunner.run(
            List.of(
                "env",
                "-C",
                folder.toString(),
                "sh",
                "-ec",
                "editcap -F nsecpcap b n; mergecap -w all a n c; gzip -k all"))
        .orFail();
    assertThat(InProcessCli.replay(folder.resolve("all"))).containsExactly(NAMED);
    assertThat(InProcessCli.replay(folder.resolve("all.gz"))).containsExactly(NAMED);
    assertThat(InProcessCli.run("replay", folder + "/all").err()).contains("link type 9 (PPP)");
  }

  @Test
  void aFileCutShortGivesWhatItHoldsAndAWarning() throws IOException {
    byte[] whole = TestPackets.pcap(1, DHCP, DAD, DAD);
    Path cut = Files.write(folder.resolve("cut"), Arrays.copyOf(whole, whole.length - 5));
    assertThat(InProcessCli.replay(cut)).containsExactly(NAMED);
    assertThat(InProcessCli.run("replay", cut.toString()).err())
        .contains("warning", "cut short after 2 frames");
  }

  @Test
  void theJsonHasEveryKeyAndNoControlCharacter() throws IOException {
    Path file = pcap("in.pcap", 1, TestPackets.dhcp4(MAC, "a\u001b\u009bb"), DAD);
    assertThat(
            InProcessCli.run("replay", "--json", file.toString())
                .orFail()
                .replaceFirst("\"vendor\": .*", ""))
        .isEqualToIgnoringWhitespace(
            """
            {"hosts": [{"name": "a-b", "fqdn": "a-b.home.arpa", "public_name": null,
              "claimed": "a\\u001b\\u009bb", "source": "dhcp",
              "mac": "00:00:5e:00:53:01", "model": null, "state": "online", "present": true,
              "first_seen": "2027-01-15T08:00:01Z", "last_seen": "2027-01-15T08:00:01Z",
              "addresses": [{"address": "2001:db8:1:0:200:5eff:fe00:5301", "kind": "stable",
                "own": true, "published": true, "link": "capture", "agent": "local"}], "ipv4_addresses": []}]}
            """);
  }

  @ParameterizedTest
  @CsvSource({
    "9, ff03, link type 9 (PPP)",
    "147, 00, link type 147",
    "1, ffff, link type 1 (Ethernet)",
    "105, 8000, link type 105 (802.11)",
    "105, 0841 0000 00005e0053ff 00005e005301 ffffffffffff 0000 00, 1 of 1 frames are encrypted",
    "105, 0801 0000 00005e0053ff 00005e005301 ffffffffffff 0000 aaaa03000000 888e, link type 105"
  })
  void aFileWithNoUsableFrameIsAFailure(int linkType, String frame, String cause)
      throws IOException {
    CommandRunner.Result result =
        InProcessCli.run(
            "replay", "--json", pcap("in", linkType, TestPackets.bytes(frame)).toString());
    assertThat(result.status()).isOne();
    assertThat(result.out()).isEmpty();
    assertThat(result.err()).contains(cause);
  }
}
