package rollcall.config;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class KeyFileTest {
  private static final Path FILE = Path.of("tsig.key");
  private static final String ONE_LINE = "hmac-sha256:rollcall:c2VjcmV0//8=";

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
        "hmac-sha256:rollcall:c2VjcmV0//8=\n",
        "key rollcall { algorithm hmac-sha256; secret c2VjcmV0//8=; };",
        "rollcall. IN KEY 512 3 163 c2VjcmV0//8=\n",
        "; a comment\nRollcall. 300 IN KEY 0 3 163 ( c2Vj\n  cmV0 //8= ) ; more\n"
      })
  void keysAreReadAsEachToolWritesThem(String text) throws ConfigException {
    assertThat(KeyFile.parse(text, FILE)).isEqualTo(KeyFile.parse(ONE_LINE, FILE));
    assertThat(KeyFile.parse(text, FILE)).hasToString("rollcall");
  }

  @ParameterizedTest
  @ValueSource(strings = {"Krollcall.+163+12345.private", "Krollcall.+163+12345", "link.key"})
  void aPrivateFileIsNamedByItsPath(String path, @TempDir Path folder) throws Exception {
    Path file =
        Files.writeString(
            folder.resolve("Krollcall.+163+12345.private"),
            "Private-key-format: v1.3\n"
                + "Algorithm: 163 (HMAC_SHA256)\n"
                + "Key: c2VjcmV0//8=\n"
                + "Bits: AAA=\n");
    Files.createSymbolicLink(folder.resolve("link.key"), file);
    assertThat(KeyFile.read(folder.resolve(path))).isEqualTo(KeyFile.parse(ONE_LINE, FILE));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "hmac-sha256:rollcall:c2VjcmV0! | not Base64",
        "c2VjcmV0:rollcall:hmac-sha256 | algorithm must be",
        "key a { algorithm hmac-sha256; secret c2VjcmV0 | does not hold a whole key",
        "a. IN KEY 512 3 13 c2VjcmV0 | DNSSEC or SIG(0)",
        "Private-key-format: v1.3 Algorithm: 163 Key: c2VjcmV0 | does not say the key's name",
        "c2VjcmV0 | does not hold a whole key",
        "key a { secret \"c2VjcmV0\"; }; key b { }; | holds 2 keys"
      })
  void aBadKeyIsExplainedWithoutItsSecret(String text, String words) {
    assertThatThrownBy(() -> KeyFile.parse(text, FILE))
        .hasMessageContainingAll("tsig.key", words)
        .hasMessageNotContainingAny("c2VjcmV0", ">");
  }
}
