package rollcall.it;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import rollcall.lab.LabHost;
import rollcall.lab.LabProcess;
import rollcall.leases.LeaseFileWatcher;
import rollcall.leases.LeaseSamples;

/** Real servers lease to real clients, and their files are read as the daemon reads them. */
@Tag("slow")
class LeaseServersIT {
  @RegisterExtension final RealNetwork net = new RealNetwork();

  private void expect(String file, String pattern) {
    RealNetwork.eventually(
        () -> {
          try {
            assertThat(LeaseSamples.spell(LeaseFileWatcher.read(net.router.path(file))))
                .anyMatch(lease -> lease.matches(pattern));
          } catch (IOException e) {
            throw new AssertionError(e);
          }
        });
  }

  private LabHost host() {
    net.router.sh("ip address replace 192.0.2.1/24 dev br1");
    return net.host("nas.home.arpa", LabHost.Addressing.EUI64).join();
  }

  private void expectDhcp4(String file, LabHost host, String name) {
    host.dhcp4("printer", "-C", "-x", "61:ff010203040004aabb");
    expect(file, "192\\.0\\.2\\.\\d+ " + host.mac() + " " + name + " 2:0004aabb/" + 0x01020304);
  }

  /** dhclient's IAID is the last four octets of its MAC. */
  private void expectDhcp6(String file, LabHost host, String name) {
    host.dhcp6();
    String mac = host.mac().replace(":", "");
    expect(
        file,
        "2001:db8:1:\\S+ null "
            + name
            + " 2:\\w+"
            + mac
            + "/"
            + Long.parseLong(mac.substring(4), 16));
  }

  @Test
  void dnsmasq() {
    LabHost host = host();
    net.lan.serveDhcp();
    expectDhcp4("dnsmasq.leases", host, "printer");
    expectDhcp6("dnsmasq.leases", host, "nas");
  }

  @Test
  void kea() {
    LabHost host = host();
    host.awaitStable(1);
    KeaServers.startDhcp(net.router, 4);
    KeaServers.startDhcp(net.router, 6);
    expectDhcp4("leases4.csv", host, "printer.home.arpa.?");
    expectDhcp6("leases6.csv", host, "nas.home.arpa.");
  }

  @Test
  void iscDhcpd() {
    LabHost host = host();
    host.awaitStable(1);
    net.router.write(
        "4.conf",
        "ping-check false; set hostname-override = \"office\";\n"
            + "subnet 192.0.2.0 netmask 255.255.255.0 { range 192.0.2.100 192.0.2.199; }");
    net.router.write(
        "6.conf",
        "db-time-format local; subnet6 2001:db8:1::/64 { range6 2001:db8:1::1000 2001:db8:1::1fff;"
            + " }");
    for (String version : List.of("4", "6")) {
      Path file = net.router.write(version + ".leases", "");
      LabProcess dhcpd =
          net.router.start(
              "dhcpd" + version,
              "dhcpd",
              "-d",
              "-" + version,
              "--no-pid",
              "-cf",
              version + ".conf",
              "-lf",
              file.toString(),
              "br1");
      dhcpd.awaitReady(() -> dhcpd.log().contains("Server starting service"));
    }
    expectDhcp4("4.leases", host, "office");
    expectDhcp6("6.leases", host, "");
  }

  @Test
  void udhcpd() {
    LabHost host = host();
    LabHost longNamed = host();
    net.router.write(
        "udhcpd.conf",
        "interface br1\n"
            + "start 192.0.2.100\n"
            + "end 192.0.2.199\n"
            + "max_leases 100\n"
            + "lease_file udhcpd.leases\n"
            + "pidfile /run/udhcpd.pid\n"
            + "auto_time 1\n");
    LabProcess udhcpd =
        net.router.start("udhcpd", "busybox", "udhcpd", "-f", "-a", "10", "udhcpd.conf");
    udhcpd.awaitReady(() -> udhcpd.log().contains("started"));
    host.dhcp4("printer");
    longNamed.dhcp4("android-0123456789abcdef");
    expect("udhcpd.leases", "192\\.0\\.2\\.1\\d\\d " + host.mac() + " printer null");
    RealNetwork.eventually(
        () ->
            assertThat(net.router.sh("tr -cd 'a-z0-9-' < udhcpd.leases"))
                .contains("android-0123456789a"));
    expect("udhcpd.leases", "192\\.0\\.2\\.1\\d\\d " + longNamed.mac() + "  null");
  }
}
