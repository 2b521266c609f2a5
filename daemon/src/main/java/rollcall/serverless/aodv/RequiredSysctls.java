package rollcall.serverless.aodv;

import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import rollcall.base.Text;

/** The kernel settings that a mesh router needs. The daemon only reads them. */
final class RequiredSysctls {
  private RequiredSysctls() {}

  /** The commands' words for each one that is wrong, as in {@code net.ipv4.ip_forward=1}. */
  static List<String> missing(AodvNodeSettings nodeSettings) {
    boolean v4 = nodeSettings.prefixes().stream().anyMatch(prefix -> prefix.base().isV4());
    List<String> missing = new ArrayList<>();
    if (nodeSettings.prefixes().stream().anyMatch(prefix -> !prefix.base().isV4())
        && read("ipv6", "all", "forwarding") == 0) {
      missing.add("net.ipv6.conf.all.forwarding=1");
    }
    for (String link : v4 ? nodeSettings.interfaces() : List.<String>of()) {
      if (read("ipv4", link, "forwarding") == 0 && !missing.contains("net.ipv4.ip_forward=1")) {
        missing.add("net.ipv4.ip_forward=1");
      }
      // The strict filter drops all from a neighbour that has no route yet. The higher of the two
      // values counts.
      if (Math.max(read("ipv4", link, "rp_filter"), read("ipv4", "all", "rp_filter")) == 1) {
        missing.add(name(link, "rp_filter") + "=2");
      }
      // A redirect names a node that the sender may not hear.
      if (read("ipv4", link, "accept_redirects") == 1
          && read("ipv4", "all", "accept_redirects") == 1) {
        missing.add(name(link, "accept_redirects") + "=0");
      }
    }
    return missing;
  }

  /** Those that stop redirects, which the kernel sends if either of two settings says so. */
  static List<String> againstRedirects(AodvNodeSettings nodeSettings) {
    if (nodeSettings.prefixes().stream().noneMatch(prefix -> prefix.base().isV4())) {
      return List.of();
    }
    return Stream.concat(Stream.of("all"), nodeSettings.interfaces().stream())
        .filter(link -> read("ipv4", link, "send_redirects") > 0)
        .map(link -> name(link, "send_redirects") + "=0")
        .toList();
  }

  private static String name(String link, String setting) {
    return "net.ipv4.conf." + link.replace('.', '/') + "." + setting;
  }

  /** Minus one where there is no such interface. */
  private static int read(String version, String link, String setting) {
    try {
      return Integer.parseInt(
          Text.readFile(Path.of("/proc/sys/net", version, "conf", link, setting), 64).strip());
    } catch (IOException | NumberFormatException e) {
      return -1;
    }
  }
}
