package rollcall.cli;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import rollcall.lab.CommandRunner;

class DnsConfigTest {
  private static final String LINK =
      "[agent]\n"
          + "ipv4 = true\n"
          + "[[agent.link]]\n"
          + "interface = 'absent0'\n"
          + "prefixes = ['2001:db8:1:4::/62', '198.51.100.0/23']\n";
  private static final String UPDATE =
      "[resolver.update]\nserver = '[::1]:53'\nkey_file = 'tsig.key'\n";

  @TempDir Path folder;

  private CommandRunner.Result run(String settings, String... arguments) throws IOException {
    Path file = Files.writeString(folder.resolve("r.toml"), "state_dir = 'state'\n" + settings);
    return InProcessCli.run(
        Stream.concat(Stream.of(arguments), Stream.of("-c", file.toString()))
            .toArray(String[]::new));
  }

  @ParameterizedTest
  @ValueSource(strings = {"bind", "knot", "dnsmasq", "unbound", "resolved"})
  void aMistakeLeavesTheServersFileAsItWas(String server) throws IOException {
    Path output = folder.resolve("server.conf");
    run(LINK + UPDATE, "dns-config", server, "--output", output.toString()).orFail();
    String before = Files.readString(output);
    assertThat(before).contains("home.arpa");
    for (String settings :
        List.of(LINK + UPDATE + "oops = 1", "[agent]\ninterfaces = ['absent0']\n" + UPDATE, "")) {
      assertThat(run(settings, "dns-config", server, "--output", output.toString()).status())
          .isEqualTo(2);
      assertThat(output).hasContent(before);
    }
  }

  @Test
  void aMisspeltInterfaceFailsWithoutEmptyingAPipe() throws IOException {
    CommandRunner.Result result =
        run("[agent]\ninterfaces = ['absent0']\n" + UPDATE, "bind-config");
    assertThat(result.status()).isEqualTo(2);
    assertThat(result.err()).contains("no interface absent0");
    assertThat(result.out()).contains("zone \"home.arpa\"", "home.arpa. AAAA DHCID");
  }

  @Test
  void ipv4GetsItsGrantAndOnlyItsOwnReverseZones() throws IOException {
    assertThat(run(LINK + UPDATE, "bind-config").orFail())
        .contains(
            "home.arpa. A AAAA DHCID", "\"100.51.198.in-addr.arpa\"", "\"101.51.198.in-addr.arpa\"")
        .doesNotContain("\"51.198.in-addr.arpa\"");
    String agent =
        "[resolver]\nlisten = '[::]'\n[[resolver.agent]]\nname = 'far'\nfingerprint = 'sha256:"
            + "1".repeat(64)
            + "'\nprefixes = ['192.0.2.64/26']\n";
    assertThat(run(agent + UPDATE, "bind-config").orFail())
        .contains(" A AAAA", "\"2.0.192.in-addr.arpa\"");
  }

  @Test
  void aPublicNameGetsItsOwnGrantsAndItsZoneIsNeverDeclared() throws IOException {
    StringBuilder pins = new StringBuilder();
    for (String name : List.of("example.com", "a.b.example.net", "a.b.home.arpa")) {
      pins.append(
          "[[resolver.host]]\nname = 'n%d'\naddress = '2001:db8::%1$d'\npublic_name = '%s'\n"
              .formatted(pins.length(), name));
    }
    assertThat(run(LINK + UPDATE + pins, "bind-config").orFail())
        .contains(
            "// \tgrant \"rollcall\" name _apex._rollcall.example.com. TXT;",
            "// \tgrant \"rollcall\" name a._rollcall.b.example.net. TXT;",
            "\n\t\tgrant \"rollcall\" name a._rollcall.b.home.arpa. TXT;")
        .doesNotContainPattern("zone \".*example");
  }

  @Test
  void onlyTheGuardOfDhcpdsInterimStyleGetsTxtAtHostNames() throws IOException {
    assertThat(run(LINK + UPDATE + "dhcp_guard = 'txt'", "bind-config").orFail())
        .contains("*.home.arpa. A AAAA DHCID TXT;");
    assertThat(run(LINK + UPDATE, "bind-config").orFail()).contains("*.home.arpa. A AAAA DHCID;");
  }

  @Test
  void aForwarderGetsEachWholeNibbleAndTheLoopbackForAWildcard() throws IOException {
    assertThat(run(LINK + "[dns]\nlisten = '[::]:5300'", "dns-config", "dnsmasq").orFail().lines())
        .contains(
            "server=/home.arpa/::1#5300",
            "rev-server=2001:db8:1:4::/64,::1#5300",
            "rev-server=2001:db8:1:7::/64,::1#5300",
            "rev-server=198.51.101.0/24,::1#5300");
    assertThat(run(LINK, "dns-config", "unbound").err()).contains("[dns]");
  }

  @Test
  void anotherFileIsKeptAndASecretIsNotLeftForAllToRead() throws IOException {
    Path output = Files.writeString(folder.resolve("named.conf.local"), "// mine\n");
    Files.setPosixFilePermissions(output, PosixFilePermissions.fromString("rw-r--r--"));
    run(LINK + UPDATE, "bind-config", "--output", output.toString()).orFail();
    assertThat(folder.resolve("named.conf.local~")).hasContent("// mine");
    assertThat(PosixFilePermissions.toString(Files.getPosixFilePermissions(output)))
        .isEqualTo("rw-r-----");
  }
}
