package rollcall.sim;

import static org.assertj.core.api.Assertions.assertThat;
import static rollcall.sim.SimulatedSite.HOUR;
import static rollcall.sim.SimulatedSite.MINUTE;
import static rollcall.sim.SimulatedSite.SECOND;

import java.util.Base64;
import java.util.HexFormat;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.xbill.DNS.Record;
import org.xbill.DNS.Type;
import rollcall.base.Sha256;
import rollcall.lab.BindServer;
import rollcall.net.HostLabel;
import rollcall.net.IpAddress;
import rollcall.net.NameSource;
import rollcall.resolver.HostView;

class OwnershipTest {
  private SimulatedSite site =
      SimulatedSite.running("[resolver]\noffline_after = '1h'\nname_hold = '10h'\n");
  private final SimulatedDnsServer dns = site.dns;

  private SimulatedHost joined(SimulatedHost host, IpAddress... addresses) {
    site.lan.join(host, addresses);
    site.advance(10 * SECOND);
    return host;
  }

  private List<String> at(String label) {
    return dns.records()
        .map(SimulatedDnsServer::show)
        .filter(line -> line.startsWith(label + ".home.arpa "))
        .map(line -> line.substring(line.indexOf(' ') + 1))
        .toList();
  }

  private static String dhcid(String typeHex, byte[] identifier, String label) {
    return "DHCID "
        + Base64.getEncoder()
            .encodeToString(
                TestPackets.bytes(
                    typeHex,
                    "01",
                    Sha256.of(identifier, TestPackets.labels(label + ".home.arpa"))));
  }

  private void forget(SimulatedHost host) {
    site.lan.leave(host);
    site.admin().forget(host.mac.toString());
    site.advance(SECOND);
  }

  @Test
  void writesTheMarkerAndTheDhcidOfAClientWithNoIdentifier() {
    SimulatedHost host = joined(site.host("nas"));
    assertThat(at("nas"))
        .containsExactlyInAnyOrder(
            "AAAA " + host.eui64(site.lan.prefix),
            dhcid("0000", TestPackets.bytes("01", host.mac), "nas"));
    assertThat(at("nas._rollcall"))
        .singleElement()
        .asString()
        .matches(
            "TXT v=rollcall1 mac="
                + HexFormat.of().formatHex(Sha256.of(host.mac.toBytes()), 0, 8)
                + " pinned=no source=dhcp aaaa=\\w{8} dhcid=\\w{8}");
  }

  @Test
  void theDhcidFollowsAnIdentifierThatIsLearntLate() {
    SimulatedHost host = joined(site.host("").named("nas", NameSource.MDNS));
    site.lan.send(
        TestPackets.dhcp4(
            host.mac,
            1,
            host.mac,
            false,
            TestPackets.option4(61, TestPackets.bytes("ff 00000001 0004aabbccdd"))));
    site.advance(SECOND);
    assertThat(at("nas"))
        .hasSize(2)
        .contains(dhcid("0002", TestPackets.bytes("0004aabbccdd"), "nas"));
  }

  @Test
  void sharesANameWithTheDhcpServersAAndLeavesThatWhole() {
    SimulatedHost host = site.host("nas");
    String dhcid = dhcid("0001", TestPackets.bytes("01", host.mac), "nas");
    dns.addManualRecord("nas.home.arpa A 192.0.2.7");
    dns.addManualRecord("nas.home.arpa " + dhcid);
    assertThat(site.nameOf(joined(host))).isEqualTo("nas");
    forget(host);
    assertThat(at("nas")).containsExactly("A 192.0.2.7", dhcid);
  }

  @Test
  void aHostGetsItsLeasesNameOnceItsIdentifierIsSeen() {
    dns.addManualRecord("nas.home.arpa A 192.0.2.7");
    dns.addManualRecord("nas.home.arpa " + dhcid("0002", TestPackets.bytes("0004aabbccdd"), "nas"));
    SimulatedHost host = joined(site.host("").named("nas", NameSource.MDNS));
    assertThat(site.nameOf(host)).isEqualTo("nas-2");
    site.lan.send(
        TestPackets.dhcp4(
            host.mac,
            1,
            host.mac,
            false,
            TestPackets.option4(61, TestPackets.bytes("ff 00000001 0004aabbccdd"))));
    site.advance(SECOND);
    assertThat(site.nameOf(host)).isEqualTo("nas");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "A 192.0.2.7",
        "AAAA 2001:db8::7",
        "CNAME elsewhere.example",
        "MX 10 mail.example",
        "DHCID AAABAAAA"
      })
  void aNameMadeByHandIsNeverChanged(String record) {
    dns.addManualRecord("nas.home.arpa " + record);
    assertThat(site.nameOf(joined(site.host("nas")))).isEqualTo("nas-2");
    site.restart();
    site.advance(HOUR);
    assertThat(site.everPublished("nas.")).isFalse();
  }

  @Test
  void aPinAddsBesideANameMadeByHandWithNoDhcid() {
    dns.addManualRecord("nas.home.arpa A 192.0.2.7");
    dns.addManualRecord("nas.home.arpa AAAA 2001:db8::7");
    SimulatedHost host = joined(site.host("nas"));
    site.admin().pin(host.mac, new HostLabel("nas"), false);
    site.advance(SECOND);
    assertThat(at("nas"))
        .containsExactly("A 192.0.2.7", "AAAA 2001:db8::7", "AAAA " + host.eui64(site.lan.prefix));
    site.admin().unpin(host.mac);
    site.advance(SECOND);
    assertThat(at("nas")).hasSize(2);
    assertThat(site.nameOf(host)).isEqualTo("nas-2");
  }

  @Test
  void recordsAddedBesideOursSurviveTheHost() {
    SimulatedHost host = joined(site.host("nas"));
    dns.addManualRecord("nas.home.arpa AAAA 2001:db8::7");
    site.loseState();
    site.advance(MINUTE);
    forget(host);
    assertThat(at("nas"))
        .filteredOn(line -> line.startsWith("AAAA"))
        .containsExactly("AAAA 2001:db8::7");
  }

  @ParameterizedTest
  @ValueSource(strings = {"mail.example", "nas.home.arpa"})
  void aPtrMadeByHandStays(String target) {
    dns.addManualRecord("2001:db8:1::5 PTR " + target);
    SimulatedHost host = joined(site.host("nas"), site.lan.address(5));
    site.restart();
    site.advance(MINUTE);
    assertThat(at("nas")).contains("AAAA 2001:db8:1::5");
    forget(host);
    assertThat(dns.lines(Type.PTR))
        .filteredOn(line -> line.startsWith("2001:db8:1::5 "))
        .containsExactly("2001:db8:1::5 PTR " + target);
  }

  @Test
  void wildcardsTakeNoName() {
    dns.addManualRecord("*.home.arpa AAAA 2001:db8::80");
    dns.addManualRecord("*." + BindServer.REVERSE_ZONE + " PTR unknown.example");
    dns.addManualRecord("taken.home.arpa A 192.0.2.7");
    site.lan.join(site.host("taken"));
    assertThat(site.nameOf(joined(site.host("nas")))).isEqualTo("nas");
  }

  @Test
  void aMarkerOfALaterVersionIsLeftAlone() {
    dns.addManualRecord("nas._rollcall.home.arpa TXT v=rollcall2 whatever");
    assertThat(site.nameOf(joined(site.host("nas")))).isEqualTo("nas-2");
  }

  @Test
  void oneHostsFailureDoesNotFailItsBatch() {
    dns.addManualRecord("host7.home.arpa A 192.0.2.7");
    dns.forbidden.add(TestPackets.name("host9.home.arpa"));
    dns.up = false;
    List<SimulatedHost> hosts =
        IntStream.range(0, 500).mapToObj(i -> site.lan.join(site.host("host" + i))).toList();
    site.advance(10 * SECOND);
    dns.up = true;
    dns.updates = 0;
    site.advance(4 * SECOND);
    assertThat(dns.lines(Type.PTR)).hasSize(2 + 500);
    assertThat(site.nameOf(hosts.get(7))).isEqualTo("host7-2");
    assertThat(site.nameOf(hosts.get(9))).isEqualTo("host9-2");
    assertThat(dns.updates).isLessThan(80);
    dns.forbidden.clear();
    site.advance(6 * MINUTE);
    assertThat(site.nameOf(hosts.get(9))).isEqualTo("host9");
  }

  @ParameterizedTest
  @ValueSource(strings = {"AAAA", "PTR", "TXT", "DHCID", "AAAA DHCID", "AAAA PTR TXT DHCID"})
  void recordsDeletedExternallyAreRepairedWithoutTransfers(String types) {
    dns.allowsTransfer = false;
    joined(site.host("nas"));
    List<Record> before = dns.records().toList();
    dns.erase(record -> List.of(types.split(" ")).contains(Type.string(record.getType())));
    site.advance(6 * SECOND);
    assertThat(dns.records()).containsExactlyInAnyOrderElementsOf(before);
  }

  @Test
  void aMarkerLostWhileTheDaemonWasDownIsRepaired() {
    SimulatedHost host = joined(site.host("nas"));
    site.stop();
    dns.erase(record -> record.getType() == Type.TXT);
    site.start();
    site.advance(SECOND);
    forget(host);
    assertThat(at("nas")).isEmpty();
  }

  @ParameterizedTest
  @CsvSource({"5, false", "6, true"})
  void aZoneRestoredFromABackupIsBroughtUpToDate(int id, boolean transfers) {
    dns.allowsTransfer = transfers;
    SimulatedHost host = joined(site.host("old"), site.lan.address(5));
    List<Record> backup = dns.records().toList();
    host.name = "new";
    joined(host, site.lan.address(id));
    List<Record> right = dns.records().toList();
    dns.erase(record -> true);
    backup.forEach(dns::put);
    site.advance(6 * SECOND);
    assertThat(site.nameOf(site.lan.address(id))).isEqualTo("new");
    site.advance(HOUR);
    assertThat(dns.records()).containsExactlyInAnyOrderElementsOf(right);
  }

  @ParameterizedTest
  @ValueSource(strings = {"", "[resolver]\nnameless = 'skip'"})
  void withTheStateLostHostsKeepTheirRecordsEvenWithNoClaim(String settings) {
    dns.allowsTransfer = false;
    List<SimulatedHost> hosts =
        Stream.of("pi", "pi", "pi", "").map(name -> joined(site.host(name))).toList();
    site.admin().pin(hosts.get(3).mac, new HostLabel("vault"), false);
    site.advance(SECOND);
    dns.journal.clear();
    site.settings = settings;
    site.loseState();
    Stream.of(2, 1).forEach(i -> site.lan.send(TestPackets.dhcp4(hosts.get(i).mac, "pi")));
    site.advance(MINUTE);
    assertThat(dns.journal).isEmpty();
    assertThat(hosts.stream().map(site::view).map(HostView::source))
        .containsExactly(NameSource.DNS, NameSource.DHCP, NameSource.DHCP, NameSource.PINNED);

    site.lan.send(TestPackets.dhcp4(hosts.get(2).mac, "renamed"));
    site.advance(SECOND);
    assertThat(hosts.stream().map(site::nameOf)).containsExactly("pi", "pi-2", "renamed", "vault");
    assertThat(at("pi-3")).isEmpty();
  }

  @Test
  void withTheStateLostAHostThatShowsOnlyItsTemporaryAddressKeepsItsStableOne() {
    IpAddress stable = site.lan.address(0x3c9a_71e2_55d0_8b14L);
    SimulatedHost host = site.host("laptop");
    host.temporary.add(site.lan.address(0x8f41_2be7_c6a3_19d5L));
    joined(host, stable, host.temporary.iterator().next());
    site.loseState();
    site.advance(30 * HOUR);
    assertThat(site.nameOf(stable)).isEqualTo("laptop");
    assertThat(site.everPublished("-laptop")).isFalse();
  }

  @Test
  void marksOfNoKnownHostAreClearedAfterAHoldThatRestartsDoNotReset() {
    SimulatedHost host = joined(site.host("nas"));
    site.lan.leave(host);
    site.loseState();
    site.advance(9 * HOUR);
    site.restart();
    assertThat(site.nameOf(host)).isEqualTo("nas");
    site.advance(3 * HOUR);
    assertThat(dns.records()).noneMatch(record -> record.toString().contains("nas"));
  }

  @Test
  void withNoReverseZoneTheForwardRecordsGoOutAndThePtrsWait() {
    site = new SimulatedSite("");
    site.dns.zones.remove(TestPackets.name(BindServer.REVERSE_ZONE));
    site.start();
    SimulatedHost host = joined(site.host("nas"));
    assertThat(site.dns.lines(Type.AAAA)).anyMatch(line -> line.startsWith("nas."));
    site.dns.zones.add(TestPackets.name(BindServer.REVERSE_ZONE));
    site.advance(30 * SECOND);
    assertThat(site.nameOf(host)).isEqualTo("nas");
  }

  @Test
  void aNewZoneOrTtlInTheSettingsMovesTheRecords() {
    SimulatedHost host = joined(site.host("nas"));
    site.settings = "[resolver]\nttl = '1m'";
    site.restart();
    site.advance(SECOND);
    assertThat(dns.records().filter(record -> record.getType() != Type.DHCID).map(Record::getTTL))
        .containsOnly(60L);
    site.settings = "[resolver]\nzone = 'guest.home.arpa'";
    site.restart();
    site.advance(SECOND);
    assertThat(site.nameOf(host)).isEqualTo("nas.guest");
    assertThat(at("nas._rollcall")).isEmpty();
  }

  @Test
  void aRefusingServerIsTriedWithBackOff() {
    dns.refusing = true;
    SimulatedHost host = site.lan.join(site.host("nas"));
    dns.updates = 0;
    site.advance(10 * MINUTE);
    assertThat(dns.updates).isBetween(100, 500);
    dns.refusing = false;
    site.advance(5 * SECOND);
    assertThat(site.nameOf(host)).isEqualTo("nas");
  }
}
