package rollcall.it;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.util.Arrays;
import java.util.List;
import java.util.Set;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import rollcall.lab.CommandRunner;
import rollcall.lab.LabHost;
import rollcall.lab.LabProcess;
import rollcall.loop.Threads;
import rollcall.net.IpAddress;
import rollcall.net.Mac;
import rollcall.os.Capture;
import rollcall.sim.TestPackets;

class MainJobIT {
  @RegisterExtension final RealNetwork net = new RealNetwork();

  /**
   * A bridge that snoops MLD, with a querier, and a router that accepts nothing from it but DHCP.
   */
  private void harden() {
    net.router.sh(
        """
        ip link set br1 type bridge mcast_snooping 1 mcast_querier 1 mcast_mld_version 2 mcast_query_response_interval 100 mcast_startup_query_interval 100
        nft 'add table ip6 wall; add chain ip6 wall input { type filter hook input priority 0; }'
        nft add rule ip6 wall input iifname br1 udp dport 547 accept
        nft add rule ip6 wall input iifname br1 drop
        """);
  }

  @Test
  void sevenHostsJoinAndEachHasExactlyItsStableAddresses() {
    net.lan.serveDhcp();
    LabProcess dumpcap =
        net.router.start("tshark", "dumpcap", "-q", "-i", "br1", "-w", "lan.pcapng");
    dumpcap.awaitReady(() -> Files.exists(net.router.path("lan.pcapng")));
    net.start("");
    SevenHostKinds hosts = new SevenHostKinds(net);
    hosts.join();
    hosts.expectAll();
    hosts.assertNoTemporaryEverReachedBind();
    assertThat(net.json("hosts").getAsJsonArray("hosts"))
        .extracting(host -> host.getAsJsonObject().get("source").getAsString())
        .containsExactly("node-info", "llmnr", "generated", "mdns", "dhcp", "dhcp", "dhcp", "self");
    assertThat(net.log("WARN")).isEmpty();

    // The peer that admins use today.
    RealNetwork.eventually(
        () ->
            assertThat(hosts.byName.keySet())
                .filteredOn(
                    name -> !net.bind.dig("-p 5354 " + name + ".lan.example AAAA").isEmpty())
                .containsExactly("printer", "nas"));

    // Others judge our probes, and the responder that only these tests have.
    assertThat(
            net.router.sh(
                "ping -c 1 -N name "
                    + hosts
                        .byName
                        .get("bsd")
                        .machine()
                        .sh("ip -6 -brief address show dev eth0 scope link")
                        .replaceAll("(?s).*(fe80[^/]*).*", "$1%br1")))
        .contains("bsd.example");
    dumpcap.stop("TERM");
    String tshark =
        "tshark -r lan.pcapng -o udp.check_checksum:TRUE -T fields -e _ws.col.Protocol -e"
            + " icmpv6.type -Y 'eth.src == 02:00:5e:00:00:01 && (icmpv6 || mdns || llmnr) && %s'";
    // The kernel's own port-unreachables quote datagrams whose checksums were left to offload.
    String faulty =
        "((_ws.malformed || icmpv6.checksum.status == 0 || udp.checksum.status == 0) &&"
            + " !(icmpv6.type == 1))";
    assertThat(net.router.sh(tshark.formatted("!" + faulty)).lines().map(String::strip))
        .contains("ICMPv6\t135", "ICMPv6\t128", "ICMPv6\t130", "ICMPv6\t139", "MDNS", "LLMNR");
    assertThat(net.router.sh(tshark.formatted(faulty))).isEmpty();

    // A replay of the same traffic comes to the same names.
    assertThat(net.json("replay", "lan.pcapng").getAsJsonArray("hosts"))
        .extracting(host -> host.getAsJsonObject().get("name").getAsString())
        .containsAll(hosts.byName.keySet());
  }

  @Test
  void sevenHostsJoinASnoopingBridgeBehindAClosedFirewall() {
    harden();
    // The firewall keeps the DHCPv6 server from looking its one client up.
    net.router.sh("ip neighbour add fe80::5eff:fe10:6 lladdr 02:00:5e:10:00:06 dev br1");
    net.lan.serveDhcp();
    net.start("");
    SevenHostKinds hosts = new SevenHostKinds(net);
    hosts.join();
    hosts.expectAll();
    hosts.assertNoTemporaryEverReachedBind();
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void sevenHostsThatWereUpBeforeTheDaemon(boolean hardened) {
    net.lan.serveDhcp();
    SevenHostKinds hosts = new SevenHostKinds(net);
    hosts.joinUnwatched();
    RealNetwork.eventually(
        () -> assertThat(net.router.sh("cat dnsmasq.leases")).contains("printer", "phone", "nas"));
    if (hardened) {
      harden();
    }
    net.router.sh("ip -6 neighbour flush dev br1");
    net.start("lease_files = ['dnsmasq.leases']");
    LabHost phone = hosts.byName.get("phone");
    hosts.byName.entrySet().stream()
        .filter(host -> host.getValue() != phone)
        .forEach(host -> net.expect(host.getKey(), host.getValue()));

    // No question draws a stable address from a host that speaks only DHCPv4. It shows when used.
    assertThat(net.json("show", "phone").toString()).contains("\"temporary\"");
    phone
        .machine()
        .run(
            "ping",
            "-c",
            "1",
            "-W",
            "1",
            "-I",
            phone.addresses(false).iterator().next(),
            "2001:db8:1::1");
    hosts.expectAll();
    hosts.assertNoTemporaryEverReachedBind();
  }

  @Test
  void aFailedDadAForeignPrefixAndJunkPublishNothing() {
    net.start("");
    LabHost owner = net.join("owner");
    owner.machine().sh("ip address add 2001:db8:1::53/64 dev eth0");
    owner.awaitStable(2);
    net.expect("owner", owner);

    LabHost late = net.join("late\u001b[2J\nINFO forged");
    late.machine()
        .sh(
            "ip address add 2001:db8:1::53/64 dev eth0; ip address add 2001:db8:bad::5/64 dev"
                + " eth0");
    // Where br_netfilter is loaded, the bridge would drop the junk before any capture.
    net.router.run("sh", "-c", "echo 0 | tee /proc/sys/net/bridge/bridge-nf-call-ip*tables");
    RealNetwork.startMain(late.machine(), Junk.class);
    late.awaitStable(2);
    assertThat(late.machine().sh("ip address show dev eth0 dadfailed")).contains("2001:db8:1::53");
    RealNetwork.eventually(
        () -> net.assertNamed("late-2j-info-forged", Set.of("2001:db8:1::5eff:fe10:2")));
    RealNetwork.eventually(
        () ->
            assertThat(net.rollcall.run("show", late.mac()).out())
                .contains("2001:db8:bad::5", "outside the link's prefixes", "\\u001b"));
    net.expect("owner", owner);
    assertThat(net.router.sh("named-journalprint home.arpa.zone.jnl"))
        .doesNotContain("2001:db8:bad");
    assertThat(
            net.json("status")
                .getAsJsonArray("links")
                .get(0)
                .getAsJsonObject()
                .get("malformed")
                .getAsInt())
        .isGreaterThan(100);
    assertThat(net.log("malformed")).hasSize(1);
    assertThat(net.rollcall.daemon().log() + net.rollcall.run("hosts", "--json").out())
        .doesNotContain("\u001b", "internal error");
  }

  @Test
  void theDemoShowsItAll() {
    CommandRunner.Result demo = net.router.run(RealNetwork.LAUNCHER.get(0), "demo");
    assertThat(demo.orFail())
        .containsPattern("dig \\+short alices-ipad.home.arpa AAAA\n2001:db8:1:")
        .containsPattern("dig \\+short alices-ipad.home.arpa A\n192\\.0\\.2\\.1")
        .contains("dig +short laptop.home.arpa A\n192.0.2.20");
    assertThat(net.router.sh("cat /proc/[0-9]*/comm")).doesNotContain("named", "avahi");
  }

  /** Sends every truncation of some good frames. */
  public static final class Junk {
    private Junk() {}

    public static void main(String[] arguments) throws IOException {
      Mac mac = TestPackets.mac("02:00:5e:66:66:66");
      IpAddress address = TestPackets.address("fe80::66");
      try (Capture capture = Capture.open("eth0", "less 1")) {
        for (byte[] frame :
            List.of(
                TestPackets.dad(mac, address),
                TestPackets.dhcp4(mac, "junk"),
                TestPackets.mdns(mac, address, TestPackets.aaaa("junk.local", address)))) {
          for (int length = 14; length < frame.length; length++) {
            capture.send(Arrays.copyOf(frame, length));
          }
        }
      }
      System.out.println("ready");
      Threads.pause(60_000);
    }
  }
}
