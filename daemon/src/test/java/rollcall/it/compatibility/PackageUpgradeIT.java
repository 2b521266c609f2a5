package rollcall.it.compatibility;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Set;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;
import rollcall.it.DebianContainer;
import rollcall.it.RealNetwork;
import rollcall.lab.CommandRunner;
import rollcall.lab.LabHost;

/** The install page's upgrade steps, from a release's .deb that was set up by its own README. */
class PackageUpgradeIT {
  private static final String PAGE = "docs/install.md";

  @RegisterExtension final RealNetwork net = new RealNetwork();

  @ForEachRelease
  void namesStayAndARecordsComeOnlyWhenAskedFor(Release release, @TempDir Path packages)
      throws IOException {
    Path released = release.build().root();
    CommandRunner.run(List.of(released + "/packaging/build.sh", "0.1.0", packages.toString()))
        .orFail();
    DebianContainer.buildPackages("0.2.0", packages);
    net.lan.serveDhcp();
    DebianContainer debian = new DebianContainer(net.router, packages);
    debian.sh("apt install ./rollcall_0.1.0_all.deb bind9");
    debian.configureAs(released + "/README.md");
    debian.follow(released + "/README.md", "bind-config");
    LabHost host = net.join("nas");
    debian.sh("rollcall pin " + host.mac() + " vault");
    net.expect("vault", host);

    debian.follow(PAGE, "cp -a");
    debian.sh("echo 'Dpkg::Options { --force-confold; };' > /etc/apt/apt.conf.d/keep");
    debian.follow(PAGE, "apt install ./");
    assertThat(debian.sh("rollcall check; rollcall show vault"))
        .contains("pinned")
        .doesNotContain("192.0.2.");
    net.expect("vault", host);
    assertThat(net.bind.dig("vault.home.arpa A")).isEmpty();

    debian.sh("sed -i '/^interfaces/a ipv4 = true' /etc/rollcall/rollcall.toml");
    assertThat(debian.run("rollcall check").out()).containsPattern("FAILED +zone home.arpa");
    debian.follow(PAGE, "dns-config");
    debian.follow(PAGE, "systemctl restart rollcall");
    RealNetwork.eventually(
        () -> {
          Set<String> addresses = net.bind.dig("vault.home.arpa A");
          assertThat(addresses).hasSize(1);
          assertThat(net.bind.dig("-x " + addresses.iterator().next()))
              .containsExactly("vault.home.arpa.");
        });
  }
}
