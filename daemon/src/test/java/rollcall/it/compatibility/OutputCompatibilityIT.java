package rollcall.it.compatibility;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.gson.JsonObject;
import com.google.gson.JsonParser;
import java.io.IOException;
import java.nio.file.Files;
import java.util.List;
import java.util.Set;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.junit.jupiter.api.extension.RegisterExtension;
import rollcall.it.BridgedRadioNetwork;
import rollcall.it.RealNetwork;
import rollcall.lab.CommandRunner;
import rollcall.lab.LabDaemon;
import rollcall.lab.LabHost;
import rollcall.lab.LabLan;
import rollcall.lab.LabMachine;
import rollcall.lab.LabProcess;
import rollcall.sim.TestPackets;

/**
 * Runs the same commands against a release and the current build, on a router that has every part
 * turned on, and compares their JSON, exit statuses, exports, markers, metrics and log fields.
 */
class OutputCompatibilityIT {
  /** The absent Resolver and lease file give status and check a fault of each kind to list. */
  private static final String ROUTER_SETTINGS =
      """
      [agent]
      interfaces = ['br2']
      lease_files = ['absent.leases']
      [[agent.resolver]]
      address = '[::1]:5369'
      fingerprint = 'sha256:0000000000000000000000000000000000000000000000000000000000000000'
      [resolver]
      listen = '[::1]:5370'
      [[resolver.agent]]
      name = 'branch'
      fingerprint = 'sha256:1111111111111111111111111111111111111111111111111111111111111111'
      [resolver.update]
      server = '[2001:db8:1::1]'
      key_file = '%s'
      [metrics]
      listen = '[::1]'
      """;

  private static final String ANS = "[ans]\ninterfaces = ['wlan0']\nuser_id = '%s'\n";
  private static final String OVERLAY =
      "[overlay]\nlisten = '[2001:db8:1::%d]'\nzone = '%s'\nkey_file = '%s'\n%s\n";

  @RegisterExtension final RealNetwork net = new RealNetwork();

  private LabMachine router;
  private LabMachine meshPeer;
  private LabHost host;

  @ForEachRelease
  void allThatAReleasePrintedIsStillPrinted(Release release) throws IOException {
    Build released = release.build();
    buildNetwork(released);

    LabDaemon daemon = released.on(router).start();
    Set<String> promised = observe(daemon, daemon);
    assertCovers(promised, released);
    assertThat(daemon.daemon().stop("TERM")).isZero();

    daemon = Build.CURRENT.on(router).start();
    assertThat(missing(promised, observe(daemon, daemon)))
        .as("what the current build no longer gives")
        .isEmpty();
    assertThat(missing(promised, observe(released.on(router), daemon)))
        .as("what the release's client no longer gets from the current daemon")
        .isEmpty();
  }

  private static List<String> missing(Set<String> promised, Set<String> observed) {
    return promised.stream().filter(line -> !observed.contains(line)).toList();
  }

  /** The router is in the middle of a mesh of three. Its peers run the release throughout. */
  private void buildNetwork(Build released) throws IOException {
    net.bind.start();
    BridgedRadioNetwork air = new BridgedRadioNetwork(net.lab, List.of(released.launcher()));
    LabDaemon left =
        air.addMeshNode().configure(BridgedRadioNetwork.meshSettings(1) + ANS.formatted("left"));
    LabDaemon middle = air.addMeshNode();
    LabDaemon right = air.addMeshNode().configure(BridgedRadioNetwork.meshSettings(3));
    air.chain(0, 1, 2);

    router = middle.machine();
    net.lan.connect(router, "wan");
    router.sh("ip address add 2001:db8:1::2/64 dev wan nodad; ip link set wan up");
    host =
        new LabLan(net.lab, router, 2).host("host", "02:00:5e:10:00:21", LabHost.Addressing.EUI64);
    var key = net.bind.keyFile();
    middle.configure(
        ROUTER_SETTINGS.formatted(key)
            + BridgedRadioNetwork.meshSettings(2)
            + ANS.formatted("middle")
            + OVERLAY.formatted(2, "near.corp.example", key, "join = ['[2001:db8:1::1]']"));
    net.router.write("site.zone", "www 0 AAAA 2001:db8:f::80\n");
    LabDaemon site =
        released
            .on(net.router)
            .configure(OVERLAY.formatted(1, "corp.example", key, "zone_file = 'site.zone'"));
    BridgedRadioNetwork.start(List.of(left, right, site));
    meshPeer = left.machine();

    var mac = TestPackets.mac("00:00:5e:00:53:01");
    Files.write(
        router.path("in.pcap"),
        TestPackets.pcap(
            1,
            TestPackets.dhcp4(mac, "tv"),
            TestPackets.dad(mac, TestPackets.address("2001:db8:2:0:200:5eff:fe00:5301"))));
  }

  /** Names a host, runs every command, and forgets the host again. */
  private Set<String> observe(LabDaemon client, LabDaemon daemon) {
    OutputSchema schema = new OutputSchema();
    int logged = daemon.daemon().log().length();
    net.expect("nas", host.join().dhcp4("nas"));
    host.stopDhcp4();
    schema.addMarker(String.join(" ", net.bind.dig("nas._rollcall.home.arpa TXT")));

    observeSettled(
        schema,
        client,
        "hosts",
        hosts -> assertThat(hosts.toString()).contains("fe80::5eff:fe10:21"));
    observeSettled(
        schema,
        client,
        "status",
        status -> assertThat(status.toString()).contains("5369", "\"healthy\":false"));
    for (String name :
        List.of(
            "nas.home.arpa",
            "left.adhoc",
            "n3.mesh.example",
            "www.corp.example",
            "-x 2001:db8:2::5eff:fe10:21")) {
      observeSettled(
          schema,
          client,
          "lookup " + name,
          found -> assertThat(Json.list(found, "records")).isNotEmpty());
    }
    observeRoutes(schema, client);
    observeText(schema, client);
    Stream.of(
            "show nas",
            "export",
            "identity",
            "check",
            "reload",
            "replay in.pcap",
            "pin " + host.mac() + " vault --keep",
            "show vault",
            "unpin " + host.mac(),
            "unpin " + host.mac() + " --no-such-flag",
            "show nobody")
        .forEach(command -> observeJson(schema, client, command));
    observeReloadThatNeedsRestart(schema, client);
    schema.addMetrics(router.sh("curl -sSfg --noproxy '*' [::1]:9370/metrics"));

    host.leave();
    observeJson(schema, client, "forget " + host.mac());
    RealNetwork.eventually(
        () -> assertThat(net.zone()).noneMatch(record -> record.contains("fe10:21")));
    schema.addLog(daemon.daemon().log().substring(logged));
    return schema.lines();
  }

  private static void observeJson(OutputSchema schema, LabDaemon client, String command) {
    CommandRunner.Result result = client.run((command + " --json").split(" "));
    schema.add(command + " exits with " + result.status());
    if (!result.out().isEmpty()) {
      schema.addJson(command + " --json: ", JsonParser.parseString(result.out()));
    }
  }

  /** Repeats a command until its answer is settled, and takes that answer. */
  private static void observeSettled(
      OutputSchema schema, LabDaemon client, String command, Consumer<JsonObject> settled) {
    RealNetwork.eventually(
        () -> {
          JsonObject answer = Json.of(client, command);
          settled.accept(answer);
          schema.addJson(command + " --json: ", answer);
        });
  }

  /** Only a new discovery through the router gives its routes precursors. Traffic keeps them. */
  private void observeRoutes(OutputSchema schema, LabDaemon client) {
    RealNetwork.eventually(
        () -> assertThat(meshPeer.sh("ip -6 route show 2001:db8:a::3")).isEmpty());
    LabProcess ping = meshPeer.start("ping", "ping", "-i", "0.5", "2001:db8:a::3");
    observeSettled(schema, client, "routes", OutputCompatibilityIT::assertRoutesAreSettled);
    ping.stop("INT");
  }

  private static void assertRoutesAreSettled(JsonObject routes) {
    assertThat(routes.toString())
        .contains(
            "\"state\":\"valid\"",
            "\"precursors\":[\"",
            "\"type\":\"self\"",
            "\"type\":\"tree\"",
            "\"type\":\"cached\"")
        .doesNotContainPattern("\"unreachable_seconds\":\\d");
  }

  /** Programs read these line by line. Tables are for people, and need only show the facts. */
  private static void observeText(OutputSchema schema, LabDaemon client) {
    for (String command : List.of("export --format hosts", "export --format zone", "identity")) {
      client
          .run(command.split(" "))
          .orFail()
          .lines()
          .forEach(line -> schema.add(command + ": " + line));
    }
    assertThat(client.run("hosts").orFail()).contains("nas.home.arpa");
    assertThat(client.run("show", "nas").orFail()).contains("2001:db8:2::5eff:fe10:21");
    assertThat(client.run("lookup", "nas.home.arpa").orFail()).contains("2001:db8:2::5eff:fe10:21");
    assertThat(client.run("status").orFail()).contains("br2");
    assertThat(client.run("routes").orFail()).contains("2001:db8:a::1", "near.corp.example");
  }

  private void observeReloadThatNeedsRestart(OutputSchema schema, LabDaemon client) {
    router.sh("sed 's/^\\[agent]$/&\\nprobe = false/' -i.usual rollcall.toml");
    observeJson(schema, client, "reload");
    router.sh("mv rollcall.toml.usual rollcall.toml");
  }

  /** A comparison proves little if the release was not made to print everything. */
  private void assertCovers(Set<String> promised, Build released) {
    HelpPages.flagsByCommand(released, router)
        .forEach(
            (command, flags) -> {
              if (flags.contains("--json")) {
                assertThat(promised)
                    .as("JSON from %s", command)
                    .anyMatch(line -> line.startsWith(command + " ") && line.contains("--json: ."));
              }
            });
    assertThat(promised)
        .contains(
            "status --json: .problems[] is a string",
            "status --json: .agents[].connected is a boolean",
            "status --json: .resolvers[].connected is a boolean",
            "reload --json: .needs_restart[] is a string",
            "replay in.pcap --json: .hosts[].addresses[].address is a string",
            "lookup left.adhoc --json: .way can be \"ans\"",
            "lookup n3.mesh.example --json: .way can be \"aodv\"",
            "lookup www.corp.example --json: .way can be \"overlay\"",
            "show nobody exits with 3",
            "metric rollcall_sign_to_dns_seconds histogram",
            "sample rollcall_messages_total way=\"overlay\"",
            "sample rollcall_agent_up agent=\"branch\"",
            "marker pinned=no",
            "log added reason",
            "log removed reason");
  }
}
