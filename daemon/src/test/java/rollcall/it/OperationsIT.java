package rollcall.it;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.file.Files;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import rollcall.lab.CommandRunner;
import rollcall.lab.LabHost;
import rollcall.net.IpAddress;
import rollcall.net.Mac;
import rollcall.sim.TestPackets;

class OperationsIT {
  @RegisterExtension final RealNetwork net = new RealNetwork();

  private void edit(String settings) {
    net.rollcall.configure(
        "[agent]\ninterfaces = ['br1']\n" + settings + "\n" + RealNetwork.TO_BIND);
  }

  @Test
  void aReloadKeepsCapturingAndABadFileChangesNothing() {
    net.start("");
    LabHost host = net.join("nas");
    net.expect("nas", host);
    String capture = net.router.sh("cat /proc/net/packet");

    edit("probe = false\n[dns]\n[[resolver.host]]\nname = 'vault'\nmac = '" + host.mac() + "'");
    net.rollcall.daemon().signal("HUP");
    net.expect("vault", host);
    assertThat(net.bind.dig("-p 5300 vault.home.arpa AAAA")).isEqualTo(host.addresses(false));
    RealNetwork.eventually(
        () ->
            assertThat(net.log("WARN"))
                .singleElement()
                .asString()
                .contains("agent.probe takes a restart"));
    String inode =
        capture
            .lines()
            .filter(line -> line.contains(" 0003 "))
            .findFirst()
            .orElseThrow()
            .replaceFirst(".* ", "");
    assertThat(net.router.sh("cat /proc/net/packet")).contains(inode);

    edit("[resolver]\nzoen = 'x'\nttl = 5");
    CommandRunner.Result refused = net.rollcall.run("reload");
    assertThat(refused.status()).isEqualTo(2);
    assertThat(refused.err())
        .contains(
            "rollcall.toml:6: resolver.zoen", "rollcall.toml:7: resolver.ttl", "old settings stay");
    edit("[dns]\nlisten = '[::1]:53'");
    assertThat(net.rollcall.run("reload").err()).contains("cannot listen for DNS on [::1]:53");
    assertThat(net.log("not reloaded")).hasSize(3);
    net.expect("late", net.join("late"));
    assertThat(net.bind.dig("-p 5300 vault.home.arpa AAAA")).isEqualTo(host.addresses(false));

    net.bind.program().stop("TERM");
    net.router.sh("tsig-keygen rollcall > tsig.key");
    net.bind.start();
    edit("");
    assertThat(net.rollcall.run("reload").orFail()).isEqualTo("reloaded\n");
    net.expect("nas", host);
    assertThat(net.log("removed")).hasSize(2);
  }

  @Test
  void checkLeadsFromNothingToAWorkingBind() throws IOException {
    net.router.sh("rm *.zone tsig.key; sed -i '/^zone/d; s/tsig.key/rollcall.conf/' named.conf");
    edit("lease_files = ['absent']\n[[agent.link]]\ninterface = 'br9'");
    CommandRunner.Result lost = net.rollcall.run("check");
    assertThat(lost.status()).isEqualTo(1);
    assertThat(lost.out())
        .contains("there is no interface br9", "tsig-keygen", "correct agent.lease_files");

    edit("");
    String statements =
        net.rollcall.run("bind-config", "--zone-dir", ".", "--create-zones").orFail();
    assertThat(net.rollcall.run("check").out()).contains("cannot talk to the DNS server [::1]:53");
    net.router.write(
        "rollcall.conf",
        statements.replace("AAAA DHCID", "AAAA").replaceFirst("(?s)zone \"0.0.*", ""));
    net.bind.start();
    assertThat(net.rollcall.run("check").out())
        .containsPattern("FAILED +zone home.arpa: .*REFUSED")
        .containsPattern("warning +PTRs in 2001:db8:1::/64");

    net.bind.program().stop("TERM");
    net.router.write("rollcall.conf", statements);
    net.bind.start();
    assertThat(net.json("check").toString()).contains("\"ok\":true").doesNotContain("warning");
    assertThat(net.bind.dig("home.arpa SOA")).singleElement().asString().contains(" 1 3600 ");
    net.rollcall.start();
    net.expect("nas", net.join("nas"));
    assertThatThrownBy(() -> net.nsupdate("add www.home.arpa 300 A 192.0.2.1"))
        .hasMessageContaining("REFUSED");
    assertThatThrownBy(() -> net.nsupdate("add _acme-challenge.home.arpa 300 TXT x"))
        .hasMessageContaining("REFUSED");
    net.router.write(
        "example.conf",
        Files.readString(RealNetwork.ROOT.resolve("config/named.conf"))
            .replace("/etc/rollcall/", ""));
    net.router.sh("named-checkconf example.conf");
  }

  @Test
  void realSyslogReadsTheLogAndPrometheusTheMetrics() throws IOException {
    net.router.write(
        "rsyslog.conf",
        """
        module(load="imuxsock")
        module(load="imudp")
        input(type="imudp" port="514")
        template(name="t" type="string" string="%inputname% %syslogfacility-text%.%syslogseverity-text% %programname%:%msg%\\n")
        *.* action(type="omfile" file="FOLDER/syslog" template="t")
        """
            .replace("FOLDER", net.router.path(".").toString()));
    net.router.sh(
        "mkdir dev; cp -a /dev/null /dev/random /dev/urandom /dev/ptmx dev; mount --bind dev /dev");
    net.router
        .start(
            "rsyslog",
            "sh",
            "-c",
            "exec rsyslogd -n -i /run/rsyslog.pid -f rsyslog.conf -M "
                + CommandRunner.peerSoftwareRoot()
                + "/usr/lib/*/rsyslog".replace("*", "$(uname -m)-linux-gnu"))
        .awaitReady(() -> Files.exists(net.router.path("syslog")));
    net.startDaemon("[log]\ntarget = 'syslog'\n[metrics]\nlisten = '[::1]'");
    RealNetwork.eventually(
        () ->
            assertThat(net.router.sh("cat syslog"))
                .contains(
                    "imuxsock daemon.info rollcall: ready: ",
                    "imuxsock daemon.warning rollcall: cannot talk"));
    assertThat(net.router.sh("curl -sSg [::1]:9370/metrics"))
        .contains("rollcall_problems 1.0", "rollcall_backlog 1.0");

    net.bind.start();
    edit("[log]\ntarget = 'udp://[::1]'\n[metrics]\nlisten = '[::1]'");
    net.rollcall.run("reload").orFail();
    net.expect("nas", net.join("nas"));
    RealNetwork.eventually(
        () ->
            assertThat(net.router.sh("cat syslog"))
                .contains(
                    "imudp daemon.info rollcall:added name=nas.home.arpa"
                        + " address=2001:db8:1::5eff:fe10:1 mac=02:00:5e:10:00:01 link=br1"
                        + " source=dhcp reason="));
    assertThat(net.rollcall.daemon().log()).isEmpty();
    assertThat(net.router.sh("curl -sSg [::1]:9370/metrics | tee metrics"))
        .contains(
            "rollcall_hosts{source=\"dhcp\",state=\"online\"} 1.0",
            "rollcall_kernel_drops_total{link=\"br1\"} 0.0",
            "rollcall_sign_to_dns_seconds_count 1\n",
            "rollcall_sign_to_dns_seconds_bucket{le=\"0.5\"} 0",
            "rollcall_agents_connected 0.0")
        .containsPattern("rollcall_frames_total\\{link=\"br1\"} [1-9]")
        .containsPattern("rollcall_updates_total\\{result=\"applied\"} [1-9]");
    if (Files.exists(CommandRunner.peerSoftwareRoot().resolve("usr/bin/promtool"))) {
      net.router.sh("promtool check metrics < metrics");
    }
  }

  @Test
  void aTerminalGetsATableThatFitsAndAProgressBar() throws IOException {
    Mac mac = TestPackets.mac("00:00:5e:00:53:01");
    Files.write(
        net.router.path("in.pcap"),
        TestPackets.pcap(
            1,
            TestPackets.dhcp4(mac, "living-room-tv"),
            TestPackets.dad(mac, new IpAddress(0x2001_0db8_1234_5678L, mac.eui64()))));
    net.router.sh(
        "mkdir work upper; cp -r "
            + CommandRunner.peerSoftwareRoot()
            + "/usr/share/ieee-data upper; mount -t overlay overlay -o"
            + " lowerdir=$PWD/upper:/usr/share /usr/share");
    String replay = RealNetwork.LAUNCHER.get(0) + " replay ";
    assertThat(net.router.sh(replay + "in.pcap"))
        .contains("living-room-tv.home.arpa", "dhcp", "ICANN, IANA Department");
    assertThat(net.router.sh("script -qec 'stty cols 80; " + replay + "in.pcap' /dev/null").lines())
        .hasSize(2)
        .allMatch(line -> line.length() <= 80)
        .last()
        .asString()
        .contains("living-room-tv ", mac.toString());
    assertThat(
            net.router.sh(
                "script -qec '(head -c 24 in.pcap; sleep 3; tail -c +25 in.pcap) | "
                    + replay
                    + "-' /dev/null"))
        .contains("\r0 MB", "living-room-tv");
  }
}
