package rollcall.it;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import rollcall.ManualLinksTest;
import rollcall.lab.CommandRunner;
import rollcall.lab.LabDaemon;
import rollcall.lab.LabHost;
import rollcall.lab.LabLan;
import rollcall.lab.LabMachine;

/** The packages as a new user meets them. The manual's commands are taken from its pages. */
@Tag("slow")
class PackageIT {
  @TempDir static Path packages;

  @RegisterExtension final RealNetwork net = new RealNetwork();

  @BeforeAll
  static void buildThePackagesAndANewerOne() {
    Stream.of("0.2.0", "9.9.9")
        .forEach(version -> DebianContainer.buildPackages(version, packages));
  }

  private DebianContainer followTheManual() throws IOException {
    DebianContainer debian = new DebianContainer(net.router, packages);
    debian.sh(
        RealNetwork.fromManual("README.md", "apt install")
            .replaceFirst("(?s).*\nmvn [^\n]*\n", "")
            .replace("packaging/target/", ""));
    assertThat(debian.run("systemctl is-enabled rollcall; systemctl is-active rollcall").out())
        .isEqualTo("disabled\n");
    assertThat(debian.run("rollcall check").err()).contains("rollcall.toml:", "names no interface");
    followThePageForBind(debian);
    return debian;
  }

  private static void followThePageForBind(DebianContainer debian) throws IOException {
    debian.configureAs("docs/bind.md");
    debian.follow("docs/bind.md", "named.conf.local");
    debian.follow("docs/bind.md", "enable --now");
  }

  private static Stream<String> completions(DebianContainer debian, String typed) {
    return debian
        .sh(
            """
            . /usr/share/bash-completion/completions/rollcall; set +e
            COMP_LINE='rollcall %s'; COMP_WORDS=($COMP_LINE); COMP_CWORD=$((${#COMP_WORDS[@]} - 1))
            _rollcall 2>/dev/null; printf '%%s\\n' "${COMPREPLY[@]}"
            """
                .formatted(typed))
        .lines();
  }

  @Test
  void theLinksInTheInstalledManualWork(@TempDir Path tree) throws IOException {
    CommandRunner.run(List.of("dpkg", "-x", packages + "/rollcall_0.2.0_all.deb", tree.toString()))
        .orFail();
    ManualLinksTest.assertLinksWork(tree.resolve("usr/share/doc/rollcall"));
  }

  @Test
  void lintianFindsNoError() {
    assertThat(
            CommandRunner.run(
                    List.of("lintian", "--fail-on", "error", packages + "/rollcall_0.2.0_all.deb"))
                .orFail())
        .doesNotContain("E: ");
  }

  @Test
  void theDebIsInstalledReloadedRestartedUpgradedAndPurged() throws IOException {
    DebianContainer debian = followTheManual();
    LabHost host = net.join("nas");
    net.expect("nas", host);
    assertThat(debian.sh("journalctl -u rollcall -p info..info -o cat"))
        .contains("added name=nas.home.arpa");
    assertThat(
            debian.sh(
                "grep -E '^(CapEff|CapBnd)' /proc/$(systemctl show -P MainPID rollcall)/status;"
                    + " stat -c %U /var/lib/rollcall/state.db"))
        .isEqualTo("CapEff:\t0000000000002000\nCapBnd:\t0000000000002000\nrollcall\n");
    debian.sh("systemd-analyze security --threshold=25 rollcall");
    assertThat(debian.run("setpriv --reuid nobody --clear-groups rollcall hosts").err())
        .contains("no permission");
    RealNetwork.eventually(
        () ->
            assertThat(debian.sh("systemctl show -P StatusText rollcall"))
                .isEqualTo("2 hosts online, 0 offline; 1 of 1 links up\n"));
    assertThat(completions(debian, "bi")).containsExactly("bind-config");
    assertThat(completions(debian, "run -i b")).containsExactly("br1");
    assertThat(completions(debian, "show --json n")).containsExactly("nas.home.arpa");
    assertThat(completions(debian, "dns-config u")).containsExactly("unbound");
    assertThat(completions(debian, "pin --k")).containsExactly("--keep");
    assertThat(debian.run("rollcall demo").err()).contains("radvd, dnsmasq, busybox");

    debian.sh(
        "echo 'oops = 1' >> /etc/rollcall/rollcall.toml; ! systemctl reload rollcall; systemctl"
            + " is-active rollcall");
    RealNetwork.eventually(
        () ->
            assertThat(debian.sh("journalctl -u rollcall -p err -o cat"))
                .contains("resolver.update.oops is not a setting"));
    debian.sh(
        "sed -i 's/^oops.*/[resolver]\\n"
            + "reserved = [\"nas\"]/' /etc/rollcall/rollcall.toml; systemctl reload rollcall");
    net.expect("host-100001", host);

    debian.sh("rollcall pin " + host.mac() + " vault");
    net.expect("vault", host);
    Set<String> serial = net.bind.dig("home.arpa SOA");
    System.out.println(
        "systemctl stop took "
            + debian.sh(
                "TIMEFORMAT=%R; { time systemctl stop rollcall; } 2>&1; systemctl show -P Result"
                    + " rollcall; systemctl start rollcall"));
    String pid = debian.sh("systemctl show -P MainPID rollcall");
    debian.sh("apt install ./rollcall_9.9.9_all.deb; grep -q reserved /etc/rollcall/rollcall.toml");
    assertThat(debian.sh("systemctl show -P MainPID rollcall")).isNotEqualTo(pid);
    assertThat(debian.sh("rollcall show vault")).contains("pinned");
    assertThat(net.bind.dig("home.arpa SOA")).isEqualTo(serial);

    debian.sh(
        "mkdir /run/systemd/system/rollcall.service.d; printf '[Service]\\n"
            + "WatchdogSec=4\\n"
            + "' > /run/systemd/system/rollcall.service.d/w.conf; systemctl daemon-reload;"
            + " systemctl restart rollcall; sleep 6");
    assertThat(
            debian.sh(
                "grep -c /var/cache/rollcall-classes/ /proc/$(systemctl show -P MainPID"
                    + " rollcall)/maps"))
        .isNotEqualTo("0\n");
    assertThat(debian.sh("systemctl show -P NRestarts rollcall; systemctl kill -s STOP rollcall"))
        .isEqualTo("0\n");
    RealNetwork.eventually(
        () ->
            assertThat(debian.sh("systemctl show -P NRestarts,ActiveState rollcall"))
                .isEqualTo("1\nactive\n"));

    assertThat(
            debian.sh(
                "apt purge rollcall >/dev/null; rm -r /run/systemd/system/rollcall*; find /etc"
                    + " /var/lib /var/cache /run /usr -name '*rollcall*'; systemctl is-active"
                    + " rollcall || true"))
        .isEqualTo("/etc/bind/rollcall.conf\ninactive\n");
    net.assertNamed("vault", host.addresses(false));
  }

  @Test
  void theManualTakesOneRouterToTwo() throws IOException {
    String page = "docs/several-routers.md";
    DebianContainer hub = followTheManual();
    LabMachine machine = net.addNeighbour("branch", 2).machine();
    LabLan lan = new LabLan(net.lab, machine, 2);
    DebianContainer branch = new DebianContainer(machine, packages);
    branch.sh("apt install ./rollcall_0.2.0_all.deb");
    String identity = RealNetwork.fromManual(page, "rollcall identity");
    hub.configure(
        RealNetwork.fromManual(page, "[[resolver.agent]]")
            .replace("br0", "br1")
            .replace("sha256:BRANCH", branch.sh(identity).strip()));
    hub.sh(RealNetwork.fromManual(page, "dns-config"));
    branch.configure(
        RealNetwork.fromManual(page, "[[agent.resolver]]")
            .replace("br0", "br2")
            .replace("sha256:HUB", hub.sh(identity).strip()));
    branch.sh(RealNetwork.fromManual(page, "enable --now"));
    net.expect(
        "far", lan.host("host", "02:00:5e:10:00:09", LabHost.Addressing.EUI64).join().dhcp4("far"));
    RealNetwork.eventually(
        () ->
            assertThat(branch.sh("rollcall hosts")).contains("far.home.arpa", "router.home.arpa"));
  }

  @Test
  void theServiceRoutesAMeshAsTheManualSays() throws IOException {
    BridgedRadioNetwork medium = new BridgedRadioNetwork(net.lab, RealNetwork.LAUNCHER);
    DebianContainer debian =
        new DebianContainer(
            medium.add("02:00:5e:10:00:01", "2001:db8:a::1/64", "198.51.100.1/24").machine(),
            packages);
    medium
        .add("02:00:5e:10:00:02", "2001:db8:a::2/64", "198.51.100.2/24")
        .configure(RealNetwork.fromManual("docs/aodv.md", "[aodv]").replace("n1.", "n2."))
        .start();
    medium.chain(0, 1);
    debian.sh("apt install ./rollcall_0.2.0_all.deb iproute2");
    debian.configure(RealNetwork.fromManual("docs/aodv.md", "[aodv]"));
    assertThat(debian.run("rollcall check").out().replaceAll("\\s+", " "))
        .contains("CAP_NET_ADMIN, CAP_NET_BIND_SERVICE missing");
    // The container's own node, which has no udev to open it up.
    debian.sh("rm /dev/net/tun; mknod -m 600 /dev/net/tun c 10 200");
    String dropIn = RealNetwork.fromManual("docs/aodv.md", "aodv.conf");
    assertThat(debian.run(dropIn).status()).isNotZero();
    assertThat(debian.run("systemctl stop rollcall; rollcall check").out().replaceAll("\\s+", " "))
        .contains("user rollcall may not open /dev/net/tun");
    debian.sh("chmod 666 /dev/net/tun\n" + dropIn);
    assertThat(debian.run("rollcall check").out()).contains("/dev/net/tun works");
    assertThat(debian.sh("rollcall lookup n2.mesh.example; ip -6 route show proto 154"))
        .contains("by aodv from 2001:db8:a::2", "2001:db8:a::2 dev wlan0");
    assertThat(
            debian.sh(
                "systemctl kill -s KILL rollcall; systemctl stop rollcall; ip -6 route show proto"
                    + " 154"))
        .isEmpty();
  }

  @Test
  void theTarballBecomesAServiceAsTheManualSays() throws IOException {
    DebianContainer debian = new DebianContainer(net.router, packages);
    debian.sh(
        "apt install default-jre-headless libpcap0.8 bind9\n"
            + RealNetwork.fromManual("docs/install.md", "archive.sh")
            + RealNetwork.fromManual("docs/install.md", "useradd"));
    followThePageForBind(debian);
    net.expect("nas", net.join("nas"));
  }

  @Test
  void withoutSystemdJsvcRunsItFromTheInitScript() {
    net.bind.start();
    net.router.sh(
        """
        mkdir layers; mount -t tmpfs tmpfs layers; cd layers
        for top in etc usr var; do
          mkdir $top $top.work; mount -t overlay overlay -o lowerdir=/$top,upperdir=$top,workdir=$top.work /$top
        done
        dpkg -x %s/rollcall_0.2.0_all.deb deb; cp -r deb/etc deb/usr /; cp %s/usr/bin/jsvc /usr/bin
        useradd --system --user-group rollcall
        install -o rollcall ../tsig.key /etc/rollcall
        """
            .formatted(packages, CommandRunner.peerSoftwareRoot()));
    assertThat(net.router.run("/etc/init.d/rollcall", "start").err())
        .contains("names no interface");
    String hook =
        "[hook]\n"
            + "command = ['sh', '-c', 'grep CapEff /proc/self/status >> /var/lib/rollcall/hook']\n";
    net.router.write("good.toml", "[agent]\ninterfaces = ['br1']\n" + hook + RealNetwork.TO_BIND);
    net.router.sh("cp good.toml /etc/rollcall/rollcall.toml; /etc/init.d/rollcall start");
    LabHost host = net.join("nas");
    net.expect("nas", host);
    assertThat(
            net.router.sh(
                "/etc/init.d/rollcall status; cat /proc/$(cat /run/rollcall/jsvc.pid)/status"))
        .contains("br1 is up", "jsvc", "CapEff:\t0000000000002000")
        .doesNotContain("Uid:\t0");
    RealNetwork.eventually(
        () ->
            assertThat(net.router.run("cat", "/var/lib/rollcall/hook").out().lines())
                .isNotEmpty()
                .containsOnly("CapEff:\t0000000000000000"));
    net.router.sh(
        "printf '[resolver]\\n"
            + "reserved = [\"nas\"]' >> /etc/rollcall/rollcall.toml; /etc/init.d/rollcall reload");
    net.expect("host-100001", host);
    net.router.sh(
        "/etc/init.d/rollcall restart; /etc/init.d/rollcall status; /etc/init.d/rollcall stop");
    assertThat(net.router.run("/etc/init.d/rollcall", "status").status()).isEqualTo(3);
    RealNetwork.eventually(
        () -> assertThat(net.router.sh("cat /proc/[0-9]*/comm")).doesNotContain("jsvc"));
  }

  static Stream<String> jdks() throws IOException {
    try (Stream<Path> homes = Files.list(Path.of("/usr/lib/jvm"))) {
      return homes
          .filter(
              home ->
                  !Files.isSymbolicLink(home)
                      && home.toString().matches(".*-(17|25)-.*")
                      && Files.exists(home.resolve("bin/javac")))
          .map(Path::toString)
          .toList()
          .stream();
    }
  }

  @ParameterizedTest
  @MethodSource("jdks")
  void theTarballAndACloneDoTheJobWithNoWarning(String jdk) {
    net.bind.start();
    net.router.sh(
        "tar -xf "
            + packages
            + "/rollcall-0.2.0.tar.gz; git -c safe.directory='*' clone -q file://"
            + RealNetwork.ROOT
            + " clone");
    // The clone's first run builds it, here from what Maven has already fetched.
    net.router.sh(
        "echo -o > clone/.mvn/maven.config; JAVA_HOME=" + jdk + " clone/bin/rollcall --version");
    for (String folder : List.of("rollcall-0.2.0", "clone")) {
      net.rollcall =
          new LabDaemon(net.router, List.of("env", "JAVA_HOME=" + jdk, folder + "/bin/rollcall"));
      net.startDaemon("[metrics]\nlisten = '[::1]'");
      net.expect(folder.substring(0, 5), net.join(folder.substring(0, 5)));
      assertThat(net.rollcall.run("hosts").err()).isEmpty();
      assertThat(net.rollcall.daemon().stop("TERM")).isZero();
    }
    assertThat(net.rollcall.daemon().log().lines()).allMatch(line -> line.contains(" INFO "));
  }
}
