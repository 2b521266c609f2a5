package rollcall.it;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import rollcall.lab.BindServer;
import rollcall.lab.LabHost;
import rollcall.lab.LabProcess;

class KeaIT {
  @RegisterExtension final RealNetwork net = new RealNetwork();

  private void expectA(String name) {
    RealNetwork.eventually(
        () ->
            assertThat(net.bind.dig(name + ".home.arpa A"))
                .singleElement()
                .asString()
                .startsWith("192.0.2."));
  }

  @Test
  void keasAAndOurAaaaShareANameInEitherOrder() {
    net.bind.start();
    KeaServers.startDdns(net.router, "INFO");
    KeaServers.startDhcp(net.router, 4);
    Map<String, String[]> identifiers =
        Map.of(
            "mac",
            new String[] {"-C"},
            "id",
            new String[0],
            "duid",
            new String[] {"-C", "-x", "61:ff000000010004aabbccddeeffNN"});
    Map<String, LabHost> hosts = new LinkedHashMap<>();
    identifiers.forEach(
        (kind, options) ->
            hosts.put(
                "kea-first-" + kind,
                net.host("a", LabHost.Addressing.EUI64)
                    .join()
                    .dhcp4("kea-first-" + kind, numbered(options, "01"))));
    hosts.keySet().forEach(this::expectA);
    net.startDaemon("lease_files = ['leases4.csv']");
    identifiers
        .keySet()
        .forEach(
            kind -> {
              LabHost host = net.host("we-first-" + kind, LabHost.Addressing.EUI64);
              host.startAvahi();
              hosts.put("we-first-" + kind, host.join());
            });
    hosts.forEach(net::expect);

    // Kea's first update may come before ours has put a new identifier in the DHCID.
    Runnable lease =
        () ->
            identifiers.forEach(
                (kind, options) ->
                    hosts
                        .get("we-first-" + kind)
                        .dhcp4("we-first-" + kind, numbered(options, "02")));
    lease.run();
    RealNetwork.eventually(
        () ->
            assertThat(net.zone())
                .filteredOn(line -> line.matches("we-first.*source=dhcp.*"))
                .hasSize(3));
    lease.run();
    hosts.keySet().forEach(this::expectA);
    hosts.forEach(net::expect);

    hosts.get("we-first-duid").leave();
    net.rollcall.run("forget", "we-first-duid").orFail();
    RealNetwork.eventually(
        () ->
            assertThat(
                    net.zone().stream()
                        .filter(line -> line.contains("we-first-duid"))
                        .map(line -> line.split(" ")[1]))
                .containsExactly("PTR", "A", "DHCID"));
  }

  private static String[] numbered(String[] options, String number) {
    return Stream.of(options).map(option -> option.replace("NN", number)).toArray(String[]::new);
  }

  @Test
  void keasAaaaForALeaseStartsNoUpdateLoop() {
    net.start("sweep_interval = '1s'\nlease_files = ['leases6.csv']");
    LabProcess ddns = KeaServers.startDdns(net.router, "INFO");
    LabProcess dhcp = KeaServers.startDhcp(net.router, 6);
    LabHost host = net.host("nas.home.arpa", LabHost.Addressing.EUI64).join().dhcp6();
    host.awaitStable(2);
    RealNetwork.eventually(() -> assertThat(ddns.log()).contains("DHCP_DDNS_ADD_SUCCEEDED"));
    net.expect("nas", host);

    // Five renewals span two of the daemon's looks at the zone.
    Set<String> serials = net.bind.dig("home.arpa SOA " + BindServer.REVERSE_ZONE + " SOA");
    long renewals = dhcp.log().lines().filter(line -> line.contains("LEASE_RENEW")).count();
    RealNetwork.eventually(
        () ->
            assertThat(dhcp.log().lines().filter(line -> line.contains("LEASE_RENEW")).count())
                .isGreaterThan(renewals + 5));
    assertThat(net.bind.dig("home.arpa SOA " + BindServer.REVERSE_ZONE + " SOA"))
        .isEqualTo(serials);
    net.expect("nas", host);
  }
}
