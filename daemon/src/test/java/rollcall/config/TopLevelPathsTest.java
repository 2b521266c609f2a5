package rollcall.config;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.Random;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class TopLevelPathsTest {
  private static final String KEY = "control_socket";
  private static final List<String> LINES =
      List.of(
          "control_socket = 'a'",
          "  control_socket=\"/run/b c\" # d",
          "control_socket = ' e '",
          "control_socket = ''",
          "control_socket = 3",
          "control_socket = ['a']",
          "\"control_socket\" = 'f'",
          "\"control\\u005fsocket\" = 'g'",
          "control_socket = \"h\\ti\"",
          "control_socket = \"\"\"j\"\"\"",
          "control_socket.k = 'l'",
          "control_socket_2 = 'm'",
          "# control_socket = 'n'",
          "control_socket = 'é'",
          "[control_socket]",
          "[[control_socket.o]]",
          "control_socket = 'p' q",
          "",
          "# é \\",
          "state_dir = 's'",
          "state_dir = \"\"\"",
          "\"\"\"",
          "[agent]",
          "[agent] # r",
          "[[agent.link]]",
          "[agent.link]",
          "[[agent]]",
          "[agent.link.t]",
          "[a#b]",
          "[",
          "agent = 1",
          "link = true",
          "link = []",
          "agent = [",
          "'u', # v",
          "2",
          "]",
          "agent = ['w', 1,]",
          "agent = [,]",
          "x = {y = 1}",
          "z =",
          "z = 012",
          "true = false",
          "inf = 1",
          "\u0001");

  @TempDir Path folder;

  private interface Reading {
    Optional<Path> run() throws ConfigException;
  }

  private static Object outcome(Reading reading) {
    try {
      return reading.run();
    } catch (ConfigException e) {
      return e.getMessage();
    }
  }

  @Test
  void anyFileGivesWhatTheParserGives() throws IOException {
    Random random = new Random(1);
    int plain = 0;
    for (int i = 0; i < Integer.getInteger("files", 4000); i++) {
      String text =
          (random.nextBoolean() ? LINES.get(0) + "\n" : "")
              + random
                  .ints(random.nextInt(6), 0, LINES.size())
                  .mapToObj(LINES::get)
                  .collect(Collectors.joining("\n"));
      Path file = Files.writeString(folder.resolve("r.toml"), text);
      assertThat(outcome(() -> TopLevelPaths.read(file, KEY)))
          .as(text)
          .isEqualTo(outcome(() -> SettingsFile.path(file, SettingsText.read(file), KEY)));
      plain += TopLevelPaths.plainValue(text + "\n", KEY).isPresent() ? 1 : 0;
    }
    assertThat(plain).isGreaterThan(400);
  }

  @Test
  void theReferenceConfigurationIsPlainWithEverySettingOn() throws IOException {
    String text =
        Files.readString(Path.of("../config/rollcall.toml"))
            .replaceAll("(?m)^# ?(\\w+ = |\\[)", "$1");
    assertThat(TopLevelPaths.plainValue(text, KEY)).contains("/run/rollcall/control.sock");
  }

  @Test
  void aLongListNeedsNoDeepStack() {
    assertThat(
            TopLevelPaths.plainValue(
                "control_socket = 'a'\nreserved = [" + "'b', # c\n\n".repeat(50_000) + "]\n", KEY))
        .contains("a");
  }
}
