package rollcall.sim;

import static org.assertj.core.api.Assertions.assertThat;
import static rollcall.sim.Site.HOUR;
import static rollcall.sim.Site.MINUTE;
import static rollcall.sim.Site.SECOND;

import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.xbill.DNS.Type;
import rollcall.net.IpAddress;
import rollcall.net.NameSource;
import rollcall.report.Kind;

class TemporaryAddressesTest {
  private Site site = Site.running("");
  private final IpAddress stable = site.lan.address(0x3c9a_71e2_55d0_8b14L);
  private final IpAddress temporary = site.lan.address(0x8f41_2be7_c6a3_19d5L);
  private final IpAddress later = site.lan.address(0x61d8_e0b4_972c_4af3L);
  private final FakeHost host = site.host("laptop");

  @BeforeEach
  void markTemporary() {
    host.temporary.addAll(List.of(temporary, later));
  }

  private Kind kind(IpAddress address) {
    return site.view(host).addresses().stream()
        .filter(view -> view.address().equals(address))
        .findFirst()
        .orElseThrow()
        .kind();
  }

  private void assertOnlyStableWasPublished(IpAddress address) {
    assertThat(site.nameOf(address)).isEqualTo("laptop");
    assertThat(kind(address)).isEqualTo(Kind.STABLE);
    assertThat(site.everPublished(temporary)).isFalse();
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void thePickedSourceIsTemporaryWhicheverDoesDadFirst(boolean temporaryFirst) {
    site.lan.join(host, temporaryFirst ? temporary : stable, temporaryFirst ? stable : temporary);
    site.pass(5 * SECOND);
    assertOnlyStableWasPublished(stable);
    assertThat(kind(temporary)).isEqualTo(Kind.TEMPORARY);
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
    site.pass(2500);
    assertThat(host.tentative).containsExactly(temporary);
    host.queued.addAll(host.hear(call));
    assertThat(host.queued).hasSize(1);
    site.pass(5 * SECOND);
    assertThat(host.queued).isEmpty();
    assertOnlyStableWasPublished(stable);
  }

  @Test
  void aRandomAddressBesideEui64IsTemporary() {
    site.lan.join(host, temporary, host.eui64(site.lan.prefix));
    site.pass(5 * SECOND);
    assertOnlyStableWasPublished(host.eui64(site.lan.prefix));
  }

  @Test
  void windowsIgnoresTheEchoButReusesItsLinkLocalId() {
    host.answersEcho = false;
    host.linkLocal = new IpAddress(IpAddress.LINK_LOCAL_HIGH, stable.low());
    site.lan.join(host, temporary, stable);
    site.pass(5 * SECOND);
    assertOnlyStableWasPublished(stable);
  }

  @Test
  void aHandSetAddressSaysNothingAboutItsRandomSibling() {
    site.lan.join(host, site.lan.address(0x53), stable);
    site.pass(5 * SECOND);
    assertThat(kind(site.lan.address(0x53))).isEqualTo(Kind.STABLE);
    assertThat(kind(stable)).isEqualTo(Kind.UNKNOWN);
    assertThat(site.nameOf(stable)).isEqualTo("laptop");
  }

  @Test
  void aRandomLookingLeaseIsStable() {
    site.lan.join(host);
    site.pass(3 * SECOND);
    byte[] reply =
        Packets.bytes(
            "07000001",
            Packets.option6(3, new byte[12], Packets.option6(5, stable, "00000e10 00000e10")));
    site.lan.send(
        Packets.ipv6(
            site.lan.routerMac,
            host.mac,
            Packets.address("fe80::1"),
            host.linkLocal,
            17,
            Packets.udp(547, 546, reply)));
    site.lan.configure(host, stable, 100);
    site.pass(3 * SECOND);
    assertOnlyStableWasPublished(stable);
  }

  @Test
  void aLoneRandomAddressIsPublishedAndProvesStableByComingBack() {
    site.lan.join(host, stable);
    site.pass(MINUTE);
    assertThat(kind(stable)).isEqualTo(Kind.UNKNOWN);
    assertThat(site.nameOf(stable)).isEqualTo("laptop");
    site.lan.join(host, stable);
    site.pass(10 * SECOND);
    assertOnlyStableWasPublished(stable);
  }

  @Test
  void theEvidenceIsRememberedAcrossRestartsAndNewTemporaries() {
    site.lan.join(host, stable, temporary);
    site.pass(MINUTE);
    host.answersEcho = false;
    site.restart();
    site.lan.configure(host, later, 0);
    site.pass(HOUR);
    assertOnlyStableWasPublished(stable);
    assertThat(site.everPublished(later)).isFalse();
  }

  @Test
  void aHostThatPrefersItsStableAddressIsPutRightWhenItsSiblingDies() {
    host.prefersStable = true;
    site.lan.join(host, stable, temporary);
    site.pass(MINUTE);
    assertThat(kind(stable)).isEqualTo(Kind.TEMPORARY);
    site.lan.configure(host, later, 0);
    host.addresses.remove(temporary);
    site.pass(20 * MINUTE);
    assertThat(site.dns.lines(Type.AAAA))
        .filteredOn(line -> line.startsWith("laptop"))
        .containsExactly("laptop.home.arpa AAAA " + stable);
  }

  @Test
  void ofAHostAlreadyUpTheTemporaryStaysOutUntilTheStableOneShows() {
    site.lan.present(host, stable, temporary);
    site.lan.send(Packets.dhcp4(host.mac, "laptop"));
    site.pass(20 * MINUTE);
    assertThat(kind(temporary)).isEqualTo(Kind.TEMPORARY);
    site.withAgent(agent -> agent.neighbour("br1", stable, host.mac));
    site.pass(2 * SECOND);
    assertOnlyStableWasPublished(stable);
  }

  @Test
  void oneMissingListOfGroupsDoesNotLetTheTemporaryOut() {
    site = new Site("");
    host.missedQueries = 1;
    site.lan.present(host, stable, temporary);
    site.start();
    site.lan.send(Packets.dhcp4(host.mac, "laptop"));
    site.pass(10 * SECOND);
    assertThat(site.everPublished(temporary)).isFalse();
    assertThat(kind(temporary)).isEqualTo(Kind.TEMPORARY);
  }

  @ParameterizedTest
  @ValueSource(ints = {0, 100})
  void aHostAlreadyUpWithOnlyAnOpaqueAddressIsPublished(int missedQueries) {
    site = new Site("");
    host.missedQueries = missedQueries;
    site.lan.present(host.named("laptop", NameSource.LLMNR), stable);
    site.start();
    site.pass(3 * SECOND);
    assertThat(site.nameOf(stable)).isEqualTo("laptop");
  }

  @ParameterizedTest
  @EnumSource(names = {"MDNS", "LLMNR", "NODE_INFO"})
  void aHostAlreadyUpListsItsStableAddress(NameSource source) {
    site = new Site("");
    site.lan.present(host.named("laptop", source), stable, temporary);
    site.start();
    site.pass(3 * SECOND);
    assertOnlyStableWasPublished(stable);
  }

  @Test
  void withoutProbesTheHostsOwnTrafficShowsItsPick() {
    site = Site.running("probe = false");
    site.lan.join(host, stable, temporary);
    site.pass(5 * SECOND);
    site.lan.send(Packets.syn(host.mac, temporary));
    site.pass(10 * SECOND);
    assertOnlyStableWasPublished(stable);
  }

  @ParameterizedTest
  @CsvSource({"skip, false, false", "ptr, false, true", "publish, true, true"})
  void theSettingDecidesWhichRecordsATemporaryGets(
      String setting, boolean forward, boolean reverse) {
    site = Site.running("[resolver]\ntemporary = '" + setting + "'");
    site.lan.join(host, stable, temporary);
    site.pass(10 * SECOND);
    assertThat(site.dns.lines(Type.AAAA).contains("laptop.home.arpa AAAA " + temporary))
        .isEqualTo(forward);
    assertThat(site.dns.lines(Type.PTR).contains(temporary + " PTR laptop.home.arpa"))
        .isEqualTo(reverse);
  }
}
