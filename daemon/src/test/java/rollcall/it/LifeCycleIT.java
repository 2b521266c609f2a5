package rollcall.it;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.Set;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import rollcall.lab.LabHost;
import rollcall.lab.LabLan;
import rollcall.net.ReverseName;
import rollcall.sim.TestPackets;

class LifeCycleIT {
  @RegisterExtension final RealNetwork net = new RealNetwork();

  private void expectGone(Set<String> addresses) {
    RealNetwork.eventually(
        () ->
            addresses.forEach(
                address ->
                    assertThat(net.zone())
                        .noneMatch(
                            line ->
                                line.endsWith(" " + address)
                                    || line.startsWith(
                                        ReverseName.of(TestPackets.address(address)) + " "))));
  }

  @Test
  void aHostIsRenamedMovesToTheGuestNetworkAndFallsSilent() {
    LabLan guests = new LabLan(net.lab, net.router, 2);
    net.start(
        """
        sweep_interval = '1s'
        [[agent.link]]
        interface = 'br2'
        [resolver]
        offline_after = '6s'
        random_mac_hold = '3s'
        [[resolver.subnet]]
        prefix = '2001:db8:2::/64'
        zone = 'guest.home.arpa'
        """);
    LabHost host = net.join("old");
    net.expect("old", host);
    host.dhcp4("new");
    net.expect("new", host);

    Set<String> before = host.addresses(false);
    host.leave();
    net.router.sh("ip link set " + host.port() + " master " + guests.bridge());
    host.join();
    net.expect("new.guest", host);
    expectGone(before);

    Set<String> last = host.addresses(false);
    host.leave();
    expectGone(last);
    RealNetwork.eventually(
        () -> assertThat(net.rollcall.run("show", host.mac()).status()).isEqualTo(3));
    RealNetwork.eventually(() -> assertThat(net.zone()).allMatch(line -> line.contains("router")));
    RealNetwork.eventually(
        () -> assertThat(net.bind.dig("new._rollcall.guest.home.arpa TXT")).isEmpty());
  }

  @Test
  void anAddressMovesToAnotherHostAndThePrefixIsWithdrawn() {
    net.start("");
    LabHost old = net.join("old");
    LabHost heir = net.join("heir");
    old.machine().sh("ip address add 2001:db8:1::53/64 dev eth0");
    old.awaitStable(2);
    net.expect("old", old);

    old.machine().sh("ip address del 2001:db8:1::53/64 dev eth0");
    heir.machine().sh("ip address add 2001:db8:1::53/64 dev eth0");
    heir.awaitStable(2);
    net.expect("heir", heir);
    net.expect("old", old);

    net.router.sh(
        "ip address add 2001:db8:7::1/64 dev br1; ip address change 2001:db8:1::1/64 dev br1"
            + " preferred_lft 0");
    RealNetwork.eventually(
        () ->
            assertThat(net.zone())
                .filteredOn(line -> line.contains(" AAAA "))
                .containsExactly("router.home.arpa. AAAA 2001:db8:7::1"));
  }

  @Test
  void recordsAreTakenBackWhenTheStateIsLostAndRepairedWhenTheZoneIs() {
    net.start("");
    LabHost first =
        net.host("a", LabHost.Addressing.EUI64)
            .join()
            .dhcp4("pi", "-C", "-x", "61:ff000000010004aabbccddeeff");
    net.expect("pi", first);
    LabHost second = net.host("b", LabHost.Addressing.PRIVATE).join().dhcp4("pi");
    net.expect("pi-2", second);
    Stream.of(first, second).forEach(LabHost::stopDhcp4);
    List<String> zone = net.zone();
    Set<String> serial = net.bind.dig("home.arpa SOA");

    net.rollcall.daemon().stop("KILL");
    net.router.sh("rm -r state");
    net.rollcall.start();
    RealNetwork.eventually(
        () ->
            assertThat(net.rollcall.run("hosts").out())
                .containsPattern("pi.home.arpa +2001.* dns ")
                .containsPattern("pi-2.home.arpa +2001.* dns "));
    assertThat(net.bind.dig("home.arpa SOA")).isEqualTo(serial);

    net.nsupdate(
        "delete pi-2.home.arpa AAAA",
        "delete pi._rollcall.home.arpa TXT",
        "delete " + ReverseName.of(TestPackets.address("2001:db8:1::1")) + " PTR");
    RealNetwork.eventually(() -> assertThat(net.zone()).isEqualTo(zone));

    first.dhcp4("renamed");
    net.expect("renamed", first);
    RealNetwork.eventually(() -> assertThat(net.zone()).noneMatch(line -> line.startsWith("pi.")));
  }
}
