package rollcall.it;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Set;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import rollcall.lab.BindServer;
import rollcall.lab.LabDaemon;
import rollcall.lab.LabHost;
import rollcall.lab.LabMachine;

class FaultsIT {
  @RegisterExtension final RealNetwork net = new RealNetwork();

  private void expectLogged(String words) {
    RealNetwork.eventually(() -> assertThat(net.log(words)).isNotEmpty());
  }

  private void restartBind(String command) {
    net.bind.program().stop("TERM");
    net.router.sh(command);
    net.bind.start();
  }

  @Test
  void aServerThatIsDownOrStalledLogsOneLineOnFailureAndOneOnRecovery() {
    net.startDaemon("");
    LabHost early = net.join("early");
    expectLogged("added name=early");
    net.bind.start();
    net.expect("early", early);
    assertThat(net.log("WARN"))
        .singleElement()
        .asString()
        .contains("cannot talk to the DNS server [::1]:53");
    assertThat(net.log("answers again")).hasSize(1);

    net.bind.program().signal("STOP");
    LabHost late = net.join("late");
    expectLogged("no answer in time");
    net.bind.program().signal("CONT");
    net.expect("late", late);
    assertThat(net.log("WARN")).hasSize(2);
    assertThat(net.log("answers again")).hasSize(2);
  }

  @Test
  void aWrongKeyAndARefusalAreLoggedAndRetried() {
    net.router.sh(
        "cp named.conf good.conf; tsig-keygen other > bind.key; sed -i 's/tsig.key/bind.key/; s/"
            + " rollcall/ other/' named.conf");
    net.start("");
    LabHost host = net.join("nas");
    expectLogged("BADKEY: it does not know the key \"rollcall\"");
    restartBind(
        "tsig-keygen rollcall > bind.key; sed 's/tsig.key/bind.key/' good.conf > named.conf");
    expectLogged("BADSIG");
    restartBind("sed 's/zonesub ANY/zonesub A/' good.conf > named.conf");
    expectLogged("answers REFUSED to updates of home.arpa");
    restartBind("cp good.conf named.conf");
    net.expect("nas", host);
    assertThat(
            Stream.of("BADKEY", "BADSIG", "answers REFUSED", "takes updates to home.arpa again")
                .map(net::log))
        .allMatch(lines -> lines.size() == 1);
    assertThat(net.rollcall.daemon().log())
        .doesNotContain(net.router.sh("grep secret tsig.key").split("\"")[1]);
  }

  @Test
  void aJumpOfTheClockIsBadtimeForTheServerAndAgesNoHost() {
    net.router.write("clock", "+0\n");
    net.rollcall =
        new LabDaemon(
            net.router,
            RealNetwork.withFakeTime("FAKETIME_TIMESTAMP_FILE=clock", "FAKETIME_CACHE_DURATION=1"));
    net.start("");
    LabHost silent = net.join("silent");
    net.expect("silent", silent);
    Set<String> addresses = silent.addresses(false);
    silent.leave();

    net.router.write("clock", "+100d\n");
    expectLogged("BADTIME");
    assertThat(net.log("BADTIME"))
        .singleElement()
        .asString()
        .containsPattern("clock is 86(4000|3999)\\d s ahead");
    net.router.write("clock", "+0\n");
    net.expect("late", net.join("late"));
    net.assertNamed("silent", addresses);
  }

  @Test
  void anInterfaceThatIsMissingGoesDownOrIsDeletedIsWaitedFor() {
    net.router.sh("ip link del br1");
    net.start("");
    expectLogged("there is no interface br1");
    net.lan.build();
    LabHost host = net.join("nas");
    net.expect("nas", host);
    Set<String> serial = net.bind.dig("home.arpa SOA");

    net.router.sh("ip link set br1 down");
    expectLogged("br1 is down");
    net.router.sh("ip link del br1");
    assertThat(net.bind.dig("home.arpa SOA")).isEqualTo(serial);
    net.lan.build();
    net.expect("late", net.join("late"));
    assertThat(net.log("is up and is being watched")).hasSize(2);
    assertThat(net.log("WARN")).hasSize(2);
    assertThat(net.log("removed")).isEmpty();
  }

  @Test
  void aFullDiskStopsNoNameAndLosesNone() {
    net.router.sh("mkdir state; mount -t tmpfs -o size=1m tmpfs state");
    net.start("");
    net.router.run("dd", "if=/dev/zero", "of=state/filler", "bs=1k");
    LabHost host = net.join("nas");
    net.expect("nas", host);
    // The history has a warning of its own, once it next writes.
    assertThat(net.log("WARN"))
        .filteredOn(line -> !line.contains("history.db"))
        .singleElement()
        .asString()
        .contains("cannot write", "full");
    assertThat(net.rollcall.run("pin", host.mac(), "vault").err())
        .contains("a restart would undo it");

    net.router.sh("rm state/filler");
    expectLogged("is written again");
    net.rollcall.daemon().stop("KILL");
    assertThat(
            net.router.sh(
                "sqlite3 state/state.db 'SELECT name FROM pin' 'SELECT name FROM claim ORDER BY"
                    + " 1'"))
        .isEqualTo("vault\nnas\nrouter\n");
  }

  @Test
  void eachZoneGoesToItsOwnServerAndAMissingReverseZoneIsLoggedOnce() {
    LabMachine far = net.lab.machine("far");
    net.router.addVethPair("wan", far, "eth0");
    net.router.sh(
        "ip address add 2001:db8:ff::1/64 dev wan nodad; ip link set wan up; sed -i '/ip6.arpa/d'"
            + " named.conf");
    far.sh("ip address add 2001:db8:ff::54/64 dev eth0 nodad; ip link set eth0 up");
    BindServer reverse = new BindServer(far).start();
    net.start("");
    LabHost host = net.join("nas");
    RealNetwork.eventually(() -> assertThat(net.bind.dig("nas.home.arpa AAAA")).isNotEmpty());
    assertThat(net.log("WARN"))
        .singleElement()
        .asString()
        .contains("no reverse zone for 2001:db8:1::/64");

    net.rollcall.daemon().stop("TERM");
    net.startDaemon(
        "[[resolver.update.zone]]\nname = '"
            + BindServer.REVERSE_ZONE
            + "'\nserver = '[2001:db8:ff::54]'\nkey_file = '"
            + reverse.keyFile()
            + "'");
    RealNetwork.eventually(
        () ->
            assertThat(reverse.dig("-x " + host.addresses(false).iterator().next()))
                .containsExactly("nas.home.arpa."));
    assertThat(reverse.dig("nas.home.arpa AAAA")).isEmpty();
  }
}
