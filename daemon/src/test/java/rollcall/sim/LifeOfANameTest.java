package rollcall.sim;

import static org.assertj.core.api.Assertions.assertThat;
import static rollcall.sim.Site.HOUR;
import static rollcall.sim.Site.MINUTE;
import static rollcall.sim.Site.SECOND;

import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.xbill.DNS.Type;
import rollcall.agent.LinkStatus;
import rollcall.net.IpAddress;
import rollcall.net.Label;
import rollcall.net.NameSource;
import rollcall.resolver.HostView;

class LifeOfANameTest {
  private static final String SHORT_LIVES =
      "[resolver]\noffline_after = '1h'\nname_hold = '10h'\nrandom_mac_hold = '2h'\n";

  private Site site = Site.running(SHORT_LIVES);
  private Segment lan = site.lan;

  private FakeHost joined(String name, IpAddress... addresses) {
    FakeHost host = lan.join(site.host(name), addresses);
    site.pass(10 * SECOND);
    return host;
  }

  private void rename(FakeHost host, String name) {
    host.name = name;
    lan.send(Packets.dhcp4(host.mac, name));
    site.pass(SECOND);
  }

  private List<String> names(FakeHost... hosts) {
    return Stream.of(hosts).map(site::nameOf).toList();
  }

  @Test
  void aHostThatRejoinsWithANewAddressKeepsItsNameAndSoonLosesTheOld() {
    FakeHost host = joined("nas", lan.address(5));
    lan.join(host, lan.address(6));
    site.pass(8 * SECOND);
    assertThat(List.of(site.nameOf(lan.address(5)), site.nameOf(lan.address(6))))
        .containsExactly("", "nas");
  }

  @Test
  void aHostThatRejoinsUnchangedCausesNoUpdate() {
    FakeHost host = joined("nas");
    site.dns.journal.clear();
    lan.join(host);
    site.pass(MINUTE);
    assertThat(site.dns.journal).isEmpty();
  }

  @Test
  void aHostThatMovesKeepsItsNameAndSoonLosesItsOldAddresses() {
    FakeHost host = joined("nas");
    lan.leave(host);
    site.annex.join(host);
    site.pass(5 * SECOND);
    assertThat(List.of(site.nameOf(host), site.nameOf(host.eui64(site.annex.prefix))))
        .containsExactly("", "nas");
  }

  @Test
  void aHostOnTwoLinksAtOnceKeepsBoth() {
    FakeHost host = joined("nas");
    site.annex.join(new FakeHost(host.mac));
    site.pass(HOUR);
    assertThat(List.of(site.nameOf(host), site.nameOf(host.eui64(site.annex.prefix))))
        .containsOnly("nas");
  }

  @Test
  void aSilentAddressGoesAfterThreeSweepsInARow() {
    FakeHost host = joined("nas", lan.address(5), lan.address(6));
    site.pass(10 * MINUTE);
    host.addresses.remove(lan.address(5));
    site.pass(10 * MINUTE);
    host.addresses.add(lan.address(5));
    site.pass(5 * MINUTE);
    host.addresses.remove(lan.address(5));
    site.pass(10 * MINUTE);
    assertThat(site.everPublished("-nas.home")).isFalse();
    site.pass(5 * MINUTE + 3 * SECOND);
    assertThat(List.of(site.nameOf(lan.address(5)), site.nameOf(lan.address(6))))
        .containsExactly("", "nas");
  }

  @Test
  void aRenameFreesTheOldNameForTheLongestWaiter() {
    FakeHost first = joined("Smart Bulb");
    FakeHost second = joined("Smart Bulb");
    FakeHost third = joined("Smart Bulb");
    assertThat(names(first, second, third))
        .containsExactly("smart-bulb", "smart-bulb-2", "smart-bulb-3");
    site.restart();
    rename(first, "lamp");
    assertThat(names(first, second, third)).containsExactly("lamp", "smart-bulb", "smart-bulb-3");
    assertThat(site.nameOf(joined("Smart Bulb"))).isEqualTo("smart-bulb-2");
  }

  @Test
  void forgettingAHostFreesItsNameAndLeavesNothingOfIt() {
    FakeHost first = joined("nas");
    FakeHost second = joined("nas");
    lan.leave(first);
    site.desk().forget("NAS.home.arpa.");
    site.pass(SECOND);
    assertThat(names(first, second)).containsExactly("", "nas");
    assertThat(site.dns.records()).noneMatch(record -> record.toString().contains("nas-2"));
  }

  @Test
  void numbersAreStableAcrossRebootsAndRestarts() {
    FakeHost first = joined("pi");
    FakeHost second = joined("pi");
    lan.leave(first);
    lan.leave(second);
    site.pass(2 * HOUR);
    site.restart();
    lan.join(second);
    site.pass(MINUTE);
    lan.join(first);
    site.pass(MINUTE);
    assertThat(names(first, second)).containsExactly("pi", "pi-2");
  }

  @Test
  void anAddressMovesAfterAnUndefendedDadAndTheOldOwnersSilence() {
    lan.leave(joined("old", lan.address(5)));
    lan.join(site.host("new"), lan.address(5));
    site.pass(6 * SECOND);
    assertThat(site.nameOf(lan.address(5))).isEqualTo("new");
  }

  @Test
  void anAddressStaysIfItsOwnerMissedTheDadButStillAnswers() {
    FakeHost owner = joined("old", lan.address(5));
    owner.awake = false;
    lan.join(site.host("new"), lan.address(5));
    site.after(2 * SECOND, () -> owner.awake = true);
    site.pass(30 * MINUTE);
    assertThat(site.nameOf(lan.address(5))).isEqualTo("old");
  }

  @Test
  void aSleepProxyTakesNothing() {
    FakeHost proxy = joined("apple-box");
    FakeHost sleeper = joined("macbook-of-alice");
    IpAddress address = sleeper.eui64(lan.prefix);
    sleeper.awake = false;
    proxy.addresses.add(address);
    lan.send(Packets.advertisement(proxy.mac, Packets.GROUP, address, IpAddress.ALL_NODES));
    lan.send(
        Packets.mdns(proxy.mac, proxy.linkLocal, Packets.aaaa("macbook-of-alice.local", address)));
    site.pass(30 * MINUTE);
    assertThat(names(proxy, sleeper)).containsExactly("apple-box", "macbook-of-alice");
    site.pass(HOUR);
    assertThat(site.dns.journal).doesNotContain("+apple-box.home.arpa AAAA " + address);
  }

  @Test
  void aSilentHostLosesItsAddressesThenItsName() {
    FakeHost host = joined("nas");
    lan.leave(host);
    site.pass(59 * MINUTE);
    assertThat(site.nameOf(host)).isEqualTo("nas");
    site.pass(11 * MINUTE);
    assertThat(site.nameOf(host)).isEmpty();
    assertThat(site.view(host).online()).isFalse();
    assertThat(site.dns.records().map(ModelDns::show).filter(line -> line.startsWith("nas")))
        .singleElement()
        .asString()
        .startsWith("nas._rollcall.home.arpa TXT");
    site.pass(10 * HOUR);
    assertThat(site.desk().hosts()).extracting(HostView::mac).doesNotContain(host.mac);
    assertThat(site.dns.records()).noneMatch(record -> record.toString().contains("nas"));
  }

  @Test
  void aNewCardInheritsWhenTheHoldEnds() {
    lan.leave(joined("nas"));
    FakeHost card = joined("nas");
    site.pass(5 * HOUR);
    site.restart();
    site.pass(5 * HOUR);
    assertThat(site.nameOf(card)).isEqualTo("nas-2");
    site.pass(2 * HOUR);
    assertThat(site.nameOf(card)).isEqualTo("nas");
  }

  @Test
  void twinsKeepTheirNamesWhenAHoldEnds() {
    FakeHost first = joined("pi");
    FakeHost twin = joined("pi");
    lan.leave(first);
    site.restart();
    site.pass(12 * HOUR);
    assertThat(site.nameOf(twin)).isEqualTo("pi-2");
    assertThat(site.nameOf(joined("pi"))).isEqualTo("pi");
  }

  @Test
  void aRandomMacHasAShorterHoldAndAKeptNameHasNoEnd() {
    FakeHost phone =
        lan.join(new FakeHost(Packets.mac("02:00:5e:10:00:07")).named("phone", NameSource.DHCP));
    FakeHost kept = joined("");
    site.desk().pin(kept.mac, new Label("vault"), true);
    site.pass(SECOND);
    lan.leave(phone);
    lan.leave(kept);
    site.pass(4 * HOUR);
    assertThat(site.desk().hosts()).extracting(HostView::mac).doesNotContain(phone.mac);
    site.pass(24 * HOUR);
    assertThat(site.dns.lines(Type.TXT))
        .anyMatch(line -> line.startsWith("vault.") && line.contains("pinned=yes"));
  }

  @Test
  void aPrefixThatLeavesARunningInterfaceGoesAtOnce() {
    FakeHost host = joined("nas");
    lan.own.remove(1);
    lan.update();
    site.pass(1);
    assertThat(site.nameOf(host)).isEmpty();
  }

  @ParameterizedTest
  @CsvSource({"2001:db8:7::1, ''", "fd00:db8::1, nas"})
  void aDeprecatedPrefixGoesOnlyBesideAPreferredOneOfItsScope(String preferred, String name) {
    FakeHost host = joined("nas");
    lan.own.set(1, new LinkStatus.OwnAddress(lan.address(1), 64, true, false));
    lan.own.add(new LinkStatus.OwnAddress(Packets.address(preferred), 64, false, false));
    lan.update();
    site.pass(1);
    assertThat(site.nameOf(host)).isEqualTo(name);
  }

  @Test
  void aLinkThatIsDownHasFiveMinutesGraceAndItsSilenceDoesNotCount() {
    FakeHost host = joined("nas");
    lan.running = false;
    lan.update();
    site.pass(5 * MINUTE - 1);
    assertThat(site.nameOf(host)).isEqualTo("nas");
    site.pass(2);
    assertThat(site.nameOf(host)).isEmpty();
    site.pass(20 * HOUR);
    lan.running = true;
    lan.update();
    site.pass(SECOND);
    assertThat(site.nameOf(host)).isEqualTo("nas");
  }

  @Test
  void aStartWithNoPrefixYetHasFiveMinutesGrace() {
    FakeHost host = joined("nas");
    site.dns.journal.clear();
    lan.own.remove(1);
    site.restart();
    site.pass(5 * MINUTE - 1);
    assertThat(site.dns.journal).isEmpty();
    site.pass(2);
    assertThat(site.nameOf(host)).isEmpty();
  }

  @Test
  void timeWithTheDaemonDownCountsAgainstNoHost() {
    FakeHost held = joined("held");
    lan.leave(held);
    site.pass(2 * HOUR);
    FakeHost silent = joined("silent");
    lan.leave(silent);
    site.stop();
    site.pass(1000 * HOUR);
    site.start();
    site.pass(50 * MINUTE);
    assertThat(site.nameOf(silent)).isEqualTo("silent");
    assertThat(site.view(held).name()).hasToString("held.home.arpa.");
  }

  @Test
  void aPinTakesANameFromItsHolderAndLasts() {
    FakeHost holder = joined("nas");
    FakeHost chosen = joined("other");
    site.desk().pin(chosen.mac, new Label("nas"), false);
    site.restart();
    site.pass(SECOND);
    assertThat(names(holder, chosen)).containsExactly("nas-2", "nas");
    site.desk().unpin(chosen.mac);
    site.pass(SECOND);
    assertThat(names(holder, chosen)).containsExactly("nas", "other");
  }

  @Test
  void aHostThatKeepsChangingIsDampedAndEndsRight() {
    FakeHost host = joined("nas");
    site.dns.journal.clear();
    for (int i = 0; i < 100; i++) {
      rename(host, "name" + i);
    }
    site.pass(10 * SECOND);
    assertThat(site.nameOf(host)).isEqualTo("name99");
    assertThat(
            site.dns.journal.stream()
                .filter(line -> line.startsWith("+") && line.contains(" AAAA "))
                .count())
        .isLessThan(25);
  }

  @Test
  void aFullTableDropsTheLongestSilentAndNeverOneThatIsOnlineOrPinned() {
    site = Site.running(SHORT_LIVES + "max_hosts = 5");
    lan = site.lan;
    List<FakeHost> hosts = Stream.of("pinned", "oldest", "newer").map(this::joined).toList();
    site.desk().pin(hosts.get(0).mac, new Label("pinned"), false);
    assertThat(site.nameOf(joined("refused"))).isEmpty();
    lan.leave(
        lan.hosts.values().stream()
            .filter(host -> host.name.equals("refused"))
            .findFirst()
            .orElseThrow());
    for (FakeHost host : hosts) {
      lan.leave(host);
      site.pass(2 * HOUR);
    }
    assertThat(site.nameOf(joined("newcomer"))).isEqualTo("newcomer");
    assertThat(site.desk().hosts())
        .extracting(host -> host.name().getLabelString(0))
        .containsOnly("router", "pinned", "newer", "newcomer");
  }

  @Test
  void aQuietNetworkIsWrittenOnceAnHourAndNeverUpdated() {
    IntStream.range(0, 20).forEach(i -> joined("host" + i));
    site.disk.writes = 0;
    site.dns.updates = 0;
    IntStream.range(0, 180).forEach(minute -> site.pass(MINUTE));
    assertThat(site.disk.writes).isEqualTo(3);
    assertThat(site.dns.updates).isZero();
  }
}
