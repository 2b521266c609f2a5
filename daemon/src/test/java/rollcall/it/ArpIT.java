package rollcall.it;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import rollcall.lab.LabHost;
import rollcall.lab.LabMachine;
import rollcall.lab.LabProcess;
import rollcall.loop.Threads;

/** What ARP may and may not do to a host's records, and what rollcall itself says in ARP. */
@Tag("slow")
class ArpIT {
  private static final String ROUTER_MAC = "02:00:5e:00:00:01";

  @RegisterExtension final RealNetwork net = new RealNetwork();

  private LabHost fixed(String name, String address) {
    LabHost host = net.host(name, LabHost.Addressing.EUI64).withoutIpv6().withIpv4(address).join();
    host.startAvahi("use-ipv6=no", "allow-interfaces=eth0");
    return host;
  }

  /** A Linux router that answers ARP for a guest, which has a range of addresses. */
  private LabMachine guestBehind(LabHost box, int first, int last) {
    LabMachine guest = net.lab.machine("guest");
    box.machine().addVethPair("inside", guest, "eth0");
    String each = "for n in $(seq %d %d); do ".formatted(first, last);
    box.machine()
        .sh(
            "cd /proc/sys/net/ipv4; for f in ip_forward conf/all/proxy_arp; do echo 1 > $f; done;"
                + " ip link set inside up; "
                + each
                + "ip route add 192.0.2.$n dev inside; done");
    guest.sh(each + "ip address add 192.0.2.$n/24 dev eth0; done; ip link set eth0 up");
    return guest;
  }

  private static LabHost withoutIcmp(LabHost host) {
    host.machine()
        .sh(
            "nft 'add table ip f; add chain ip f out { type filter hook output priority 0; }; add"
                + " rule ip f out ip protocol icmp drop'");
    return host;
  }

  private LabProcess captureRoutersArp() {
    LabProcess dumpcap =
        net.router.start(
            "dumpcap",
            "sh",
            "-c",
            "exec dumpcap -q -i br1 -f 'arp and ether src " + ROUTER_MAC + "' -w - > arp.pcap");
    return dumpcap.awaitReady(() -> dumpcap.log().contains("File:"));
  }

  private Set<String> arpSenders(LabProcess dumpcap) {
    dumpcap.stop("TERM");
    return Set.copyOf(
        net.router
            .sh(
                "tshark -r - -T fields -E separator=/s -e arp.src.hw_mac -e arp.src.proto_ipv4 <"
                    + " arp.pcap")
            .lines()
            .toList());
  }

  private void expectA(String name, String address) {
    RealNetwork.eventually(
        () -> assertThat(net.bind.dig(name + ".home.arpa A")).containsExactly(address));
  }

  @Test
  void neitherAProxyNorAForgerIsGivenAnothersAddress() {
    net.router.sh("ip address add 192.0.2.1/24 dev br1");
    fixed("nas", "192.0.2.7");
    LabHost forger = fixed("forger", "192.0.2.8");
    LabMachine guest = guestBehind(fixed("box", "192.0.2.40"), 20, 29);
    guestBehind(withoutIcmp(fixed("firewalled", "192.0.2.70")), 50, 59);
    // Until the pass reaches this box's own address, nothing tells its one guest from a host.
    guestBehind(withoutIcmp(fixed("far", "192.0.2.170")), 100, 100);
    fixed("last", "192.0.2.254");
    LabProcess dumpcap = captureRoutersArp();
    net.start("ipv4 = true\nsweep_interval = '5s'");
    expectA("nas", "192.0.2.7");
    expectA("forger", "192.0.2.8");
    guest.sh("busybox ping -c 2 192.0.2.1");

    // First it only claims the address, in each kind of ARP message. Then it answers for it too.
    String claims =
        "for kind in '-U 192.0.2.7' '-A 192.0.2.7' 192.0.2.1; do busybox arping -c 4 -I eth0 -s"
            + " 192.0.2.7 $kind & done; wait";
    assertThat(forger.machine().sh("echo 1 > /proc/sys/net/ipv4/ip_nonlocal_bind; " + claims))
        .contains("Sent 4");
    forger.machine().sh("ip address add 192.0.2.7/24 dev eth0; " + claims);
    expectA("last", "192.0.2.254");
    Threads.pause(7000);

    expectA("far", "192.0.2.170");
    RealNetwork.eventually(
        () -> assertThat(net.zone()).noneMatch(line -> line.endsWith(" 192.0.2.100")));
    assertThat(ZoneJournal.changes(net))
        .filteredOn(change -> !change.contains(":"))
        .filteredOn(change -> !change.matches(".*\\.(100|170)"))
        .containsExactlyInAnyOrder(
            "add router 192.0.2.1",
            "add nas 192.0.2.7",
            "add forger 192.0.2.8",
            "add box 192.0.2.40",
            "add firewalled 192.0.2.70",
            "add last 192.0.2.254");
    assertThat(arpSenders(dumpcap)).containsExactly(ROUTER_MAC + " 192.0.2.1");
  }

  @Test
  void withNoAddressInThePrefixItAsksFromNone() {
    net.router.sh("ip address add 198.51.100.1/24 dev br1");
    LabHost nas = net.host("nas", LabHost.Addressing.EUI64).withIpv4("192.0.2.7").join();
    nas.startAvahi();
    LabHost plug =
        net.host("plug", LabHost.Addressing.EUI64).withoutIpv6().withIpv4("192.0.2.9").join();
    LabProcess dumpcap = captureRoutersArp();
    net.bind.start();
    net.rollcall
        .configure(
            "[agent]\n"
                + "ipv4 = true\n"
                + "[[agent.link]]\n"
                + "interface = 'br1'\n"
                + "prefixes = ['2001:db8:1::/64', '192.0.2.0/24']\n"
                + RealNetwork.TO_BIND)
        .start();
    expectA("nas", "192.0.2.7");
    expectA("host-100002", plug.awaitIpv4());
    assertThat(arpSenders(dumpcap))
        .contains(ROUTER_MAC + " 0.0.0.0")
        .isSubsetOf(ROUTER_MAC + " 0.0.0.0", ROUTER_MAC + " 198.51.100.1");
  }

  @Test
  void silentHostsThatMovedWhileItWasStoppedAreFoundAgain() {
    net.router.sh("ip address add 192.0.2.1/24 dev br1");
    List<LabHost> hosts =
        Stream.of("192.0.2.7", "192.0.2.8", "192.0.2.9")
            .map(
                address ->
                    net.host("a", LabHost.Addressing.EUI64).withoutIpv6().withIpv4(address).join())
            .toList();
    withoutIcmp(hosts.get(2));
    net.start("ipv4 = true");
    IntStream.range(0, 3).forEach(i -> expectA("host-10000" + (i + 1), "192.0.2." + (7 + i)));

    assertThat(net.rollcall.daemon().stop("TERM")).isZero();
    hosts.get(0).leave();
    hosts.get(1).withIpv4("192.0.2.7");
    hosts.get(2).withIpv4("192.0.2.2");
    net.rollcall.start();
    expectA("host-100002", "192.0.2.7");
    expectA("host-100003", "192.0.2.2");
    RealNetwork.eventually(
        () ->
            assertThat(net.bind.dig("host-100001.home.arpa A -x 192.0.2.8 -x 192.0.2.9"))
                .isEmpty());
  }
}
