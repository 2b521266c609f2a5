package rollcall.config;

import java.nio.file.Path;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Reads one of the paths at the top of a configuration file, even if other settings in it are bad
 * or not yet filled in. The TOML parser takes longer to load than a whole command takes to run, so
 * it is asked only about a file that is not plainly written.
 */
public final class TopLevelPaths {
  /** The forms of line that the manual uses: no escapes, no dotted keys and no inline tables. */
  private static final class PlainToml {
    private static final String KEY = "[A-Za-z_][\\w-]*+";
    private static final String STRING = "\"[ !#-\\[\\]-~]*+\"|'[ -&(-~]*+'";
    private static final String VALUE = "(?:" + STRING + "|true|false|0|[1-9]\\d{0,8})";
    private static final String END = "[ \\t]*+(?:#[\\t -~\\xa0-\\ud7ff]*+)?\\n";
    private static final String GAP = "(?:" + END + ")*+[ \\t]*+";
    private static final String LIST =
        "\\[" + GAP + "(?:" + VALUE + GAP + "(?:," + GAP + "|(?=])))*+]";
    private static final String TABLE = KEY + "(?:\\." + KEY + "){0,4}+";

    /** A line, or the lines of a list. */
    static final Pattern ENTRY =
        Pattern.compile(
            "[ \\t]*+(?:(?<table>\\["
                + TABLE
                + "]|\\[\\["
                + TABLE
                + "]])|(?<key>"
                + KEY
                + ")[ \\t]*+=[ \\t]*+(?:(?<string>"
                + STRING
                + ")|"
                + VALUE
                + "|"
                + LIST
                + "))?"
                + END);

    private PlainToml() {}
  }

  private TopLevelPaths() {}

  /** The path, if the file sets it. */
  public static Optional<Path> read(Path file, String key) throws ConfigException {
    String text = SettingsText.read(file);
    if (!mayBeSet(text, key)) {
      return Optional.empty();
    }
    Optional<String> plain = plainValue(text + "\n", key);
    return plain.isPresent()
        ? Optional.of(resolve(file, plain.get()))
        : SettingsFile.path(file, text, key);
  }

  /** A relative path starts from the settings' own folder. */
  static Path resolve(Path file, String path) {
    return file.toAbsolutePath().resolveSibling(path);
  }

  /** An escape in a quoted key could spell it too. */
  private static boolean mayBeSet(String text, String key) {
    for (String line : text.split("\n", -1)) {
      if (!line.stripLeading().startsWith("#") && (line.contains(key) || line.contains("\\"))) {
        return true;
      }
    }
    return false;
  }

  /** The key's text, if the whole file is plain and sets it once, before any table. */
  static Optional<String> plainValue(String text, String key) {
    Matcher entry = PlainToml.ENTRY.matcher(text);
    String value = "";
    boolean atTop = true;
    for (int at = 0; at < text.length(); at = entry.end()) {
      if (!entry.region(at, text.length()).lookingAt()) {
        return Optional.empty();
      }
      atTop &= entry.group("table") == null;
      if (key.equals(entry.group("key"))) {
        String quoted = entry.group("string");
        if (!atTop || !value.isEmpty() || quoted == null) {
          return Optional.empty();
        }
        value = quoted;
      }
    }
    String path = value.isEmpty() ? "" : value.substring(1, value.length() - 1).strip();
    return path.isEmpty() ? Optional.empty() : Optional.of(path);
  }
}
