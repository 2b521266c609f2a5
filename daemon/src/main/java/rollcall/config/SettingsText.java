package rollcall.config;

import java.io.IOException;
import java.nio.file.Path;
import rollcall.base.Text;

/** Reads a configuration file's text. */
public final class SettingsText {
  private static final int SIZE_LIMIT = 16 << 20;

  private SettingsText() {}

  /** The text of a configuration file. */
  public static String read(Path file) throws ConfigException {
    try {
      return Text.readFile(file, SIZE_LIMIT);
    } catch (IOException e) {
      throw new ConfigException(
          "cannot read the configuration " + file + ": " + Text.cause(e) + ".");
    }
  }
}
