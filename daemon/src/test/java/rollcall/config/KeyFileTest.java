package rollcall.config;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.nio.file.Path;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class KeyFileTest {
  private static final Path FILE = Path.of("tsig.key");

  @ParameterizedTest
  @ValueSource(
      strings = {
        "key \"rollcall\" {\n\talgorithm hmac-sha256;\n\tsecret \"c2VjcmV0//8=\";\n};\n",
        "/* ours */ key Rollcall. { secret \"c2VjcmV0//8=\"; algorithm \"HMAC-SHA256\"; }; // key"
            + " old {",
        "# hmac-sha256:rollcall:c2VjcmV0//8=\n"
            + "key:\n"
            + "  - id: rollcall\n"
            + "    algorithm: hmac-sha256\n"
            + "    secret: c2VjcmV0//8=\n",
        "hmac-sha256:rollcall:c2VjcmV0//8=\n"
      })
  void keysAreReadAsEachToolWritesThem(String text) throws ConfigException {
    assertThat(KeyFile.parse(text, FILE)).hasToString("rollcall");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "hmac-sha256:rollcall:c2VjcmV0! | not Base64",
        "c2VjcmV0:rollcall:hmac-sha256 | algorithm must be",
        "c2VjcmV0 | does not hold a whole key",
        "key a { secret \"c2VjcmV0\"; }; key b { }; | holds 2 keys"
      })
  void aBadKeyIsExplainedWithoutItsSecret(String text, String words) {
    assertThatThrownBy(() -> KeyFile.parse(text, FILE))
        .hasMessageContainingAll("tsig.key", words)
        .hasMessageNotContaining("c2VjcmV0");
  }
}
