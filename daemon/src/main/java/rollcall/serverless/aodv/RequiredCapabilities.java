package rollcall.serverless.aodv;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFileAttributes;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.TreeMap;
import rollcall.setup.ServiceUser;

/** The rights that a mesh router needs, as in capabilities(7). */
final class RequiredCapabilities {
  private static final Map<String, Integer> BITS =
      new TreeMap<>(Map.of("CAP_NET_BIND_SERVICE", 10, "CAP_NET_ADMIN", 12, "CAP_NET_RAW", 13));

  private RequiredCapabilities() {}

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
      unit = ServiceUser.unitProperty("AmbientCapabilities").toUpperCase(Locale.ROOT);
    } catch (IOException e) {
      // Then there is no unit to go by.
    }
    List<String> missing = new ArrayList<>();
    for (Map.Entry<String, Integer> capability : BITS.entrySet()) {
      if (((own >> capability.getValue()) & 1) == 0
          || (!unit.isEmpty() && !unit.contains(capability.getKey()))) {
        missing.add(capability.getKey());
      }
    }
    return missing;
  }

  /** Fails if the service's user could not open a device that this process, as root, can. */
  static void requireOpenToService(Path device) throws IOException {
    String user = ServiceUser.unitProperty("User");
    PosixFileAttributes file = Files.readAttributes(device, PosixFileAttributes.class);
    String mode = PosixFilePermissions.toString(file.permissions());
    int own =
        file.owner().getName().equals(user)
            ? 0
            : file.group().getName().equals(ServiceUser.unitProperty("Group")) ? 3 : 6;
    if (!user.isEmpty() && !user.equals("root") && !mode.startsWith("rw", own)) {
      throw new IOException("the service's user " + user + " may not open " + device);
    }
  }
}
