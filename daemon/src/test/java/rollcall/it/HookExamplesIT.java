package rollcall.it;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;
import rollcall.lab.BindServer;
import rollcall.lab.LabHost;
import rollcall.lab.LabProcess;

/** The manual's recipes for the hook, on a clean Debian under the packaged unit. */
@Tag("slow")
class HookExamplesIT {
  private static final String PAGE = "docs/hook.md";
  private static final String ULA = "fd00:1::";
  private static final String LIST = "nft list set inet filter rollcall_nas";

  @TempDir Path packages;
  @RegisterExtension final RealNetwork net = new RealNetwork();
  private DebianContainer debian;

  private void install() throws IOException {
    net.router.write("example.com.zone", BindServer.EMPTY_ZONE);
    net.router.sh(
        "echo 'zone example.com { type primary; file \"example.com.zone\"; update-policy { grant"
            + " rollcall name nas.example.com AAAA; grant rollcall name nas._rollcall.example.com"
            + " TXT; }; };' >> named.conf");
    net.bind.start();
    DebianContainer.buildPackages("0.2.0", packages);
    Files.copy(net.bind.keyFile(), packages.resolve("tsig.key"));
    debian = new DebianContainer(net.router, packages);
    debian.sh(
        "apt install ./rollcall_0.2.0_all.deb; install -g rollcall -m 640 tsig.key /etc/rollcall");
    debian.configure(
        "[agent]\ninterfaces = ['br1']\n"
            + RealNetwork.TO_BIND
            + RealNetwork.fromManual("docs/public-name.md", "public_name =").split("\n\n")[0]
            + "\n");
    debian.sh("systemctl enable --now rollcall");
  }

  private void removeHook() {
    debian.sh("sed -i '/^.hook.$/,$d' /etc/rollcall/rollcall.toml");
  }

  /** Has radvd advertise the ULA prefix and these. */
  private void advertise(String prefixes) {
    net.router.write(
        "radvd1.conf",
        "interface br1 { AdvSendAdvert on; MinRtrAdvInterval 3; MaxRtrAdvInterval 10; prefix "
            + ULA
            + "/64 {}; "
            + prefixes
            + " };\n");
    net.router.sh("kill -HUP $(cat /run/radvd1.pid)");
  }

  /** The container is in the router's network, so the set can be read from outside it. */
  private Set<String> set() {
    return Pattern.compile("[0-9a-f]{4}:[0-9a-f:]+")
        .matcher(net.router.run("sh", "-c", LIST).out())
        .results()
        .map(MatchResult::group)
        .collect(Collectors.toSet());
  }

  private static Set<String> stableIn(LabHost host, String prefix) {
    return host.addresses(false).stream()
        .filter(address -> address.startsWith(prefix))
        .collect(Collectors.toSet());
  }

  private static Set<String> all(LabHost host) {
    return Stream.concat(host.addresses(false).stream(), host.addresses(true).stream())
        .collect(Collectors.toSet());
  }

  @Test
  void theSetAndThePublicNameFollowThePrefixAndNewDevicesArePosted() throws IOException {
    install();
    net.router.sh("ip address add " + ULA + "1/64 dev br1");
    advertise("prefix 2001:db8:1::/64 {};");
    LabHost nas = net.host("nas", LabHost.Addressing.PRIVATE).join();
    nas.awaitStable(2);
    RealNetwork.eventually(
        () ->
            assertThat(net.bind.dig("nas.example.com AAAA"))
                .isEqualTo(stableIn(nas, "2001:db8:1:")));

    debian.sh("apt install nftables");
    debian.sh(
        "cat > /etc/nftables.conf <<'END'\n"
            + RealNetwork.fromManual(PAGE, "flush ruleset")
            + "END");

    debian.follow(PAGE, "rollcall-nft@nas.socket");
    RealNetwork.eventually(() -> assertThat(set()).hasSize(4).isEqualTo(all(nas)));

    Set<String> addresses = renumber(nas);
    refuseAllButAddresses(addresses);
    for (String reload :
        List.of(
            "systemctl reload nftables",
            "systemctl restart nftables",
            "nft -f /etc/nftables.conf")) {
      net.router.sh("nft flush ruleset");
      debian.sh(reload);
      assertThat(set()).as(reload).isEqualTo(addresses);
    }

    // What was saved is out of date at the next boot, which only the sync can correct.
    debian.sh("echo 2001:db8::bad > /run/rollcall-nft/nas");
    RealNetwork.eventually(() -> assertThat(set()).containsExactly("2001:db8::bad"));
    debian.sh("sed -i '/^interfaces/a sweep_interval = \"1s\"' /etc/rollcall/rollcall.toml");
    debian.reboot(() -> net.router.sh("nft flush ruleset"));
    RealNetwork.eventually(() -> assertThat(set()).isEqualTo(addresses));

    Set<String> stable = stableIn(nas, "2001:db8:");
    advertise("prefix 2001:db8:7::/64 {};");
    net.router.sh("ip address delete 2001:db8:1::1/64 dev br1");
    nas.machine().sh("ip -6 address flush dev eth0 to 2001:db8:1::/64");
    RealNetwork.eventually(() -> assertThat(set()).hasSize(4).isEqualTo(all(nas)));

    postNewDevicesAndKeepTheSet(nas);
    assertThat(
            net.router
                .sh("named-journalprint example.com.zone.jnl")
                .lines()
                .filter(line -> line.matches("add .*\\sAAAA\\s.*"))
                .map(line -> line.replaceAll(".*\\s", "")))
        .containsExactlyInAnyOrderElementsOf(stable);
  }

  private Set<String> renumber(LabHost nas) {
    net.router.sh(
        "ip address add 2001:db8:7::1/64 dev br1; ip address change 2001:db8:1::1/64 dev br1"
            + " preferred_lft 0");
    long start = System.nanoTime();
    advertise("prefix 2001:db8:1::/64 { AdvPreferredLifetime 0; }; prefix 2001:db8:7::/64 {};");
    Map<String, Long> millis = new TreeMap<>();
    RealNetwork.eventually(
        () -> {
          Set<String> stable = stableIn(nas, "2001:db8:7:");
          Set<String> inDns = net.bind.dig("nas.example.com AAAA");
          Map.of(
                  "the host",
                  !stable.isEmpty(),
                  "the old address gone from DNS",
                  inDns.stream().noneMatch(address -> address.startsWith("2001:db8:1:")),
                  "the public name",
                  !stable.isEmpty() && inDns.equals(stable),
                  "the set",
                  !stable.isEmpty() && set().containsAll(stable))
              .forEach(
                  (what, done) -> {
                    if (done) {
                      millis.putIfAbsent(what, (System.nanoTime() - start) / 1_000_000);
                    }
                  });
          assertThat(millis).hasSize(4);
        });
    System.err.println("milliseconds from renumbering: " + millis);
    RealNetwork.eventually(() -> assertThat(set()).hasSize(6).isEqualTo(all(nas)));
    return set();
  }

  private void refuseAllButAddresses(Set<String> addresses) {
    // A line from the hook would cut the long one in two.
    RealNetwork.eventually(
        () ->
            assertThat(debian.sh("rollcall status; cat /proc/[0-9]*/comm || true"))
                .contains(" 0 waiting")
                .doesNotContain("nft-hook"));
    assertThat(debian.sh("journalctl -u rollcall-nft@nas -o cat"))
        .doesNotContain("stays as it was");
    String ruleset = debian.sh("nft list ruleset");
    debian.sh(
"""
{ printf '%s\\n' '2001:db8::1 }; flush ruleset; #' '$(touch /var/lib/rollcall-nft/x)' '2001:db8::/32' 'example.com' '*' '2001:db8:::::1'
  head -c 100000 /dev/zero | tr '\\0' ' '; echo 2001:db8::1; } | setpriv --reuid rollcall --regid rollcall --clear-groups tee /run/rollcall-nft/nas >/dev/null\
""");
    RealNetwork.eventually(
        () ->
            assertThat(
                    debian
                        .sh("journalctl -u rollcall-nft@nas -o cat")
                        .lines()
                        .filter(line -> line.contains("stays as it was")))
                .hasSize(7));
    assertThat(debian.sh("nft list ruleset")).isEqualTo(ruleset);
    RealNetwork.eventually(
        () -> assertThat(debian.sh("ls /var/lib/rollcall-nft")).isEqualTo("nas.nft\n"));
    assertThat(set()).isEqualTo(addresses);
  }

  private void postNewDevicesAndKeepTheSet(LabHost nas) throws IOException {
    LabProcess webhook = RealNetwork.startMain(net.router, WebhookServer.class);
    removeHook();
    debian.sh(
        RealNetwork.fromManual(PAGE, "apt install curl")
            .replace("https://hooks.example.com/abc", WebhookServer.URL));
    net.join("tv");
    RealNetwork.eventually(
        () ->
            assertThat(WebhookServer.posts(webhook))
                .map(post -> post.get("name").getAsString())
                .containsExactly("tv"));

    removeHook();
    debian.sh(
        "cat > /root/both <<'END'\n"
            + RealNetwork.fromManual(PAGE, "status=0")
                .replace("https://hooks.example.com/abc", WebhookServer.URL)
                .replace(
                    "status=0",
                    "status=0; cat /proc/self/status > /var/lib/rollcall/status; env >"
                        + " /var/lib/rollcall/env")
            + "END\n"
            + "chmod +x /root/both; printf '[hook]\\n"
            + "command = [\"/root/both\"]\\n"
            + "' >> /etc/rollcall/rollcall.toml");
    assertThat(debian.run("rollcall check").out()).contains("sandbox hides /root");
    debian.sh(
        "install -m 700 both /usr/local/bin; sed -i s,/root/,/usr/local/bin/,"
            + " /etc/rollcall/rollcall.toml");
    assertThat(debian.run("rollcall check").out())
        .contains("the service's user cannot run /usr/local/bin/both", "chmod g+rx");
    debian.sh(
        "chgrp rollcall /usr/local/bin/both; chmod g+rx /usr/local/bin/both; systemctl reload"
            + " rollcall");
    net.join("radio");
    RealNetwork.eventually(() -> assertThat(WebhookServer.posts(webhook)).hasSize(2));
    RealNetwork.eventually(
        () -> {
          assertThat(
                  debian
                      .sh("cat /var/lib/rollcall/status")
                      .lines()
                      .filter(line -> line.matches("Cap(Prm|Eff|Amb).*")))
              .hasSize(3)
              .allMatch(line -> line.matches("\\w+:\\s0+"));
          assertThat(debian.sh("cat /var/lib/rollcall/env"))
              .contains("PATH=")
              .doesNotContain("NOTIFY_SOCKET");
        });
    System.err.println(debian.sh("grep -E 'Cap|NoNew|Sig[BI]' /var/lib/rollcall/status"));

    nas.leave();
    debian.sh("rollcall forget nas");
    RealNetwork.eventually(() -> assertThat(set()).isEmpty());
    RealNetwork.eventually(() -> assertThat(net.bind.dig("nas.example.com AAAA")).isEmpty());
    assertThat(debian.run("rollcall status").out()).contains(" 0 failed, 0 timed out, 0 lost");
  }
}
