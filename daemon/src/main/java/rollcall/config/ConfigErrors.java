package rollcall.config;

import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.stream.Collectors;
import rollcall.base.Text;

/** Gathers all that is wrong with one file, so that the admin hears of it at once. */
final class ConfigErrors {
  private record ConfigError(int line, String text) {}

  private final Path file;
  private final List<ConfigError> problems = new ArrayList<>();

  ConfigErrors(Path file) {
    this.file = file;
  }

  /** Adds a problem; line zero is the file as a whole. */
  void add(int line, String text) {
    problems.add(new ConfigError(line, text));
  }

  boolean isEmpty() {
    return problems.isEmpty();
  }

  void throwIfAny() throws ConfigException {
    if (!problems.isEmpty()) {
      throw new ConfigException(
          problems.stream()
              .sorted(Comparator.comparingInt(ConfigError::line))
              .map(
                  problem ->
                      Text.printable(
                          file
                              + (problem.line() == 0 ? "" : ":" + problem.line())
                              + ": "
                              + problem.text()))
              .collect(Collectors.joining("\n")));
    }
  }
}
