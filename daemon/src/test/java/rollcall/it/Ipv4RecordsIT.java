package rollcall.it;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import rollcall.lab.BindServer;
import rollcall.lab.LabHost;
import rollcall.lab.LabProcess;

/** A records and their PTRs on real servers, beside those of Kea and of the admin. */
@Tag("slow")
class Ipv4RecordsIT {
  private static final String REVERSE = "2.0.192.in-addr.arpa";

  @RegisterExtension final RealNetwork net = new RealNetwork();

  @BeforeEach
  void giveTheRouterAnIpv4Address() {
    net.router.sh("ip address add 192.0.2.1/24 dev br1");
  }

  /** A host with a fixed IPv4 address, which it announces, and a pin. */
  private LabHost fixed(String name, String address) {
    LabHost host = net.host("a", LabHost.Addressing.EUI64);
    host.machine().sh("ip address add " + address + "/24 dev eth0");
    host.join().machine().sh("busybox arping -U -c 1 -I eth0 " + address);
    return host.dhcp4(name, "-t", "1");
  }

  private void expectA(String name, String address) {
    RealNetwork.eventually(
        () ->
            assertThat(net.bind.dig(name + ".home.arpa A -x " + address))
                .contains(address, name + ".home.arpa."));
  }

  private List<String> writtenByRollcall() {
    return net.zone().stream()
        .filter(line -> line.contains("\"a="))
        .map(line -> line.split("\\.")[0])
        .toList();
  }

  @Test
  void theAOfKeaAndOfTheAdminAreNeverChangedOrDoubled() {
    net.router.write("home.arpa.zone", BindServer.EMPTY_ZONE + "printer 86400 A 192.0.2.9\n");
    net.start("ipv4 = true");
    LabHost printer = fixed("printer", "192.0.2.9");
    fixed("nas", "192.0.2.7");
    expectA("nas", "192.0.2.7");
    net.expect("printer", printer);

    KeaServers.startDdns(net.router, "INFO");
    KeaServers.startDhcp(net.router, 4);
    LabHost laptop = net.join("laptop");
    expectA("laptop", "192.0.2.100");
    net.expect("laptop", laptop);
    RealNetwork.eventually(
        () -> assertThat(net.rollcall.run("show", "laptop").out()).contains("by the DHCP server"));
    assertThat(writtenByRollcall()).containsExactlyInAnyOrder("nas", "router");

    for (LabHost host : List.of(laptop, printer)) {
      host.leave();
      net.rollcall.run("forget", host.mac()).orFail();
    }
    RealNetwork.eventually(
        () ->
            assertThat(net.zone())
                .noneMatch(line -> line.matches("(laptop|printer)\\S+ (AAAA|TXT) .*")));
    assertThat(net.zone())
        .filteredOn(line -> line.matches(".* A 192.0.2.(9|100)"))
        .containsExactly("laptop.home.arpa. A 192.0.2.100", "printer.home.arpa. A 192.0.2.9");
    assertThat(net.bind.dig("-x 192.0.2.100")).containsExactly("laptop.home.arpa.");
    assertThat(net.bind.program().log())
        .doesNotContainPattern("deleting an RR at (laptop|printer).home.arpa A\\b");
    assertThat(net.router.sh("dig @::1 +noall +answer printer.home.arpa A")).contains("86400");
    assertThat(net.log("WARN")).isEmpty();
  }

  @ParameterizedTest
  @ValueSource(strings = {"BIND", "Knot"})
  void aPolicyThatBarsADelaysNoAaaa(String server) {
    Map<String, Boolean> zones =
        Map.of("home.arpa", true, BindServer.REVERSE_ZONE, true, REVERSE, true);
    net.router.sh("sed -i '/\"home.arpa\"/s/ANY/AAAA DHCID TXT/' named.conf");
    LabProcess program =
        server.equals("Knot")
            ? KnotServer.start(net, "AAAA, DHCID, TXT, PTR", zones)
            : net.bind.start().program();
    net.startDaemon("ipv4 = true");
    net.expect("nas", fixed("nas", "192.0.2.7"));
    RealNetwork.eventually(
        () ->
            assertThat(net.problems())
                .singleElement()
                .asString()
                .contains("grant the key A at *.home.arpa"));
    assertThat(net.rollcall.run("check").out()).contains("allow the key to update A records");

    net.router.sh("sed -i 's/AAAA DHCID TXT/ANY/' named.conf");
    KnotServer.configure(net, "A, AAAA, DHCID, TXT, PTR", zones);
    program.signal("HUP");
    expectA("nas", "192.0.2.7");
    assertThat(net.problems()).isEmpty();
    assertThat(net.log("WARN")).hasSize(1);
  }

  @Test
  void classlessZonesWithTheirParentHereAndAtTheIsp() throws IOException {
    net.router.write(
        REVERSE + ".zone", BindServer.EMPTY_ZONE + "7 CNAME 7.0/26\n0/26 NS localhost.\n");
    net.router.write("low.zone", BindServer.EMPTY_ZONE);
    net.router.write("high.zone", BindServer.EMPTY_ZONE);
    String zone =
        "echo 'zone \"%s."
            + REVERSE
            + "\" { type primary; file \"%s.zone\"; update-policy { grant rollcall zonesub PTR; };"
            + " };' >> named.conf";
    net.router.sh(zone.formatted("0/26", "low") + "; " + zone.formatted("64/26", "high"));
    net.bind.start();
    net.rollcall
        .configure(
            "[agent]\ninterfaces = ['br1']\nipv4 = true\n"
                + RealNetwork.TO_BIND
                + RealNetwork.fromManual("docs/dns-records.md", "64/26"))
        .start();
    List<LabHost> hosts = List.of(fixed("nas", "192.0.2.7"), fixed("tv", "192.0.2.70"));
    String both = "7.0/26." + REVERSE + " PTR 70.64/26." + REVERSE + " PTR";
    RealNetwork.eventually(
        () -> assertThat(net.bind.dig(both)).containsExactly("nas.home.arpa.", "tv.home.arpa."));
    for (LabHost host : hosts) {
      host.leave();
      net.rollcall.run("forget", host.mac()).orFail();
    }
    RealNetwork.eventually(() -> assertThat(net.bind.dig(both)).isEmpty());
    assertThat(net.log("WARN")).isEmpty();
  }
}
