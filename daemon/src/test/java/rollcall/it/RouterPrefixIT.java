package rollcall.it;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import rollcall.lab.LabHost;

/** Routers that have no address with the length of the /64 that they advertise. */
@Tag("slow")
class RouterPrefixIT {
  @RegisterExtension final RealNetwork net = new RealNetwork();

  private LabHost alreadyUp;

  @BeforeEach
  void joinAnEui64HostWithATemporaryAddress() {
    net.router.sh("ip address delete 2001:db8:1::1/64 dev br1");
    alreadyUp = net.host("a", LabHost.Addressing.EUI64);
    alreadyUp.machine().sh("echo 2 > /proc/sys/net/ipv6/conf/eth0/use_tempaddr");
    alreadyUp.join().awaitStable(1);
    RealNetwork.eventually(() -> assertThat(alreadyUp.addresses(true)).hasSize(1));
  }

  @Test
  void aShortMaskChangesNothing() {
    net.router.sh("ip address add 2001:db8:1::1/60 dev br1");
    net.start("");
    expectOnlyStableAddresses();
  }

  @Test
  void aPrefixThatIsOnlyARouteIsAFaultUntilItIsConfigured() {
    net.router.sh("ip route add 2001:db8:1::/64 dev br1");
    net.start("");
    RealNetwork.eventually(
        () ->
            assertThat(net.problems())
                .singleElement()
                .asString()
                .contains("br1 has hosts but no IPv6 prefix"));

    net.rollcall.daemon().stop("TERM");
    net.startDaemon("[[agent.link]]\ninterface = 'br1'\nprefixes = ['2001:db8:1::/64']");
    expectOnlyStableAddresses();
    assertThat(net.problems()).isEmpty();
  }

  private void expectOnlyStableAddresses() {
    LabHost newcomer = net.host("b", LabHost.Addressing.PRIVATE).join().dhcp4("phone");
    net.expect("laptop", alreadyUp.dhcp4("laptop"));
    net.expect("phone", newcomer);
    assertThat(ZoneJournal.everAt(net, ".*"))
        .doesNotContainAnyElementsOf(alreadyUp.addresses(true))
        .doesNotContainAnyElementsOf(newcomer.addresses(true));
  }
}
