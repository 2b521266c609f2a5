package rollcall.fuzz;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import rollcall.lab.CommandRunner;
import rollcall.lab.LabDaemon;

class FuzzTest {
  @TempDir Path folder;

  @ParameterizedTest
  @EnumSource
  void theSeedsAreGoodInput(FuzzTarget parser) {
    assertThat(List.of(parser.seeds)).isNotEmpty().allMatch(parser::read);
  }

  /** Runs for -Dfuzz.seconds, at most 100. A find is printed in Base64, to become a named test. */
  @Tag("slow")
  @ParameterizedTest
  @EnumSource
  void jazzerFindsNothing(FuzzTarget parser) throws IOException {
    for (int i = 0; i < parser.seeds.length; i++) {
      Files.write(folder.resolve("seed" + i), parser.seeds[i]);
    }
    CommandRunner.Result run =
        CommandRunner.run(
            Stream.of(
                    List.of(
                        "env",
                        "-C",
                        folder.toString(),
                        "PARSER=" + parser,
                        "JAVA_TOOL_OPTIONS=-Xmx512m -Dbasedir=" + System.getProperty("basedir")),
                    LabDaemon.javaCommand("com.code_intelligence.jazzer.Jazzer"),
                    List.of(
                        "--target_class=" + FuzzTarget.class.getName(),
                        "--instrumentation_includes=rollcall.**",
                        "-max_total_time=" + Integer.getInteger("fuzz.seconds", 10),
                        "-timeout=10",
                        "-max_len=4096",
                        "."))
                .flatMap(List::stream)
                .toList());
    assertThat(
            run.err()
                .lines()
                .filter(line -> !line.startsWith("#") && !line.startsWith("INFO: Instrumented")))
        .anyMatch(line -> line.startsWith("Done "));
    assertThat(run.status()).isZero();
    run.err()
        .lines()
        .filter(line -> line.startsWith("Done "))
        .forEach(line -> System.out.println(parser + ": " + line));
  }
}
