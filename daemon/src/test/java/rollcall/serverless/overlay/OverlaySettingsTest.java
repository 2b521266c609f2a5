package rollcall.serverless.overlay;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.xbill.DNS.Name;
import rollcall.config.CommandLineOverrides;
import rollcall.config.ConfigException;
import rollcall.service.AllSettings;

class OverlaySettingsTest {
  private static final String MINIMAL = "listen = '[2001:db8::1]'\nkey_file = 'k'\n";

  private static OverlaySettings read(String lines) throws ConfigException {
    return AllSettings.parse("[overlay]\n" + lines, Path.of("r.toml"), CommandLineOverrides.NONE)
        .serverless()
        .overlay()
        .orElseThrow();
  }

  @Test
  void aPrefixThatEndsInsideALabelIsServedAsSeveralZones() throws ConfigException {
    OverlaySettings settings =
        read(MINIMAL + "zone = 'a.example'\nreverse = ['2001:db8:2::/47', '198.51.100.0/24']");
    assertThat(settings.nodeSettings().zones())
        .map(Name::toString)
        .containsExactly(
            "a.example.",
            "2.0.0.0.8.b.d.0.1.0.0.2.ip6.arpa.",
            "3.0.0.0.8.b.d.0.1.0.0.2.ip6.arpa.",
            "100.51.198.in-addr.arpa.");
    assertThat(List.of(settings.nodeSettings().port(), settings.nodeSettings().gateways()))
        .containsExactly(5372, 2);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '"',
      textBlock =
          """
          listen = '[2001:db8::1]' | key_file
          listen = '[::]:5372' | that the other sites can reach
          LEAST join = ['[2001:db8::2]:53'] | every member uses the same port
          LEAST join = ['192.0.2.1'] | the same IP version
          LEAST gateways = 0 | gateways
          LEAST gateway_preference = 'never' | barred
          LEAST reverse = ['198.51.100.0/25'] | at most 31 fit
          """)
  void aMistakeIsNamed(String lines, String cause) {
    assertThatThrownBy(() -> read("zone = 'a.example'\n" + lines.replace("LEAST ", MINIMAL)))
        .isInstanceOf(ConfigException.class)
        .hasMessageContaining(cause);
  }
}
