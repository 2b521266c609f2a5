package rollcall.config;

import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import org.tomlj.TomlArray;
import rollcall.hook.HookCommand;

/** Reads the {@code [hook]} table. */
final class HookSettingsReader {
  private static final String COMMAND = "command";

  private HookSettingsReader() {}

  static Optional<HookCommand> read(SettingsTable root, ValueType<Path> path, boolean hasResolver) {
    Optional<HookCommand> command =
        root.table("hook")
            .flatMap(
                hook ->
                    hook.required(
                        COMMAND,
                        new ValueType<>(
                            "a program and its arguments, each in quotes, as in"
                                + " [\"/usr/local/bin/on-host\", \"--quiet\"]",
                            value -> parse(value, path))));
    if (command.isPresent() && !hasResolver) {
      root.reject(
          "hook",
          "gets its events from a Resolver, and this machine has none; move [hook] to the one that"
              + " has");
    }
    return command;
  }

  /**
   * Arguments are kept exactly as they are. A lone string with a space in it was meant for a shell.
   */
  private static Optional<HookCommand> parse(Object value, ValueType<Path> path) {
    List<Object> items = value instanceof TomlArray array ? array.toList() : List.of(value);
    if (items.isEmpty()
        || !items.stream().allMatch(item -> item instanceof String word && !word.contains("\0"))
        || (value instanceof String line && line.strip().contains(" "))) {
      return Optional.empty();
    }
    List<String> words = items.stream().map(String.class::cast).toList();
    String program = words.get(0).strip();
    return path.parser()
        .apply(program)
        .map(
            file ->
                new HookCommand(
                    program.contains("/") ? file.toString() : program,
                    words.subList(1, words.size())));
  }
}
