package rollcall.it;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.HashSet;
import java.util.Set;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import rollcall.lab.LabHost;
import rollcall.net.IpAddress;
import rollcall.sim.TestPackets;

/** Real machines with two cards on one link. */
@Tag("slow")
class SeveralCardsIT {
  @RegisterExtension final RealNetwork net = new RealNetwork();

  @Test
  void bothCardsHaveOneNameAndTheSilentOneGoes() {
    Dnsmasq.start(net, "");
    net.start(
        """
        sweep_interval = '2s'
        [[resolver.host]]
        name = 'server'
        mac = ['00:00:5e:00:53:a1', '00:00:5e:00:53:a2']
        """);
    new Scenarios(net)
        .start(
            "laptop",
            () -> losesItsFirstCable("laptop", "laptop", "00:00:5e:00:53:01", "00:00:5f:00:53:02"))
        .start(
            "pinned server",
            () -> losesItsFirstCable("server", "debian", "00:00:5e:00:53:a1", "00:00:5e:00:53:a2"))
        .awaitAll();
    assertThat(ZoneJournal.everAt(net, "(laptop|server)-.*")).isEmpty();
  }

  private void losesItsFirstCable(String name, String claimed, String firstMac, String secondMac) {
    LabHost host = net.lan.host(claimed, firstMac, LabHost.Addressing.PRIVATE);
    String duid = "0004" + firstMac.replace(":", "") + "00112233445566778899";
    net.expect(name, host.join().dhcp4(claimed, "-x", "0x3d:ff00000001" + duid));
    Set<String> first = host.addresses(false);

    net.lan.connect(host.machine(), "eth1");
    host.machine()
        .sh(
            """
            ip link set eth1 address %s up
            busybox udhcpc -f -q -n -T 1 -t 30 -i eth1 -s /bin/true -x hostname:%s -x 0x3d:ff00000002%s
            """
                .formatted(secondMac, claimed, duid));
    String second =
        new IpAddress(0x2001_0db8_0001_0000L, TestPackets.mac(secondMac).eui64()).toString();
    Set<String> both = new HashSet<>(first);
    both.add(second);
    RealNetwork.eventually(() -> net.assertNamed(name, both));

    net.router.sh("ip link set " + host.port() + " down");
    RealNetwork.eventually(() -> net.assertNamed(name, Set.of(second)));

    net.router.sh("ip link set " + host.port() + " up");
    RealNetwork.eventually(() -> net.assertNamed(name, both));
  }
}
