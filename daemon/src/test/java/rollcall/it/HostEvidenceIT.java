package rollcall.it;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import rollcall.lab.LabHost;
import rollcall.lab.LabMachine;
import rollcall.lab.LabProcess;

/** Real hosts whose right name or address is not the first one that shows. */
@Tag("slow")
class HostEvidenceIT {
  @RegisterExtension final RealNetwork net = new RealNetwork();

  private static final String PRINTER = "00:00:5e:00:53:10";

  private LabProcess dnsmasq;

  @Test
  void onlyTheRightRecordsAreEverPublished() {
    dnsmasq = Dnsmasq.start(net, "dhcp-host=" + PRINTER + ",printer");
    net.start(Dnsmasq.LEASE_FILE_LISTED);
    LabHost printer = host("printer", 0x10, LabHost.Addressing.EUI64);
    LabHost gateway = host("gateway", 0x11, LabHost.Addressing.OPAQUE);
    LabHost desktop = host("desktop", 0x12, LabHost.Addressing.OPAQUE);
    new Scenarios(net)
        .start("reservation", () -> net.expect("printer", printer.join().dhcp4("BRN001122")))
        .start("Windows 11", this::aHostThatDropsEchoesShowsItsTemporaryAddressByConnecting)
        .start("failover", () -> anAddressMovesWithNoDad("lb", 0x20, "2001:db8:1::80"))
        .start(
            "failover of a long id",
            () -> anAddressMovesWithNoDad("db", 0x22, "2001:db8:1::dead:beef"))
        .start("proxy_ndp", this::anNdProxyIsNotGivenItsGuestsAddress)
        .start("another router", () -> joinCountingMldQueries(gateway, "gateway", true))
        .start("a host", () -> joinCountingMldQueries(desktop, "desktop", false))
        .awaitAll();

    Dnsmasq.lease(dnsmasq, printer, "BRN001122");
    List<String> settled = ZoneJournal.changes(net);
    restart("true", printer, "newcomer1");
    long queriesBefore = mldQueries(desktop);
    restart("rm -r state", printer, "newcomer2");
    RealNetwork.eventually(() -> assertThat(mldQueries(desktop)).isGreaterThan(queriesBefore));

    assertThat(mldQueries(gateway)).isZero();
    net.expect("printer", printer);
    assertThat(ZoneJournal.everAt(net, "brn.*")).isEmpty();
    assertThat(ZoneJournal.changes(net))
        .filteredOn(change -> !change.contains("newcomer"))
        .isEqualTo(settled);
  }

  /** A newcomer takes longer to be named than the others take to be checked. */
  private void restart(String meanwhile, LabHost printer, String newcomer) {
    net.rollcall.daemon().stop("TERM");
    net.router.sh(meanwhile);
    net.rollcall.start();
    Dnsmasq.lease(dnsmasq, printer, "BRN001122");
    net.expect(newcomer, net.join(newcomer));
  }

  private LabHost host(String name, int number, LabHost.Addressing addressing) {
    return net.lan.host(name, "00:00:5e:00:53:%02x".formatted(number), addressing);
  }

  private static void filterInput(LabHost host, String rule) {
    host.machine()
        .sh(
            "nft 'add table inet lab; add chain inet lab input { type filter hook input priority 0;"
                + " }; add rule inet lab input "
                + rule
                + "'");
  }

  private void joinCountingMldQueries(LabHost host, String name, boolean router) {
    filterInput(host, "icmpv6 type mld-listener-query counter");
    if (router) {
      host.machine()
          .sh("cd /proc/sys/net/ipv6/conf; echo 1 > all/forwarding; echo 2 > eth0/accept_ra");
    }
    net.expect(name, host.join().dhcp4(name));
  }

  private static long mldQueries(LabHost host) {
    return Long.parseLong(
        host.machine().sh("nft list ruleset | grep -o 'packets [0-9]*'").replaceAll("\\D", ""));
  }

  private void awaitShown(String host, String words) {
    RealNetwork.eventually(() -> assertThat(net.rollcall.run("show", host).out()).contains(words));
  }

  private void aHostThatDropsEchoesShowsItsTemporaryAddressByConnecting() {
    LabHost windows = host("windows", 0x13, LabHost.Addressing.PRIVATE);
    filterInput(windows, "icmpv6 type echo-request drop");
    windows.join().dhcp4("windows").awaitStable(1);
    awaitShown(windows.mac(), "nothing shows yet which one is stable");
    assertThat(ZoneJournal.everAt(net, "windows")).isEmpty();

    windows.machine().sh("dig +tcp @2001:db8:1::1 home.arpa SOA");
    net.expect("windows", windows);
    assertThat(windows.addresses(true)).hasSize(1);
    assertThat(ZoneJournal.everAt(net, ".*")).doesNotContainAnyElementsOf(windows.addresses(true));
  }

  private void anAddressMovesWithNoDad(String name, int number, String address) {
    LabHost first = host(name + 1, number, LabHost.Addressing.EUI64).join().dhcp4(name + 1);
    LabHost second = host(name + 2, number + 1, LabHost.Addressing.EUI64).join().dhcp4(name + 2);
    first.machine().sh("ip address add " + address + "/64 dev eth0");
    first.awaitStable(2);
    net.expect(name + 1, first);
    net.expect(name + 2, second);

    first.leave();
    second.machine().sh("ip address add " + address + "/64 dev eth0 nodad");
    net.expect(name + 2, second);
    assertThat(net.bind.dig(name + "1.home.arpa AAAA")).hasSize(1).doesNotContain(address);
  }

  private void anNdProxyIsNotGivenItsGuestsAddress() {
    String address = "2001:db8:1::c0";
    LabHost nas = host("nas", 0x14, LabHost.Addressing.EUI64);
    LabMachine guest = net.lab.machine("guest");
    nas.machine().addVethPair("guest0", guest, "eth0");
    nas.machine()
        .sh(
            """
            cd /proc/sys/net/ipv6/conf
            echo 1 > all/forwarding
            echo 2 > eth0/accept_ra
            echo 1 > all/proxy_ndp
            ip address add fe80::1/64 dev guest0 nodad
            ip link set guest0 up
            """);
    guest.sh(
        "ip link set eth0 up; ip address add "
            + address
            + "/128 dev eth0 nodad; ip route add default via fe80::1 dev eth0");
    net.expect("nas", nas.join().dhcp4("nas"));

    nas.machine()
        .sh("ip route add %s dev guest0; ip neighbour add proxy %1$s dev eth0".formatted(address));
    guest.sh("dig +tcp @2001:db8:1::1 home.arpa SOA");
    awaitShown(nas.mac(), "as a proxy");
    assertThat(ZoneJournal.everAt(net, ".*")).doesNotContain(address);
  }
}
