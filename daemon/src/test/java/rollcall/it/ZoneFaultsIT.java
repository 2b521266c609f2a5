package rollcall.it;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.Map;
import java.util.Set;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import rollcall.lab.BindServer;
import rollcall.lab.CommandRunner;
import rollcall.lab.LabHost;
import rollcall.lab.LabMachine;
import rollcall.lab.LabProcess;

/** Real servers with zones and policies that are not as the manual sets them up. */
@Tag("slow")
class ZoneFaultsIT {
  private static final String TYPES = "AAAA, DHCID, TXT, PTR";
  private static final String SUBNET = "0.0.0.0.1.0.0.0." + BindServer.REVERSE_ZONE;

  @RegisterExtension final RealNetwork net = new RealNetwork();

  private void editBind(String script) {
    net.router.sh(
        "sed -i -e 's/^controls {};/controls { inet ::1 allow { any; } keys { rollcall; }; };/' -e"
            + " '"
            + script
            + "' named.conf");
  }

  private void rndc(String command) {
    net.router.sh("rndc -k tsig.key -s ::1 " + command);
  }

  private void expectAaaa(String name, LabHost host) {
    Set<String> addresses = host.awaitStable(1);
    RealNetwork.eventually(() -> assertThat(net.bind.dig(name + " AAAA")).containsAll(addresses));
  }

  private void expectProblem(String words) {
    RealNetwork.eventually(
        () -> assertThat(net.problems()).singleElement().asString().contains(words));
  }

  private String threadNames() {
    return CommandRunner.run(
            List.of("sh", "-c", "cat /proc/" + net.rollcall.daemon().pid() + "/task/*/comm"))
        .out();
  }

  private void expectNoProblem() {
    RealNetwork.eventually(() -> assertThat(net.problems()).isEmpty());
  }

  @Test
  void knotWithNoAclOnTheReverseZone() {
    LabProcess knot =
        KnotServer.start(net, TYPES, Map.of("home.arpa", true, BindServer.REVERSE_ZONE, false));
    net.startDaemon("");
    expectProblem("ip6.arpa");
    LabHost nas = net.join("nas");
    expectAaaa("nas.home.arpa", nas);
    expectAaaa("tv.home.arpa", net.join("tv"));
    KnotServer.configure(net, TYPES, Map.of("home.arpa", true, BindServer.REVERSE_ZONE, true));
    knot.signal("HUP");
    net.expect("nas", nas);
    expectNoProblem();
    assertThat(net.log("WARN")).hasSize(1);

    KnotServer.configure(net, TYPES, Map.of("home.arpa", true));
    knot.signal("HUP");
    expectProblem("ip6.arpa");
    net.router.sh("ip address del 2001:db8:1::1/64 dev br1");
    expectNoProblem();
  }

  @Test
  void bindWithADeniedNameHandMadeRecordsAFreezeAndAStop() {
    net.router.write(
        "home.arpa.zone",
        BindServer.EMPTY_ZONE
            + "nas A 192.0.2.7\npc AAAA 2001:db8:1::5eff:fe10:3\nvault 86400 AAAA 2001:db8::7\n");
    editBind("/\"home.arpa\"/s/grant/deny rollcall name mail.home.arpa ANY; grant/");
    net.start("");
    LabHost mail = net.join("mail");
    LabHost nas = net.join("nas");
    LabHost pc = net.join("pc");
    LabHost vault = net.join("vault");
    net.rollcall.run("pin", vault.mac(), "vault").orFail();
    net.expect("mail-2", mail);
    net.expect("nas-2", nas);
    net.expect("pc", pc);
    expectAaaa("vault.home.arpa", vault);
    assertThat(net.zone()).filteredOn(line -> line.startsWith("pc")).hasSize(1);
    assertThat(net.router.sh("dig @::1 +noall +answer vault.home.arpa AAAA").lines())
        .hasSize(2)
        .allMatch(line -> line.contains("86400"));

    net.nsupdate("delete mail-2.home.arpa AAAA", "delete nas.home.arpa A");
    net.expect("mail-2", mail);
    net.expect("nas", nas);
    assertThat(net.log("WARN")).isEmpty();

    rndc("freeze home.arpa");
    LabHost tv = net.join("tv");
    expectProblem("rndc thaw");
    assertThat(net.problems().get(0)).doesNotContain("allow the key");
    rndc("thaw home.arpa");
    net.expect("tv", tv);
    expectNoProblem();

    net.bind.program().stop("TERM");
    LabHost radio = net.join("radio");
    RealNetwork.eventually(
        () ->
            assertThat(net.rollcall.run("show", "radio").out())
                .contains("not confirmed in DNS: cannot talk")
                .doesNotContain("published as"));
    editBind("s/deny rollcall name mail.home.arpa ANY;//");
    net.bind.start();
    net.expect("radio", radio);
    net.expect("mail", mail);
    assertThat(net.rollcall.run("show", "radio").out()).contains("published as radio.home.arpa");
  }

  @Test
  void bindWithADnameAWildcardCnameAndAReverseZoneThatIsDropped() {
    net.router.write("home.arpa.zone", BindServer.EMPTY_ZONE + "* CNAME www.example.\n");
    net.router.write(
        BindServer.REVERSE_ZONE + ".zone",
        BindServer.EMPTY_ZONE + SUBNET + ". DNAME elsewhere.example.\n");
    editBind("s/PTR DHCID/ANY/");
    net.start("[resolver]\nzone = 'lan.home.arpa'");
    LabHost nas = net.join("nas");
    expectAaaa("nas.lan.home.arpa", nas);
    expectProblem("has a DNAME at " + SUBNET);
    assertThat(net.zone()).noneMatch(line -> line.contains(" PTR "));
    net.router.sh(
        "printf 'server ::1\\nzone %s\\nupdate delete %s DNAME\\nsend\\n' | nsupdate -k tsig.key"
            .formatted(BindServer.REVERSE_ZONE, SUBNET));
    net.expect("nas.lan", nas);
    expectNoProblem();

    editBind("/ip6.arpa/d");
    rndc("reconfig");
    expectProblem("no reverse zone for 2001:db8:1::/64");
    net.router.sh("ip address del 2001:db8:1::1/64 dev br1");
    expectNoProblem();
  }

  @Test
  void aReverseServerThatHangsIsWaitedForOnAnotherThread() {
    LabMachine far = net.lab.machine("far");
    net.router.addVethPair("wan", far, "eth0");
    net.router.sh("ip address add 2001:db8:ff::1/64 dev wan nodad; ip link set wan up");
    far.sh("ip address add 2001:db8:ff::54/64 dev eth0 nodad; ip link set eth0 up");
    BindServer reverse = new BindServer(far).start();
    reverse.program().signal("STOP");
    net.start(
        "[[resolver.update.zone]]\nname = '%s'\nserver = '[2001:db8:ff::54]'\nkey_file = '%s'"
            .formatted(BindServer.REVERSE_ZONE, reverse.keyFile()));
    expectProblem("no answer in time");
    LabHost nas = net.join("nas");
    expectAaaa("nas.home.arpa", nas);
    RealNetwork.eventually(() -> assertThat(threadNames()).contains("dns-probe"));
    reverse.program().signal("CONT");
    RealNetwork.eventually(
        () ->
            assertThat(reverse.dig("-x " + nas.addresses(false).iterator().next()))
                .containsExactly("nas.home.arpa."));
    expectNoProblem();
    assertThat(net.log("WARN")).hasSize(1);
  }

  @Test
  void aSecondaryThatForwardsUpdatesToAZoneWithAWildcard() {
    net.router.write("home.arpa.zone", BindServer.EMPTY_ZONE + "* A 192.0.2.80\n");
    net.bind.start();
    String secondary =
        "zone \"%s\" { type secondary; primaries { ::1 key rollcall; }; allow-update-forwarding {"
            + " any; }; };\n";
    net.router.write(
        "secondary.conf",
        """
        include "%s";
        controls { inet ::1 port 954 allow { any; } keys { rollcall; }; };
        options {
          pid-file none; session-keyfile none; dnssec-validation no; recursion no; notify no;
          listen-on { none; }; listen-on-v6 port 5353 { ::1; };
        };
        """
                .formatted(net.bind.keyFile())
            + secondary.formatted("home.arpa")
            + secondary.formatted(BindServer.REVERSE_ZONE));
    net.router
        .start(
            "secondary",
            "named",
            "-g",
            "-n",
            "1",
            "-c",
            net.router.path("secondary.conf").toString())
        .awaitReady(
            () ->
                net.bind.dig("-p 5353 home.arpa SOA " + BindServer.REVERSE_ZONE + " NS").size()
                    == 2);
    net.rollcall
        .configure("[agent]\ninterfaces = ['br1']\n" + RealNetwork.TO_BIND.replace(":53", ":5353"))
        .start();
    LabHost nas = net.join("nas");
    net.expect("nas", nas);

    // With no NOTIFY the secondary stays behind, so the change meets a read with no marker in it.
    nas.machine().sh("ip address add 2001:db8:1::77/64 dev eth0");
    RealNetwork.eventually(
        () ->
            assertThat(net.bind.program().log())
                .containsPattern(
                    "nas._rollcall.home.arpa/TXT: 'rrset does not exist' prerequisite not"
                        + " satisfied"));
    rndc("-p 954 retransfer home.arpa");
    rndc("-p 954 retransfer " + BindServer.REVERSE_ZONE);
    nas.awaitStable(2);
    net.expect("nas", nas);
    assertThat(net.log("taken")).isEmpty();
    assertThat(net.log("WARN")).isEmpty();
  }
}
