package rollcall.sim;

import static org.assertj.core.api.Assertions.assertThat;
import static rollcall.sim.SimulatedSite.HOUR;
import static rollcall.sim.SimulatedSite.MINUTE;
import static rollcall.sim.SimulatedSite.SECOND;

import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.xbill.DNS.Record;
import org.xbill.DNS.Type;
import rollcall.agent.InterfaceState;
import rollcall.net.IpAddress;
import rollcall.net.NameSource;
import rollcall.report.AddressKind;

class TemporaryAddressesTest {
  private SimulatedSite site = SimulatedSite.running("");
  private final IpAddress stable = site.lan.address(0x3c9a_71e2_55d0_8b14L);
  private final IpAddress temporary = site.lan.address(0x8f41_2be7_c6a3_19d5L);
  private final IpAddress later = site.lan.address(0x61d8_e0b4_972c_4af3L);
  private final SimulatedHost host = site.host("laptop");

  @BeforeEach
  void markTemporary() {
    host.temporary.addAll(List.of(temporary, later));
  }

  private AddressKind kind(IpAddress address) {
    return site.view(host).addresses().stream()
        .filter(view -> view.address().equals(address))
        .findFirst()
        .orElseThrow()
        .kind();
  }

  private void assertOnlyStableWasPublished(IpAddress address) {
    assertThat(site.nameOf(address)).isEqualTo("laptop");
    assertThat(kind(address)).isEqualTo(AddressKind.STABLE);
    assertThat(site.everPublished(temporary)).isFalse();
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void thePickedSourceIsTemporaryWhicheverDoesDadFirst(boolean temporaryFirst) {
    site.lan.join(host, temporaryFirst ? temporary : stable, temporaryFirst ? stable : temporary);
    site.advance(5 * SECOND);
    assertOnlyStableWasPublished(stable);
    assertThat(kind(temporary)).isEqualTo(AddressKind.TEMPORARY);
  }

  /** Behind a firewall the reply waits until a probe tells the host the router's MAC. */
  @Test
  void aLateReplyToASweepFromBeforeTheTemporaryWasUsableIsNoPick() {
    byte[] call =
        site.lan.probes.stream()
            .filter(probe -> probe[54] == (byte) 128 && probe[22] == 0x20)
            .findFirst()
            .orElseThrow();
    site.lan.join(host, stable, temporary);
    site.advance(2500);
    assertThat(host.tentative).containsExactly(temporary);
    host.queued.addAll(host.receive(call));
    assertThat(host.queued).hasSize(1);
    site.advance(5 * SECOND);
    assertThat(host.queued).isEmpty();
    assertOnlyStableWasPublished(stable);
  }

  @Test
  void aRandomAddressBesideEui64IsTemporary() {
    site.lan.join(host, temporary, host.eui64(site.lan.prefix));
    site.advance(5 * SECOND);
    assertOnlyStableWasPublished(host.eui64(site.lan.prefix));
  }

  @Test
  void windowsIgnoresTheEchoButReusesItsLinkLocalId() {
    host.answersEcho = false;
    host.linkLocal = new IpAddress(IpAddress.LINK_LOCAL_HIGH, stable.low());
    site.lan.join(host, temporary, stable);
    site.advance(5 * SECOND);
    assertOnlyStableWasPublished(stable);
  }

  @Test
  void aManualAddressSaysNothingAboutARandomOneInItsPrefix() {
    site.lan.join(host, site.lan.address(0x53), stable);
    site.advance(5 * SECOND);
    assertThat(kind(site.lan.address(0x53))).isEqualTo(AddressKind.STABLE);
    assertThat(kind(stable)).isEqualTo(AddressKind.UNKNOWN);
    assertThat(site.nameOf(stable)).isEqualTo("laptop");
  }

  @Test
  void aRandomLookingLeaseIsStable() {
    site.lan.join(host);
    site.advance(3 * SECOND);
    byte[] reply =
        TestPackets.bytes(
            "07000001",
            TestPackets.option6(
                3, new byte[12], TestPackets.option6(5, stable, "00000e10 00000e10")));
    site.lan.send(
        TestPackets.ipv6(
            site.lan.routerMac,
            host.mac,
            TestPackets.address("fe80::1"),
            host.linkLocal,
            17,
            TestPackets.udp(547, 546, reply)));
    site.lan.configure(host, stable, 100);
    site.advance(3 * SECOND);
    assertOnlyStableWasPublished(stable);
  }

  @Test
  void aLoneRandomAddressIsPublishedAndProvesStableByComingBack() {
    site.lan.join(host, stable);
    site.advance(MINUTE);
    assertThat(kind(stable)).isEqualTo(AddressKind.UNKNOWN);
    assertThat(site.nameOf(stable)).isEqualTo("laptop");
    site.lan.join(host, stable);
    site.advance(10 * SECOND);
    assertOnlyStableWasPublished(stable);
  }

  @Test
  void theEvidenceIsRememberedAcrossRestartsAndNewTemporaries() {
    site.lan.join(host, stable, temporary);
    site.advance(MINUTE);
    host.answersEcho = false;
    site.restart();
    site.lan.configure(host, later, 0);
    site.advance(HOUR);
    assertOnlyStableWasPublished(stable);
    assertThat(site.everPublished(later)).isFalse();
  }

  @Test
  void aHostThatPrefersItsStableAddressIsCorrectedWhenItsOtherAddressExpires() {
    host.prefersStable = true;
    site.lan.join(host, stable, temporary);
    site.advance(MINUTE);
    assertThat(kind(stable)).isEqualTo(AddressKind.TEMPORARY);
    site.lan.configure(host, later, 0);
    host.addresses.remove(temporary);
    site.advance(20 * MINUTE);
    assertThat(site.dns.lines(Type.AAAA))
        .filteredOn(line -> line.startsWith("laptop"))
        .containsExactly("laptop.home.arpa AAAA " + stable);
  }

  @Test
  void ofAHostAlreadyUpTheTemporaryStaysOutUntilTheStableOneShows() {
    site.lan.addAlreadyUp(host, stable, temporary);
    site.lan.send(TestPackets.dhcp4(host.mac, "laptop"));
    site.advance(20 * MINUTE);
    assertThat(kind(temporary)).isEqualTo(AddressKind.TEMPORARY);
    site.withAgent(agent -> agent.onNeighbour("br1", stable, host.mac));
    site.advance(2 * SECOND);
    assertOnlyStableWasPublished(stable);
  }

  @Test
  void aLaterQueryWithNoAnswerDoesNotLetTheTemporaryOut() {
    site.lan.addAlreadyUp(host, stable, temporary);
    site.advance(10 * MINUTE);
    host.missedQueries = 100;
    site.advance(20 * MINUTE);
    assertThat(kind(temporary)).isEqualTo(AddressKind.TEMPORARY);
    assertThat(site.everPublished(temporary)).isFalse();
  }

  @Test
  void anAddressIsPublishedOnceItsHostHasLeftTheOtherGroup() {
    host.temporary.clear();
    site.lan.addAlreadyUp(host.named("laptop", NameSource.DHCP), later, stable);
    site.lan.send(host.dhcpRequest());
    site.advance(10 * MINUTE);
    assertThat(site.everPublished(stable)).isFalse();
    host.addresses.remove(later);
    site.advance(30 * MINUTE);
    assertThat(site.nameOf(stable)).isEqualTo("laptop");
  }

  @Test
  void oneMissingListOfGroupsDoesNotLetTheTemporaryOut() {
    site = new SimulatedSite("");
    host.missedQueries = 1;
    site.lan.addAlreadyUp(host, stable, temporary);
    site.start();
    site.lan.send(TestPackets.dhcp4(host.mac, "laptop"));
    site.advance(10 * SECOND);
    assertThat(site.everPublished(temporary)).isFalse();
    assertThat(kind(temporary)).isEqualTo(AddressKind.TEMPORARY);
  }

  @ParameterizedTest
  @ValueSource(ints = {0, 100})
  void aHostAlreadyUpWithOnlyAnOpaqueAddressIsPublished(int missedQueries) {
    site = new SimulatedSite("");
    host.missedQueries = missedQueries;
    site.lan.addAlreadyUp(host.named("laptop", NameSource.LLMNR), stable);
    site.start();
    site.advance(3 * SECOND);
    assertThat(site.nameOf(stable)).isEqualTo("laptop");
  }

  @ParameterizedTest
  @EnumSource(names = {"MDNS", "LLMNR", "NODE_INFO"})
  void aHostAlreadyUpListsItsStableAddress(NameSource source) {
    site = new SimulatedSite("");
    site.lan.addAlreadyUp(host.named("laptop", source), stable, temporary);
    site.start();
    site.advance(3 * SECOND);
    assertOnlyStableWasPublished(stable);
  }

  @Test
  void withoutProbesTheHostsOwnTrafficShowsItsPick() {
    site = SimulatedSite.running("probe = false");
    site.lan.join(host, stable, temporary);
    site.advance(5 * SECOND);
    site.lan.send(TestPackets.syn(host.mac, temporary));
    site.advance(10 * SECOND);
    assertOnlyStableWasPublished(stable);
  }

  @ParameterizedTest
  @CsvSource({"skip, false, false", "ptr, false, true", "publish, true, true"})
  void theSettingDecidesWhichRecordsATemporaryGets(
      String setting, boolean forward, boolean reverse) {
    site = SimulatedSite.running("[resolver]\ntemporary = '" + setting + "'");
    site.lan.join(host, stable, temporary);
    site.advance(10 * SECOND);
    assertThat(site.dns.lines(Type.AAAA).contains("laptop.home.arpa AAAA " + temporary))
        .isEqualTo(forward);
    assertThat(site.dns.lines(Type.PTR).contains(temporary + " PTR laptop.home.arpa"))
        .isEqualTo(reverse);
  }

  private void joinAsWindows11(IpAddress... addresses) {
    host.answersEcho = false;
    host.linkLocal = TestPackets.address("fe80::5c1e:77d2:9b40:e361");
    site.lan.join(host, addresses);
    site.advance(MINUTE);
  }

  @ParameterizedTest
  @ValueSource(strings = {"", "probe = false"})
  void ofTwoOpaqueAddressesNeitherIsPublishedUntilTheHostOpensAConnection(String settings) {
    site = SimulatedSite.running(settings);
    joinAsWindows11(temporary, stable);
    site.restart();
    site.advance(HOUR);
    assertThat(site.everPublished("AAAA 2001:db8:1:0:")).isFalse();
    assertThat(site.view(host).addresses().get(0).reason())
        .contains("nothing shows yet which one is stable", "not published");
    site.lan.send(TestPackets.syn(host.mac, temporary));
    site.advance(SECOND);
    assertOnlyStableWasPublished(stable);

    site.lan.configure(host, later, 0);
    site.advance(MINUTE);
    site.lan.send(TestPackets.syn(host.mac, stable));
    site.advance(HOUR);
    assertOnlyStableWasPublished(stable);
    assertThat(site.everPublished(later)).isFalse();
  }

  @Test
  void aTemporaryAddressThatComesLaterDoesNotUnseatAPublishedOne() {
    joinAsWindows11(stable);
    site.lan.configure(host, temporary, 0);
    site.advance(HOUR);
    assertThat(site.addressesOf("laptop")).containsExactly(stable);
    assertThat(site.everPublished(temporary)).isFalse();
  }

  @Test
  void anIdThatIsInTwoPrefixesIsTheTemporaryOne() {
    long ula = 0xfd00_0db8_0000_0001L;
    site.lan.routerAddresses.add(
        new InterfaceState.OwnAddress(new IpAddress(ula, 1), 64, false, false));
    site.lan.update();
    IpAddress stableUla = new IpAddress(ula, 0x77aa_91c3_d24e_6f58L);
    joinAsWindows11(temporary, stable, new IpAddress(ula, temporary.low()), stableUla);
    assertThat(site.addressesOf("laptop")).containsExactly(stable, stableUla);
    assertThat(site.everPublished("8f41")).isFalse();
  }

  @Test
  void aProgramsOwnChoiceOfSourceDoesNotCountWhereEchoesAreAnswered() {
    site.lan.join(host, stable, temporary);
    site.advance(3400);
    site.lan.send(TestPackets.syn(host.mac, stable));
    site.advance(MINUTE);
    assertOnlyStableWasPublished(stable);
  }

  @Test
  void aHostThatWasUpAndIgnoresEchoesPublishesNoAddressWhileItsGroupsShowAnother() {
    host.answersEcho = false;
    host.linkLocal = TestPackets.address("fe80::5c1e:77d2:9b40:e361");
    site.lan.addAlreadyUp(host, stable, temporary);
    site.lan.send(host.dhcpRequest());
    site.lan.send(TestPackets.syn(host.mac, temporary));
    site.advance(MINUTE);
    assertThat(site.everPublished(temporary)).isFalse();
  }

  @ParameterizedTest
  @CsvSource({"'', 0", "'', 2", "probe = false, 0", "probe = false, 2"})
  void aListedLinkLocalIdIsEvidenceInAnyOrder(String settings, int place) {
    site = SimulatedSite.running(settings);
    host.answersEcho = false;
    host.linkLocal = new IpAddress(IpAddress.LINK_LOCAL_HIGH, stable.low());
    site.lan.addAlreadyUp(host, stable, temporary);
    List<Record> listed =
        new ArrayList<>(
            List.of(
                TestPackets.aaaa("laptop.local", temporary),
                TestPackets.aaaa("laptop.local", stable),
                SimulatedDnsServer.parse("laptop.local A 192.0.2.7")));
    listed.add(place, TestPackets.aaaa("laptop.local", host.linkLocal));
    site.lan.send(TestPackets.udp4(host.mac, "e00000fb", 5353, 5353, TestPackets.response(listed)));
    site.advance(10 * SECOND);
    assertOnlyStableWasPublished(stable);
    assertThat(kind(temporary)).isEqualTo(AddressKind.TEMPORARY);
  }

  @ParameterizedTest
  @CsvSource({
    "2001:db8:1::1, 60, ''",
    "2001:db8:1:5::1, 48, ''",
    "fe80::2, 64, 2001:db8:1::/64",
    "fe80::2, 64, 2001:db8:1::/56"
  })
  void aShortMaskOrAPrefixThatIsOnlyARouteChangesNothing(
      String own, int length, String configured) {
    site =
        new SimulatedSite(
            configured.isEmpty()
                ? ""
                : "[[agent.link]]\ninterface = 'br1'\nprefixes = ['" + configured + "']");
    site.lan.routerAddresses.set(
        1, new InterfaceState.OwnAddress(TestPackets.address(own), length, false, false));
    site.lan.addAlreadyUp(host, host.eui64(site.lan.prefix), temporary);
    site.start();
    site.lan.send(host.dhcpRequest());
    SimulatedHost opaque = site.phone("opaque");
    opaque.temporary.add(later);
    site.joined(opaque, later, stable);
    assertOnlyStableWasPublished(host.eui64(site.lan.prefix));
    assertThat(site.addressesOf("opaque")).containsExactly(stable);
    assertThat(site.everPublished(later)).isFalse();
  }
}
