package rollcall.service;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.TreeMap;

/** The rights that a mesh router needs, as in capabilities(7). */
final class Capabilities {
  private static final Map<String, Integer> BITS =
      new TreeMap<>(Map.of("CAP_NET_BIND_SERVICE", 10, "CAP_NET_ADMIN", 12, "CAP_NET_RAW", 13));

  private Capabilities() {}

  /** Those that this process lacks or, where systemd has the unit, that the service would. */
  static List<String> missing() {
    long own = 0;
    String unit = "";
    try {
      own =
          Files.readAllLines(Path.of("/proc/self/status")).stream()
              .filter(line -> line.startsWith("CapEff:"))
              .mapToLong(line -> Long.parseUnsignedLong(line.substring(7).strip(), 16))
              .sum();
      if (Files.isDirectory(Path.of("/run/systemd/system"))) {
        Process systemctl =
            new ProcessBuilder(
                    "systemctl", "show", "--value", "--property=AmbientCapabilities", "rollcall")
                .start();
        unit =
            new String(systemctl.getInputStream().readAllBytes(), UTF_8)
                .strip()
                .toUpperCase(Locale.ROOT);
      }
    } catch (IOException e) {
      // Then there is no unit to go by.
    }
    List<String> missing = new ArrayList<>();
    for (Map.Entry<String, Integer> right : BITS.entrySet()) {
      if (((own >> right.getValue()) & 1) == 0
          || (!unit.isEmpty() && !unit.contains(right.getKey()))) {
        missing.add(right.getKey());
      }
    }
    return missing;
  }
}
