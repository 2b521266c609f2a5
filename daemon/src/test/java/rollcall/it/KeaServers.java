package rollcall.it;

import rollcall.lab.BindServer;
import rollcall.lab.LabMachine;
import rollcall.lab.LabProcess;

/** Kea's DHCPv4 and DHCPv6 servers on the router, with DHCP-DDNS updating the same BIND. */
public final class KeaServers {
  private KeaServers() {}

  /** Starts DHCP-DDNS, which past its start logs only what has this severity. */
  public static LabProcess startDdns(LabMachine router, String severity) {
    String domain =
        "{\"name\": \"%s.\", \"key-name\": \"rollcall\", \"dns-servers\": [{\"ip-address\":"
            + " \"::1\"}]}";
    return start(
        router,
        "kea-dhcp-ddns",
        "DHCP_DDNS_STARTED",
        """
        {"DhcpDdns": {"tsig-keys": [{"name": "rollcall", "algorithm": "HMAC-SHA256", "secret": "%s"}],
          "forward-ddns": {"ddns-domains": [%s]}, "reverse-ddns": {"ddns-domains": [%s]},
          "loggers": [{"name": "kea-dhcp-ddns", "severity": "INFO", "output_options": [{"output": "stdout"}]},
            {"name": "kea-dhcp-ddns.d2-to-dns", "severity": "%s", "output_options": [{"output": "stdout"}]}]}}
        """
            .formatted(
                router.sh("grep secret tsig.key").split("\"")[1],
                domain.formatted("home.arpa"),
                domain.formatted(BindServer.REVERSE_ZONE)
                    + ","
                    + domain.formatted("2.0.192.in-addr.arpa"),
                severity));
  }

  /** Renewals come every two seconds. */
  static LabProcess startDhcp(LabMachine router, int version) {
    return startDhcp(router, version, "");
  }

  /** With further global settings, each ending in a comma. */
  static LabProcess startDhcp(LabMachine router, int version, String settings) {
    router.sh("ip address replace 192.0.2.1/24 dev br1");
    return start(
        router,
        "kea-dhcp" + version,
        "DHCP" + version + "_STARTED",
        """
        {"Dhcp%d": {"interfaces-config": {"interfaces": ["br1"]}, "renew-timer": 2, %s
          "lease-database": {"type": "memfile", "name": "%s"},
          "dhcp-ddns": {"enable-updates": true}, "ddns-qualifying-suffix": "home.arpa.",
          "subnet%1$d": [{"id": 1, "interface": "br1", "subnet": "%s", "pools": [{"pool": "%s"}]}]}}
        """
            .formatted(
                version,
                version == 6
                    ? "\"server-id\": {\"type\": \"LL\", \"persist\": false},"
                    : "\"ddns-update-on-renew\": true," + settings,
                router.path("leases" + version + ".csv"),
                version == 4 ? "192.0.2.0/24" : "2001:db8:1::/64",
                version == 4 ? "192.0.2.100-192.0.2.199" : "2001:db8:1::1000-2001:db8:1::1fff"));
  }

  private static LabProcess start(LabMachine router, String name, String started, String settings) {
    router.write(name + ".json", settings);
    String folder = router.path(".").normalize().toString();
    LabProcess program =
        router.start(
            name,
            "env",
            "KEA_PIDFILE_DIR=/run",
            "KEA_LOCKFILE_DIR=/run",
            "KEA_LFC_EXECUTABLE=/bin/true",
            "KEA_DHCP_DATA_DIR=" + folder,
            name,
            "-c",
            name + ".json");
    return program.awaitReady(() -> program.log().contains(started));
  }
}
