package rollcall.base;

import java.io.IOException;
import java.nio.file.Path;

/** This machine's host name. */
public final class LocalHostName {
  private LocalHostName() {}

  /** As the kernel has it now; empty if it cannot be read. */
  public static String get() {
    try {
      return Text.readFile(Path.of("/proc/sys/kernel/hostname"), 256).strip();
    } catch (IOException e) {
      return "";
    }
  }
}
