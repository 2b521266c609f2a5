package rollcall.it;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import rollcall.lab.BindServer;
import rollcall.lab.LabHost;
import rollcall.lab.LabLan;

/** Each DNS server's page, run as written from the .deb under real systemd. */
@Tag("slow")
class ServerPagesIT {
  private static final String ULA = "fd00:db8:1:";
  private static final String OLD_PREFIX = "2001:db8:1:";
  private static final String NEW_PREFIX = "2001:db8:7:";

  /** What a router that runs dnsmasq has before rollcall comes. */
  private static final String DNSMASQ =
      """
      apt install dnsmasq
      printf '%s\\n' interface=br1 no-resolv stop-dns-rebind bogus-priv no-ping \\
        dhcp-range=192.0.2.100,192.0.2.199 > /etc/dnsmasq.d/lan.conf
      systemctl restart dnsmasq
      """;

  private static final String UNBOUND =
      """
      apt install unbound dns-root-data
      printf '%s\\n' server: 'interface: ::0' 'interface: 0.0.0.0' 'access-control: 192.0.2.0/24 allow' \\
        'private-address: fd00::/8' 'private-address: 192.0.2.0/24' > /etc/unbound/unbound.conf.d/lan.conf
      systemctl restart unbound
      """;

  @TempDir static Path packages;
  @RegisterExtension final RealNetwork net = new RealNetwork();
  private DebianContainer debian;
  private LabHost nas;

  @BeforeAll
  static void buildThePackage() {
    DebianContainer.buildPackages("9.9.9", packages);
  }

  @BeforeEach
  void bootARouterWithAUlaAndAGlobalPrefix() {
    net.router.sh(
        "ip address add 192.0.2.1/24 dev br1; ip address add "
            + ULA
            + ":1/64 dev br1; sed -i 's#prefix [^ ]*#prefix ::/64#' radvd1.conf");
    debian = new DebianContainer(net.router, packages);
    advertise();
    debian.sh("apt install ./rollcall_9.9.9_all.deb");
  }

  private void advertise() {
    net.router.sh("kill -HUP $(cat /run/radvd1.pid)");
  }

  private void renumber() {
    net.router.sh(
        "ip address add %s:1/64 dev br1; ip address del %s:1/64 dev br1"
            .formatted(NEW_PREFIX, OLD_PREFIX));
    advertise();
  }

  private List<String> dig(String question) {
    return nas.machine()
        .run("sh", "-c", "dig @192.0.2.1 +short +tries=1 +time=1 " + question)
        .out()
        .lines()
        .toList();
  }

  private String leasedAddress() {
    return nas.machine().sh("ip -4 -o address show dev eth0 | awk -F'[ /]+' '{print $4}'").strip();
  }

  private void expectForward(String global) {
    RealNetwork.eventually(
        () -> {
          assertThat(dig("nas.home.arpa AAAA"))
              .containsExactlyInAnyOrder(ULA + ":5eff:fe10:1", global + ":5eff:fe10:1");
          assertThat(dig("nas.home.arpa A")).containsExactly(leasedAddress());
        });
  }

  private void expectBothWays(String global) {
    expectForward(global);
    RealNetwork.eventually(
        () ->
            Stream.of(ULA + ":5eff:fe10:1", global + ":5eff:fe10:1", leasedAddress())
                .forEach(
                    address ->
                        assertThat(dig("-x " + address))
                            .as(address)
                            .containsExactly("nas.home.arpa.")));
    RealNetwork.eventually(
        () -> assertThat(debian.sh("rollcall status")).doesNotContain("PROBLEM"));
  }

  /** The end of every page: the start, the checks, and a look-up from a client. */
  private void startAndLookUp(String page) throws IOException {
    assertThat(debian.follow(page, "enable --now"))
        .contains("the AAAA of", "the PTR of")
        .doesNotContain("warning");
    nas = nas == null ? net.join("nas") : nas.dhcp4("nas");
    expectBothWays(OLD_PREFIX);
    assertThat(nas.machine().sh(RealNetwork.fromManual(page, "dig @")))
        .contains(leasedAddress(), "fe10:1", "nas.home.arpa.");
  }

  private void stopAndRemove(String server) {
    debian.sh(
        "systemctl disable --now rollcall "
            + server
            + "; rm -f /var/lib/rollcall/* /etc/rollcall/tsig.key");
  }

  @Test
  void dnsmasqNeedsNothingAfterRenumberingAndAnswersWhileRollcallIsStopped() throws IOException {
    String page = "docs/dnsmasq.md";
    debian.sh(DNSMASQ);
    debian.configureAs(page);
    debian.follow(page, "dns-config");
    startAndLookUp(page);
    assertThat(debian.sh("cat /var/lib/rollcall-hosts/rollcall"))
        .contains("192.0.2.1 router.home.arpa router")
        .doesNotContain(leasedAddress());
    renumber();
    expectBothWays(NEW_PREFIX);
    debian.sh("systemctl stop rollcall");
    expectForward(NEW_PREFIX);

    debian.sh(
        "echo 'path = \"/srv/dns/hosts/rollcall\"' >> /etc/rollcall/rollcall.toml; systemctl start"
            + " rollcall");
    RealNetwork.eventually(
        () -> assertThat(debian.sh("rollcall status")).contains("cannot write the hosts file"));
    String advice = debian.run("rollcall check").out();
    assertThat(advice).contains("ReadWritePaths=/srv/dns/hosts");
    debian.sh(
        advice.substring(advice.indexOf("\nsudo "))
            + "rollcall check\n"
            + RealNetwork.fromManual(page, "dns-config"));
    expectBothWays(NEW_PREFIX);
    assertThat(debian.sh("cat /etc/dnsmasq.d/rollcall.conf")).contains("hostsdir=/srv/dns/hosts\n");
  }

  @ParameterizedTest
  @CsvSource({"unbound, unbound-checkconf", "bind, named.conf.local"})
  void statusSaysWhenANewPrefixNeedsDnsConfigAgain(String server, String first) throws IOException {
    String page = "docs/" + server + ".md";
    net.lan.serveDhcp();
    debian.sh(server.equals("unbound") ? UNBOUND : "true");
    debian.configureAs(page);
    debian.follow(page, first);
    startAndLookUp(page);

    renumber();
    expectForward(NEW_PREFIX);
    RealNetwork.eventually(() -> assertThat(debian.sh("rollcall status")).contains("dns-config"));
    assertThat(debian.run("rollcall check --via ::1").out())
        .containsPattern("FAILED .*the PTR of " + NEW_PREFIX);
    debian.follow(page, "rollcall.conf\nsudo systemctl restart");
    expectBothWays(NEW_PREFIX);
    debian.sh("systemctl restart rollcall; rollcall check --via ::1");
    addASecondInterface(page);
  }

  private void addASecondInterface(String serverPage) throws IOException {
    String page = "docs/second-interface.md";
    LabHost camera =
        new LabLan(net.lab, net.router, 2)
            .host("a", "02:00:5e:10:00:09", LabHost.Addressing.EUI64)
            .join();
    String interfaces = RealNetwork.fromManual(page, "interfaces =");
    debian.configure(
        (RealNetwork.fromManual(serverPage, "[agent]")
                    .replaceFirst("\\[agent]\ninterfaces.*\n", interfaces)
                + RealNetwork.fromManual(page, "[[resolver.subnet]]"))
            .replace("br0", "br1")
            .replace("iot0", "br2"));
    debian.follow(serverPage, "rollcall.conf\nsudo systemctl restart");
    debian.follow(page, "check --via");
    camera.dhcp4("camera");
    RealNetwork.eventually(
        () ->
            assertThat(dig("-x 2001:db8:2::5eff:fe10:9")).containsExactly("camera.iot.home.arpa."));
  }

  @Test
  void bindKeepsTheZonesThatItHasAndKeasLeasesCanBeRead() throws IOException {
    String page = "docs/bind-and-dhcp.md";
    debian.sh(
        """
        apt install bind9 kea-dhcp4-server
        echo '{"Dhcp4": {"interfaces-config": {"interfaces": ["br1"]}, "lease-database": {"type": "memfile"},
          "subnet4": [{"id": 1, "subnet": "192.0.2.0/24", "pools": [{"pool": "192.0.2.100-192.0.2.199"}]}]}}' > /etc/kea/kea-dhcp4.conf
        systemctl restart kea-dhcp4-server
        cd /var/lib/bind; echo '%s' | tee global > home; echo 'printer A 192.0.2.9' >> home
        { tsig-keygen dhcp; echo 'zone "home.arpa" { type primary; file "/var/lib/bind/home"; allow-update { key "dhcp"; }; };
          zone "%s" { type primary; file "/var/lib/bind/global"; /* grants */ };'; } >> /etc/bind/named.conf.local
        """
            .formatted(BindServer.EMPTY_ZONE, BindServer.REVERSE_ZONE));
    debian.configureAs(page);
    String advice = debian.run(RealNetwork.fromManual(page, "dns-config")).err();
    assertThat(advice)
        .contains(
            "home.arpa. It must get no update-policy",
            "has the zone " + BindServer.REVERSE_ZONE,
            "zonesub PTR");
    String existing = "docs/bind-existing-zones.md";
    debian.sh(
        "sed -i -e 's#allow-update { key \"dhcp\"; };#%s#' -e 's#/\\* grants \\*/#%s#' /etc/bind/named.conf.local"
            .formatted(
                RealNetwork.fromManual(existing, "allow-update").strip(),
                RealNetwork.fromManual(existing, "zonesub").replace("\n", " ")));
    debian.follow(page, "named-checkconf");

    debian.sh(
        "cd /var/lib/kea; chmod 755 .; chmod 644 kea-leases4.csv; install -m 640 -o _kea -g _kea"
            + " kea-leases4.csv kea-leases4.csv.2");
    assertThat(debian.run("rollcall check").out())
        .contains("cannot read /var/lib/kea/kea-leases4.csv.2", "usermod -aG _kea rollcall");
    debian.follow(page, "usermod");
    startAndLookUp(page);
    assertThat(dig("printer.home.arpa A")).containsExactly("192.0.2.9");
  }

  @Test
  void knotPowerDnsRollcallAloneAndSystemdResolved() throws IOException {
    net.lan.serveDhcp();
    debian.sh(
        "apt install knot; printf 'server:\\n"
            + "  listen: [::1, 192.0.2.1]\\n"
            + "' >> /etc/knot/knot.conf; systemctl restart knot");
    debian.configureAs("docs/knot.md");
    debian.follow("docs/knot.md", "dns-config");
    startAndLookUp("docs/knot.md");
    debian.sh(
        "cp /etc/knot/rollcall.conf before; rollcall dns-config knot -o /etc/knot/rollcall.conf;"
            + " cmp before /etc/knot/rollcall.conf");
    stopAndRemove("knot");

    debian.sh(
        """
        apt install pdns-server pdns-backend-sqlite3 sqlite3
        printf 'launch=gsqlite3\\ngsqlite3-database=/var/lib/powerdns/db\\n' > /etc/powerdns/pdns.d/sqlite.conf
        sqlite3 /var/lib/powerdns/db < /usr/share/pdns-backend-sqlite3/schema/schema.sqlite3.sql
        chown -R pdns: /var/lib/powerdns
        """);
    debian.configureAs("docs/powerdns.md");
    debian.follow("docs/powerdns.md", "pdnsutil");
    startAndLookUp("docs/powerdns.md");
    stopAndRemove("pdns");

    debian.configureAs("docs/standalone.md");
    assertThat(debian.run("rollcall check").out()).contains("may not take port 53");
    debian.follow("docs/standalone.md", "port-53.conf");
    startAndLookUp("docs/standalone.md");

    String page = "docs/systemd-resolved.md";
    debian.sh("systemctl stop rollcall; apt install systemd-resolved");
    debian.configureAs(page);
    debian.follow(page, "dns-config");
    debian.follow(page, "enable --now");
    assertThat(debian.follow(page, "resolvectl query"))
        .contains(leasedAddress(), "fe10:1: nas.home.arpa");
  }
}
