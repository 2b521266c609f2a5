package rollcall.hostsfile;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.util.List;
import java.util.Set;
import java.util.concurrent.Semaphore;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.xbill.DNS.Name;
import rollcall.agent.DhcpLease;
import rollcall.it.RealNetwork;
import rollcall.net.DhcpIdentities;
import rollcall.net.IpAddress;
import rollcall.net.Mac;
import rollcall.net.NameSource;
import rollcall.records.NameRecords;
import rollcall.sim.TestPackets;

class HostsFileTest {
  private static final Name ZONE = Name.fromConstantString("home.arpa.");

  private final HostsFileText text = new HostsFileText(ZONE);

  private static List<IpAddress> addresses(String words) {
    return Stream.of(words.split(" ")).flatMap(word -> IpAddress.parse(word).stream()).toList();
  }

  private static NameRecords records(
      String name, String forward, String pointers, String leased, String linkLocal) {
    return new NameRecords(
        Name.fromConstantString(name),
        List.of(new Mac(2)),
        NameSource.DHCP,
        addresses(forward),
        addresses(pointers),
        DhcpIdentities.UNKNOWN,
        addresses(leased),
        null,
        null,
        addresses(linkLocal));
  }

  @Test
  void onlyTheMainZonesPublishedAddressesHaveTheBareLabel() {
    List<NameRecords> table =
        List.of(
            records(
                "nas.home.arpa.",
                "2001:db8::5 192.0.2.7",
                "2001:db8::5 2001:db8::77",
                "",
                "fe80::5 fe80::1"),
            records("away.home.arpa.", "", "", "", ""),
            records("camera.iot.home.arpa.", "2001:db8:9::7", "2001:db8:9::7", "", "fe80::1"));
    assertThat(text.of(table, Set.of()).lines().skip(1))
        .containsExactly(
            "2001:db8:9::7 camera.iot.home.arpa",
            "192.0.2.7 nas.home.arpa nas",
            "2001:db8::5 nas.home.arpa nas",
            "2001:db8::77 nas.temp.home.arpa",
            "fe80::5 nas.link.home.arpa");
  }

  @Test
  void aLeaseOfDnsmasqsStaysOutUntilItHasLeftTheTableToo() {
    List<NameRecords> leased =
        List.of(records("nas.home.arpa.", "192.0.2.7", "192.0.2.7", "192.0.2.7", ""));
    assertThat(text.of(leased, Set.copyOf(addresses("192.0.2.7")))).doesNotContain("nas");
    assertThat(text.of(leased, Set.of())).doesNotContain("nas");
    assertThat(
            text.of(List.of(records("nas.home.arpa.", "192.0.2.7", "192.0.2.7", "", "")), Set.of()))
        .contains("192.0.2.7 nas");
  }

  @Test
  void showSaysWhenDnsmasqHasAnotherNameForALease(@TempDir Path folder) {
    IpAddress address = addresses("192.0.2.7").get(0);
    try (HostsFileWriter writer = new HostsFileWriter(folder.resolve("hosts"), ZONE)) {
      writer.onLeases(List.of(new DhcpLease(null, address, "NAS", null, true)));
      assertThat(writer.outcomeOf(TestPackets.name("nas.home.arpa"), address)).isEmpty();
      assertThat(
              writer.outcomeOf(TestPackets.name("vault.home.arpa"), address).orElseThrow().text())
          .contains("not in the hosts file", "the name NAS");
    }
  }

  @Test
  void someoneElsesFileIsNotReplacedAndAnEqualOneIsNotWrittenAgain(@TempDir Path folder)
      throws IOException {
    Path file = Files.writeString(folder.resolve("hosts"), "127.0.0.1 localhost\n");
    List<NameRecords> table = List.of(records("nas.home.arpa.", "2001:db8::5", "", "", ""));
    try (HostsFileWriter writer = new HostsFileWriter(file, ZONE)) {
      Semaphore reads = new Semaphore(0);
      writer.start(
          () -> {
            reads.release();
            return table;
          });
      RealNetwork.eventually(
          () -> assertThat(writer.problem().orElse("")).contains("did not write"));
      assertThat(file).hasContent("127.0.0.1 localhost");
      Files.delete(file);
      RealNetwork.eventually(() -> assertThat(writer.problem()).isEmpty());
      Object inode = Files.getAttribute(file, "unix:ino");
      FileTime written = Files.getLastModifiedTime(file);
      for (int round = 0; round < 2; round++) {
        reads.drainPermits();
        writer.put(table.get(0));
        reads.acquireUninterruptibly();
      }
      assertThat(Files.getAttribute(file, "unix:ino")).isEqualTo(inode);
      assertThat(Files.getLastModifiedTime(file)).isEqualTo(written);
    }
    assertThat(file).content().contains("2001:db8::5 nas.home.arpa nas");
  }
}
