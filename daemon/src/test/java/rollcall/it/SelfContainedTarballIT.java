package rollcall.it;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.jar.JarEntry;
import java.util.jar.JarFile;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;
import rollcall.lab.CommandRunner;
import rollcall.lab.LabDaemon;
import rollcall.lab.LabHost;
import rollcall.lab.LabLan;
import rollcall.lab.LabMachine;

/** The tarball that has its own Java, on a system that has none. */
@Tag("slow")
class SelfContainedTarballIT {
  @TempDir static Path packages;
  private static Path unpacked;
  @RegisterExtension final RealNetwork net = new RealNetwork();

  @BeforeAll
  static void buildAndUnpack(@TempDir Path elsewhere) throws IOException {
    DebianContainer.buildPackages("0.2.0", packages);
    run(RealNetwork.ROOT + "/packaging/self-contained.sh", "0.2.0", packages.toString());
    unpacked = Files.createDirectory(elsewhere.resolve("any folder"));
    run(
        "tar",
        "-C",
        unpacked.toString(),
        "--strip-components=1",
        "-xf",
        packages + "/rollcall-0.2.0-linux-" + run("uname", "-m").strip() + ".tar.gz");
  }

  private static String run(String... command) {
    return CommandRunner.run(List.of(command)).orFail();
  }

  @Test
  void everyPartWorksWhereThereIsNoJava() throws IOException {
    DebianContainer debian = new DebianContainer(net.router, packages);
    debian.sh("apt install libpcap0.8 bind9");
    assertThat(debian.sh("find / -xdev -name libjvm.so -o -name java -type f")).isEmpty();
    debian.follow("docs/install.md", "uname -m");
    debian.follow("docs/install.md", "useradd");

    LabMachine machine = net.addNeighbour("branch", 2).machine();
    LabLan lan = new LabLan(net.lab, machine, 2);
    LabDaemon branch =
        new LabDaemon(machine, List.of("env", "JAVA_HOME=/nowhere", unpacked + "/bin/rollcall"))
            .configure("");
    String page = "docs/several-routers.md";
    debian.configure(
        RealNetwork.fromManual(page, "[[resolver.agent]]")
                .replace("br0", "br1")
                .replace("sha256:BRANCH", branch.run("identity").orFail().strip())
            + "[metrics]\n"
            + "listen = '[::1]'\n"
            + "[dns]\n"
            + "[hook]\n"
            + "command = ['/usr/bin/tee', '-a', '/var/lib/rollcall/hook']\n"
            + "[web]\n"
            + "listen = '[::1]:9371'\n");
    debian.follow("docs/bind.md", "named.conf.local");
    debian.follow("docs/bind.md", "enable --now");
    branch
        .configure(
            RealNetwork.fromManual(page, "[[agent.resolver]]")
                .replace("br0", "br2")
                .replace("sha256:HUB", debian.follow(page, "rollcall identity").strip()))
        .start();

    LabHost near = net.join("nas");
    net.expect(
        "far", lan.host("host", "02:00:5e:10:00:09", LabHost.Addressing.EUI64).join().dhcp4("far"));
    net.expect("nas", near);
    assertThat(net.router.sh("curl -sf --noproxy '*' http://[::1]:9370/metrics"))
        .contains("rollcall_frames_total");
    assertThat(
            net.router.sh(
                "curl -sf --compressed --noproxy '*' http://[::1]:9371/"
                    + " http://[::1]:9371/api/hosts"))
        .contains("<html", "nas.home.arpa");
    RealNetwork.eventually(
        () -> assertThat(debian.run("cat /var/lib/rollcall/hook").out()).contains("nas.home.arpa"));
    assertThat(net.router.sh("dig @::1 -p 5300 +short nas.home.arpa AAAA").lines())
        .containsExactlyElementsOf(near.addresses(false));
    assertThat(debian.sh("rollcall check; systemctl kill -s HUP rollcall; rollcall hosts"))
        .contains("far.home.arpa", "nas.home.arpa");
    RealNetwork.eventually(
        () ->
            assertThat(debian.sh("journalctl -u rollcall -o cat"))
                .contains("reloaded")
                .doesNotContain("Exception", "Error"));
    assertThat(debian.sh("cat /proc/$(systemctl show -P MainPID rollcall)/maps"))
        .contains(
            "/usr/local/share/rollcall/runtime/lib/server/classes.jsa", "libmanagement_ext.so");
  }

  @Test
  void itsClassArchiveIsUsedWhereverItIsUnpacked() {
    assertThat(
            run(
                "env",
                "ROLLCALL_JAVA_OPTS=-Xshare:on -Xlog:class+load",
                unpacked + "/bin/rollcall",
                "--version"))
        .contains("rollcall.cli.Main source: shared objects file");
  }

  @Test
  void itsJavaHasEveryModuleThatOurCodeNames() throws IOException {
    Path home = unpacked.resolve("share/rollcall");
    List<String> named =
        run(
                System.getProperty("java.home") + "/bin/jdeps",
                "-summary",
                "--ignore-missing-deps",
                home + "/rollcall.jar")
            .lines()
            .map(line -> line.replaceFirst(".* -> ", ""))
            .filter(module -> module.matches("(java|jdk)\\..*"))
            .toList();
    assertThat(named).contains("java.sql");
    assertThat(
            run(home + "/runtime/bin/java", "--list-modules")
                .lines()
                .map(line -> line.replaceFirst("@.*", "")))
        .containsAll(named);
  }

  @Test
  void itHoldsOnePlatformsLibrariesItsLicencesAndNoLinkToTheOutside() throws IOException {
    List<String> libraries = new ArrayList<>();
    try (Stream<Path> files = Files.walk(unpacked)) {
      for (Path file : files.toList()) {
        assertThat(file.toRealPath()).startsWith(unpacked);
        if (file.toString().endsWith(".jar")) {
          try (JarFile jar = new JarFile(file.toFile())) {
            jar.stream()
                .map(JarEntry::getName)
                .filter(name -> name.matches(".*\\.(so|dll|dylib|jnilib|a)"))
                .forEach(libraries::add);
          }
        }
      }
    }
    assertThat(libraries)
        .map(name -> name.replaceFirst(".*/", ""))
        .containsExactlyInAnyOrder("libjnidispatch.so", "libsqlitejdbc.so");
    assertThat(unpacked.resolve("share/rollcall/runtime/legal/java.base/LICENSE"))
        .content()
        .containsIgnoringCase("GNU General Public License");
    assertThat(unpacked.resolve("share/doc/rollcall/copyright"))
        .content()
        .contains("pcap4j", "OpenJDK build:  " + Runtime.version())
        .doesNotContain("@");
  }
}
