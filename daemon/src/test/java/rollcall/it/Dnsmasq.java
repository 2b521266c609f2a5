package rollcall.it;

import rollcall.lab.LabHost;
import rollcall.lab.LabProcess;

/** dnsmasq as the first LAN's DHCPv4 server. */
final class Dnsmasq {
  /** The line of [agent] that lists its lease file. */
  static final String LEASE_FILE_LISTED = "lease_files = ['dnsmasq.leases']\n";

  private Dnsmasq() {}

  /** Starts it with these further lines of configuration. */
  static LabProcess start(RealNetwork net, String settings) {
    net.router.sh("ip address replace 192.0.2.1/24 dev br1");
    net.router.write(
        "dnsmasq.conf",
        """
        port=0
        no-ping
        interface=br1
        dhcp-authoritative
        dhcp-range=192.0.2.100,192.0.2.199
        dhcp-leasefile=%s
        %s
        """
            .formatted(net.lan.leaseFile(), settings));
    LabProcess dnsmasq =
        net.router.start("dnsmasq", "dnsmasq", "--no-daemon", "--conf-file=dnsmasq.conf");
    return dnsmasq.awaitReady(() -> dnsmasq.log().contains("DHCP, IP range"));
  }

  /** Has a host get its lease, and waits until the server has acknowledged it. */
  static void lease(LabProcess dnsmasq, LabHost host, String name, String... options) {
    long before = acknowledgements(dnsmasq, host);
    host.dhcp4(name, options);
    dnsmasq.awaitReady(() -> acknowledgements(dnsmasq, host) > before);
  }

  private static long acknowledgements(LabProcess dnsmasq, LabHost host) {
    return dnsmasq
        .log()
        .lines()
        .filter(line -> line.contains("DHCPACK") && line.contains(host.mac()))
        .count();
  }
}
