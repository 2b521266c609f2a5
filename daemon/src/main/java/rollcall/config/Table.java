package rollcall.config;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;
import java.util.stream.IntStream;
import org.tomlj.Toml;
import org.tomlj.TomlArray;
import org.tomlj.TomlPosition;
import org.tomlj.TomlTable;

/**
 * One table of the settings. A bad value is noted and its default used, so that reading goes on.
 */
final class Table {
  private final TomlTable values;
  private final String path;
  private final int line;
  private final Problems problems;
  private final Set<String> known = new LinkedHashSet<>();
  private final List<Table> children = new ArrayList<>();

  Table(TomlTable values, String path, int line, Problems problems) {
    this.values = values;
    this.path = path;
    this.line = line;
    this.problems = problems;
  }

  boolean has(String key) {
    return values.contains(List.of(key));
  }

  <T> Optional<T> optional(String key, Form<T> form) {
    return raw(key).flatMap(value -> parse(key, value, form, lineOf(key)));
  }

  <T> Optional<T> required(String key, Form<T> form) {
    if (!has(key)) {
      complain(key, "is missing; it must be " + form.allowed());
    }
    return optional(key, form);
  }

  /** A list, for which a single value may stand. */
  <T> Optional<List<T>> list(String key, Form<T> form) {
    return raw(key)
        .map(
            value -> {
              List<Object> items =
                  value instanceof TomlArray array ? array.toList() : List.of(value);
              return items.stream()
                  .flatMap(item -> parse(key, item, form, lineOf(key)).stream())
                  .distinct()
                  .toList();
            });
  }

  /** A list that must not be empty. */
  <T> List<T> some(String key, Form<T> form, String example) {
    Optional<Object> value = raw(key);
    if (value.isEmpty() || (value.get() instanceof TomlArray array && array.isEmpty())) {
      complain(key, "must list at least one, as in " + key + " = " + example);
    }
    return list(key, form).orElse(List.of());
  }

  Optional<Table> table(String key) {
    Optional<Object> value = raw(key);
    if (value.isPresent() && !(value.get() instanceof TomlTable)) {
      complain(key, "must be a table, written [" + path + key + "]");
    }
    return value
        .filter(TomlTable.class::isInstance)
        .map(found -> child((TomlTable) found, key, lineOf(key)));
  }

  /** The table, or one with nothing in it. */
  Table tableOrEmpty(String key) {
    return table(key).orElseGet(() -> child(Toml.parse(""), key, 0));
  }

  List<Table> tables(String key) {
    Optional<Object> value = raw(key);
    if (value.isEmpty()) {
      return List.of();
    }
    if (value.get() instanceof TomlArray array
        && array.toList().stream().allMatch(TomlTable.class::isInstance)) {
      return IntStream.range(0, array.size())
          .mapToObj(i -> child(array.getTable(i), key, array.inputPositionOf(i).line()))
          .toList();
    }
    complain(key, "must be a list of tables, each written [[" + path + key + "]]");
    return List.of();
  }

  /** Passes a value on, with a complaint if an earlier table had it too. */
  <T> Optional<T> once(String key, Optional<T> value, Set<? super T> seen) {
    if (value.isPresent() && !seen.add(value.get())) {
      complain(key, "has " + value.get() + ", and so has a table above; keep one");
    }
    return value;
  }

  /** Whether anything in the file has been found wrong so far. */
  boolean hasProblems() {
    return !problems.isEmpty();
  }

  void complain(String key, String problem) {
    problems.add(lineOf(key), path + key + " " + problem);
  }

  /** Complains of every key that nothing has asked for, here and below. */
  void rejectUnknown() {
    for (String key : values.keySet()) {
      if (!known.contains(key)) {
        Optional<String> near =
            known.stream()
                .filter(
                    name ->
                        distance(name, key.toLowerCase(Locale.ROOT))
                            <= Math.max(2, name.length() / 3))
                .min(Comparator.comparingInt(name -> distance(name, key.toLowerCase(Locale.ROOT))));
        complain(
            key,
            "is not a setting; "
                + near.map(name -> "did you mean " + name + "?")
                    .orElse("here there are " + String.join(", ", known)));
      }
    }
    children.forEach(Table::rejectUnknown);
  }

  private Optional<Object> raw(String key) {
    known.add(key);
    return Optional.ofNullable(values.get(List.of(key)));
  }

  private Table child(TomlTable table, String key, int childLine) {
    Table child = new Table(table, path + key + ".", childLine, problems);
    children.add(child);
    return child;
  }

  private int lineOf(String key) {
    TomlPosition position = values.inputPositionOf(List.of(key));
    return position == null ? line : position.line();
  }

  private <T> Optional<T> parse(String key, Object value, Form<T> form, int at) {
    Optional<T> parsed = form.parser().apply(value);
    if (parsed.isEmpty()) {
      String shown =
          value instanceof String
              ? "\"" + value + "\""
              : value instanceof TomlArray
                  ? "a list"
                  : value instanceof TomlTable ? "a table" : value.toString();
      problems.add(at, path + key + " must be " + form.allowed() + ", not " + shown);
    }
    return parsed;
  }

  /** Levenshtein's. */
  private static int distance(String one, String other) {
    int[] row = IntStream.rangeClosed(0, other.length()).toArray();
    for (int i = 1; i <= one.length(); i++) {
      int diagonal = row[0];
      row[0] = i;
      for (int j = 1; j <= other.length(); j++) {
        int replaced = diagonal + (one.charAt(i - 1) == other.charAt(j - 1) ? 0 : 1);
        diagonal = row[j];
        row[j] = Math.min(replaced, Math.min(row[j], row[j - 1]) + 1);
      }
    }
    return row[other.length()];
  }
}
