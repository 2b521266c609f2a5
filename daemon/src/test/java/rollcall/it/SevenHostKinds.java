package rollcall.it;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import rollcall.lab.BindServer;
import rollcall.lab.LabHost;
import rollcall.net.ReverseName;
import rollcall.sim.TestPackets;

/** One real Linux host of each kind that rollcall must name. */
final class SevenHostKinds {
  final Map<String, LabHost> byName = new LinkedHashMap<>();

  private final RealNetwork net;

  SevenHostKinds(RealNetwork net) {
    this.net = net;
    byName.put("printer", net.host("a", LabHost.Addressing.EUI64));
    byName.put("bsd", net.host("b", LabHost.Addressing.OPAQUE));
    byName.put("laptop", net.host("laptop", LabHost.Addressing.PRIVATE));
    byName.put("phone", net.host("d", LabHost.Addressing.PRIVATE));
    byName.put("desktop", net.host("desktop", LabHost.Addressing.PRIVATE));
    byName.put("nas", net.host("nas", LabHost.Addressing.EUI64));
    byName.put("host-100007", net.host("g", LabHost.Addressing.EUI64));
  }

  void join() {
    byName.get("laptop").startAvahi();
    connectAll();
  }

  /**
   * Joins and settles with no daemon watching. Avahi starts last: when an address comes while it is
   * probing, it may take its own probe for a rival's, and nobody would have heard its first name.
   */
  void joinUnwatched() {
    connectAll();
    RealNetwork.eventually(() -> assertThat(temporaryAddresses()).hasSize(3));
    LabHost.awaitAvahi(byName.get("laptop").startAvahi());
  }

  private void connectAll() {
    // A capture needs its interface up, so this one comes up with IPv6 off.
    LabHost bsd = byName.get("bsd");
    bsd.machine().sh("echo 1 > /proc/sys/net/ipv6/conf/eth0/disable_ipv6; ip link set eth0 up");
    RealNetwork.startMain(bsd.machine(), NodeInfoResponder.class, bsd.mac(), "bsd.example");
    byName.get("desktop").startResolved();
    bsd.machine().sh("echo 0 > /proc/sys/net/ipv6/conf/eth0/disable_ipv6");
    byName.values().forEach(LabHost::join);
    byName.get("printer").dhcp4("printer");
    byName.get("phone").dhcp4("phone");
    byName.get("nas").dhcp6();
    byName.forEach((name, host) -> host.awaitStable(name.equals("nas") ? 2 : 1));
  }

  void expectAll() {
    byName.forEach(net::expect);
  }

  /** BIND's journals hold every record that was ever added, however briefly. */
  void assertNoTemporaryEverReachedBind() {
    String journals =
        net.router.sh(
            "named-journalprint home.arpa.zone.jnl; named-journalprint "
                + BindServer.REVERSE_ZONE
                + ".zone.jnl");
    List<String> temporary = temporaryAddresses();
    assertThat(temporary).hasSize(3);
    assertThat(journals)
        .contains(byName.get("laptop").addresses(false))
        .doesNotContain(temporary)
        .doesNotContain(
            temporary.stream()
                .map(address -> ReverseName.of(TestPackets.address(address)).toString())
                .toList());
  }

  private List<String> temporaryAddresses() {
    return byName.values().stream().flatMap(host -> host.addresses(true).stream()).toList();
  }
}
