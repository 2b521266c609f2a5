package rollcall.it;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.gson.JsonObject;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import rollcall.lab.CommandRunner;
import rollcall.lab.LabDaemon;
import rollcall.lab.LabHost;

/** What the daemon waits for, and what {@code status} says meanwhile. */
@Tag("slow")
class WaitingAndFaultsIT {
  private static final String AGENT = "[agent]\ninterfaces = ['br1']\n";

  @RegisterExtension final RealNetwork net = new RealNetwork();

  private void expectProblems(String... words) {
    RealNetwork.eventually(
        () -> {
          JsonObject status = net.json("status");
          assertThat(status.getAsJsonArray("problems").asList()).hasSize(words.length);
          Stream.of(words)
              .forEach(word -> assertThat(status.get("problems").toString()).contains(word));
        });
  }

  @Test
  void eachPartWaitsForItsListenAddressWhileTheRestWorks() {
    net.rollcall
        .configure(
            AGENT
                + """
                [resolver]
                listen = '[2001:db8:5::1]:5370'
                [dns]
                listen = ['[::1]:53', '[2001:db8:5::1]:53', '192.0.2.9:53', '[fe80::5%late]:53']
                [metrics]
                listen = '[2001:db8:5::1]:9370'
                [overlay]
                listen = '[2001:db8:5::1]:5372'
                key_file = 'tsig.key'
                """)
        .start();
    expectProblems(
        "resolver.listen", "dns.listen", "192.0.2.9", "%late", "metrics.listen", "overlay.listen");
    net.expect("nas", net.join("nas"));
    assertThat(net.rollcall.run("check").out())
        .contains("does not have the address of 192.0.2.9:53");
    net.rollcall.run("reload").orFail();

    net.router.sh(
        """
        ip address add 2001:db8:5::1/128 dev lo; ip address add 192.0.2.9/32 dev lo
        ip link add late up type veth peer name late2; ip link set late2 up; ip address add fe80::5/64 dev late
        """);
    expectProblems();
    for (String server : List.of("2001:db8:5::1", "192.0.2.9", "fe80::5%late")) {
      assertThat(net.router.sh("dig +short nas.home.arpa AAAA @" + server)).contains("fe10:1");
    }
    assertThat(net.router.sh("ss -Hltun")).contains("::1]:5370", "::1]:9370", "::1]:5372");
    net.rollcall.run("reload").orFail();
    assertThat(net.rollcall.run("routes").orFail()).contains("home.arpa");
    assertThat(net.rollcall.daemon().stop("TERM")).isZero();
  }

  @Test
  void aMissingLeaseFileARefusedReloadAndAPendingRestartAreListedUntilTheyEnd() {
    String settings = AGENT + "lease_files = ['leases']\n";
    net.rollcall.configure(settings).start();
    expectProblems("cannot read the lease file");
    assertThat(net.rollcall.run("check").out()).containsPattern("warning +leases: cannot read");
    net.router.write("leases", "not a lease\n");
    assertThat(net.rollcall.run("check").out()).containsPattern("FAILED +leases: cannot read");
    net.router.write("leases", "");
    expectProblems();

    net.rollcall.configure(settings.replace("'br1'", "'br1', 'br2'")).run("reload").orFail();
    expectProblems("agent.interfaces takes a restart");
    net.rollcall.configure(settings + "oops = 1").run("reload");
    expectProblems("agent.interfaces takes a restart", "oops is not a setting");
    net.rollcall.configure(settings).run("reload").orFail();
    expectProblems();
  }

  @Test
  void aFullDiskLeavesTheOldHostsFileWhole() {
    net.router.sh("mkdir small; mount -t tmpfs -o size=64k tmpfs small");
    net.rollcall
        .configure(
            AGENT
                + "[resolver]\n"
                + "temporary = 'ptr'\n"
                + "link_local_ptr = true\n"
                + "[resolver.hosts_file]\n"
                + "path = 'small/hosts'\n"
                + "[dns]\n"
                + "listen = '[::1]'")
        .start();
    LabHost host = net.host("a", LabHost.Addressing.PRIVATE).join().dhcp4("nas");
    RealNetwork.eventually(
        () ->
            assertThat(net.router.run("cat", "small/hosts").out())
                .contains(
                    " nas.home.arpa nas\n", " nas.temp.home.arpa\n", " nas.link.home.arpa\n"));
    String before = net.router.sh("cat small/hosts");
    String linkLocal = before.replaceFirst("(?s).*\n(\\S+) nas.link.*", "$1");
    assertThat(net.bind.dig("-x " + linkLocal)).containsExactly("nas.home.arpa.");
    assertThat(net.rollcall.run("show", linkLocal + "%br1").orFail()).contains(host.mac());
    assertThat(net.rollcall.run("show", linkLocal + "%br2").status()).isEqualTo(3);

    net.router.run("dd", "if=/dev/zero", "of=small/filler");
    net.rollcall.run("pin", "nas", "vault").orFail();
    expectProblems("No space left");
    assertThat(net.router.sh("cat small/hosts")).isEqualTo(before);
    net.router.sh("rm small/filler");
    expectProblems();
    assertThat(net.router.sh("cat small/hosts")).contains("vault").doesNotContain("nas");
    assertThat(net.bind.dig("-x " + linkLocal)).containsExactly("vault.home.arpa.");
  }

  @Test
  void aMachineThatIsOnlyAHostOnTheLinkNamesTheOthers() throws IOException {
    net.lan.serveDhcp();
    LabDaemon neighbour = net.addNeighbour("server", 2);
    neighbour.machine().sh("ip address add 192.0.2.2/24 dev wan");
    String page = "docs/not-the-router.md";
    neighbour
        .configure(
            (RealNetwork.fromManual(page, "ipv4 = true")
                    + RealNetwork.fromManual(page, "[[agent.link]]"))
                .replace("eth0", "wan"))
        .start();
    net.join("nas");
    RealNetwork.eventually(
        () ->
            assertThat(neighbour.run("export").orFail())
                .contains("fe10:1\tnas.home.arpa")
                .containsPattern("192.0.2.1\\d\\d\tnas.home.arpa"));
  }

  @Test
  void dnsConfigSaysThatALinkWithNoCarrierGetsNoIpv6ReverseZone() {
    net.router.sh(
        "ip link add lan9 type veth peer name far9; ip address add 198.51.100.1/24 dev lan9;"
            + " ip address add 2001:db8:9::1/64 dev lan9; ip link set lan9 up");
    net.rollcall.configure("[agent]\ninterfaces = ['lan9']\nipv4 = true\n[dns]");
    assertThat(net.rollcall.run("dns-config", "unbound").err())
        .contains("lan9 is down or has no carrier");

    net.router.sh("ip link set far9 up");
    RealNetwork.eventually(
        () -> {
          CommandRunner.Result result = net.rollcall.run("dns-config", "unbound");
          assertThat(result.orFail()).contains("9.0.0.0.8.b.d.0.1.0.0.2.ip6.arpa");
          assertThat(result.err()).doesNotContain("no carrier");
        });
  }

  @Test
  void aDnsmasqThatForwardsGetsPtrsAndUlasAndCheckSaysWhatAnotherLacks() {
    net.router.sh("ip address add fd00:db8:1::1/64 dev br1");
    net.rollcall.configure(AGENT + "[dns]").start();
    net.rollcall.run("dns-config", "dnsmasq", "--output", "whole.conf").orFail();
    net.router.write("half.conf", "server=/home.arpa/::1#5300\n");
    Map.of("whole", 5301, "half", 5302)
        .forEach(
            (name, port) ->
                net.router.start(
                    name,
                    "dnsmasq",
                    "--no-daemon",
                    "--no-resolv",
                    "--no-hosts",
                    "--stop-dns-rebind",
                    "--bogus-priv",
                    "--port=" + port,
                    "--conf-file=" + name + ".conf"));
    RealNetwork.eventually(
        () ->
            assertThat(net.rollcall.run("check", "--via", "[::1]:5301").out())
                .contains(
                    "the AAAA of router.home.arpa is fd00:db8:1::1",
                    "the PTR of fd00:db8:1::1 is router.home.arpa")
                .doesNotContain("FAILED"));
    assertThat(net.rollcall.run("check", "--via", "[::1]:5302").out())
        .contains("rebind protection", "the PTR of fd00:db8:1::1 is missing");
    assertThat(net.rollcall.run("check", "--via", "[::1]:5303").out()).contains("does not answer");
  }
}
