package rollcall.it.compatibility;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.gson.JsonObject;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.extension.RegisterExtension;
import rollcall.it.RealNetwork;
import rollcall.lab.BindServer;
import rollcall.lab.LabDaemon;
import rollcall.lab.LabHost;

/** The current build takes over a release's state folder and zones, and changes nothing in them. */
class StateCompatibilityIT {
  private static final String ABSENT_MAC = "02:00:5e:10:00:99";

  /** A Resolver that lists an Agent also has an identity, and writes its pins in DNS. */
  private static final String SETTINGS =
      """
      [agent]
      interfaces = ['br1']
      %s
      [resolver]
      listen = '[::1]:5370'
      %s
      [[resolver.agent]]
      name = 'branch'
      fingerprint = 'sha256:1111111111111111111111111111111111111111111111111111111111111111'
      """
          + RealNetwork.TO_BIND;

  @RegisterExtension final RealNetwork net = new RealNetwork();

  @ForEachRelease
  void hostsPinsAndZonesSurviveAnUpgrade(Release release) {
    LabDaemon released = release.build().on(net.router);
    net.router.sh("sed -i 's/^options {/& querylog yes;/' named.conf");
    net.bind.start();
    nameHostsThatThenLeave(released);
    nameHostsThatStay(released);
    Map<String, String> listed = listed(released);
    Map<String, String> shown = shown(released);
    String fingerprint = released.run("identity").orFail();
    assertThat(released.daemon().stop("TERM")).isZero();
    List<String> records = net.zone();
    List<String> serials = serials();
    assertThat(records)
        .anyMatch(record -> record.startsWith("pi.home.arpa. DHCID "))
        .anyMatch(record -> record.startsWith("gone._rollcall.home.arpa. TXT "))
        .anyMatch(record -> record.contains("\"pin=spare\""));

    int logged = net.bind.program().log().length();
    LabDaemon current = Build.CURRENT.on(net.router).start();
    awaitAudit(records, logged);

    assertThat(listed(current)).as("hosts").containsAllEntriesOf(listed);
    assertThat(shown(current)).as("show").containsAllEntriesOf(shown);
    assertThat(current.run("identity").orFail()).isEqualTo(fingerprint);
    assertThat(net.zone()).isEqualTo(records);
    assertThat(serials()).isEqualTo(serials);
    assertPinsStillAct(current);
  }

  /** The short timers end with this run, so that no host that is up goes offline by a delay. */
  private void nameHostsThatThenLeave(LabDaemon released) {
    released.configure(SETTINGS.formatted("sweep_interval = '1s'", "offline_after = '6s'")).start();
    LabHost gone = net.join("gone");
    LabHost kept = net.join("laptop");
    released.run("pin", kept.mac(), "kept", "--keep").orFail();
    net.expect("gone", gone);
    net.expect("kept", kept);
    Stream.of(gone, kept).forEach(LabHost::leave);
    RealNetwork.eventually(
        () ->
            assertThat(listed(released))
                .containsEntry(gone.mac() + " state", "\"offline\"")
                .containsEntry(kept.mac() + " state", "\"offline\""));
    assertThat(released.daemon().stop("TERM")).isZero();
  }

  private void nameHostsThatStay(LabDaemon released) {
    released.configure(SETTINGS.formatted("", "")).start();
    LabHost nameless = net.host("host", LabHost.Addressing.EUI64).join();
    LabHost pinned = net.join("Alice's NAS");
    LabHost first =
        net.host("host", LabHost.Addressing.EUI64)
            .join()
            .dhcp4("pi", "-C", "-x", "61:ff000000010004aabbccddeeff");
    net.expect("pi", first);
    LabHost second = net.host("host", LabHost.Addressing.PRIVATE).join().dhcp4("pi");
    net.expect("alices-nas", pinned);
    released.run("pin", pinned.mac(), "vault").orFail();
    released.run("pin", ABSENT_MAC, "spare").orFail();
    net.expect("vault", pinned);
    net.expect("pi-2", second);
    net.expect("host-100003", nameless);
    // From here on, only the state file knows what the hosts call themselves.
    Stream.of(pinned, first, second).forEach(LabHost::stopDhcp4);
    RealNetwork.eventually(
        () -> {
          Map<String, String> values = listed(released);
          assertThat(second.addresses(true))
              .singleElement()
              .satisfies(
                  address ->
                      assertThat(values)
                          .containsEntry(second.mac() + " " + address + " kind", "\"temporary\""));
          assertThat(List.of(nameless, pinned, first, second))
              .allSatisfy(
                  host -> assertThat(values.get(host.mac() + " addresses")).contains("fe80::"));
          assertThat(Json.text(Json.of(released, "status"), "backlog")).isEqualTo("0");
        });
  }

  /**
   * Waits until BIND's query log shows that the daemon has read every marker and PTR back, and has
   * then read the SOA three more times. Whatever it meant to change has been sent by then.
   */
  private void awaitAudit(List<String> records, int logOffset) {
    List<String> queries =
        records.stream()
            .filter(record -> record.contains(" PTR ") || record.contains(" \"mac="))
            .map(record -> record.replaceFirst("^(\\S+)\\. (\\S+) .*", "query: $1 IN $2 "))
            .toList();
    RealNetwork.eventually(
        () -> {
          String log = net.bind.program().log().substring(logOffset);
          assertThat(log).contains(queries);
          int audited = queries.stream().mapToInt(log::indexOf).max().orElseThrow();
          assertThat(log.substring(audited).lines())
              .filteredOn(line -> line.contains("query: home.arpa IN SOA "))
              .hasSizeGreaterThan(2);
        });
  }

  /** No command shows the pin of a host that was never seen, or a pin's keep. */
  private void assertPinsStillAct(LabDaemon current) {
    net.expect("spare", net.lan.host("host", ABSENT_MAC, LabHost.Addressing.EUI64).join());
    current.configure(SETTINGS.formatted("", "random_mac_hold = '1s'")).run("reload").orFail();
    RealNetwork.eventually(() -> assertThat(current.run("show", "gone").status()).isEqualTo(3));
    assertThat(Json.text(Json.of(current, "show kept"), "state")).isEqualTo("offline");
  }

  private static List<JsonObject> hosts(LabDaemon rollcall) {
    return Json.list(Json.of(rollcall, "hosts"), "hosts");
  }

  private static Map<String, String> listed(LabDaemon rollcall) {
    return Json.hostValues(hosts(rollcall));
  }

  private static Map<String, String> shown(LabDaemon rollcall) {
    return Json.hostValues(
        hosts(rollcall).stream()
            .map(host -> Json.of(rollcall, "show " + Json.text(host, "mac")))
            .toList());
  }

  private List<String> serials() {
    List<String> serials =
        Stream.of("home.arpa", BindServer.REVERSE_ZONE)
            .flatMap(zone -> net.bind.dig(zone + " SOA").stream())
            .toList();
    assertThat(serials).hasSize(2);
    return serials;
  }
}
