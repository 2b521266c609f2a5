package rollcall.sim;

import static org.assertj.core.api.Assertions.assertThat;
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
import rollcall.net.IpAddress;
import rollcall.net.Mac;
import rollcall.net.NameSource;
import rollcall.resolver.HostView;

class HostDiscoveryTest {
  private SimulatedSite site = SimulatedSite.running("");

  @Test
  void namesAHostAsSoonAsItsDadHasPassed() {
    SimulatedHost host = site.lan.join(site.host("nas"));
    site.advance(2199);
    assertThat(site.nameOf(host)).isEmpty();
    site.advance(20);
    assertThat(site.nameOf(host)).isEqualTo("nas");
  }

  @Test
  void aFailedDadPublishesNothing() {
    SimulatedHost owner = site.lan.join(site.host("owner"), site.lan.address(0x53));
    site.advance(5 * SECOND);
    site.lan.join(site.host("late"), site.lan.address(0x53));
    site.advance(20 * SECOND);
    assertThat(site.nameOf(site.lan.address(0x53))).isEqualTo(owner.name);
    assertThat(site.everPublished("late")).isFalse();
  }

  @Test
  void aDadWhoseAddressNeverAnswersPublishesNothing() {
    SimulatedHost ghost = site.host("ghost");
    site.lan.send(TestPackets.dhcp4(ghost.mac, "ghost"));
    site.lan.send(TestPackets.dad(ghost.mac, ghost.eui64(site.lan.prefix)));
    site.advance(MINUTE);
    assertThat(site.admin().hosts()).extracting(HostView::mac).doesNotContain(ghost.mac);
    assertThat(site.lan.probes)
        .filteredOn(frame -> SimulatedHost.macAt(frame, 0).equals(ghost.mac))
        .hasSize(5);
  }

  @Test
  void anAddressFromAForeignPrefixIsListedButNotPublished() {
    IpAddress foreign = TestPackets.address("2001:db8:bad::5");
    SimulatedHost host = site.lan.join(site.host("nas"), foreign);
    site.advance(10 * SECOND);
    assertThat(site.everPublished(foreign)).isFalse();
    assertThat(site.view(host).addresses().get(0).reason()).contains("outside the link's prefixes");
  }

  @Test
  void aLinksOwnPrefixesReplaceThoseOfItsInterface() {
    site =
        SimulatedSite.running("[[agent.link]]\ninterface = 'br1'\nprefixes = ['2001:db8:9::/64']");
    site.lan.join(site.host("nas"), TestPackets.address("2001:db8:9::5"), site.lan.address(5));
    site.advance(10 * SECOND);
    assertThat(site.dns.lines(Type.AAAA))
        .filteredOn(line -> line.startsWith("nas"))
        .containsExactly("nas.home.arpa AAAA 2001:db8:9::5");
  }

  @Test
  void aSweepFindsHostsThatWereAlreadyUp() {
    site = new SimulatedSite("");
    SimulatedHost quiet = site.lan.addAlreadyUp(site.host(""));
    SimulatedHost bsd =
        site.lan.addAlreadyUp(
            site.host("").named("bsd", NameSource.NODE_INFO),
            site.lan.address(0x53),
            site.lan.address(0x54));
    bsd.answersEcho = false;
    site.start();
    site.advance(6 * SECOND);
    assertThat(site.nameOf(quiet)).isEqualTo("host-005301");
    assertThat(List.of(site.nameOf(site.lan.address(0x53)), site.nameOf(site.lan.address(0x54))))
        .containsOnly("bsd");
  }

  @Test
  void aHostWhoseDadWasHiddenIsFoundByTheNextSweep() {
    SimulatedHost host = site.lan.addAlreadyUp(site.host("").named("nas", NameSource.MDNS));
    site.advance(5 * MINUTE + SECOND);
    assertThat(site.nameOf(host)).isEqualTo("nas");
  }

  @Test
  void theNeighbourTableIsOnlyAHint() {
    SimulatedHost host = site.lan.addAlreadyUp(site.host(""), site.lan.address(7));
    host.answersEcho = false;
    site.withAgent(
        agent ->
            Stream.of(7, 8)
                .forEach(id -> agent.onNeighbour("br1", site.lan.address(id), host.mac)));
    site.advance(10 * SECOND);
    assertThat(site.nameOf(site.lan.address(7))).isEqualTo("host-005301");
    assertThat(site.nameOf(site.lan.address(8))).isEmpty();
  }

  @Test
  void aRegistrationGivesAnAddressAndAName() {
    SimulatedHost host = site.lan.addAlreadyUp(site.host(""), site.lan.address(7));
    site.lan.send(
        TestPackets.dhcp6(
            host.mac,
            site.lan.address(7),
            36,
            TestPackets.option6(5, site.lan.address(7), "00000e10 00000e10"),
            TestPackets.option6(39, "01", TestPackets.labels("phone"))));
    site.advance(SECOND);
    assertThat(site.nameOf(site.lan.address(7))).isEqualTo("phone");

    host.addresses.remove(site.lan.address(7));
    site.lan.send(
        TestPackets.dhcp6(
            host.mac,
            site.lan.address(7),
            36,
            TestPackets.option6(5, site.lan.address(7), "00000000 00000000")));
    site.advance(6 * SECOND);
    assertThat(site.nameOf(site.lan.address(7))).isEmpty();
  }

  @Test
  void theRouterHasOneNameOnAllItsLinks() {
    assertThat(site.dns.lines(Type.AAAA))
        .containsExactly(
            "router.home.arpa AAAA 2001:db8:1::1", "router.home.arpa AAAA 2001:db8:2::1");
  }

  @Test
  void linkLocalAddressesAreOptionalAndNeverGetAPtr() {
    site = SimulatedSite.running("[resolver]\nlink_local = true");
    SimulatedHost host = site.lan.join(site.host("nas"));
    site.advance(5 * SECOND);
    assertThat(site.dns.lines(Type.AAAA)).contains("nas.home.arpa AAAA " + host.linkLocal);
    assertThat(site.dns.lines(Type.PTR)).noneMatch(line -> line.startsWith("fe80"));
  }

  @Test
  void withoutProbesItSendsNothingAndTrustsOnlyWhatCannotHaveBeenRouted() {
    site = SimulatedSite.running("probe = false");
    SimulatedHost host = site.lan.join(site.host("nas"));
    site.lan.send(TestPackets.syn(host.mac, site.lan.address(0x66)));
    site.lan.send(TestPackets.routerSolicitation(host.mac, site.lan.address(0x77)));
    site.advance(20 * MINUTE);
    assertThat(site.nameOf(host)).isEqualTo("nas");
    assertThat(site.nameOf(site.lan.address(0x77))).isEqualTo("nas");
    assertThat(site.nameOf(site.lan.address(0x66))).isEmpty();
    assertThat(site.lan.probes).isEmpty();
  }

  @Test
  void aFloodSpendsTheBudgetButARealHostStillGetsThrough() {
    site.lan.probes.clear();
    SimulatedHost real = site.host("real");
    site.after(3 * SECOND, () -> site.lan.join(real));
    for (int i = 0; i < 200_000; i++) {
      Mac forged = new Mac(0x060000000000L + i);
      site.after(
          i / 20, () -> site.lan.send(TestPackets.dad(forged, site.lan.address(forged.eui64()))));
    }
    site.advance(10 * SECOND);
    assertThat(site.nameOf(real)).isEqualTo("real");
    assertThat(site.admin().hosts()).hasSize(3);
    assertThat(site.lan.probes.size()).isLessThan(4096 + 1024 + 2 * 1000);
  }

  @Test
  void moreRealHostsAtOnceThanTheBudgetCoversAreAllFound() {
    List<SimulatedHost> hosts =
        IntStream.range(0, 12_000)
            .mapToObj(i -> new SimulatedHost(new Mac(0x020000000000L + i)))
            .toList();
    hosts.forEach(host -> site.lan.send(TestPackets.dad(host.mac, host.linkLocal)));
    hosts.forEach(host -> site.lan.hosts.put(host.card, host));
    for (SimulatedHost host : hosts) {
      host.answersEcho = false;
      host.addresses.add(host.linkLocal);
    }
    site.advance(4 * SECOND);
    assertThat(site.admin().counts().count(true)).isEqualTo(hosts.size() + 2);
  }

  @Test
  void aHostKeepsAtMostSixteenAddresses() {
    SimulatedHost host = site.lan.join(site.host("nas"));
    IntStream.range(0, 40)
        .forEach(i -> site.lan.configure(host, site.lan.address(0x100 + i), 3000 + 200L * i));
    site.advance(MINUTE);
    assertThat(site.view(host).addresses()).hasSize(16);
  }

  @Test
  void aLinkWithHostsAndNoPrefixIsAFaultUntilItHasOne() {
    InterfaceState.OwnAddress own = site.lan.routerAddresses.remove(1);
    site.lan.update();
    site.advance(MINUTE);
    site.withAgent(agent -> assertThat(agent.problems()).isEmpty());
    site.joined(site.host("nas"));
    site.withAgent(
        agent ->
            assertThat(agent.problems())
                .singleElement()
                .asString()
                .contains("br1 has hosts but no IPv6 prefix"));
    site.lan.routerAddresses.add(own);
    site.lan.update();
    site.advance(SECOND);
    site.withAgent(agent -> assertThat(agent.problems()).isEmpty());
  }

  @Test
  void noMldQueryGoesToAnotherRouterEvenAfterARestart() {
    SimulatedHost router = site.host("other");
    router.router = true;
    site.joined(router, site.lan.address(0x3c9a_71e2_55d0_8b14L));
    site.restart();
    site.advance(20 * MINUTE);
    assertThat(site.addressesOf("other")).hasSize(1);
    assertThat(site.lan.probes).noneMatch(frame -> frame[20] == 0);
  }

  @ParameterizedTest
  @CsvSource({"dhcp, true", "mdns, true", "dhcp, false"})
  void forgersThatAnnounceEverythingStarveNoRealHost(String source, boolean answersEcho) {
    SimulatedHost real =
        site.host("").named("real", source.equals("dhcp") ? NameSource.DHCP : NameSource.MDNS);
    real.answersEcho = answersEcho;
    site.after(2 * SECOND, () -> site.lan.join(real));
    for (int i = 0; i < 45_000; i++) {
      SimulatedHost forged = new SimulatedHost(new Mac(0x060000000000L + i));
      site.after(
          i / 5,
          () -> {
            site.lan.send(TestPackets.dad(forged.mac, forged.linkLocal));
            site.lan.send(TestPackets.routerSolicitation(forged.mac, forged.linkLocal));
            site.lan.send(TestPackets.groupJoin(forged.mac, forged.linkLocal, forged.linkLocal));
            site.lan.send(TestPackets.dad(forged.mac, forged.eui64(site.lan.prefix)));
            if (answersEcho) {
              site.lan.send(TestPackets.dhcp4(forged.mac, "forged"));
            }
          });
    }
    site.advance(9 * SECOND);
    assertThat(site.nameOf(real)).isEqualTo("real");
    assertThat(site.admin().hosts()).hasSize(3);
    assertThat(site.lan.probes.size()).isLessThan(8000);
  }
}
