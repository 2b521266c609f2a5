package rollcall.config;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import rollcall.agent.LinkSettings;
import rollcall.hook.HookCommand;
import rollcall.net.HostLabel;
import rollcall.resolver.Pin;
import rollcall.resolver.ResolverPolicy;
import rollcall.service.AllSettings;
import rollcall.sim.TestPackets;

class SettingsFileTest {
  private static final String SAMPLE =
      """
      # Büro
      state_dir = "state"
      [agent]
      interfaces = ["br0"]
      [resolver]
      zone = "Corp.Example."
      temporary = "PTR"
      [[resolver.host]]
      name = "NAS"
      mac = "0000.5E00.5301"
      """;

  @TempDir Path folder;

  private Settings read(byte[] content) throws Exception {
    return AllSettings.read(
            Files.write(folder.resolve("r.toml"), content), CommandLineOverrides.NONE)
        .main();
  }

  @ParameterizedTest
  @CsvSource({
    "UTF-8, false",
    "UTF-8, true",
    "UTF-16LE, true",
    "UTF-16BE, true",
    "UTF-16LE, false",
    "ISO-8859-1, false"
  })
  void aFileReadsTheSameHoweverItWasSaved(Charset charset, boolean marked) throws Exception {
    Settings settings =
        read(((marked ? "\ufeff" : "") + SAMPLE.replace("\n", "\r\n")).getBytes(charset));
    ResolverPolicy policy = settings.resolver().orElseThrow();
    assertThat(settings.stateDir()).isEqualTo(folder.resolve("state"));
    assertThat(policy.zone()).hasToString("corp.example.");
    assertThat(policy.temporary()).isEqualTo(ResolverPolicy.Temporary.PTR);
    assertThat(policy.pins())
        .containsExactly(
            new Pin(
                new HostLabel("nas"),
                List.of(TestPackets.mac("00:00:5e:00:53:01")),
                List.of(),
                false));
  }

  @Test
  void theGuardDecidesWhatTheKeyNeedsAndAWrongOneListsTheChoices() throws Exception {
    String update = SAMPLE + "[resolver.update]\nserver = '::1'\nkey_file = 'k'\ndhcp_guard = '%s'";
    assertThat(
            read(update.formatted("auto").getBytes(UTF_8))
                .updates()
                .orElseThrow()
                .hostRecordTypes(false))
        .containsExactly("AAAA", "DHCID");
    assertThat(
            read(update.formatted("TXT").getBytes(UTF_8))
                .updates()
                .orElseThrow()
                .hostRecordTypes(true))
        .containsExactly("A", "AAAA", "DHCID", "TXT");
    assertThatThrownBy(() -> read(update.formatted("interim").getBytes(UTF_8)))
        .hasMessageContainingAll(
            "dhcp_guard",
            "\"auto\", \"dhcid\", \"dhcid-mac\", \"dhcid-as-sent\", \"txt\"",
            "interim");
  }

  @Test
  void everyProblemIsReportedAtOnceWithItsLine() {
    assertThatThrownBy(
            () ->
                AllSettings.parse(
                        """
                        [agent]
                        interfaces = ["br0"]
                        sweep_intervall = "5m"
                        [resolver]
                        ttl = 300
                        nameless = "ignore"
                        [resolver.update]
                        server = "[::1]:53"
                        """,
                        Path.of("r.toml"),
                        CommandLineOverrides.NONE)
                    .main())
        .hasMessage(
            """
            r.toml:3: agent.sweep_intervall is not a setting; did you mean sweep_interval?
            r.toml:5: resolver.ttl must be a duration from "0s" to "7d", in ms, s, m, h or d, not 300
            r.toml:6: resolver.nameless must be one of "generate", "skip", not "ignore"
            r.toml:7: resolver.update.key_file is missing; it must be a path in quotes\
            """);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '"',
      value = {
        "nas||must be a full host name",
        "*.example.com||must be a full host name",
        "192.0.2.1||must be a full host name",
        "a._rollcall.example.com||must be a full host name",
        "1.2.0.192.in-addr.arpa||must be a full host name",
        "nas.example.com|name = 'tv'; public_name = 'NAS.example.com.'|so is that of another pin",
        "nas.example.com|name = 'nas'; public_name = 'tv.example.com'|differs from nas.example.com",
        "nas.corp.example||the pin nas has on the LAN",
        "tv.corp.example|name = 'tv'|the pin tv has on the LAN"
      })
  void aBadPublicNameIsRefusedWithItsCause(String name, String otherPin, String cause) {
    String text =
        SAMPLE
            + "public_name = '"
            + name
            + "'\n"
            + (otherPin == null
                ? ""
                : "[[resolver.host]]\naddress = '2001:db8::1'\n" + otherPin.replace("; ", "\n"))
            + "\n[resolver.update]\nserver = '::1'\nkey_file = 'k'";
    assertThatThrownBy(() -> read(text.getBytes(UTF_8)))
        .hasMessageContainingAll("resolver.host.public_name", cause);
  }

  @Test
  void aPublicNameNeedsAServerAndMayBeInAnyScript() throws Exception {
    String text = SAMPLE + "public_name = 'Büro.Example.COM.'\n";
    assertThatThrownBy(() -> read(text.getBytes(UTF_8)))
        .hasMessageContaining("add [resolver.update]");
    assertThat(
            read((text + "[resolver.update]\nserver = '::1'\nkey_file = 'k'").getBytes(UTF_8))
                .publicNames())
        .hasToString("[xn--bro-hoa.example.com.]");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "",
        "command = []",
        "command = ['']",
        "command = '/bin/echo hi'",
        "command = ['/bin/echo', 1]",
        "command = [['/bin/echo']]",
        "command = ['x', \"\\u0000\"]"
      })
  void aBadHookIsRefusedWithAnExample(String line) {
    assertThatThrownBy(() -> read((SAMPLE + "[hook]\n" + line).getBytes(UTF_8)))
        .hasMessageContainingAll("hook.command", "each in quotes");
  }

  @Test
  void aHooksArgumentsAreKeptExactlyAndItNeedsAResolver() throws Exception {
    assertThat(
            read((SAMPLE + "[hook]\ncommand = ['bin/x', '-v', '-v', '', ' a ']").getBytes(UTF_8))
                .hook())
        .contains(new HookCommand(folder + "/bin/x", List.of("-v", "-v", "", " a ")));
    assertThat(read((SAMPLE + "[hook]\ncommand = 'logger'").getBytes(UTF_8)).hook())
        .contains(new HookCommand("logger", List.of()));
    assertThatThrownBy(
            () -> read("[ans]\ninterfaces = 'wlan0'\n[hook]\ncommand = 'x'".getBytes(UTF_8)))
        .hasMessageContaining("hook gets its events from a Resolver");
  }

  @Test
  void brokenTomlIsReportedWithItsLine() {
    assertThatThrownBy(() -> read("[agent]\ninterfaces = [br0]\n".getBytes(UTF_8)))
        .hasMessageContaining("r.toml:2: not valid TOML");
  }

  @Test
  void aHashInATablesNameWhichJazzerFoundToBreakTheParser() {
    assertThatThrownBy(() -> read("[agent]\n[[agent#.link]]b = c\n".getBytes(UTF_8)))
        .isInstanceOf(ConfigException.class)
        .hasMessageContaining("r.toml:2: not valid TOML");
  }

  @Test
  void theReferenceShowsTheRealDefaults() throws Exception {
    Path reference = Path.of("../config/rollcall.toml");
    String text = Files.readString(reference).replace("interfaces = []", "interfaces = ['br0']");
    Settings shipped = AllSettings.parse(text, reference, CommandLineOverrides.NONE).main();
    assertThat(shipped.resolver()).contains(ResolverPolicy.DEFAULT);
    // The one line that departs from a default says so.
    assertThat(shipped.links()).allMatch(LinkSettings::ipv4);
    assertThat(
            AllSettings.parse(
                    text.replace("\nipv4 = true", ""), reference, CommandLineOverrides.NONE)
                .main()
                .links())
        .noneMatch(LinkSettings::ipv4);
    // "#key" is a default, and "##key" an example.
    assertThat(
            AllSettings.parse(
                    text.replaceAll("(?m)^#(?=[a-z])", ""), reference, CommandLineOverrides.NONE)
                .main())
        .isEqualTo(shipped);
    assertThat(
            AllSettings.parse(
                    text.replaceAll("(?m)^##?(?=[a-z\\[])", ""),
                    reference,
                    CommandLineOverrides.NONE)
                .main()
                .updates())
        .isPresent();
  }
}
