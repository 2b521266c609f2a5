package rollcall.it;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Collections;
import java.util.List;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import rollcall.lab.BindServer;
import rollcall.lab.CommandRunner;
import rollcall.lab.LabDaemon;
import rollcall.lab.LabMachine;
import rollcall.lab.LabProcess;

class AodvIT {
  private static final String FLOODS =
      "-Y 'aodv.type == 1 && aodv.hopcount == 0 && !icmp && !icmpv6' -T fields -e eth.src"
          + " -e aodv.rreq_id -e eth.type";
  @RegisterExtension final RealNetwork net = new RealNetwork();
  private BridgedRadioNetwork medium;

  private LabDaemon node(int number) {
    return medium.nodes.get(number - 1);
  }

  /** Daemons that have not started, named n1 and up. */
  private void chain(int length, IntFunction<String> more) {
    medium = new BridgedRadioNetwork(net.lab, RealNetwork.LAUNCHER);
    IntStream.rangeClosed(1, length)
        .forEach(
            n ->
                medium
                    .addMeshNode()
                    .configure(BridgedRadioNetwork.meshSettings(n) + more.apply(n)));
    medium.chain(IntStream.range(0, length).toArray());
  }

  private String routes(int number) {
    return node(number).machine().sh("ip -4 route show proto 154; ip -6 route show proto 154");
  }

  @Test
  void fiveNodesFindNamesAndRoutesWithOneFloodAndRepairThem() {
    chain(
        5,
        n ->
            n == 2
                ? "gateway_dns = '[::1]'\n"
                : n == 5 ? "[[aodv.service]]\nname = '_http._tcp.mesh.example'\nport = 80\n" : "");
    startBind(node(2).machine());
    medium.startCapture();
    BridgedRadioNetwork.start(medium.nodes);
    assertThat(routes(1).lines()).isNotEmpty().allMatch(line -> line.contains("aodv0"));
    // A busy machine can take a second over each daemon's first message.
    RealNetwork.eventually(
        () ->
            assertThat(BridgedRadioNetwork.dig(node(5), "+short n1.mesh.example AAAA"))
                .isNotEmpty());
    RealNetwork.eventually(() -> assertThat(routes(1)).doesNotContain("wlan0"));

    assertThat(
            node(1)
                .machine()
                .sh(
                    """
                    for type in AAAA A; do
                      address=$(dig @::1 -p 5300 +short n5.mesh.example $type)
                      ping -c 2 -i 0.2 -w 3 $address > /dev/null
                      echo $address
                    done\
                    """))
        .isEqualTo("2001:db8:a::5\n198.51.100.5\n");
    assertThat(BridgedRadioNetwork.dig(node(1), "+short -x 2001:db8:a::5 -x 198.51.100.5"))
        .isEqualTo("n5.mesh.example.\n".repeat(2));
    RealNetwork.eventually(
        () ->
            assertThat(
                    medium.tshark(FLOODS).stream()
                        .distinct()
                        .map(flood -> flood.substring(0, 17))
                        .dropWhile(mac -> mac.endsWith(":05")))
                .as("one flood for each of four questions, and none for ping")
                .containsExactlyElementsOf(Collections.nCopies(4, "02:00:5e:10:00:01")));

    assertThat(
            BridgedRadioNetwork.dig(
                    node(5),
                    "+short www.home.arpa AAAA www.home.arpa A home.arpa MX old.mesh.example AAAA")
                .lines())
        .containsExactly(
            "2001:db8:ffff::80", "192.0.2.80", "10 www.home.arpa.", "2001:db8:ffff::6");
    RealNetwork.eventually(
        () ->
            assertThat(BridgedRadioNetwork.dig(node(1), "+short n4.mesh.example AAAA"))
                .as("the owner, not the nearer gateway")
                .isEqualTo("2001:db8:a::4\n"));
    assertThat(BridgedRadioNetwork.dig(node(1), "+tcp many.home.arpa AAAA"))
        .contains("flags: qr tc rd", "ANSWER: 14");
    assertThat(node(1).run("lookup", "many.home.arpa").orFail()).contains(", truncated");
    assertThat(BridgedRadioNetwork.dig(node(1), "long.home.arpa TXT")).contains("status: SERVFAIL");
    assertThat(BridgedRadioNetwork.dig(node(1), "+short _http._tcp.mesh.example SRV"))
        .isEqualTo("0 0 80 n5.mesh.example.\n");
    assertThat(BridgedRadioNetwork.dig(node(1), "nobody.mesh.example AAAA"))
        .contains("status: NXDOMAIN");
    assertThat(node(1).run("lookup", "n5.mesh.example").orFail())
        .contains("; by aodv from 2001:db8:a::5, 4 hops");
    assertThat(node(1).run("routes").orFail())
        .containsPattern("2001:db8:a::5 +2001:db8:a::2 +wlan0 +4 +\\d+ +valid");
    aPingOutlastsAMove();
    assertTsharkReadsEveryMessage();
    assertThat(medium.nodes)
        .allSatisfy(
            node ->
                assertThat(node.daemon().log().lines()).allMatch(line -> line.contains(" INFO ")));
  }

  private void assertTsharkReadsEveryMessage() {
    assertThat(
            medium.tshark(
                "-Y 'udp.port == 654 && !icmp && !icmpv6' -T fields -e _ws.col.Protocol -e eth.type"
                    + " -e aodv.type -e _ws.malformed"))
        .map(String::strip)
        .containsOnly(
            Stream.of("0x0800", "0x86dd")
                .flatMap(
                    version ->
                        IntStream.rangeClosed(1, 4)
                            .mapToObj(type -> "AODV\t" + version + "\t" + type))
                .toArray(String[]::new));
    assertThat(
            medium.tshark(
                "-Y 'aodv.type == 2 && aodv.ext_type == 65 && aodv.hopcount == 3' -T fields -e"
                    + " aodv.dest_ipv6 -e aodv.orig_ipv6"))
        .contains("2001:db8:a::5\t2001:db8:a::1");
  }

  private static void startBind(LabMachine machine) {
    BindServer bind = new BindServer(machine);
    machine.write(
        "home.arpa.zone",
        BindServer.EMPTY_ZONE
            + "www AAAA 2001:db8:ffff::80\nwww A 192.0.2.80\n@ MX 10 www\n"
            + "$GENERATE 1-40 many AAAA 2001:db8:ffff::$\nlong TXT "
            + "x".repeat(250)
            + "\n");
    machine.write(
        "mesh.zone",
        BindServer.EMPTY_ZONE + "n4 AAAA 2001:db8:ffff::4\nold AAAA 2001:db8:ffff::6\n");
    machine.sh("echo 'zone mesh.example { type primary; file \"mesh.zone\"; };' >> named.conf");
    bind.start();
  }

  /** Node 3 leaves the middle, and 4 comes into the range of 2. */
  private void aPingOutlastsAMove() {
    List<LabProcess> pings =
        Stream.of("2001:db8:a::5", "198.51.100.5")
            .map(far -> node(1).machine().start("ping" + far.length(), "ping", "-i", "0.2", far))
            .toList();
    RealNetwork.eventually(
        () -> assertThat(pings).allMatch(ping -> ping.log().contains("icmp_seq=10 ttl=61")));
    medium.chain(0, 1, 3, 4, 2);
    RealNetwork.eventually(() -> assertThat(pings).allMatch(ping -> ping.log().contains("ttl=62")));
    pings.forEach(ping -> ping.stop("INT"));
  }

  @Test
  void packetsAreHeldAnsCrossesTheMeshAndRoutesDoNotOutliveTheDaemon() {
    chain(3, n -> "[ans]\ninterfaces = ['wlan0']\nrelay = true\nuser_id = 'u" + n + "'\n");
    BridgedRadioNetwork.start(medium.nodes);
    List<LabProcess> vain =
        Stream.of("2001:db8:a::77", "198.51.100.77")
            .map(
                nobody ->
                    node(2)
                        .machine()
                        .start("ping" + nobody.length(), "ping", "-c", "1", "-W", "20", nobody))
            .toList();
    assertThat(node(1).machine().sh("ping -c 1 -W 8 198.51.100.3")).contains("1 received");
    RealNetwork.eventually(
        () ->
            assertThat(BridgedRadioNetwork.dig(node(1), "+short u3.adhoc AAAA"))
                .endsWith("\n2001:db8:a::3\n"));
    assertThat(node(1).run("check").orFail())
        .contains("sysctls", "capabilities", "this node is 198.51.100.1");
    RealNetwork.eventually(
        () ->
            assertThat(vain)
                .allSatisfy(
                    ping ->
                        assertThat(ping.log()).containsPattern("(Host|Address) [Uu]nreachable")));

    node(1).machine().sh("ping -c 1 -W 8 2001:db8:a::3");
    node(1).daemon().stop("KILL");
    assertThat(routes(1)).contains("2001:db8:a::3 via 2001:db8:a::2");
    medium.chain(1, 2);
    node(1).start();
    assertThat(routes(1)).doesNotContain("wlan0");
    medium.chain(0, 1, 2);
    node(3).machine().sh("ping -c 1 -W 12 2001:db8:a::1");
    assertThat(node(1).daemon().stop("TERM")).isZero();
    assertThat(routes(1)).isEmpty();

    node(1)
        .machine()
        .sh(
            "cd /proc/sys/net; echo 0 | tee ipv4/ip_forward > ipv6/conf/all/forwarding; echo 1 >"
                + " ipv4/conf/all/rp_filter");
    CommandRunner.Result check =
        new LabDaemon(
                node(1).machine(),
                List.of("setpriv", "--bounding-set=-net_admin", RealNetwork.LAUNCHER.get(0)))
            .run("check");
    assertThat(check.status()).isOne();
    assertThat(check.out().replaceAll("\\s+", " "))
        .contains(
            "net.ipv6.conf.all.forwarding=1 net.ipv4.ip_forward=1 net.ipv4.conf.wlan0.rp_filter=2",
            "CAP_NET_ADMIN missing");
  }
}
