package rollcall.lab;

import java.util.List;
import java.util.Optional;

/** The programs that the demo runs, which the package does not depend on. */
public final class DemoPrograms {
  private static final List<String> PROGRAMS =
      List.of(
          "unshare",
          "nsenter",
          "ip",
          "named",
          "tsig-keygen",
          "dig",
          "radvd",
          "dnsmasq",
          "busybox",
          "dhclient",
          "avahi-daemon",
          "systemd-resolved");

  private DemoPrograms() {}

  /**
   * What to say if any is missing. Installing them would start servers, so it advises a checkout.
   */
  public static Optional<String> problem() {
    List<String> missing = CommandRunner.missing(PROGRAMS);
    return missing.isEmpty()
        ? Optional.empty()
        : Optional.of(
            "the demo needs these programs, which this machine lacks: "
                + String.join(", ", missing)
                + ". Run \"sudo bin/rollcall demo\" in a checkout, which unpacks them without"
                + " installing or starting any.");
  }
}
