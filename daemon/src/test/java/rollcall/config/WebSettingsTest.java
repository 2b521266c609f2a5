package rollcall.config;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import rollcall.net.Endpoint;
import rollcall.service.AllSettings;

class WebSettingsTest {
  @TempDir Path folder;

  private Optional<WebSettings> read(String web) throws ConfigException {
    return AllSettings.parse(
            "[resolver]\n" + web, folder.resolve("r.toml"), CommandLineOverrides.NONE)
        .main()
        .web();
  }

  private Optional<String> password(byte[] content) throws Exception {
    Files.write(folder.resolve("secret"), content);
    return read("[web]\npassword_file = 'secret'").orElseThrow().readPassword();
  }

  @Test
  void thePageIsOffWithoutItsTableAndOnTheLoopbackByDefault() throws Exception {
    assertThat(read("")).isEmpty();
    assertThat(read("[web]"))
        .contains(new WebSettings(new Endpoint("::1", 9371), Optional.empty()));
    assertThatThrownBy(() -> read("[web]\npasword_file = 'x'"))
        .hasMessageContaining("did you mean password_file?");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {"::1", "[0:0:0:0:0:0:0:1]:80", "127.0.0.1", "127.9.9.9:80", "LocalHost:80"})
  void theLoopbackNeedsNoPassword(String listen) throws Exception {
    assertThat(read("[web]\nlisten = '" + listen + "'").orElseThrow().readPassword()).isEmpty();
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "::",
        "[::]:80",
        "0.0.0.0",
        "0",
        "192.0.2.1",
        "[7f00::1]",
        "[fe80::1%br0]",
        "router",
        "127.0.0.1.example",
        "localhost.example"
      })
  void anyOtherAddressNeedsOne(String listen) throws Exception {
    String web = "[web]\nlisten = '" + listen + "'\n";
    assertThatThrownBy(() -> read(web))
        .hasMessageContainingAll("r.toml:3: web.listen", "set web.password_file");
    assertThat(read(web + "password_file = 'secret'")).isPresent();
  }

  @ParameterizedTest
  @ValueSource(strings = {"UTF-8", "UTF-16", "UTF-16LE", "ISO-8859-1"})
  void thePasswordIsTheFirstLineHoweverItWasSaved(String encoding) throws Exception {
    for (String rest : List.of("", "\n", "\r\nsecond\r\n", "\r")) {
      assertThat(password(("gr\u00fcn: #1 " + rest).getBytes(Charset.forName(encoding))))
          .contains("gr\u00fcn: #1 ");
    }
  }

  @Test
  void aFileWithNoPasswordIsRefusedAndNotRepeated() throws Exception {
    for (String content :
        List.of(
            "",
            "\nhidden",
            " \t\n",
            "hidden\u001b",
            "hidden".repeat(200),
            "hidden".repeat(20_000))) {
      assertThatThrownBy(() -> password(content.getBytes(UTF_8)))
          .isInstanceOf(ConfigException.class)
          .hasMessageContaining(folder.resolve("secret").toString())
          .hasMessageNotContaining("hidden");
    }
    assertThatThrownBy(read("[web]\npassword_file = 'none'").orElseThrow()::readPassword)
        .hasMessageContaining("no such file");
    assertThatThrownBy(read("[web]\npassword_file = '.'").orElseThrow()::readPassword)
        .hasMessageContaining("not a plain file");
  }
}
