package rollcall.sim;

import static org.assertj.core.api.Assertions.assertThat;
import static rollcall.sim.SimulatedSite.HOUR;
import static rollcall.sim.SimulatedSite.MINUTE;
import static rollcall.sim.SimulatedSite.SECOND;

import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.xbill.DNS.Name;
import org.xbill.DNS.Type;
import rollcall.agent.DhcpLease;
import rollcall.agent.InterfaceState;
import rollcall.net.IpAddress;
import rollcall.net.Mac;
import rollcall.net.NameSource;
import rollcall.report.AddressKind;

/** How IPv4 addresses are found, confirmed and lost. */
class Ipv4HostsTest {
  private static final int DAY = 86_400;
  private SimulatedSite site = SimulatedSite.dualStack("ipv4 = true");
  private final IpAddress address = site.lan.ipv4(107);

  private SimulatedHost leased(String name, int seconds) {
    SimulatedHost host = site.lan.lease(site.host(name), address, seconds);
    site.advance(5 * SECOND);
    assertThat(site.nameOf(address)).isEqualTo(name);
    return host;
  }

  private List<byte[]> arpRequests() {
    return site.lan.probes.stream().filter(frame -> frame[12] == 8 && frame[13] == 6).toList();
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void aDhcpHostHasBothVersionsUnderOneName(boolean answersEcho) {
    SimulatedHost host = site.lan.join(site.host("nas"));
    host.answersEcho = answersEcho;
    site.lan.lease(host, address, DAY);
    site.advance(6 * SECOND);
    assertThat(site.addressesOf("nas"))
        .containsExactlyInAnyOrder(address, host.eui64(site.lan.prefix));
    assertThat(site.view(host).addresses())
        .filteredOn(view -> view.address().isV4())
        .singleElement()
        .matches(view -> view.kind() == AddressKind.LEASED);
    site.dns.journal.clear();
    site.restart();
    site.advance(HOUR);
    site.loseState();
    site.advance(HOUR);
    assertThat(site.dns.journal).noneMatch(line -> line.contains(" A "));
    assertThat(site.nameOf(site.lan.ipv4(1))).isEqualTo("router");
  }

  @Test
  void unlessItIsSetThereIsNoArpAndNoA() {
    leased("nas", DAY);
    site.settings = "";
    site.restart();
    site.lan.probes.clear();
    site.lan.lease(site.host("tv"), site.lan.ipv4(108), DAY);
    site.advance(HOUR);
    assertThat(site.dns.lines(Type.A)).isEmpty();
    assertThat(site.everPublished("tv")).isFalse();
    assertThat(arpRequests()).isEmpty();
  }

  @ParameterizedTest
  @EnumSource(names = {"MDNS", "LLMNR", "NETBIOS"})
  void aSilentStaticHostIsFoundByOnePass(NameSource source) {
    site.stop();
    site.lan.addSilently(site.host("").named("FILES", source), site.lan.ipv4(254)).answersEcho =
        false;
    site.start();
    site.advance(15 * SECOND);
    assertThat(site.nameOf(site.lan.ipv4(254))).isEqualTo("files");
    assertThat(site.admin().show("files").source()).isEqualTo(source);
    site.lan.probes.clear();
    site.advance(HOUR);
    assertThat(arpRequests()).isNotEmpty().noneMatch(frame -> frame[0] == -1);
  }

  @ParameterizedTest
  @CsvSource({"22, 1021", "21, 0", "31, 1"})
  void onlyASmallPrefixGetsThePass(int length, int requests) {
    site = new SimulatedSite("ipv4 = true");
    site.lan.routerAddresses.add(
        new InterfaceState.OwnAddress(site.lan.ipv4(1), length, false, false));
    site.start();
    site.advance(HOUR);
    assertThat(arpRequests())
        .hasSize(requests)
        .allMatch(
            frame -> IpAddress.of(Arrays.copyOfRange(frame, 28, 32)).equals(site.lan.ipv4(1)));
  }

  @Test
  void withNoAddressOfOursAHostThatChecksItsLeaseIsLeftInPeace() {
    site =
        SimulatedSite.running(
            "ipv4 = true\n[[agent.link]]\ninterface = 'br1'\nprefixes = ['192.0.2.0/24']");
    site.advance(MINUTE);
    site.lan.probes.clear();
    SimulatedHost host = site.lan.lease(site.host("nas"), address, DAY);
    site.advance(5 * SECOND);
    assertThat(arpRequests()).isEmpty();
    site.lan.send(Ipv4Packets.announcement(host.mac, address));
    site.advance(5 * SECOND);
    assertThat(site.nameOf(address)).isEqualTo("nas");
    assertThat(arpRequests())
        .isNotEmpty()
        .allMatch(frame -> ByteBuffer.wrap(frame).getInt(28) == 0);
    assertThat(site.nameOf(site.joined(site.host("tv")))).isEqualTo("tv");
  }

  @ParameterizedTest
  @ValueSource(ints = {4, 7})
  void aDeclinedOrReleasedAddressGoesAtOnceThoughItStillAnswers(int type) {
    SimulatedHost host = leased("nas", DAY);
    site.lan.send(
        Ipv4Packets.dhcp(
            host.mac,
            host.mac,
            type,
            type == 7 ? address : Ipv4Packets.ANY,
            Ipv4Packets.ANY,
            TestPackets.option4(50, address.toBytes())));
    site.advance(100);
    site.lan.send(Ipv4Packets.announcement(host.mac, address));
    site.advance(MINUTE);
    assertThat(site.nameOf(address)).isEmpty();
    site.lan.lease(host, address, DAY);
    site.advance(5 * SECOND);
    assertThat(site.nameOf(address)).isEqualTo("nas");
  }

  @Test
  void anotherMacCannotReleaseIt() {
    leased("nas", DAY);
    Mac forger = site.host("").mac;
    site.lan.send(Ipv4Packets.dhcp(forger, forger, 7, address, Ipv4Packets.ANY, new byte[0]));
    site.advance(MINUTE);
    assertThat(site.nameOf(address)).isEqualTo("nas");
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void aLeaseThatPassesOnTakesTheRecordsWithIt(boolean byFile) {
    leased("nas", DAY);
    site.advance(HOUR);
    SimulatedHost next = site.host("tv");
    if (byFile) {
      site.lan.addSilently(next, address);
      site.setLeases(new DhcpLease(next.mac, address, "tv", null));
    } else {
      site.lan.lease(next, address, DAY);
    }
    site.advance(5 * SECOND);
    assertThat(site.nameOf(address)).isEqualTo("tv");
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void aHostThatMovesLeavesNoOldRecord(boolean byLease) {
    SimulatedHost host = leased("nas", DAY);
    host.ipv4.clear();
    if (byLease) {
      site.lan.lease(host, site.lan.ipv4(8), DAY);
    } else {
      site.lan.addSilently(host, site.lan.ipv4(8));
      site.lan.send(Ipv4Packets.announcement(host.mac, site.lan.ipv4(8)));
    }
    site.advance(5 * SECOND);
    assertThat(site.addressesOf("nas")).containsExactly(site.lan.ipv4(8));
    assertThat(site.nameOf(address)).isEmpty();
  }

  @ParameterizedTest
  @ValueSource(strings = {"", "probe = false"})
  void aSilentHostKeepsItsAddressUntilTheLeaseEnds(String settings) {
    site = SimulatedSite.dualStack("ipv4 = true\n" + settings);
    leased("nas", 3600).awake = false;
    site.advance(59 * MINUTE);
    assertThat(site.nameOf(address)).isEqualTo("nas");
    site.advance(settings.isEmpty() ? MINUTE : 7 * MINUTE);
    assertThat(site.nameOf(address)).isEmpty();
  }

  @Test
  void anEndedLeaseStaysWhileItsHostAnswers() {
    SimulatedHost host = leased("nas", 60);
    site.advance(HOUR);
    assertThat(site.nameOf(address)).isEqualTo("nas");
    host.awake = false;
    site.advance(6 * MINUTE);
    assertThat(site.nameOf(address)).isEmpty();
  }

  @Test
  void aRowThatLeavesItsFileEndsTheLeaseAlsoAcrossARestart() {
    SimulatedHost host = site.lan.addSilently(site.host(""), address);
    site.setLeases(new DhcpLease(host.mac, address, "nas", null));
    site.advance(5 * SECOND);
    assertThat(site.nameOf(address)).isEqualTo("nas");
    host.awake = false;
    site.stop();
    site.setLeases();
    site.start();
    site.advance(10 * SECOND);
    assertThat(site.nameOf(address)).isEmpty();
  }

  @ParameterizedTest
  @CsvSource({"true, true", "false, true", "false, false"})
  void anArpProxyIsNotGivenItsGuestsAddresses(boolean answersEcho, boolean sendsErrors) {
    site.stop();
    SimulatedHost proxy =
        site.lan.addSilently(site.host("").named("vpn", NameSource.MDNS), site.lan.ipv4(9));
    proxy.answersEcho = answersEcho;
    proxy.sendsIcmpErrors = sendsErrors;
    IntStream.range(200, 250).forEach(last -> proxy.proxiedIpv4.add(site.lan.ipv4(last)));
    site.start();
    site.advance(HOUR);
    assertThat(site.addressesOf("vpn")).containsExactly(site.lan.ipv4(9));
    assertThat(site.everPublished("192.0.2.2")).isFalse();
  }

  @Test
  void forgedArpTakesNothingFromAHostThatAnswers() {
    SimulatedHost host = site.lan.addSilently(site.host("").named("nas", NameSource.MDNS), address);
    site.lan.send(Ipv4Packets.announcement(host.mac, address));
    site.advance(MINUTE);
    site.dns.journal.clear();
    SimulatedHost forger =
        site.lan.addSilently(site.host("").named("evil", NameSource.MDNS), address);
    for (int i = 0; i < 100; i++) {
      site.lan.send(
          Ipv4Packets.arp(forger.mac, Mac.BROADCAST, i % 2 == 0, address, site.lan.ipv4(1)));
      site.advance(SECOND);
    }
    assertThat(site.dns.journal).isEmpty();
    assertThat(site.nameOf(address)).isEqualTo("nas");
  }

  @Test
  void anArpFloodDrawsOnTheBudgetAndStarvesNoRealHost() {
    site.lan.probes.clear();
    for (int i = 0; i < 40_000; i++) {
      site.lan.send(
          Ipv4Packets.announcement(new Mac(0x060000000000L + i), site.lan.ipv4(2 + i % 100)));
      if (i == 20_000) {
        site.lan.lease(site.host("nas"), address, DAY);
      }
      if (i % 4 == 0) {
        site.advance(1);
      }
    }
    assertThat(site.nameOf(address)).isEqualTo("nas");
    assertThat(site.lan.probes.size()).isLessThan(7500);
    assertThat(site.dns.lines(Type.A)).hasSize(3);
  }

  @ParameterizedTest
  @ValueSource(strings = {"169.254.7.7", "203.0.113.7", "192.0.2.255", "192.0.2.0"})
  void onlyAHostsAddressInsideThePrefixesCounts(String text) {
    SimulatedHost host = site.lan.lease(site.host("nas"), Ipv4Packets.address(text), DAY);
    site.lan.send(Ipv4Packets.announcement(host.mac, Ipv4Packets.address(text)));
    site.advance(MINUTE);
    assertThat(site.everPublished("nas")).isFalse();
  }

  @Test
  void anAddressGoesIntoTheZoneOfItsHostsIpv6Subnet() {
    site =
        SimulatedSite.dualStack(
            "ipv4 = true\n"
                + "[[resolver.subnet]]\n"
                + "prefix = '2001:db8:1::/64'\n"
                + "zone = 'guest.home.arpa'");
    site.lan.lease(site.host("nas"), address, DAY);
    site.advance(5 * SECOND);
    assertThat(site.nameOf(address)).isEqualTo("nas.guest");
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void machinesBehindAnExtenderKeepTheirOwnLeases(boolean dualStack) {
    List<SimulatedHost> hosts =
        IntStream.of(0, 1)
            .mapToObj(
                i ->
                    new SimulatedHost(new Mac(0x00005e0053eeL), new Mac(0x00005f005300L + i))
                        .named("den" + i, NameSource.DHCP)
                        .withDuid("0004aabbcc0" + i, 1))
            .toList();
    for (int round = 0; round < 6; round++) {
      SimulatedHost host = hosts.get(round % 2);
      if (dualStack && round < 2) {
        site.lan.join(host);
      }
      site.lan.lease(host, site.lan.ipv4(100 + round % 2), DAY);
      site.advance(MINUTE);
    }
    for (int i = 0; i < 2; i++) {
      assertThat(site.addressesOf("den" + i))
          .contains(site.lan.ipv4(100 + i))
          .hasSize(dualStack ? 2 : 1);
      assertThat(site.dns.journal)
          .doesNotContain("+den" + i + ".home.arpa A " + site.lan.ipv4(101 - i));
    }
  }

  @Test
  void machinesThatComeTogetherBehindAnExtenderEndWithOneNameEach() {
    for (int seed = 0; seed < 60; seed++) {
      Random random = new Random(seed);
      site = SimulatedSite.dualStack("ipv4 = true");
      SimulatedLink lan = site.lan;
      for (int i = 0; i < 2; i++) {
        SimulatedHost host =
            new SimulatedHost(new Mac(0x00005e0053eeL), new Mac(0x00005f005300L + i))
                .named("den" + i)
                .withDuid("0004aabbcc0" + i, 1);
        host.linkLocal = new IpAddress(IpAddress.LINK_LOCAL_HIGH, 0x5c1e_77d2_9b40_e360L + i);
        IpAddress v4 = lan.ipv4(100 + i);
        IpAddress v6 = lan.address(0x3c9a_71e2_55d0_8b10L + i);
        Name own = TestPackets.name(host.name + ".local");
        site.after(random.nextInt(1000), () -> lan.join(host, v6));
        site.after(1000 + random.nextInt(1500), () -> lan.lease(host, v4, DAY));
        site.after(
            3300 + random.nextInt(3000),
            () -> {
              host.nameSources.add(NameSource.MDNS);
              lan.send(
                  Ipv4Packets.mdns(host.mac, v4, v4.recordAt(own, 120), v6.recordAt(own, 120)));
              lan.send(TestPackets.mdns(host.mac, v6, v6.recordAt(own, 120)));
            });
      }
      site.advance(30 * SECOND);
      for (int i = 0; i < 2; i++) {
        assertThat(site.addressesOf("den" + i))
            .as(
                "seed %d: %s",
                seed,
                site.dns.journal.stream().filter(line -> line.matches(".den.* A+ .*")).toList())
            .containsExactlyInAnyOrder(lan.ipv4(100 + i), lan.address(0x3c9a_71e2_55d0_8b10L + i));
        assertThat(site.dns.journal)
            .as("seed %d", seed)
            .doesNotContain(
                "+den" + i + ".home.arpa A " + lan.ipv4(101 - i),
                "+den" + i + ".home.arpa AAAA " + lan.address(0x3c9a_71e2_55d0_8b11L - i));
      }
    }
  }

  @ParameterizedTest
  @ValueSource(ints = {0, 500, 1100})
  void aMachineWithOnlyIpv4IsNotGivenTheIpv6AddressOfOneThatJoinsItsMac(int dhcpDelay) {
    Mac extender = new Mac(0x00005e0053eeL);
    site.lan.lease(
        new SimulatedHost(extender, new Mac(2)).named("tv").withDuid("0004aa01", 1),
        site.lan.ipv4(100),
        DAY);
    site.advance(MINUTE);
    SimulatedHost console =
        site.lan.join(
            new SimulatedHost(extender, new Mac(4)).named("console").withDuid("0004aa02", 1));
    site.advance(dhcpDelay);
    site.lan.lease(console, site.lan.ipv4(101), DAY);
    site.advance(MINUTE);
    assertThat(site.addressesOf("tv")).containsExactly(site.lan.ipv4(100));
    assertThat(site.addressesOf("console"))
        .containsExactlyInAnyOrder(site.lan.ipv4(101), console.eui64(site.lan.prefix));
    assertThat(site.everPublished("tv.home.arpa AAAA")).isFalse();
  }

  @Test
  void anAddressCanBePinned() {
    site =
        SimulatedSite.dualStack(
            "ipv4 = true\n[[resolver.host]]\nname = 'vault'\naddress = ['" + address + "']");
    site.lan.lease(site.host("nas"), address, DAY);
    site.advance(5 * SECOND);
    assertThat(site.nameOf(address)).isEqualTo("vault");
  }
}
