package rollcall.lab;

import java.nio.file.Path;
import java.util.concurrent.atomic.AtomicInteger;

/**
 * A bridge on a router, with 2001:db8:N::/64 advertised on it by radvd and 192.0.2.0/24 for DHCP.
 */
public final class LabLan {
  private final NamespaceLab lab;
  private final LabMachine router;
  private final String bridge;
  private final int number;
  private final AtomicInteger ports = new AtomicInteger();

  /** Builds the bridge {@code brN}, and starts advertising. */
  public LabLan(NamespaceLab lab, LabMachine router, int number) {
    this.lab = lab;
    this.router = router;
    this.number = number;
    bridge = "br" + number;
    build();
    Path settings =
        router.write(
            "radvd" + number + ".conf",
            """
            interface %s {
              IgnoreIfMissing on;
              AdvSendAdvert on;
              MinRtrAdvInterval 3;
              MaxRtrAdvInterval 10;
              prefix %s:/64 {};
            };
            """
                .formatted(bridge, prefix()));
    router.start(
        "radvd",
        "radvd",
        "--nodaemon",
        "--logmethod",
        "stderr",
        "--config",
        settings.toString(),
        "--pidfile",
        "/run/radvd" + number + ".pid");
  }

  /** Makes the bridge, with a spare port that keeps its carrier on. */
  public void build() {
    router.sh(
        """
        echo 1 > /proc/sys/net/ipv6/conf/all/forwarding
        ip link add %s address 02:00:5e:00:00:%02x type bridge mcast_snooping 0
        echo 0 > /proc/sys/net/ipv6/conf/%1$s/accept_dad
        ip link show spare%2$d >/dev/null 2>&1 || ip link add spare%2$d type veth peer name end%2$d
        echo 1 > /proc/sys/net/ipv6/conf/spare%2$d/disable_ipv6
        echo 1 > /proc/sys/net/ipv6/conf/end%2$d/disable_ipv6
        ip link set end%2$d up
        ip link set spare%2$d master %1$s up
        ip link set %1$s up
        ip address add %3$s:1/64 dev %1$s
        """
            .formatted(bridge, number, prefix()));
  }

  /** The bridge's name. */
  public String bridge() {
    return bridge;
  }

  /** The start of every address on it, as in {@code 2001:db8:1:}. */
  public String prefix() {
    return "2001:db8:" + number + ":";
  }

  /** Starts dnsmasq as DHCPv4 and DHCPv6 server, with its ra-names, and its DNS on port 5354. */
  public LabProcess serveDhcp() {
    router.sh("ip address replace 192.0.2.1/24 dev " + bridge);
    LabProcess dnsmasq =
        router.start(
            "dnsmasq",
            "dnsmasq",
            "--no-daemon",
            "--conf-file=/dev/null",
            "--no-resolv",
            "--no-hosts",
            "--no-ping",
            "--port=5354",
            "--domain=lan.example",
            "--interface=" + bridge,
            "--dhcp-leasefile=" + leaseFile(),
            "--dhcp-authoritative",
            "--dhcp-range=192.0.2.100,192.0.2.199",
            "--dhcp-range=" + prefix() + ":1000," + prefix() + ":1fff,slaac,ra-names");
    return dnsmasq.awaitReady(() -> dnsmasq.log().contains("DHCPv6, IP range"));
  }

  /** Where dnsmasq keeps its leases. */
  public Path leaseFile() {
    return router.path("dnsmasq.leases");
  }

  /** A new machine, plugged in but with its interface still down. */
  public LabHost host(String hostName, String mac, LabHost.Addressing addressing) {
    LabMachine machine = lab.machine(hostName);
    return new LabHost(machine, hostName, mac, addressing, connect(machine, "eth0"));
  }

  /** Gives a machine an interface on this LAN, and returns the name of its port on the bridge. */
  public String connect(LabMachine machine, String device) {
    String port = "port" + number + "-" + ports.incrementAndGet();
    router.addVethPair(port, machine, device);
    router.sh(
        "echo 1 > /proc/sys/net/ipv6/conf/%s/disable_ipv6; ip link set %1$s master %s up"
            .formatted(port, bridge));
    return port;
  }
}
