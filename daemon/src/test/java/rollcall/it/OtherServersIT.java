package rollcall.it;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.LinkedHashMap;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import rollcall.lab.BindServer;
import rollcall.lab.CommandRunner;
import rollcall.lab.LabHost;
import rollcall.net.ReverseName;
import rollcall.sim.TestPackets;

/** The main job and the conflict cases, against each server that takes updates. */
@Tag("slow")
class OtherServersIT {
  private static final String MANUAL_RECORDS =
      "taken A 192.0.2.7\nalias CNAME taken\nbeside A 192.0.2.8\n";

  @RegisterExtension final RealNetwork net = new RealNetwork();

  private void startPowerDns() {
    net.router.sh(
        """
        cat > pdns.conf <<END
        launch=gsqlite3
        module-dir=$(dirname "$(find %s/usr/lib -name libgsqlite3backend.so)")
        gsqlite3-database=$PWD/pdns.db
        local-address=::1
        socket-dir=/run
        security-poll-suffix=
        dnsupdate=yes
        END
        sqlite3 pdns.db < %1$s/usr/share/pdns-backend-sqlite3/schema/schema.sqlite3.sql
        pdnsutil --config-dir=. import-tsig-key rollcall hmac-sha256 "$(awk -F'"' '/secret/ {print $2}' tsig.key)"
        for zone in home.arpa %s; do
          pdnsutil --config-dir=. load-zone $zone $zone.zone
          pdnsutil --config-dir=. set-meta $zone TSIG-ALLOW-DNSUPDATE rollcall
        done
        """
            .formatted(CommandRunner.peerSoftwareRoot(), BindServer.REVERSE_ZONE));
    net.router
        .start("pdns", "pdns_server", "--config-dir=.")
        .awaitReady(() -> !net.bind.dig("home.arpa SOA").isEmpty());
  }

  @ParameterizedTest
  @ValueSource(strings = {"BIND", "Knot", "PowerDNS"})
  void namesConflictsAndHandMadeRecords(String server) {
    net.router.write("home.arpa.zone", BindServer.EMPTY_ZONE + MANUAL_RECORDS);
    net.router.write(
        BindServer.REVERSE_ZONE + ".zone",
        BindServer.EMPTY_ZONE
            + ReverseName.of(TestPackets.address("2001:db8:1::1"))
            + " PTR gateway.example.\n");
    switch (server) {
      case "Knot" ->
          KnotServer.start(
              net,
              "AAAA, DHCID, TXT, PTR",
              Map.of("home.arpa", true, BindServer.REVERSE_ZONE, true));
      case "PowerDNS" -> startPowerDns();
      default -> net.bind.start();
    }
    // Hosts that are found together share a batch, which the names made by hand then split.
    Map<String, LabHost> hosts = new LinkedHashMap<>();
    Stream.of("nas", "taken", "alias", "beside")
        .forEach(name -> hosts.put(name, net.host("a", LabHost.Addressing.EUI64).join()));
    hosts.values().forEach(host -> host.awaitStable(1));
    net.router.write(
        "leases",
        hosts.entrySet().stream()
            .map(host -> "0 " + host.getValue().mac() + " 192.0.2.9 " + host.getKey() + " *\n")
            .collect(Collectors.joining()));
    net.startDaemon("lease_files = ['leases']");
    hosts.forEach((name, host) -> net.expect(name.equals("nas") ? name : name + "-2", host));
    LabHost twin = net.host("b", LabHost.Addressing.PRIVATE).join().dhcp4("nas");
    net.expect("nas-2", twin);

    hosts
        .values()
        .forEach(
            host ->
                host.machine()
                    .sh(
                        "ip address add 2001:db8:1::"
                            + host.mac().substring(15)
                            + "0/64 dev eth0"));
    hosts.values().forEach(host -> host.awaitStable(2));
    net.rollcall.run("pin", hosts.get("beside").mac(), "beside").orFail();
    net.router.sh("sed -i 's/ nas / renamed /' leases");
    net.expect("beside", hosts.get("beside"));
    net.expect("renamed", hosts.get("nas"));
    net.expect("nas", twin);

    net.rollcall.daemon().stop("KILL");
    net.router.sh("rm -r state; : > leases");
    net.rollcall.start();
    RealNetwork.eventually(
        () ->
            assertThat(net.rollcall.run("hosts").out())
                .containsPattern("taken-2.home.arpa .* dns ")
                .containsPattern("beside.home.arpa .* pinned "));
    Stream.of("taken", "beside")
        .forEach(
            name -> {
              hosts.get(name).leave();
              net.rollcall.run("forget", hosts.get(name).mac()).orFail();
            });
    RealNetwork.eventually(
        () ->
            assertThat(
                    net.bind.dig(
                        "taken-2.home.arpa AAAA taken-2.home.arpa DHCID taken-2._rollcall.home.arpa"
                            + " TXT beside.home.arpa AAAA -x 2001:db8:1::20"))
                .isEmpty());
    assertThat(net.bind.dig("alias.home.arpa A beside.home.arpa A -x 2001:db8:1::1"))
        .containsExactlyInAnyOrder(
            "taken.home.arpa.", "192.0.2.7", "192.0.2.8", "gateway.example.");
    assertThat(net.log("WARN")).isEmpty();
  }
}
