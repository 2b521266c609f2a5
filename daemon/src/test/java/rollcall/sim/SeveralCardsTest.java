package rollcall.sim;

import static org.assertj.core.api.Assertions.assertThat;
import static rollcall.sim.SimulatedSite.HOUR;
import static rollcall.sim.SimulatedSite.MINUTE;
import static rollcall.sim.SimulatedSite.SECOND;

import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import rollcall.net.HostLabel;
import rollcall.net.IpAddress;
import rollcall.net.NameSource;

/** Machines with two cards on one link. */
class SeveralCardsTest {
  private static final String DUID = "0004aabbccddeeff00112233445566778899";
  private final SimulatedSite site =
      SimulatedSite.running(
          "[[resolver.host]]\nname = 'server'\nmac = ['00:00:5e:00:53:a1', '00:00:5e:00:53:a2']");
  private final SimulatedHost cable = card("00:00:5e:00:53:01", 1);
  private final SimulatedHost wifi = card("00:00:5f:00:53:02", 2);

  private static SimulatedHost card(String mac, int iaid) {
    return new SimulatedHost(TestPackets.mac(mac))
        .named("laptop", NameSource.DHCP)
        .withDuid(DUID, iaid);
  }

  private void assertLaptopHas(SimulatedHost... cards) {
    assertThat(site.addressesOf("laptop"))
        .containsExactlyInAnyOrderElementsOf(
            Stream.of(cards).map(card -> card.eui64(site.lan.prefix)).toList());
  }

  @Test
  void twoCardsShareANameAndTheSilentOneGoesAfterThreeSweeps() {
    site.joined(cable);
    site.joined(wifi);
    assertLaptopHas(cable, wifi);
    assertThat(site.view(wifi).reason()).contains(cable.mac + " is another card");
    site.restart();
    site.advance(10 * MINUTE);
    site.lan.leave(cable);
    site.advance(10 * MINUTE);
    assertLaptopHas(cable, wifi);
    site.advance(5 * MINUTE + 5 * SECOND);
    assertLaptopHas(wifi);
    site.joined(cable);
    assertLaptopHas(cable, wifi);
    assertThat(site.everPublished("laptop-")).isFalse();
  }

  @Test
  void aPinnedCardGoesAfterThreeSweepsButNotWhenAllAreSilent() {
    SimulatedHost one = site.joined(new SimulatedHost(TestPackets.mac("00:00:5e:00:53:a1")));
    SimulatedHost other = site.joined(new SimulatedHost(TestPackets.mac("00:00:5e:00:53:a2")));
    Stream.of(one, other).forEach(card -> card.awake = false);
    site.advance(2 * HOUR);
    assertThat(site.addressesOf("server")).hasSize(2);
    Stream.of(one, other).forEach(card -> card.awake = true);
    site.advance(10 * MINUTE);
    site.lan.leave(one);
    site.advance(15 * MINUTE + 5 * SECOND);
    assertThat(site.addressesOf("server")).containsExactly(other.eui64(site.lan.prefix));
  }

  /** Linux does no DAD when its carrier comes back. */
  @Test
  void aCardThatComesBackWithNoDadHasItsOpaqueAddressAgain() {
    IpAddress stable = site.lan.address(0x3c9a_71e2_55d0_8b14L);
    IpAddress temporary = site.lan.address(0x8f41_2be7_c6a3_19d5L);
    cable.temporary.add(temporary);
    site.joined(cable, stable, temporary);
    site.joined(wifi);
    cable.awake = false;
    site.advance(HOUR);
    assertLaptopHas(wifi);
    cable.awake = true;
    site.lan.send(TestPackets.groupJoin(cable.mac, cable.linkLocal, stable));
    site.advance(10 * SECOND);
    assertThat(site.addressesOf("laptop"))
        .containsExactlyInAnyOrder(stable, wifi.eui64(site.lan.prefix));
    assertThat(site.everPublished(temporary)).isFalse();
  }

  @Test
  void withTheStateLostTheMarkerKeepsThemTogether() {
    Stream.of(cable, wifi).forEach(site::joined);
    site.dns.journal.clear();
    site.loseState();
    site.advance(HOUR);
    assertLaptopHas(cable, wifi);
    assertThat(site.dns.journal).isEmpty();
  }

  @Test
  void aCardWithANewRandomMacTakesTheOldOnesPlace() {
    site.joined(cable);
    site.lan.leave(site.joined(card("02:00:5e:10:00:01", 2)));
    assertLaptopHas(cable, site.joined(card("06:00:5e:10:00:02", 2)));
  }

  @Test
  void aCardWhoseDuidIsHeardLateJoinsTheName() {
    site.joined(cable);
    wifi.nameSources.clear();
    site.joined(wifi.named("laptop", NameSource.LLMNR));
    assertThat(site.nameOf(wifi)).isEqualTo("laptop-2");
    site.lan.send(wifi.dhcpRequest());
    site.advance(SECOND);
    assertLaptopHas(cable, wifi);
  }

  @ParameterizedTest
  @CsvSource({
    "00:00:5e:00:53:01, 00:00:5e:00:53:02, 2, laptop",
    "02:00:5e:10:00:01, 06:00:5e:10:00:02, 2, laptop",
    "00:00:5e:00:53:01, 00:00:5f:00:53:02, 1, laptop",
    "00:00:5e:00:53:01, 00:00:5f:00:53:02, 2, clone"
  })
  void clonesStayApart(String first, String second, int iaid, String ownName) {
    SimulatedHost original = site.joined(card(first, 1).named("laptop", NameSource.MDNS));
    SimulatedHost clone = card(second, iaid).named(ownName, NameSource.MDNS);
    clone.dhcpName = "laptop";
    site.joined(clone);
    assertLaptopHas(original);
    assertThat(site.dns.journal)
        .doesNotContain("+laptop.home.arpa AAAA " + clone.eui64(site.lan.prefix));
    assertThat(site.nameOf(clone)).isEqualTo("laptop-2");
  }

  @Test
  void aCloneThatShowsItsOwnNameLateIsSplitOff() {
    site.joined(cable.named("laptop", NameSource.MDNS));
    site.joined(wifi);
    assertLaptopHas(cable, wifi);
    site.lan.send(
        TestPackets.mdns(
            wifi.mac, wifi.linkLocal, TestPackets.aaaa("clone.local", wifi.linkLocal)));
    site.advance(SECOND);
    assertLaptopHas(cable);
    assertThat(site.nameOf(wifi)).isEqualTo("laptop-2");
  }

  @Test
  void aForgedDuidJoinsNoPin() {
    site.joined(cable);
    site.admin().pin(cable.mac, new HostLabel("laptop"), false);
    site.joined(wifi);
    assertLaptopHas(cable);
  }
}
