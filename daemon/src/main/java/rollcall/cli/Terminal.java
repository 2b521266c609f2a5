package rollcall.cli;

import static java.nio.charset.StandardCharsets.US_ASCII;

import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;

/** What is known of the terminal, if output goes to one. */
final class Terminal {
  static final int UNLIMITED = Integer.MAX_VALUE;

  private Terminal() {}

  /** The terminal on a file descriptor, if it is one. */
  static Optional<Path> on(int descriptor) {
    try {
      Path path = Files.readSymbolicLink(Path.of("/proc/self/fd/" + descriptor));
      String name = path.toString();
      return name.startsWith("/dev/pts/")
              || name.startsWith("/dev/tty")
              || name.startsWith("/dev/console")
          ? Optional.of(path)
          : Optional.empty();
    } catch (IOException e) {
      return Optional.empty();
    }
  }

  /**
   * The columns of standard output. A pipe or a file has no limit, so scripts always get
   * everything.
   */
  static int width() {
    Optional<Path> terminal = on(1);
    try {
      if (terminal.isPresent()) {
        Process stty =
            new ProcessBuilder("stty", "size").redirectInput(new File("/proc/self/fd/1")).start();
        String columns =
            new String(stty.getInputStream().readAllBytes(), US_ASCII)
                .strip()
                .replaceFirst(".* ", "");
        return columns.matches("[1-9]\\d{1,3}") ? Integer.parseInt(columns) : 80;
      }
    } catch (IOException e) {
      return 80;
    }
    return UNLIMITED;
  }
}
