package rollcall.it;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Locale;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import rollcall.lab.LabHost;

/** Real hosts that come back with another random MAC. */
@Tag("slow")
class NewMacIT {
  @RegisterExtension final RealNetwork net = new RealNetwork();

  @Test
  void eachKeepsItsName() {
    Dnsmasq.start(net, "");
    net.start(Dnsmasq.LEASE_FILE_LISTED + "ipv4 = true");
    new Scenarios(net)
        .start("new addresses", () -> phoneReturns("Pixel-7", 1, true))
        .start("the same stable addresses", () -> phoneReturns("Galaxy-S23", 2, false))
        .start("container with DAD", () -> containerRestarts("web", 3, "2001:db8:1::80", ""))
        .start(
            "container with no DAD", () -> containerRestarts("wiki", 4, "2001:db8:1::81", "nodad"))
        .awaitAll();
    assertThat(ZoneJournal.everAt(net, "(pixel-7|galaxy-s23|web|wiki)-.*")).isEmpty();
  }

  private static String randomMac(int machine, int visit) {
    return "%x2:00:5e:20:%02x:%02x".formatted(visit, machine, visit);
  }

  private void phoneReturns(String name, int machine, boolean newSecret) {
    LabHost phone = net.lan.host(name, randomMac(machine, 0), LabHost.Addressing.PRIVATE);
    String label = name.toLowerCase(Locale.ROOT);
    for (int visit = 0; visit <= 3; visit++) {
      String mac = randomMac(machine, visit);
      phone
          .machine()
          .sh(
              """
              ip address flush dev eth0
              ip link set eth0 address %s
              echo 2001:db8::%d:%d > /proc/sys/net/ipv6/conf/eth0/stable_secret
              """
                  .formatted(mac, machine, newSecret ? visit : 0));
      net.expect(label, phone.join().dhcp4(name));
      awaitHolder(label, mac);
      phone.leave();
    }
  }

  private void containerRestarts(String name, int machine, String address, String flag) {
    for (int start = 0; start < 3; start++) {
      LabHost container = net.lan.host(name, randomMac(machine, start), LabHost.Addressing.EUI64);
      container
          .machine()
          .sh(
              "echo 0 > /proc/sys/net/ipv6/conf/eth0/accept_ra; ip address add "
                  + address
                  + "/64 dev eth0 "
                  + flag);
      container.join().dhcp4(name);
      awaitHolder(name, container.mac());
      net.expect(name, container);
      container.machine().sh("ip link delete eth0");
    }
  }

  private void awaitHolder(String name, String mac) {
    RealNetwork.eventually(
        () ->
            assertThat(net.rollcall.run("show", name, "--json").out())
                .containsPattern("\"mac\": ?\"" + mac));
  }
}
