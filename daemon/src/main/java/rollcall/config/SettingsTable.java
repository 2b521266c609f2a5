package rollcall.config;

import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.IntStream;
import org.tomlj.Toml;
import org.tomlj.TomlArray;
import org.tomlj.TomlPosition;
import org.tomlj.TomlTable;
import rollcall.base.Spelling;

/**
 * One table of the settings. A bad value is noted and its default used, so that reading goes on.
 */
public final class SettingsTable {
  private final TomlTable values;
  private final String path;
  private final int line;
  private final ConfigErrors problems;
  private final Set<String> known = new LinkedHashSet<>();
  private final List<SettingsTable> children = new ArrayList<>();

  SettingsTable(TomlTable values, String path, int line, ConfigErrors problems) {
    this.values = values;
    this.path = path;
    this.line = line;
    this.problems = problems;
  }

  public boolean has(String key) {
    return values.contains(List.of(key));
  }

  public <T> Optional<T> optional(String key, ValueType<T> type) {
    return raw(key).flatMap(value -> parse(key, value, type, lineOf(key)));
  }

  public <T> Optional<T> required(String key, ValueType<T> type) {
    if (!has(key)) {
      reject(key, "is missing; it must be " + type.allowed());
    }
    return optional(key, type);
  }

  /** A list, for which a single value may stand. */
  public <T> Optional<List<T>> list(String key, ValueType<T> type) {
    return raw(key)
        .map(
            value -> {
              List<Object> items =
                  value instanceof TomlArray array ? array.toList() : List.of(value);
              return items.stream()
                  .flatMap(item -> parse(key, item, type, lineOf(key)).stream())
                  .distinct()
                  .toList();
            });
  }

  /** A list that must not be empty. */
  public <T> List<T> nonEmptyList(String key, ValueType<T> type, String example) {
    Optional<Object> value = raw(key);
    if (value.isEmpty() || (value.get() instanceof TomlArray array && array.isEmpty())) {
      reject(key, "must list at least one, as in " + key + " = " + example);
    }
    return list(key, type).orElse(List.of());
  }

  public Optional<SettingsTable> table(String key) {
    Optional<Object> value = raw(key);
    if (value.isPresent() && !(value.get() instanceof TomlTable)) {
      reject(key, "must be a table, written [" + path + key + "]");
    }
    return value
        .filter(TomlTable.class::isInstance)
        .map(found -> child((TomlTable) found, key, lineOf(key)));
  }

  /** The table, or one with nothing in it. */
  SettingsTable tableOrEmpty(String key) {
    return table(key).orElseGet(() -> child(Toml.parse(""), key, 0));
  }

  public List<SettingsTable> tables(String key) {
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
    reject(key, "must be a list of tables, each written [[" + path + key + "]]");
    return List.of();
  }

  /** Passes a value on, with a complaint if an earlier table had it too. */
  <T> Optional<T> unique(String key, Optional<T> value, Set<? super T> seen) {
    if (value.isPresent() && !seen.add(value.get())) {
      reject(key, "has " + value.get() + ", and so has a table above; keep one");
    }
    return value;
  }

  /** Whether anything in the file has been found wrong so far. */
  public boolean hasProblems() {
    return !problems.isEmpty();
  }

  public void reject(String key, String problem) {
    problems.add(lineOf(key), path + key + " " + problem);
  }

  /** Complains of every key that nothing has asked for, here and below. */
  void rejectUnknown() {
    for (String key : values.keySet()) {
      if (!known.contains(key)) {
        Optional<String> near = Spelling.nearest(key, known);
        reject(
            key,
            "is not a setting; "
                + near.map(name -> "did you mean " + name + "?")
                    .orElse("here there are " + String.join(", ", known)));
      }
    }
    children.forEach(SettingsTable::rejectUnknown);
  }

  private Optional<Object> raw(String key) {
    known.add(key);
    return Optional.ofNullable(values.get(List.of(key)));
  }

  private SettingsTable child(TomlTable table, String key, int childLine) {
    SettingsTable child = new SettingsTable(table, path + key + ".", childLine, problems);
    children.add(child);
    return child;
  }

  private int lineOf(String key) {
    TomlPosition position = values.inputPositionOf(List.of(key));
    return position == null ? line : position.line();
  }

  private <T> Optional<T> parse(String key, Object value, ValueType<T> type, int at) {
    Optional<T> parsed = type.parser().apply(value);
    if (parsed.isEmpty()) {
      String shown =
          value instanceof String
              ? "\"" + value + "\""
              : value instanceof TomlArray
                  ? "a list"
                  : value instanceof TomlTable ? "a table" : value.toString();
      problems.add(at, path + key + " must be " + type.allowed() + ", not " + shown);
    }
    return parsed;
  }
}
