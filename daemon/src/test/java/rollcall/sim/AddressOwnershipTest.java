package rollcall.sim;

import static org.assertj.core.api.Assertions.assertThat;
import static rollcall.sim.SimulatedSite.HOUR;
import static rollcall.sim.SimulatedSite.MINUTE;
import static rollcall.sim.SimulatedSite.SECOND;

import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import rollcall.net.IpAddress;

/** Addresses that move with no DAD, and those that a host only answers for. */
class AddressOwnershipTest {
  private SimulatedSite site = SimulatedSite.running("");
  private final IpAddress shared = site.lan.address(0x80);

  private SimulatedHost withShared(String name, IpAddress address) {
    SimulatedHost host = site.host(name);
    return site.joined(host, host.eui64(site.lan.prefix), address);
  }

  @ParameterizedTest
  @CsvSource({"group, 80", "group, deadbeef", "advertisement, 80", "table, 80", "solicitation, 80"})
  void anAddressMovesWithNoDadOnceItsOwnerIsSilent(String sign, String id) {
    IpAddress address = site.lan.address(Long.parseLong(id, 16));
    SimulatedHost first = withShared("lb1", address);
    SimulatedHost second = site.joined(site.host("lb2"));
    site.lan.leave(first);
    second.addresses.add(address);
    switch (sign) {
      case "group" -> site.lan.addWithoutDad(second, address);
      case "advertisement" ->
          site.lan.send(
              TestPackets.advertisement(
                  second.mac, TestPackets.GROUP, address, IpAddress.ALL_NODES));
      case "table" -> site.withAgent(agent -> agent.onNeighbour("br1", address, second.mac));
      default -> {
        second.answersEcho = false;
        site.lan.send(TestPackets.routerSolicitation(second.mac, address));
      }
    }
    site.advance(5 * SECOND);
    assertThat(site.nameOf(address)).isEqualTo("lb2");
    assertThat(site.nameOf(first)).isEqualTo("lb1");
  }

  @Test
  void itStaysWithAnOwnerThatAnswers() {
    withShared("lb1", shared);
    SimulatedHost second = site.joined(site.host("lb2"));
    site.lan.addWithoutDad(second, shared);
    site.advance(HOUR);
    assertThat(site.nameOf(shared)).isEqualTo("lb1");
    assertThat(site.dns.journal).noneMatch(line -> line.matches("-.* AAAA .*"));
  }

  @Test
  void withNoProbesItMovesOnTheNewHostsOwnFrame() {
    site = SimulatedSite.running("probe = false");
    site.lan.leave(withShared("lb1", shared));
    SimulatedHost second = site.joined(site.host("lb2"));
    site.lan.send(
        TestPackets.advertisement(second.mac, TestPackets.GROUP, shared, IpAddress.ALL_NODES));
    site.advance(SECOND);
    assertThat(site.nameOf(shared)).isEqualTo("lb1");
    site.lan.send(TestPackets.routerSolicitation(second.mac, shared));
    site.advance(SECOND);
    assertThat(site.nameOf(shared)).isEqualTo("lb2");
  }

  @ParameterizedTest
  @CsvSource({"true, true", "false, true", "true, false", "false, false"})
  void anNdProxyIsNotGivenItsGuestsAddress(boolean answersEcho, boolean sendsErrors) {
    SimulatedHost nas = site.host("nas");
    nas.router = true;
    nas.answersEcho = answersEcho;
    nas.sendsIcmpErrors = sendsErrors;
    site.joined(nas).proxied.add(shared);
    site.lan.send(TestPackets.syn(nas.mac, shared));
    site.advance(MINUTE);
    assertThat(site.admin().show(shared.toString()).addresses().get(0).reason())
        .contains("as a proxy", "not published");
    site.restart();
    site.withAgent(agent -> agent.onNeighbour("br1", shared, nas.mac));
    site.advance(10 * MINUTE);
    assertThat(site.everPublished(shared)).isFalse();
    assertThat(site.nameOf(nas)).isEqualTo("nas");
  }

  @Test
  void anAddressThatGoesBehindItsHostAndBackLosesAndRegainsItsRecord() {
    SimulatedHost nas = withShared("nas", shared);
    nas.addresses.remove(shared);
    nas.proxied.add(shared);
    site.advance(6 * MINUTE);
    assertThat(site.nameOf(shared)).isEmpty();
    nas.proxied.clear();
    site.lan.addWithoutDad(nas, shared);
    site.advance(5 * SECOND);
    assertThat(site.nameOf(shared)).isEqualTo("nas");
  }

  @Test
  void aSleepProxyTakesNothingOfASleeperThatWasNeverSeen() {
    SimulatedHost proxy = site.joined(site.host("apple-box"));
    SimulatedHost sleeper = site.host("");
    for (IpAddress address : List.of(sleeper.linkLocal, sleeper.eui64(site.lan.prefix))) {
      proxy.sleeping.add(address);
      site.lan.send(
          TestPackets.advertisement(proxy.mac, TestPackets.GROUP, address, IpAddress.ALL_NODES));
    }
    site.advance(HOUR);
    assertThat(site.addressesOf("apple-box")).containsExactly(proxy.eui64(site.lan.prefix));
    assertThat(site.everPublished(sleeper.eui64(site.lan.prefix))).isFalse();
  }

  @Test
  void aSleepProxysProbeOfTheSleeperIsNoDad() {
    SimulatedHost proxy = site.joined(site.host("apple-box"));
    SimulatedHost sleeper = withShared("mac-of-alice", shared);
    sleeper.awake = false;
    proxy.answersEcho = false;
    proxy.sleeping.add(shared);
    site.lan.send(
        TestPackets.ipv6(
            proxy.mac,
            sleeper.mac,
            IpAddress.UNSPECIFIED,
            shared.solicitedNode(),
            58,
            TestPackets.bytes("8700 0000 00000000", shared)));
    site.lan.send(
        TestPackets.advertisement(proxy.mac, TestPackets.GROUP, shared, IpAddress.ALL_NODES));
    site.advance(HOUR);
    assertThat(site.nameOf(shared)).isEqualTo("mac-of-alice");
  }
}
