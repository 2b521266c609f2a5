package rollcall.cli;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.PrintWriter;
import java.io.Writer;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Random;
import java.util.Set;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;
import rollcall.control.CommandFailure;

class PlainParserTest {
  private static final List<String> ODD_WORDS =
      List.of(
          "a",
          "b c",
          "",
          "true",
          "Zone",
          "hosts",
          "-",
          "--",
          "-1",
          "@a",
          "a=b",
          "${user.home}",
          "\"q\"",
          "a\0",
          "-h",
          "--version",
          "--js");

  private static Main main() {
    PrintWriter nowhere = new PrintWriter(Writer.nullWriter());
    return new Main(nowhere, nowhere);
  }

  private static List<Object> meaning(Main main, Subcommand command) {
    return List.of(
        command.getClass(),
        main.config.values(),
        command.arguments.stream().map(Argument::values).toList());
  }

  @ParameterizedTest
  @EnumSource(CommandName.class)
  void whatItUnderstandsPicocliUnderstandsAlike(CommandName name) throws CommandFailure {
    Random random = new Random(name.ordinal());
    List<String> options =
        Stream.concat(Stream.of(main().config), name.create().arguments.stream())
            .flatMap(argument -> argument.names.stream())
            .toList();
    Supplier<String> odd = () -> ODD_WORDS.get(random.nextInt(ODD_WORDS.size()));
    Set<List<String>> understood = new HashSet<>();
    for (int i = 0; i < 20_000 && understood.size() < 120; i++) {
      List<String> words = new ArrayList<>();
      for (int count = random.nextInt(5); count > 0; count--) {
        String option = options.get(random.nextInt(options.size()));
        words.addAll(
            List.of(
                    List.of(odd.get()),
                    List.of(option),
                    List.of(option, odd.get()),
                    List.of(option + "=" + odd.get()))
                .get(random.nextInt(4)));
      }
      words.add(random.nextInt(4) == 0 ? random.nextInt(words.size() + 1) : 0, name.toString());
      String[] line = words.toArray(String[]::new);
      Main quick = main();
      Optional<Subcommand> plain = PlainParser.parse(quick.config, line);
      if (plain.isEmpty()) {
        assertThat(quick.config.values()).isEmpty();
      } else if (understood.add(words)) {
        Main full = main();
        assertThat(meaning(quick, plain.get()))
            .as("%s", words)
            .isEqualTo(meaning(full, new FullParser(full, line[0]).parse(line)));
      }
    }
    assertThat(understood).hasSizeGreaterThan(40);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "hosts",
        "-c a.toml hosts --json",
        "show nas --config=a.toml",
        "pin --keep nas vault",
        "events -f --since 3d",
        "export --format zone",
        "run -i br0 -i br1"
      })
  void theUsualLinesNeedNoPicocli(String line) {
    assertThat(PlainParser.parse(main().config, line.split(" "))).isPresent();
  }
}
