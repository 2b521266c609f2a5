package rollcall.cli;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/**
 * An option or a parameter of a command: how it is written, and the values that the command line
 * gives it.
 *
 * @param <T> Boolean for a flag; or else String, Path or an enum
 */
final class Argument<T> {
  /** How often it is given. */
  enum Count {
    ONCE,
    AT_MOST_ONCE,
    ANY
  }

  /** Empty for a parameter. */
  final List<String> names;

  /** What stands for its value in the help; empty for a flag. */
  final String label;

  final String description;
  final Class<T> type;
  final Count count;
  private final List<T> values = new ArrayList<>();

  Argument(List<String> names, String label, String description, Class<T> type, Count count) {
    this.names = names;
    this.label = label;
    this.description = description;
    this.type = type;
    this.count = count;
  }

  boolean isParameter() {
    return names.isEmpty();
  }

  boolean isFlag() {
    return type == Boolean.class;
  }

  void add(Object value) {
    values.add(type.cast(value));
  }

  List<T> values() {
    return List.copyOf(values);
  }

  /** The last value given, if any. */
  Optional<T> value() {
    return values.isEmpty() ? Optional.empty() : Optional.of(values.get(values.size() - 1));
  }

  /** The value of a parameter that must be given. */
  T get() {
    return value().orElseThrow();
  }

  /** Whether this flag is on. */
  boolean isSet() {
    return value().equals(Optional.of(true));
  }
}
