package rollcall.it;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.time.Year;
import java.time.ZoneOffset;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import rollcall.lab.BindServer;
import rollcall.lab.LabDaemon;
import rollcall.lab.LabMachine;

class AnsIT {
  private static final String LONG_NAME = "paul-1.36-56-78-ff-fe-9a-bc-de.eui-64.adhoc";

  /** The paper's addresses, in a documentation prefix. */
  private static final List<String> ADDRESSES =
      List.of(
          "2001:db8:a:0:3656:78ff:fe9a:bcde",
          "2001:db8:a:0:201:2ff:fefd:4005",
          "2001:db8:a:0:202:2dff:fe1b:e851");

  private static final String SERVICE =
      "[[ans.service]]\nname = '_multimedia-1._tcp'\nport = 1000\n";
  private static final String AS_DNS = "-d udp.port==5371,dns ";

  @RegisterExtension final RealNetwork net = new RealNetwork();

  private BridgedRadioNetwork medium;
  private LabDaemon a;
  private LabDaemon b;
  private LabDaemon c;

  /** Table 1 and figure 12. */
  @BeforeEach
  void buildTheTestbed() {
    medium = new BridgedRadioNetwork(net.lab, RealNetwork.LAUNCHER);
    a = medium.add("34:56:78:9a:bc:de", ADDRESSES.get(0) + "/64", "192.0.2.11/24");
    b = medium.add("00:01:02:fd:40:05", ADDRESSES.get(1) + "/64");
    c = medium.add("00:02:2d:1b:e8:51", ADDRESSES.get(2) + "/64");
    a.machine().sh("ip route add " + ADDRESSES.get(2) + " via " + ADDRESSES.get(1));
    c.machine().sh("ip route add " + ADDRESSES.get(0) + " via " + ADDRESSES.get(1));
    medium.chain(0, 1, 2);
  }

  private static LabDaemon as(LabDaemon node, String user, String more) {
    return node.configure(
        "[dns]\n[ans]\ninterfaces = ['wlan0']\nrelay = true\nuser_id = '" + user + "'\n" + more);
  }

  private static void awaitLog(LabDaemon node, String words) {
    RealNetwork.eventually(() -> assertThat(node.daemon().log()).contains(words));
  }

  @Test
  void thePapersTestbedGivesItsFigures() throws IOException {
    medium.startCapture();
    BridgedRadioNetwork.start(
        List.of(as(a, "PAUL-1", SERVICE), as(b, "PAUL-2", ""), as(c, "PAUL-3", "")));
    awaitLog(a, "paul-1.adhoc is this node's");
    assertThat(BridgedRadioNetwork.dig(c, "+short " + LONG_NAME + " AAAA"))
        .isEqualTo(ADDRESSES.get(0) + "\n");
    assertThat(BridgedRadioNetwork.dig(c, "_multimedia-1._tcp.adhoc SRV").replaceAll("\\s+", " "))
        .contains(
            "IN SRV 0 0 1000 paul-1.adhoc.",
            "IN CNAME " + LONG_NAME,
            "IN AAAA " + ADDRESSES.get(0),
            "flags: qr rd ra;");
    assertThat(BridgedRadioNetwork.dig(c, "+short +tcp paul-1.adhoc A"))
        .isEqualTo(LONG_NAME + ".\n192.0.2.11\n");
    assertThat(c.run("lookup", "paul-1").orFail())
        .contains("AAAA\t" + ADDRESSES.get(0), "; by ans from " + ADDRESSES.get(0) + ", in ");
    assertThat(c.run("lookup", "paul-1.adhoc", "--json").orFail())
        .contains("\"way\": \"ans\"", "\"cached\": true");
    assertThat(c.run("lookup", "paul-1.adhoc", "-t", "MX").status()).isZero();
    assertThat(c.run("lookup", LONG_NAME, "-t", "MX").status()).isEqualTo(3);
    assertThat(BridgedRadioNetwork.dig(c, "nobody.adhoc AAAA")).contains("status: NXDOMAIN");
    assertThat(BridgedRadioNetwork.dig(c, "example.org AAAA")).contains("status: REFUSED");
    assertThat(c.run("check").orFail()).contains("ANS on wlan0", "relay on wlan0");
    assertThat(c.run("status").orFail())
        .containsPattern("ans +messages: \\d+ sent")
        .doesNotContain("PROBLEM");

    a.machine()
        .sh("ip address del 192.0.2.11/24 dev wlan0; ip address add 192.0.2.12/24 dev wlan0");
    RealNetwork.eventually(
        () ->
            assertThat(BridgedRadioNetwork.dig(a, "+short " + LONG_NAME + " A"))
                .isEqualTo("192.0.2.12\n"));
    a.machine()
        .write("adhoc.zone", BindServer.EMPTY_ZONE + a.run("export", "--format", "zone").orFail());
    assertThat(
            a.machine().sh("named-checkzone -i none -D adhoc adhoc.zone").replaceAll("\\s+", " "))
        .contains(
            LONG_NAME + ". 30 IN A 192.0.2.12",
            "paul-1.adhoc. 30 IN CNAME " + LONG_NAME,
            "30 IN SRV 0 0 1000 paul-1.adhoc.");

    assertThat(
            medium.tshark(
                AS_DNS
                    + "-o udp.check_checksum:true -Y 'dns.qry.type == 33 && dns.flags.response == 0"
                    + " && !icmpv6' -T fields -e eth.src -e ipv6.src -e ipv6.dst -e ipv6.hlim"))
        .map(line -> line.replace("\t" + ADDRESSES.get(2) + "\tff05::2:750d:9f34\t", " "))
        .as("a service is asked for twice")
        .containsExactly(
            "00:02:2d:1b:e8:51 32",
            "00:01:02:fd:40:05 31",
            "34:56:78:9a:bc:de 30",
            "00:02:2d:1b:e8:51 32",
            "00:01:02:fd:40:05 31",
            "34:56:78:9a:bc:de 30");
    throughEachStubResolver();
  }

  private void throughEachStubResolver() throws IOException {
    LabMachine machine = c.machine();
    machine.write(
        "dnsmasq.conf",
        "no-resolv\nport=5354\n" + RealNetwork.fromManual("docs/serverless.md", "server=/"));
    machine.start("dnsmasq", "dnsmasq", "--no-daemon", "--conf-file=dnsmasq.conf");
    machine.write(
        "unbound.conf",
        "server:\n"
            + " port: 5355\n"
            + " username: \"\"\n"
            + " chroot: \"\"\n"
            + " pidfile: \"\"\n"
            + " use-syslog: no\n"
            + " directory: \".\"\n"
            + RealNetwork.fromManual("docs/serverless.md", "forward-zone"));
    machine.start("unbound", "unbound", "-d", "-c", "unbound.conf");
    machine.write(
        "resolved.conf",
        RealNetwork.fromManual("docs/serverless.md", "[Resolve]")
            + "LLMNR=no\nMulticastDNS=no\nFallbackDNS=\n");
    machine.start(
        "resolved",
        "sh",
        "-ec",
        "install -D -m 644 resolved.conf /run/systemd/resolved.conf.d/adhoc.conf; exec"
            + " systemd-resolved");
    for (String server : List.of("@::1 -p 5354", "@::1 -p 5355", "@127.0.0.53")) {
      RealNetwork.eventually(
          () ->
              assertThat(
                      machine
                          .run("sh", "-c", "dig +short +tries=1 " + server + " paul-2.adhoc AAAA")
                          .out())
                  .as(server)
                  .endsWith(ADDRESSES.get(1) + "\n"));
    }
  }

  @Test
  void conflictsAtOnceAtStartAndAfterAMergeEachEndWithOneOwner() {
    medium.startCapture();
    // All three start together, but C is out of range.
    medium.chain(0, 1);
    BridgedRadioNetwork.start(
        List.of(as(a, "paul", SERVICE), as(b, "paul", ""), as(c, "carol", "names = ['paul']")));
    awaitLog(b, "paul.adhoc is this node's");
    awaitLog(a, "name conflict: paul.adhoc belongs to " + ADDRESSES.get(1));
    awaitLog(c, "paul.adhoc is this node's");
    assertThat(BridgedRadioNetwork.dig(b, "+short _multimedia-1._tcp.adhoc SRV"))
        .isEqualTo("0 0 1000 " + LONG_NAME.replace("paul-1", "paul") + ".\n");
    assertThat(a.run("status").out()).contains("PROBLEM");

    medium.chain(0, 1, 2);
    BridgedRadioNetwork.dig(a, "paul.adhoc AAAA");
    RealNetwork.eventually(
        () ->
            assertThat(
                    Stream.of(b, c).filter(node -> node.daemon().log().contains("name conflict")))
                .hasSize(1));
    assertThat(
            medium.nodes.stream()
                .map(node -> BridgedRadioNetwork.dig(node, "+short paul.adhoc AAAA"))
                .distinct())
        .singleElement()
        .asString()
        .contains("2001:db8:a:");

    as(b, "carol", "").run("reload").orFail();
    awaitLog(b, "name conflict: carol.adhoc belongs to " + ADDRESSES.get(2));
    assertThat(BridgedRadioNetwork.dig(a, "+short carol.adhoc AAAA"))
        .endsWith(ADDRESSES.get(2) + "\n");

    RealNetwork.eventually(
        () ->
            assertThat(
                    medium.tshark(
                        AS_DNS
                            + "-Y 'udp.port == 5371 && !icmpv6' -T fields -e _ws.col.Protocol -e"
                            + " dns.flags.opcode -e dns.flags.rcode -e _ws.malformed"))
                .map(String::strip)
                .containsOnly("DNS\t0", "DNS\t0\t0", "DNS\t5", "DNS\t5\t7"));
  }

  @Test
  void withAKeyClocksDoNotMatterAndOutsidersCount() {
    b.machine()
        .sh(
            "tsig-keygen group > group.key; cp group.key "
                + a.machine().path(".")
                + "; tsig-keygen group > "
                + c.machine().path("group.key"));
    LabDaemon past = new LabDaemon(a.machine(), RealNetwork.withFakeTime("FAKETIME=-20y"));
    String keyed = "key_file = 'group.key'\n";
    // C has the lower address and the wrong key.
    medium.chain(1, 0, 2);
    BridgedRadioNetwork.start(
        List.of(as(past, "paul", keyed), as(b, "bob", keyed), as(c, "paul", keyed)));
    awaitLog(past, "paul.adhoc is this node's");
    assertThat(BridgedRadioNetwork.dig(b, "+short paul.adhoc AAAA"))
        .endsWith(ADDRESSES.get(0) + "\n");
    assertThat(BridgedRadioNetwork.dig(a, "+short bob.adhoc AAAA"))
        .endsWith(ADDRESSES.get(1) + "\n");
    String direct = "dig @" + ADDRESSES.get(1) + " -p 5371 +short +tries=1 +time=1 bob.adhoc AAAA";
    assertThat(a.machine().sh(direct + " -k group.key"))
        .as("dig verifies the reply")
        .endsWith(ADDRESSES.get(1) + "\n")
        .doesNotContain(";;");
    assertThat(a.machine().run("sh", "-c", direct).out()).contains("timed out");
    assertThat(a.run("status").out()).doesNotContain(" 0 unsigned", "PROBLEM");
    assertThat(past.daemon().log())
        .startsWith("20")
        .doesNotStartWith(String.valueOf(Year.now(ZoneOffset.UTC)));
  }

  @Test
  void neighboursThatShareNoPrefixFindEachOther() {
    b.machine().sh("ip address flush dev wlan0 scope global");
    BridgedRadioNetwork.start(List.of(as(a, "a", ""), as(b, "b", "")));

    RealNetwork.eventually(
        () ->
            assertThat(BridgedRadioNetwork.dig(a, "+short b.adhoc AAAA"))
                .endsWith("\nfe80::201:2ff:fefd:4005\n"));
    assertThat(BridgedRadioNetwork.dig(b, "+short a.adhoc AAAA"))
        .endsWith("\n" + ADDRESSES.get(0) + "\n");

    assertThat(a.run("check").orFail()).doesNotContain("ULA");
    String advice = b.run("check").orFail().replaceAll("\\s+", " ");
    assertThat(advice).contains("add a ULA");
    b.machine().sh(advice.replaceAll(".*(ip address add \\S+ dev wlan0).*", "$1"));
    assertThat(b.run("check").orFail()).doesNotContain("ULA");
  }

  @Test
  void aDefaultRouteTakesNoAnswerForANeighbourInAnotherPrefix() {
    LabMachine uplink = net.lab.machine("uplink");
    uplink.addVethPair("lan", a.machine(), "wan");
    uplink.sh("ip link set lan up");
    a.machine().sh("ip link set wan up; ip -6 route add default via fe80::1 dev wan");
    b.machine()
        .sh(
            "ip address flush dev wlan0 scope global; ip address add fd00:b::2/64 dev wlan0;"
                + " ip -6 route add default via fe80::1 dev wlan0");
    as(a, "paul", "").start();
    awaitLog(a, "paul.adhoc is this node's");

    as(b, "bob", "names = ['paul']").start();
    awaitLog(b, "name conflict: paul.adhoc belongs to " + ADDRESSES.get(0));
    assertThat(BridgedRadioNetwork.dig(b, "+short paul.adhoc AAAA"))
        .endsWith("\n" + ADDRESSES.get(0) + "\n");
    awaitLog(b, "bob.adhoc is this node's");
    assertThat(BridgedRadioNetwork.dig(a, "+short bob.adhoc AAAA"))
        .as("from a node whose router is on the link")
        .endsWith("\nfd00:b::2\n");
    assertThat(a.machine().sh("ip -6 neighbour show dev wan")).doesNotContain("fe80::1 ");
  }

  @Tag("slow")
  @Test
  void libcAsksTheLinkOnlyOnceForAMissingName() {
    medium.startCapture();
    as(a, "a", "");
    a.machine().sh("sed -i \"s/^.dns./&\\nlisten = ['[::1]:53']/\" rollcall.toml");
    a.start();
    a.machine().write("resolv.conf", "nameserver ::1\nsearch adhoc\n");
    a.machine().sh("mount --bind resolv.conf /etc/resolv.conf");
    RealNetwork.eventually(
        () -> assertThat(a.machine().run("getent", "hosts", "a").out()).contains(ADDRESSES.get(0)));
    assertThat(a.machine().run("getent", "hosts", "nobody").status()).isEqualTo(2);
    assertThat(
            medium.tshark(
                AS_DNS + "-Y 'dns.qry.name == \"nobody.adhoc\"' -T fields -e dns.qry.type"))
        .as("four tries for AAAA, and none for A")
        .containsExactly("28", "28", "28", "28");
  }
}
