package rollcall.sim;

import static org.assertj.core.api.Assertions.assertThat;
import static rollcall.sim.SimulatedSite.HOUR;
import static rollcall.sim.SimulatedSite.MINUTE;
import static rollcall.sim.SimulatedSite.SECOND;

import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.xbill.DNS.Type;
import rollcall.net.HostLabel;
import rollcall.net.IpAddress;

/** Hosts that come back with another random MAC. */
class NewMacTest {
  private SimulatedSite site = SimulatedSite.running("");

  private List<String> names(SimulatedHost... hosts) {
    return Stream.of(hosts).map(site::nameOf).toList();
  }

  @ParameterizedTest
  @ValueSource(ints = {0, 30, 48 * 60})
  void aPhoneKeepsItsNameWithEachNewMac(int minutesAway) {
    SimulatedHost phone = site.joined(site.phone("Pixel-7"));
    for (int visit = 0; visit < 3; visit++) {
      SimulatedHost former = phone;
      site.lan.leave(former);
      site.advance(minutesAway * MINUTE);
      if (visit == 1) {
        site.restart();
      }
      phone = site.joined(site.phone("Pixel-7"));
      assertThat(site.addressesOf("pixel-7")).containsExactly(phone.eui64(site.lan.prefix));
      assertThat(names(former, phone)).containsExactly("", "pixel-7");
      assertThat(site.view(phone).reason()).contains("took the name over from " + former.mac);
      assertThat(site.view(former).reason()).contains("went to " + phone.mac);
    }
    assertThat(site.everPublished("pixel-7-")).isFalse();
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void aContainerKeepsItsNameAndItsAddress(boolean dad) {
    IpAddress address = site.lan.address(0x80);
    for (int start = 0; start < 3; start++) {
      SimulatedHost container = site.lan.addAlreadyUp(site.phone("web"), address);
      if (dad) {
        site.lan.join(container, address);
      } else {
        site.lan.send(container.dhcpRequest());
        site.lan.send(TestPackets.dad(container.mac, container.linkLocal));
        site.lan.addWithoutDad(container, address);
      }
      site.advance(10 * SECOND);
      assertThat(site.nameOf(address)).isEqualTo("web");
      assertThat(site.admin().show("web").mac()).isEqualTo(container.mac);
      site.lan.leave(container);
    }
    assertThat(site.everPublished("web-")).isFalse();
  }

  @Test
  void twoPhonesThatAreBothPresentNeverTradeNames() {
    SimulatedHost first = site.joined(site.phone("Pixel-7"));
    SimulatedHost second = site.joined(site.phone("Pixel-7"));
    first.awake = false;
    site.joined(second);
    second.name = "other";
    site.joined(second);
    second.name = "Pixel-7";
    site.joined(second);
    site.restart();
    site.advance(HOUR);
    assertThat(names(first, second)).containsExactly("pixel-7", "pixel-7-2");
  }

  @Test
  void theSecondPhoneKeepsItsNumberWithANewMac() {
    SimulatedHost first = site.joined(site.phone("Pixel-7"));
    site.lan.leave(site.joined(site.phone("Pixel-7")));
    assertThat(names(first, site.joined(site.phone("Pixel-7"))))
        .containsExactly("pixel-7", "pixel-7-2");
  }

  @Test
  void anOldMacThatReturnsBesideTheNewOneTakesItsNameBackForGood() {
    SimulatedHost owner = site.joined(site.phone("Pixel-7"));
    site.lan.leave(owner);
    SimulatedHost visitor = site.joined(site.phone("Pixel-7"));
    site.restart();
    site.joined(owner);
    assertThat(names(owner, visitor)).containsExactly("pixel-7", "pixel-7-2");
    site.lan.leave(owner);
    site.advance(2 * HOUR);
    site.joined(visitor);
    assertThat(names(owner, visitor)).containsExactly("pixel-7", "pixel-7-2");
  }

  @Test
  void aPhoneThatAlternatesBetweenTwoMacsAlwaysHasItsName() {
    List<SimulatedHost> macs = List.of(site.phone("Pixel-7"), site.phone("Pixel-7"));
    for (int visit = 0; visit < 5; visit++) {
      SimulatedHost phone = site.joined(macs.get(visit % 2));
      assertThat(site.addressesOf("pixel-7")).containsExactly(phone.eui64(site.lan.prefix));
      site.lan.leave(phone);
    }
    assertThat(site.everPublished("pixel-7-")).isFalse();
  }

  @ParameterizedTest
  @ValueSource(strings = {"maker", "pinned", "weak", "other link", "never", "no probes"})
  void someNamesAreNeverHandedOver(String why) {
    site =
        SimulatedSite.running(
            Map.of("never", "[resolver]\nhandover = 'never'", "no probes", "probe = false")
                .getOrDefault(why, ""));
    String name = why.equals("weak") ? "iphone" : "nas";
    SimulatedHost holder = site.joined(why.equals("maker") ? site.host(name) : site.phone(name));
    if (why.equals("pinned")) {
      site.admin().pin(holder.mac, new HostLabel(name), false);
    }
    site.lan.leave(holder);
    SimulatedLink link = why.equals("other link") ? site.secondLan : site.lan;
    SimulatedHost newcomer = link.join(site.phone(name));
    site.advance(MINUTE);
    assertThat(site.nameOf(holder)).isEqualTo(name);
    assertThat(site.nameOf(newcomer.eui64(link.prefix))).isEqualTo(name + "-2");
  }

  @Test
  void aNameAtWhichTheDhcpServersRecordsStandIsNotHandedOver() {
    SimulatedHost old = site.joined(site.phone("Pixel-7"));
    site.dns.addManualRecord("pixel-7.home.arpa A 192.0.2.7");
    List<String> guards = site.dns.lines(Type.DHCID);
    site.lan.leave(old);
    assertThat(site.nameOf(site.joined(site.phone("Pixel-7")))).isEqualTo("pixel-7-2");
    assertThat(site.dns.lines(Type.DHCID)).containsAll(guards);
  }
}
