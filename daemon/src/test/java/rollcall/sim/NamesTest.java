package rollcall.sim;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static rollcall.sim.SimulatedSite.MINUTE;
import static rollcall.sim.SimulatedSite.SECOND;

import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import org.xbill.DNS.Type;
import rollcall.agent.DhcpLease;
import rollcall.net.IpAddress;
import rollcall.net.NameSource;

class NamesTest {
  private SimulatedSite site = SimulatedSite.running("");

  private SimulatedHost joined(SimulatedHost host) {
    site.lan.join(host);
    site.advance(8 * SECOND);
    return host;
  }

  private void announce(SimulatedHost host, String name) {
    IpAddress address = host.eui64(site.lan.prefix);
    site.lan.send(TestPackets.mdns(host.mac, address, TestPackets.aaaa(name + ".local", address)));
    site.advance(SECOND);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '"',
      textBlock =
          """
          Alice's iPad | alices-ipad
          Alice’s iPad | alices-ipad
          Phone-... | phone
          X9-Phone:) | x9-phone
          build_box | build-box
          12;3;1;1.07 | 12-3-1-1
          web01.corp.example. | web01
          nas.local | nas
          "PRINTER\0" | printer
          Büro-PC | buro-pc
          打印机 | xn--wlr595avud
          "" | host-005301
          * | host-005301
          ??? | host-005301
          WPAD | host-005301
          isatap.example | host-005301
          localhost | host-005301
          (none) | host-005301
          NONE | host-005301
          unknown | host-005301
          192.168.1.5 | 192-168-1-5
          Android_0123456789abcdef0123456789ABCDEF | host-005301
          """)
  void claimsAreCleaned(String claimed, String published) {
    assertThat(site.nameOf(joined(site.host(claimed)))).isEqualTo(published);
  }

  @Test
  void latin1IsReadToo() {
    SimulatedHost host = site.host("");
    site.lan.send(
        TestPackets.dhcp4(
            host.mac, 1, host.mac, false, TestPackets.option4(12, "Büro-PC".getBytes(ISO_8859_1))));
    assertThat(site.nameOf(joined(host))).isEqualTo("buro-pc");
  }

  @Test
  void aLongNameIsCutToFitAlsoWithItsNumber() {
    assertThat(site.nameOf(joined(site.host("a".repeat(80))))).isEqualTo("a".repeat(63));
    assertThat(site.nameOf(joined(site.host("a".repeat(70))))).isEqualTo("a".repeat(61) + "-2");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '"',
      textBlock =
          """
          invalid_names = 'drop' | Smart Bulb | host-005301
          invalid_names = 'drop' | NAS.lan | nas
          reserved = ['WWW'] | www | host-005301
          nameless = 'skip' | ??? | ""
          pinned_only = true | nas | ""
          name_sources = ['mdns'] | nas | host-005301
          """)
  void settingsGovernWhatIsPublished(String setting, String claimed, String published) {
    site = SimulatedSite.running("[resolver]\n" + setting);
    assertThat(site.nameOf(joined(site.host(claimed)))).isEqualTo(published);
  }

  @ParameterizedTest
  @EnumSource(names = {"DHCP", "NODE_INFO", "MDNS", "LLMNR"})
  void eachSourceNamesAHostWithNoGeneratedNameFirst(NameSource source) {
    SimulatedHost host = joined(site.host("").named("Study", source));
    assertThat(site.nameOf(host)).isEqualTo("study");
    assertThat(site.view(host).source()).isEqualTo(source);
    assertThat(site.everPublished("host-")).isFalse();
  }

  @Test
  void aGeneratedNameComesAfterFiveSecondsAndIsReplacedByAClaim() {
    SimulatedHost host = site.lan.join(site.host(""));
    site.advance(5 * SECOND);
    assertThat(site.nameOf(host)).isEmpty();
    site.advance(3 * SECOND);
    assertThat(site.nameOf(host)).isEqualTo("host-005301");
    announce(host, "late");
    assertThat(site.nameOf(host)).isEqualTo("late");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '"',
      textBlock =
          """
          ['dhcp', 'mdns'] | by-dhcp | by-dhcp
          ['mdns', 'dhcp'] | by-dhcp | by-mdns
          ['dhcp', 'mdns'] | iPhone | by-mdns
          ['dhcp', 'mdns'] | Android-12 | by-mdns
          ['dhcp', 'mdns'] | 0f8fad5b-d9cb-469f-a165-70867728950e | by-mdns
          ['dhcp', 'mdns'] | 00005E005301 | by-mdns
          ['dhcp', 'mdns'] | 192.168.1.5 | by-mdns
          ['dhcp', 'mdns'] | ip-10-0-0-17.example | by-mdns
          ['dhcp', 'mdns'] | 2001:db8::5 | by-mdns
          ['dhcp', 'mdns'] | cafe-1 | cafe-1
          ['dhcp', 'mdns'] | 2024-report | 2024-report
          ['dhcp'] | iPhone | iphone
          """)
  void sourcesCountInOrderButWeakNamesLast(String order, String claimed, String published) {
    site = SimulatedSite.running("[resolver]\nname_sources = " + order);
    SimulatedHost host = joined(site.host(claimed));
    announce(host, "by-mdns");
    assertThat(site.nameOf(host)).isEqualTo(published);
  }

  @Test
  void avahisConflictNumberingIsNoRename() {
    SimulatedHost host = joined(site.host(""));
    Stream.of("foo", "foo-2", "foo-3").forEach(name -> announce(host, name));
    assertThat(site.nameOf(host)).isEqualTo("foo");
    announce(host, "bar");
    assertThat(site.nameOf(host)).isEqualTo("bar");
  }

  @Test
  void avahisReturnToItsOwnNameIsARename() {
    SimulatedHost host = joined(site.host(""));
    announce(host, "foo-2");
    assertThat(site.nameOf(host)).isEqualTo("foo-2");
    announce(host, "foo");
    assertThat(site.nameOf(host)).isEqualTo("foo");
  }

  @Test
  void avahisFirstNameCountsThoughNoReportEverHeldIt() {
    SimulatedHost host = site.lan.join(site.host(""));
    site.advance(SECOND / 2);
    for (String name : List.of("foo.local", "foo-2.local")) {
      site.lan.send(
          TestPackets.mdns(host.mac, host.linkLocal, TestPackets.aaaa(name, host.linkLocal)));
    }
    site.advance(8 * SECOND);
    assertThat(site.nameOf(host)).isEqualTo("foo");
  }

  @Test
  void avahisFirstNameCountsThoughItsAddressIsNotYetConfirmed() {
    SimulatedHost host = site.host("");
    host.linkLocal = TestPackets.address("fe80::2533:905b:ce0:6332");
    site.lan.join(host);
    site.advance(SECOND);
    site.lan.send(
        TestPackets.mdns(
            host.mac, host.eui64(site.lan.prefix), TestPackets.aaaa("foo.local", host.linkLocal)));
    site.advance(8 * SECOND);
    announce(host, "foo-2");
    assertThat(site.nameOf(host)).isEqualTo("foo");
  }

  @ParameterizedTest
  @CsvSource({
    "Android-4, Android-5, Android-6, android-6",
    "printer, printer-2, printer-3, printer-3"
  })
  void aNameThatWasOnlyProbedForIsNotTheHosts(
      String first, String second, String won, String published) {
    SimulatedHost host = joined(site.host(""));
    for (String lost : List.of(first, second, won)) {
      site.lan.send(
          TestPackets.mdnsProbe(
              host.mac,
              host.linkLocal,
              TestPackets.aaaa(lost + ".local", host.linkLocal),
              TestPackets.aaaa(lost + ".local", host.eui64(site.lan.prefix))));
      site.advance(SECOND);
    }
    announce(host, won);
    assertThat(site.nameOf(host)).isEqualTo(published);
    assertThat(site.dns.journal)
        .noneMatch(line -> line.toLowerCase().startsWith("+" + first.toLowerCase() + "."));
  }

  @Test
  void aWeakNamesNumberIsFollowed() {
    SimulatedHost host = joined(site.host(""));
    Stream.of("Android-4", "Android-6").forEach(name -> announce(host, name));
    assertThat(site.nameOf(host)).isEqualTo("android-6");
    assertThat(site.view(host).reason()).contains("weak name");
  }

  @Test
  void avahiLosesNoNameToItsOwnEarlierProbe() {
    SimulatedHost host = site.lan.join(site.host(""));
    site.advance(1500);
    site.lan.send(
        TestPackets.mdnsProbe(
            host.mac, host.linkLocal, TestPackets.aaaa("foo.local", host.linkLocal)));
    site.advance(SECOND);
    announce(host, "foo-2");
    assertThat(site.nameOf(host)).isEqualTo("foo");
  }

  @Test
  void theDhcpServersNameAlwaysOutranksTheHosts() {
    site.setLeases();
    SimulatedHost host = site.lan.join(site.host("BRN001122"));
    DhcpLease reserved =
        new DhcpLease(host.mac, IpAddress.parse("192.0.2.9").orElseThrow(), "printer", null);
    site.advance(4 * SECOND);
    site.setLeases(reserved);
    site.advance(MINUTE);
    site.lan.send(host.dhcpRequest());
    site.advance(MINUTE);
    site.restart();
    site.lan.send(host.dhcpRequest());
    site.advance(MINUTE);
    site.setLeases();
    joined(host);
    site.setLeases(reserved);
    site.advance(MINUTE);
    assertThat(site.nameOf(host)).isEqualTo("printer");
    assertThat(site.everPublished("brn")).isFalse();
    assertThat(site.view(host).reason()).contains("lease file");

    site.setLeases();
    host.name = "copier";
    joined(host);
    assertThat(site.nameOf(host)).isEqualTo("copier");
  }

  @Test
  void aWeakNameInALeaseFileStillComesLast() {
    SimulatedHost host = joined(site.host("").named("study", NameSource.MDNS));
    site.setLeases(
        new DhcpLease(host.mac, IpAddress.parse("192.0.2.9").orElseThrow(), "iPhone", null));
    site.advance(SECOND);
    assertThat(site.nameOf(host)).isEqualTo("study");
  }

  @Test
  void aNameIsNotAHostsIfItOnlyAsksRelaysOrEchoesIt() {
    SimulatedHost other = joined(site.host(""));
    SimulatedHost host = joined(site.host(""));
    site.lan.send(TestPackets.llmnrQuery(host.mac, host.linkLocal, "fileserver", Type.AAAA));
    site.lan.send(
        TestPackets.mdns(
            host.mac,
            host.linkLocal,
            TestPackets.aaaa("sleeper.local", other.eui64(site.lan.prefix))));
    site.lan.send(
        TestPackets.dhcp4(
            host.mac, 2, host.mac, false, TestPackets.option4(12, "echoed".getBytes(UTF_8))));
    site.lan.send(
        TestPackets.dhcp4(
            host.mac, 1, other.mac, false, TestPackets.option4(12, "borrowed".getBytes(UTF_8))));
    site.advance(MINUTE);
    assertThat(List.of(site.nameOf(other), site.nameOf(host)))
        .containsExactly("host-005301", "host-005302");

    site.lan.send(
        TestPackets.dhcp4(
            host.mac, 1, other.mac, true, TestPackets.option4(12, "relayed".getBytes(UTF_8))));
    site.lan.send(TestPackets.llmnrQuery(host.mac, host.linkLocal, "DESKTOP-1A2B", Type.ANY));
    site.advance(SECOND);
    assertThat(List.of(site.nameOf(other), site.nameOf(host)))
        .containsExactly("relayed", "desktop-1a2b");
  }

  @Test
  void aNameReceivedLongBeforeTheAddressCounts() {
    SimulatedHost host = site.host("");
    site.lan.send(
        TestPackets.udp4(
            host.mac,
            "e00000fb",
            5353,
            5353,
            TestPackets.response(List.of(SimulatedDnsServer.parse("early.local A 192.0.2.7")))));
    site.advance(20 * MINUTE);
    assertThat(site.nameOf(joined(host))).isEqualTo("early");
  }

  @Test
  void leaseFilesNameByMacOrByLeasedAddress() {
    SimulatedHost four = joined(site.host(""));
    SimulatedHost six = site.lan.addAlreadyUp(site.host(""), site.lan.address(0x1234));
    six.answersEcho = false;
    site.withAgent(
        agent ->
            agent.onLeases(
                List.of(
                    new DhcpLease(
                        four.mac, IpAddress.parse("192.0.2.4").orElseThrow(), "four", null),
                    new DhcpLease(null, site.lan.address(0x1234), "six", null))));
    site.advance(2 * SECOND);
    assertThat(site.nameOf(four)).isEqualTo("four");
    assertThat(site.nameOf(site.lan.address(0x1234))).isEqualTo("six");
  }

  @Test
  void pinsWinForCardsAndForSingleAddresses() {
    site =
        SimulatedSite.running(
            """
            [[resolver.host]]
            name = 'nas'
            mac = ['00:00:5e:00:53:02', '00:00:5e:00:53:03']
            [[resolver.host]]
            name = 'www'
            address = ['2001:db8:1::80']
            """);
    SimulatedHost squatter = joined(site.host("nas"));
    SimulatedHost wired = site.host("other");
    site.lan.join(wired, wired.eui64(site.lan.prefix), site.lan.address(0x80));
    SimulatedHost wireless = joined(site.host(""));
    assertThat(Stream.of(squatter, wired, wireless).map(site::nameOf))
        .containsExactly("nas-2", "nas", "nas");
    assertThat(site.nameOf(site.lan.address(0x80))).isEqualTo("www");
  }

  @Test
  void aSubnetHasItsOwnZoneAndItsOwnNames() {
    site =
        SimulatedSite.running(
            "[[resolver.subnet]]\nprefix = '2001:db8:2::/64'\nzone = 'guest.home.arpa'");
    SimulatedHost guest = site.secondLan.join(site.host("laptop"));
    site.advance(5 * SECOND);
    assertThat(site.nameOf(joined(site.host("laptop")))).isEqualTo("laptop");
    assertThat(site.nameOf(guest.eui64(site.secondLan.prefix))).isEqualTo("laptop.guest");
  }
}
