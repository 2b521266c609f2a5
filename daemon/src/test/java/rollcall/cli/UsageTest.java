package rollcall.cli;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import rollcall.lab.CommandRunner;

class UsageTest {
  @Test
  void helpAndVersionGoToStandardOutput() {
    assertThat(InProcessCli.run("--help").orFail())
        .contains("run", "demo", "replay", "hosts", "export");
    assertThat(InProcessCli.run("pin", "--help").orFail()).contains("--keep", "--config");
    assertThat(InProcessCli.run("help", "pin").orFail())
        .isEqualTo(InProcessCli.run("pin", "--help").out());
    assertThat(InProcessCli.run("--version").orFail()).startsWith("rollcall ");
  }

  @ParameterizedTest
  @CsvSource({
    "host, 2, hosts",
    "stauts, 2, did you mean status?",
    "help pni, 2, did you mean pin?",
    "hosts --jsn, 2, did you mean --json?",
    "hosts --confg=a.toml, 2, did you mean --config?",
    "hosts --everything, 2, see rollcall hosts --help",
    "dns-config pihole, 2, dnsmasq",
    "check --via a/b, 2, --via",
    "pin 00:00:5e:00:53:01, 2, NAME",
    "export --format xml, 2, xml",
    "hosts -c absent.toml, 2, absent.toml",
    "replay absent.pcap, 1, absent.pcap",
    "replay pom.xml, 1, not a pcap"
  })
  void aMistakeHasItsStatusAndNoTrace(String line, int status, String words) {
    CommandRunner.Result result = InProcessCli.run(line.split(" "));
    assertThat(result.status()).isEqualTo(status);
    assertThat(result.err()).contains(words).doesNotContain("Exception");
    assertThat(result.out()).isEmpty();
  }
}
