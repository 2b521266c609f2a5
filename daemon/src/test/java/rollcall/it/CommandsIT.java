package rollcall.it;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import rollcall.lab.BindServer;
import rollcall.lab.CommandRunner;
import rollcall.lab.LabHost;

class CommandsIT {
  @RegisterExtension final RealNetwork net = new RealNetwork();

  private static void assertOneSentence(CommandRunner.Result result, int status, String... words) {
    assertThat(result.err()).contains(words).startsWith("rollcall: ").hasLineCount(1);
    assertThat(result.status()).isEqualTo(status);
    assertThat(result.out()).isEmpty();
  }

  @Test
  void adminChangesSurviveACrash() {
    net.start("");
    LabHost first = net.join("nas");
    net.expect("nas", first);
    LabHost second = net.join("nas");
    net.expect("nas-2", second);
    assertThat(net.rollcall.run("show", second.addresses(false).iterator().next()).orFail())
        .contains("nas went to another host", "made from the MAC; published as nas-2.home.arpa");

    assertThat(net.rollcall.run("pin", "0200.5E10.0002", "Vault", "--keep").orFail())
        .isEqualTo("pinned vault to 02:00:5e:10:00:02\n");
    net.rollcall.daemon().stop("KILL");
    net.rollcall.start();
    net.expect("vault", second);
    assertOneSentence(
        net.rollcall.run("pin", first.mac(), "vault"), 1, "already pinned to " + second.mac());
    assertOneSentence(net.rollcall.run("pin", first.mac(), "my nas"), 2, "such as my-nas");
    assertOneSentence(net.rollcall.run("unpin", first.mac()), 3, "has no pin");
    assertOneSentence(net.rollcall.run("show", "nobody"), 3, "no host");

    net.router.write(
        "export.zone",
        BindServer.EMPTY_ZONE + net.rollcall.run("export", "--format", "zone").orFail());
    assertThat(net.router.sh("named-checkzone -D arpa export.zone"))
        .containsPattern("vault.home.arpa.\\s+300 IN AAAA\\s+2001:db8:1::5eff:fe10:2")
        .containsPattern("IN PTR\\s+vault.home.arpa.");
    net.router.write("export.hosts", net.rollcall.run("export", "--format", "hosts").orFail());
    net.router.start(
        "dnsmasq",
        "dnsmasq",
        "--no-daemon",
        "--conf-file=/dev/null",
        "--no-resolv",
        "--port=5354",
        "--addn-hosts=export.hosts");
    RealNetwork.eventually(
        () ->
            assertThat(net.bind.dig("-p 5354 vault.home.arpa AAAA"))
                .isEqualTo(second.addresses(false)));

    assertThat(net.rollcall.run("pin", "vault", "nas").orFail())
        .endsWith("displaced " + first.mac() + ", which is now nas-2.home.arpa\n");
    assertThat(net.rollcall.run("pins").orFail())
        .containsPattern("nas +" + second.mac() + " +no +command +online");
    net.rollcall.run("pin", "nas", "vault").orFail();
    net.rollcall.run("pin", first.mac(), "nas").orFail();
    net.rollcall.run("unpin", "nas").orFail();
    net.rollcall.run("unpin", second.mac()).orFail();
    net.expect("nas-2", second);
    first.leave();
    assertThat(net.rollcall.run("forget", "nas").orFail())
        .isEqualTo("forgot nas.home.arpa (02:00:5e:10:00:01)\n");
    net.expect("nas", second);
    RealNetwork.eventually(
        () ->
            assertThat(net.zone())
                .noneMatch(
                    line ->
                        line.contains("vault")
                            || line.contains("nas-2")
                            || line.contains("fe10:1")));
  }

  @Test
  void whatIsMissingGetsOneSentence() {
    String rollcall = RealNetwork.LAUNCHER.get(0);
    assertOneSentence(net.router.run(rollcall, "run"), 2, "rollcall run -i");
    assertOneSentence(net.router.run(rollcall, "run", "-i", "br9"), 2, "no interface br9", "br1");
    assertOneSentence(
        net.router.run(rollcall, "run", "-i", "lo", "--state-dir", "state"), 1, "not an Ethernet");
    assertOneSentence(net.router.run(rollcall, "hosts"), 1, "not running");
    assertOneSentence(
        net.router.run(
            "setpriv",
            "--bounding-set=-net_raw",
            rollcall,
            "run",
            "-i",
            "br1",
            "--state-dir",
            "state"),
        1,
        "CAP_NET_RAW");
    assertOneSentence(
        net.router.run(
            "env",
            "ROLLCALL_JAVA_OPTS=-Dorg.pcap4j.core.pcapLibName=absent",
            rollcall,
            "run",
            "-i",
            "br1",
            "--state-dir",
            "state"),
        1,
        "install",
        "libpcap");
    net.rollcall.configure(
        "[agent]\ninterfaces = ['br1']\n" + RealNetwork.TO_BIND.replace("tsig.key", "absent.key"));
    assertOneSentence(net.rollcall.run("run"), 2, "absent.key", "tsig-keygen");

    net.startDaemon("");
    assertOneSentence(net.rollcall.run("run"), 1, "another rollcall is already using");
    assertOneSentence(
        net.rollcall.run("run", "--state-dir", "other"), 1, "another rollcall is already running");
    assertThat(net.rollcall.run("status").orFail()).contains("br1 is up");
    assertThat(net.router.sh("stat -c %a control.sock state")).isEqualTo("600\n700\n");
  }
}
