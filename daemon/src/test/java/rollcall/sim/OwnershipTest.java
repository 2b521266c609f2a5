package rollcall.sim;

import static org.assertj.core.api.Assertions.assertThat;
import static rollcall.sim.Site.HOUR;
import static rollcall.sim.Site.MINUTE;
import static rollcall.sim.Site.SECOND;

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
import rollcall.lab.Bind;
import rollcall.net.IpAddress;
import rollcall.net.Label;
import rollcall.net.NameSource;
import rollcall.net.Sha256;
import rollcall.resolver.HostView;

class OwnershipTest {
  private Site site = Site.running("[resolver]\noffline_after = '1h'\nname_hold = '10h'\n");
  private final ModelDns dns = site.dns;

  private FakeHost joined(FakeHost host, IpAddress... addresses) {
    site.lan.join(host, addresses);
    site.pass(10 * SECOND);
    return host;
  }

  private List<String> at(String label) {
    return dns.records()
        .map(ModelDns::show)
        .filter(line -> line.startsWith(label + ".home.arpa "))
        .map(line -> line.substring(line.indexOf(' ') + 1))
        .toList();
  }

  private static String dhcid(String typeHex, byte[] identifier, String label) {
    return "DHCID "
        + Base64.getEncoder()
            .encodeToString(
                Packets.bytes(
                    typeHex, "01", Sha256.of(identifier, Packets.labels(label + ".home.arpa"))));
  }

  private void forget(FakeHost host) {
    site.lan.leave(host);
    site.desk().forget(host.mac.toString());
    site.pass(SECOND);
  }

  @Test
  void writesTheMarkerAndTheDhcidOfAClientWithNoIdentifier() {
    FakeHost host = joined(site.host("nas"));
    assertThat(at("nas"))
        .containsExactlyInAnyOrder(
            "AAAA " + host.eui64(site.lan.prefix),
            dhcid("0000", Packets.bytes("01", host.mac), "nas"));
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
    FakeHost host = joined(site.host("").named("nas", NameSource.MDNS));
    site.lan.send(
        Packets.dhcp4(
            host.mac,
            1,
            host.mac,
            false,
            Packets.option4(61, Packets.bytes("ff 00000001 0004aabbccdd"))));
    site.pass(SECOND);
    assertThat(at("nas")).hasSize(2).contains(dhcid("0002", Packets.bytes("0004aabbccdd"), "nas"));
  }

  @Test
  void sharesANameWithTheDhcpServersAAndLeavesThatWhole() {
    FakeHost host = site.host("nas");
    String dhcid = dhcid("0001", Packets.bytes("01", host.mac), "nas");
    dns.byHand("nas.home.arpa A 192.0.2.7");
    dns.byHand("nas.home.arpa " + dhcid);
    assertThat(site.nameOf(joined(host))).isEqualTo("nas");
    forget(host);
    assertThat(at("nas")).containsExactly("A 192.0.2.7", dhcid);
  }

  @Test
  void aHostGetsItsLeasesNameOnceItsIdentifierIsSeen() {
    dns.byHand("nas.home.arpa A 192.0.2.7");
    dns.byHand("nas.home.arpa " + dhcid("0002", Packets.bytes("0004aabbccdd"), "nas"));
    FakeHost host = joined(site.host("").named("nas", NameSource.MDNS));
    assertThat(site.nameOf(host)).isEqualTo("nas-2");
    site.lan.send(
        Packets.dhcp4(
            host.mac,
            1,
            host.mac,
            false,
            Packets.option4(61, Packets.bytes("ff 00000001 0004aabbccdd"))));
    site.pass(SECOND);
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
    dns.byHand("nas.home.arpa " + record);
    assertThat(site.nameOf(joined(site.host("nas")))).isEqualTo("nas-2");
    site.restart();
    site.pass(HOUR);
    assertThat(site.everPublished("nas.")).isFalse();
  }

  @Test
  void aPinAddsBesideANameMadeByHandWithNoDhcid() {
    dns.byHand("nas.home.arpa A 192.0.2.7");
    dns.byHand("nas.home.arpa AAAA 2001:db8::7");
    FakeHost host = joined(site.host("nas"));
    site.desk().pin(host.mac, new Label("nas"), false);
    site.pass(SECOND);
    assertThat(at("nas"))
        .containsExactly("A 192.0.2.7", "AAAA 2001:db8::7", "AAAA " + host.eui64(site.lan.prefix));
    site.desk().unpin(host.mac);
    site.pass(SECOND);
    assertThat(at("nas")).hasSize(2);
    assertThat(site.nameOf(host)).isEqualTo("nas-2");
  }

  @Test
  void recordsAddedBesideOursSurviveTheHost() {
    FakeHost host = joined(site.host("nas"));
    dns.byHand("nas.home.arpa AAAA 2001:db8::7");
    site.loseState();
    site.pass(MINUTE);
    forget(host);
    assertThat(at("nas"))
        .filteredOn(line -> line.startsWith("AAAA"))
        .containsExactly("AAAA 2001:db8::7");
  }

  @ParameterizedTest
  @ValueSource(strings = {"mail.example", "nas.home.arpa"})
  void aPointerMadeByHandStays(String target) {
    dns.byHand("2001:db8:1::5 PTR " + target);
    FakeHost host = joined(site.host("nas"), site.lan.address(5));
    site.restart();
    site.pass(MINUTE);
    assertThat(at("nas")).contains("AAAA 2001:db8:1::5");
    forget(host);
    assertThat(dns.lines(Type.PTR))
        .filteredOn(line -> line.startsWith("2001:db8:1::5 "))
        .containsExactly("2001:db8:1::5 PTR " + target);
  }

  @Test
  void wildcardsTakeNoName() {
    dns.byHand("*.home.arpa AAAA 2001:db8::80");
    dns.byHand("*." + Bind.REVERSE_ZONE + " PTR unknown.example");
    dns.byHand("taken.home.arpa A 192.0.2.7");
    site.lan.join(site.host("taken"));
    assertThat(site.nameOf(joined(site.host("nas")))).isEqualTo("nas");
  }

  @Test
  void aMarkerOfALaterVersionIsLeftAlone() {
    dns.byHand("nas._rollcall.home.arpa TXT v=rollcall2 whatever");
    assertThat(site.nameOf(joined(site.host("nas")))).isEqualTo("nas-2");
  }

  @Test
  void oneHostsFailureDoesNotSinkItsBatch() {
    dns.byHand("host7.home.arpa A 192.0.2.7");
    dns.forbidden.add(Packets.name("host9.home.arpa"));
    dns.up = false;
    List<FakeHost> hosts =
        IntStream.range(0, 500).mapToObj(i -> site.lan.join(site.host("host" + i))).toList();
    site.pass(10 * SECOND);
    dns.up = true;
    dns.updates = 0;
    site.pass(4 * SECOND);
    assertThat(dns.lines(Type.PTR)).hasSize(2 + 499);
    assertThat(site.nameOf(hosts.get(7))).isEqualTo("host7-2");
    assertThat(dns.updates).isLessThan(60);
    dns.forbidden.clear();
    site.pass(6 * MINUTE);
    assertThat(site.nameOf(hosts.get(9))).isEqualTo("host9");
  }

  @ParameterizedTest
  @ValueSource(strings = {"AAAA", "PTR", "TXT", "DHCID", "AAAA DHCID", "AAAA PTR TXT DHCID"})
  void recordsLostBehindOurBackAreMendedWithoutTransfers(String types) {
    dns.allowsTransfer = false;
    joined(site.host("nas"));
    List<Record> before = dns.records().toList();
    dns.erase(record -> List.of(types.split(" ")).contains(Type.string(record.getType())));
    site.pass(6 * SECOND);
    assertThat(dns.records()).containsExactlyInAnyOrderElementsOf(before);
  }

  @Test
  void aMarkerLostWhileTheDaemonWasDownIsMended() {
    FakeHost host = joined(site.host("nas"));
    site.stop();
    dns.erase(record -> record.getType() == Type.TXT);
    site.start();
    site.pass(SECOND);
    forget(host);
    assertThat(at("nas")).isEmpty();
  }

  @ParameterizedTest
  @CsvSource({"5, false", "6, true"})
  void aZoneRestoredFromABackupIsBroughtUpToDate(int id, boolean transfers) {
    dns.allowsTransfer = transfers;
    FakeHost host = joined(site.host("old"), site.lan.address(5));
    List<Record> backup = dns.records().toList();
    host.name = "new";
    joined(host, site.lan.address(id));
    List<Record> right = dns.records().toList();
    dns.erase(record -> true);
    backup.forEach(dns::put);
    site.pass(6 * SECOND);
    assertThat(site.nameOf(site.lan.address(id))).isEqualTo("new");
    site.pass(HOUR);
    assertThat(dns.records()).containsExactlyInAnyOrderElementsOf(right);
  }

  @ParameterizedTest
  @ValueSource(strings = {"", "[resolver]\nnameless = 'skip'"})
  void withTheStateLostHostsKeepTheirRecordsEvenWithNoClaim(String settings) {
    dns.allowsTransfer = false;
    List<FakeHost> hosts =
        Stream.of("pi", "pi", "pi", "").map(name -> joined(site.host(name))).toList();
    site.desk().pin(hosts.get(3).mac, new Label("vault"), false);
    site.pass(SECOND);
    dns.journal.clear();
    site.settings = settings;
    site.loseState();
    Stream.of(2, 1).forEach(i -> site.lan.send(Packets.dhcp4(hosts.get(i).mac, "pi")));
    site.pass(MINUTE);
    assertThat(dns.journal).isEmpty();
    assertThat(hosts.stream().map(site::view).map(HostView::source))
        .containsExactly(NameSource.DNS, NameSource.DHCP, NameSource.DHCP, NameSource.PINNED);

    site.lan.send(Packets.dhcp4(hosts.get(2).mac, "renamed"));
    site.pass(SECOND);
    assertThat(hosts.stream().map(site::nameOf)).containsExactly("pi", "pi-2", "renamed", "vault");
    assertThat(at("pi-3")).isEmpty();
  }

  @Test
  void withTheStateLostAHostThatShowsOnlyItsTemporaryAddressKeepsItsStableOne() {
    IpAddress stable = site.lan.address(0x3c9a_71e2_55d0_8b14L);
    FakeHost host = site.host("laptop");
    host.temporary.add(site.lan.address(0x8f41_2be7_c6a3_19d5L));
    joined(host, stable, host.temporary.iterator().next());
    site.loseState();
    site.pass(30 * HOUR);
    assertThat(site.nameOf(stable)).isEqualTo("laptop");
    assertThat(site.everPublished("-laptop")).isFalse();
  }

  @Test
  void marksOfNoKnownHostAreClearedAfterAHoldThatRestartsDoNotReset() {
    FakeHost host = joined(site.host("nas"));
    site.lan.leave(host);
    site.loseState();
    site.pass(9 * HOUR);
    site.restart();
    assertThat(site.nameOf(host)).isEqualTo("nas");
    site.pass(3 * HOUR);
    assertThat(dns.records()).noneMatch(record -> record.toString().contains("nas"));
  }

  @Test
  void withNoReverseZoneTheForwardRecordsGoOutAndThePointersWait() {
    site = new Site("");
    site.dns.zones.remove(Packets.name(Bind.REVERSE_ZONE));
    site.start();
    FakeHost host = joined(site.host("nas"));
    assertThat(site.dns.lines(Type.AAAA)).anyMatch(line -> line.startsWith("nas."));
    site.dns.zones.add(Packets.name(Bind.REVERSE_ZONE));
    site.pass(30 * SECOND);
    assertThat(site.nameOf(host)).isEqualTo("nas");
  }

  @Test
  void aNewZoneOrTtlInTheSettingsMovesTheRecords() {
    FakeHost host = joined(site.host("nas"));
    site.settings = "[resolver]\nttl = '1m'";
    site.restart();
    site.pass(SECOND);
    assertThat(dns.records().filter(record -> record.getType() != Type.DHCID).map(Record::getTTL))
        .containsOnly(60L);
    site.settings = "[resolver]\nzone = 'guest.home.arpa'";
    site.restart();
    site.pass(SECOND);
    assertThat(site.nameOf(host)).isEqualTo("nas.guest");
    assertThat(at("nas._rollcall")).isEmpty();
  }

  @Test
  void aRefusingServerIsTriedWithBackOff() {
    dns.refusing = true;
    FakeHost host = site.lan.join(site.host("nas"));
    dns.updates = 0;
    site.pass(10 * MINUTE);
    assertThat(dns.updates).isBetween(100, 200);
    dns.refusing = false;
    site.pass(5 * SECOND);
    assertThat(site.nameOf(host)).isEqualTo("nas");
  }
}
