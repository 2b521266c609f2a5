package rollcall.it;

import java.util.Map;
import java.util.stream.Collectors;
import rollcall.lab.LabProcess;

/** Knot DNS in BIND's place on the router, with the same zone files. */
final class KnotServer {
  private KnotServer() {}

  /** Starts it with an ACL for these types, and with these zones, each with that ACL or none. */
  static LabProcess start(RealNetwork net, String types, Map<String, Boolean> zones) {
    net.router.sh("grep -q '^key:' tsig.key || keymgr -t rollcall hmac-sha256 > tsig.key");
    configure(net, types, zones);
    return net.router
        .start("knot", "knotd", "-c", "knot.conf")
        .awaitReady(() -> !net.bind.dig("home.arpa SOA").isEmpty());
  }

  /** Writes its settings, which it reads again on HUP. */
  static void configure(RealNetwork net, String types, Map<String, Boolean> zones) {
    net.router.write(
        "knot.conf",
        """
        server:
          rundir: /run
          listen: ::1@53
        database:
          storage: /run
        include: tsig.key
        acl:
          - id: rollcall
            key: rollcall
            action: [update, transfer]
            update-type: [%s]
        template:
          - id: default
            storage: %s
        zone:
        """
                .formatted(types, net.router.path("."))
            + zones.entrySet().stream()
                .map(
                    zone ->
                        "  - domain: "
                            + zone.getKey()
                            + (zone.getValue() ? "\n    acl: rollcall\n" : "\n"))
                .collect(Collectors.joining()));
  }
}
