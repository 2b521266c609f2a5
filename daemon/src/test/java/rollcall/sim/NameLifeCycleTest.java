package rollcall.sim;

import static org.assertj.core.api.Assertions.assertThat;
import static rollcall.sim.SimulatedSite.HOUR;
import static rollcall.sim.SimulatedSite.MINUTE;
import static rollcall.sim.SimulatedSite.SECOND;

import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.xbill.DNS.Type;
import rollcall.agent.InterfaceState;
import rollcall.net.HostLabel;
import rollcall.net.IpAddress;
import rollcall.net.NameSource;
import rollcall.resolver.HostView;

class NameLifeCycleTest {
  private static final String SHORT_LIFETIMES =
      "[resolver]\noffline_after = '1h'\nname_hold = '10h'\nrandom_mac_hold = '2h'\n";

  private SimulatedSite site = SimulatedSite.running(SHORT_LIFETIMES);
  private SimulatedLink lan = site.lan;

  private SimulatedHost joined(String name, IpAddress... addresses) {
    SimulatedHost host = lan.join(site.host(name), addresses);
    site.advance(10 * SECOND);
    return host;
  }

  private void rename(SimulatedHost host, String name) {
    host.name = name;
    lan.send(TestPackets.dhcp4(host.mac, name));
    site.advance(SECOND);
  }

  private List<String> names(SimulatedHost... hosts) {
    return Stream.of(hosts).map(site::nameOf).toList();
  }

  @Test
  void aHostThatRejoinsWithANewAddressKeepsItsNameAndSoonLosesTheOld() {
    SimulatedHost host = joined("nas", lan.address(5));
    lan.join(host, lan.address(6));
    site.advance(8 * SECOND);
    assertThat(List.of(site.nameOf(lan.address(5)), site.nameOf(lan.address(6))))
        .containsExactly("", "nas");
  }

  @Test
  void aHostThatRejoinsUnchangedCausesNoUpdate() {
    SimulatedHost host = joined("nas");
    site.dns.journal.clear();
    lan.join(host);
    site.advance(MINUTE);
    assertThat(site.dns.journal).isEmpty();
  }

  @Test
  void aHostThatMovesKeepsItsNameAndSoonLosesItsOldAddresses() {
    SimulatedHost host = joined("nas");
    lan.leave(host);
    site.secondLan.join(host);
    site.advance(5 * SECOND);
    assertThat(List.of(site.nameOf(host), site.nameOf(host.eui64(site.secondLan.prefix))))
        .containsExactly("", "nas");
  }

  @Test
  void aHostOnTwoLinksAtOnceKeepsBoth() {
    SimulatedHost host = joined("nas");
    site.secondLan.join(new SimulatedHost(host.mac));
    site.advance(HOUR);
    assertThat(List.of(site.nameOf(host), site.nameOf(host.eui64(site.secondLan.prefix))))
        .containsOnly("nas");
  }

  @Test
  void aSilentAddressGoesAfterThreeSweepsInARow() {
    SimulatedHost host = joined("nas", lan.address(5), lan.address(6));
    site.advance(10 * MINUTE);
    host.addresses.remove(lan.address(5));
    site.advance(10 * MINUTE);
    host.addresses.add(lan.address(5));
    site.advance(5 * MINUTE);
    host.addresses.remove(lan.address(5));
    site.advance(10 * MINUTE);
    assertThat(site.everPublished("-nas.home")).isFalse();
    site.advance(5 * MINUTE + 3 * SECOND);
    assertThat(List.of(site.nameOf(lan.address(5)), site.nameOf(lan.address(6))))
        .containsExactly("", "nas");
  }

  @Test
  void aRenameFreesTheOldNameForTheLongestWaiter() {
    SimulatedHost first = joined("Smart Bulb");
    SimulatedHost second = joined("Smart Bulb");
    SimulatedHost third = joined("Smart Bulb");
    assertThat(names(first, second, third))
        .containsExactly("smart-bulb", "smart-bulb-2", "smart-bulb-3");
    site.restart();
    rename(first, "lamp");
    assertThat(names(first, second, third)).containsExactly("lamp", "smart-bulb", "smart-bulb-3");
    assertThat(site.nameOf(joined("Smart Bulb"))).isEqualTo("smart-bulb-2");
  }

  @Test
  void forgettingAHostFreesItsNameAndLeavesNothingOfIt() {
    SimulatedHost first = joined("nas");
    SimulatedHost second = joined("nas");
    lan.leave(first);
    site.admin().forget("NAS.home.arpa.");
    site.advance(SECOND);
    assertThat(names(first, second)).containsExactly("", "nas");
    assertThat(site.dns.records()).noneMatch(record -> record.toString().contains("nas-2"));
  }

  @Test
  void numbersAreStableAcrossRebootsAndRestarts() {
    SimulatedHost first = joined("pi");
    SimulatedHost second = joined("pi");
    lan.leave(first);
    lan.leave(second);
    site.advance(2 * HOUR);
    site.restart();
    lan.join(second);
    site.advance(MINUTE);
    lan.join(first);
    site.advance(MINUTE);
    assertThat(names(first, second)).containsExactly("pi", "pi-2");
  }

  @Test
  void anAddressMovesAfterAnUndefendedDadAndTheOldOwnersSilence() {
    lan.leave(joined("old", lan.address(5)));
    lan.join(site.host("new"), lan.address(5));
    site.advance(6 * SECOND);
    assertThat(site.nameOf(lan.address(5))).isEqualTo("new");
  }

  @Test
  void anAddressStaysIfItsOwnerMissedTheDadButStillAnswers() {
    SimulatedHost owner = joined("old", lan.address(5));
    owner.awake = false;
    lan.join(site.host("new"), lan.address(5));
    site.after(2 * SECOND, () -> owner.awake = true);
    site.advance(30 * MINUTE);
    assertThat(site.nameOf(lan.address(5))).isEqualTo("old");
  }

  @Test
  void aSleepProxyTakesNothing() {
    SimulatedHost proxy = joined("apple-box");
    SimulatedHost sleeper = joined("macbook-of-alice");
    IpAddress address = sleeper.eui64(lan.prefix);
    sleeper.awake = false;
    proxy.sleeping.add(address);
    lan.send(TestPackets.advertisement(proxy.mac, TestPackets.GROUP, address, IpAddress.ALL_NODES));
    lan.send(
        TestPackets.mdns(
            proxy.mac, proxy.linkLocal, TestPackets.aaaa("macbook-of-alice.local", address)));
    site.advance(30 * MINUTE);
    assertThat(names(proxy, sleeper)).containsExactly("apple-box", "macbook-of-alice");
    site.advance(HOUR);
    assertThat(site.dns.journal).doesNotContain("+apple-box.home.arpa AAAA " + address);
  }

  @Test
  void aSilentHostLosesItsAddressesThenItsName() {
    SimulatedHost host = joined("nas");
    lan.leave(host);
    site.advance(59 * MINUTE);
    assertThat(site.nameOf(host)).isEqualTo("nas");
    site.advance(11 * MINUTE);
    assertThat(site.nameOf(host)).isEmpty();
    assertThat(site.view(host).online()).isFalse();
    assertThat(
            site.dns.records().map(SimulatedDnsServer::show).filter(line -> line.startsWith("nas")))
        .singleElement()
        .asString()
        .startsWith("nas._rollcall.home.arpa TXT");
    site.advance(10 * HOUR);
    assertThat(site.admin().hosts()).extracting(HostView::mac).doesNotContain(host.mac);
    assertThat(site.dns.records()).noneMatch(record -> record.toString().contains("nas"));
  }

  @Test
  void aNewCardInheritsWhenTheHoldEnds() {
    lan.leave(joined("nas"));
    SimulatedHost card = joined("nas");
    site.advance(5 * HOUR);
    site.restart();
    site.advance(5 * HOUR);
    assertThat(site.nameOf(card)).isEqualTo("nas-2");
    site.advance(2 * HOUR);
    assertThat(site.nameOf(card)).isEqualTo("nas");
  }

  @Test
  void hostsThatClaimOneNameKeepTheirNamesWhenAHoldEnds() {
    SimulatedHost first = joined("pi");
    SimulatedHost twin = joined("pi");
    lan.leave(first);
    site.restart();
    site.advance(12 * HOUR);
    assertThat(site.nameOf(twin)).isEqualTo("pi-2");
    assertThat(site.nameOf(joined("pi"))).isEqualTo("pi");
  }

  @Test
  void aRandomMacHasAShorterHoldAndAKeptNameHasNoEnd() {
    SimulatedHost phone =
        lan.join(
            new SimulatedHost(TestPackets.mac("02:00:5e:10:00:07"))
                .named("phone", NameSource.DHCP));
    SimulatedHost kept = joined("");
    site.admin().pin(kept.mac, new HostLabel("vault"), true);
    site.advance(SECOND);
    lan.leave(phone);
    lan.leave(kept);
    site.advance(4 * HOUR);
    assertThat(site.admin().hosts()).extracting(HostView::mac).doesNotContain(phone.mac);
    site.advance(24 * HOUR);
    assertThat(site.dns.lines(Type.TXT))
        .anyMatch(line -> line.startsWith("vault.") && line.contains("pinned=yes"));
  }

  @Test
  void aPrefixThatLeavesARunningInterfaceGoesAtOnce() {
    SimulatedHost host = joined("nas");
    lan.routerAddresses.remove(1);
    lan.update();
    site.advance(1);
    assertThat(site.nameOf(host)).isEmpty();
  }

  @ParameterizedTest
  @CsvSource({"2001:db8:7::1, ''", "fd00:db8::1, nas"})
  void aDeprecatedPrefixGoesOnlyBesideAPreferredOneOfItsScope(String preferred, String name) {
    SimulatedHost host = joined("nas");
    lan.routerAddresses.set(1, new InterfaceState.OwnAddress(lan.address(1), 64, true, false));
    lan.routerAddresses.add(
        new InterfaceState.OwnAddress(TestPackets.address(preferred), 64, false, false));
    lan.update();
    site.advance(1);
    assertThat(site.nameOf(host)).isEqualTo(name);
  }

  @Test
  void aLinkThatIsDownHasFiveMinutesGraceAndItsSilenceDoesNotCount() {
    SimulatedHost host = joined("nas");
    lan.running = false;
    lan.update();
    site.advance(5 * MINUTE - 1);
    assertThat(site.nameOf(host)).isEqualTo("nas");
    site.advance(2);
    assertThat(site.nameOf(host)).isEmpty();
    site.advance(20 * HOUR);
    lan.running = true;
    lan.update();
    site.advance(SECOND);
    assertThat(site.nameOf(host)).isEqualTo("nas");
  }

  @Test
  void aStartWithNoPrefixYetHasFiveMinutesGrace() {
    SimulatedHost host = joined("nas");
    site.dns.journal.clear();
    lan.routerAddresses.remove(1);
    site.restart();
    site.advance(5 * MINUTE - 1);
    assertThat(site.dns.journal).isEmpty();
    site.advance(2);
    assertThat(site.nameOf(host)).isEmpty();
  }

  @Test
  void timeWithTheDaemonDownCountsAgainstNoHost() {
    SimulatedHost held = joined("held");
    lan.leave(held);
    site.advance(2 * HOUR);
    SimulatedHost silent = joined("silent");
    lan.leave(silent);
    site.stop();
    site.advance(1000 * HOUR);
    site.start();
    site.advance(50 * MINUTE);
    assertThat(site.nameOf(silent)).isEqualTo("silent");
    assertThat(site.view(held).name()).hasToString("held.home.arpa.");
  }

  @Test
  void aPinTakesANameFromItsHolderAndLasts() {
    SimulatedHost holder = joined("nas");
    SimulatedHost chosen = joined("other");
    site.admin().pin(chosen.mac, new HostLabel("nas"), false);
    site.restart();
    site.advance(SECOND);
    assertThat(names(holder, chosen)).containsExactly("nas-2", "nas");
    site.admin().unpin(chosen.mac);
    site.advance(SECOND);
    assertThat(names(holder, chosen)).containsExactly("nas", "other");
  }

  @Test
  void aHostThatKeepsChangingIsDampedAndEndsRight() {
    SimulatedHost host = joined("nas");
    site.dns.journal.clear();
    for (int i = 0; i < 100; i++) {
      rename(host, "name" + i);
    }
    site.advance(10 * SECOND);
    assertThat(site.nameOf(host)).isEqualTo("name99");
    assertThat(
            site.dns.journal.stream()
                .filter(line -> line.startsWith("+") && line.contains(" AAAA "))
                .count())
        .isLessThan(25);
  }

  @Test
  void aFullTableDropsTheLongestSilentAndNeverOneThatIsOnlineOrPinned() {
    site = SimulatedSite.running(SHORT_LIFETIMES + "max_hosts = 5");
    lan = site.lan;
    List<SimulatedHost> hosts = Stream.of("pinned", "oldest", "newer").map(this::joined).toList();
    site.admin().pin(hosts.get(0).mac, new HostLabel("pinned"), false);
    assertThat(site.nameOf(joined("refused"))).isEmpty();
    lan.leave(
        lan.hosts.values().stream()
            .filter(host -> host.name.equals("refused"))
            .findFirst()
            .orElseThrow());
    for (SimulatedHost host : hosts) {
      lan.leave(host);
      site.advance(2 * HOUR);
    }
    assertThat(site.nameOf(joined("newcomer"))).isEqualTo("newcomer");
    assertThat(site.admin().hosts())
        .extracting(host -> host.name().getLabelString(0))
        .containsOnly("router", "pinned", "newer", "newcomer");
  }

  @Test
  void aQuietNetworkIsWrittenOnceAnHourAndNeverUpdated() {
    IntStream.range(0, 20).forEach(i -> joined("host" + i));
    site.disk.writes = 0;
    site.dns.updates = 0;
    IntStream.range(0, 180).forEach(minute -> site.advance(MINUTE));
    assertThat(site.disk.writes).isEqualTo(3);
    assertThat(site.dns.updates).isZero();
  }
}
