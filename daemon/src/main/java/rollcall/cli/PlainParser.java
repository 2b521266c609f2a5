package rollcall.cli;

import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Deque;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Reads a command line that is correct and plainly written, in a fraction of the time that picocli
 * takes to load. It gives no help and reports no mistake: all else is left to {@link FullParser}.
 */
final class PlainParser {
  private final Deque<String> words;
  private final List<Argument<?>> known = new ArrayList<>();

  /** The arguments get these only once the whole line is understood. */
  private final List<Map.Entry<Argument<?>, Object>> found = new ArrayList<>();

  private final Set<Argument<?>> given = new HashSet<>();

  private PlainParser(String[] line) {
    words = new ArrayDeque<>(Arrays.asList(line));
  }

  /**
   * The command with its arguments given, if the line is plain.
   *
   * @param global the option that may also stand before the command
   */
  static Optional<Subcommand> parse(Argument<?> global, String... line) {
    return new PlainParser(line).command(global);
  }

  private Optional<Subcommand> command(Argument<?> global) {
    known.add(global);
    if (words.isEmpty() || (words.element().startsWith("-") && !option(words.remove()))) {
      return Optional.empty();
    }
    Optional<CommandName> name =
        words.isEmpty() ? Optional.empty() : CommandName.of(words.remove());
    if (name.isEmpty()) {
      return Optional.empty();
    }
    Subcommand command = name.get().create();
    known.addAll(command.arguments);
    while (!words.isEmpty()) {
      String word = words.remove();
      if (!(word.startsWith("-") ? option(word) : parameter(word))) {
        return Optional.empty();
      }
    }
    for (Argument<?> argument : known) {
      if (argument.count == Argument.Count.ONCE && !given.contains(argument)) {
        return Optional.empty();
      }
    }
    for (Map.Entry<Argument<?>, Object> value : found) {
      value.getKey().add(value.getValue());
    }
    return Optional.of(command);
  }

  private boolean option(String word) {
    int equals = word.indexOf('=');
    String name = equals < 0 ? word : word.substring(0, equals);
    for (Argument<?> option : known) {
      if (option.names.contains(name)) {
        if (option.isFlag()) {
          return equals < 0 && take(option, true);
        }
        String text = equals < 0 ? words.poll() : word.substring(equals + 1);
        // picocli may take any of these for a value that was left out.
        return text != null
            && !text.isEmpty()
            && !text.startsWith("-")
            && CommandName.of(text).isEmpty()
            && take(option, convert(text, option.type));
      }
    }
    return false;
  }

  private boolean parameter(String word) {
    for (Argument<?> parameter : known) {
      if (parameter.isParameter() && !given.contains(parameter)) {
        return take(parameter, convert(word, parameter.type));
      }
    }
    return false;
  }

  private boolean take(Argument<?> argument, @Nullable Object value) {
    return value != null
        && (given.add(argument) || argument.count == Argument.Count.ANY)
        && found.add(Map.entry(argument, value));
  }

  /** Null if the text is not of that type. */
  private static @Nullable Object convert(String text, Class<?> type) {
    if (type.isEnum()) {
      for (Object constant : type.getEnumConstants()) {
        if (constant.toString().equalsIgnoreCase(text)) {
          return constant;
        }
      }
    }
    try {
      return type == Path.class ? Path.of(text) : type == String.class ? text : null;
    } catch (InvalidPathException e) {
      return null;
    }
  }
}
