package rollcall.it.compatibility;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.assertj.core.api.Assertions.assertThat;

import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.Base64;
import java.util.HexFormat;
import java.util.LinkedHashMap;
import java.util.Map;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.extension.RegisterExtension;
import rollcall.it.NmbdServer;
import rollcall.it.RealNetwork;
import rollcall.lab.LabDaemon;
import rollcall.lab.LabHost;
import rollcall.lab.LabLan;
import rollcall.lab.LabProcess;

/** An Agent and a Resolver work together when one is a release and the other the current build. */
class ChannelCompatibilityIT {
  private static final String CLIENT_ID = "0102005e1000aa";
  private static final String PLUG_MAC = "02:00:5e:20:00:01";

  @RegisterExtension final RealNetwork net = new RealNetwork();

  /** The hosts on the Agent's LAN, by the name that each must get. */
  private final Map<String, LabHost> hosts = new LinkedHashMap<>();

  private LabDaemon agent;
  private LabDaemon resolver;
  private LabLan lan;
  private LabProcess nmbd;

  @ForEachRelease
  void aReleasedAgentReportsToTheCurrentResolver(Release release) throws NoSuchAlgorithmException {
    start(release.build(), Build.CURRENT);
    joinHosts();
    expectHostsInDns();
    expectSameTable(agent, resolver);
    expectNamesToSurviveAnAgentRestart();
    expectSameTable(agent, resolver);
  }

  @ForEachRelease
  void theCurrentAgentReportsToAReleasedResolver(Release release) throws NoSuchAlgorithmException {
    start(Build.CURRENT, release.build());
    joinHosts();
    expectHostsInDns();
    expectSameTable(resolver, agent);
    expectNamesToSurviveAnAgentRestart();
    expectSameTable(resolver, agent);
  }

  @ForEachRelease
  @Tag("slow")
  void aReleasedResolverIsSparedTheAgentsIpv4(Release release) {
    start(Build.CURRENT, "ipv4 = true\nsweep_interval = '5s'", release.build(), "");
    LabHost files = joinIpv4Hosts(agent, lan);
    net.expect("files", files);
    expectOnlyTheIpv6Host(resolver, files);
    assertThat(net.zone()).noneMatch(line -> line.contains("192.0.2.") || line.contains("plug"));

    // The same Agent then gives a new Resolver all that it held back.
    assertThat(resolver.daemon().stop("TERM")).isZero();
    net.router.sh("sed -i \"s|^prefixes = .|&'192.0.2.0/24', |\" rollcall.toml");
    resolver = Build.CURRENT.on(net.router).start();
    expectIpv4InDns(files);

    // The name that the release knew as LLMNR's does not outlast NetBIOS's.
    nmbd.stop("TERM");
    files.machine().sh("busybox hostname archive");
    NmbdServer.start(files);
    net.expect("archive", files);
    assertThat(table(resolver)).containsEntry(files.mac() + " source", "\"netbios\"");
  }

  @ForEachRelease
  @Tag("slow")
  void aReleasedAgentIsSparedTheResolversIpv4(Release release) {
    start(release.build(), "", Build.CURRENT, "[agent]\ninterfaces = ['br1']\nipv4 = true\n");
    LabHost files = joinIpv4Hosts(resolver, net.lan);
    expectIpv4InDns(files);
    expectOnlyTheIpv6Host(agent, files);
  }

  /** Joins a host with IPv4 alone and one whose only name is NetBIOS's, and returns the latter. */
  private LabHost joinIpv4Hosts(LabDaemon watcher, LabLan on) {
    watcher.machine().sh("ip address add 192.0.2.1/24 dev " + on.bridge());
    LabHost.awaitAvahi(
        on.host("plug", PLUG_MAC, LabHost.Addressing.EUI64)
            .withoutIpv6()
            .withIpv4("192.0.2.9")
            .join()
            .startAvahi());
    LabHost files =
        on.host("files", "02:00:5e:20:00:02", LabHost.Addressing.EUI64)
            .withIpv4("192.0.2.30")
            .join();
    nmbd = NmbdServer.start(files);
    return files;
  }

  private void expectIpv4InDns(LabHost files) {
    net.expect("files", files);
    RealNetwork.eventually(
        () ->
            assertThat(net.zone())
                .contains("files.home.arpa. A 192.0.2.30", "plug.home.arpa. A 192.0.2.9"));
  }

  /** A release hangs up on a value that it does not know, so a later host shows that it has not. */
  private void expectOnlyTheIpv6Host(LabDaemon released, LabHost files) {
    LabHost late = plugIn("late", LabHost.Addressing.EUI64).dhcp4("late");
    net.expect("late", late);
    RealNetwork.eventually(
        () ->
            assertThat(table(released))
                .containsEntry(late.mac() + " name", "\"late\"")
                .containsEntry(files.mac() + " name", "\"files\"")
                .containsEntry(files.mac() + " source", "\"llmnr\"")
                .doesNotContainKey(PLUG_MAC + " name"));
    assertThat(agent.daemon().log() + resolver.daemon().log()).doesNotContain("WARN", "ERROR");
  }

  /** One of each kind of host that the channel describes. Further kinds go here. */
  private void joinHosts() {
    plugIn("printer", LabHost.Addressing.EUI64).dhcp4("printer", "-C", "-x", "61:" + CLIENT_ID);
    plugIn("phone", LabHost.Addressing.PRIVATE).dhcp4("phone");
    plugIn("desktop", LabHost.Addressing.OPAQUE).startResolved();
    plugIn("host-100004", LabHost.Addressing.EUI64);
  }

  private LabHost plugIn(String name, LabHost.Addressing addressing) {
    LabHost host = lan.host(name, "02:00:5e:10:00:%02x".formatted(hosts.size() + 1), addressing);
    hosts.put(name, host);
    return host.join();
  }

  private void start(Build agentBuild, Build resolverBuild) {
    start(agentBuild, "", resolverBuild, "");
  }

  /** With further lines for the Agent's [agent], and further tables for the Resolver. */
  private void start(
      Build agentBuild, String agentLines, Build resolverBuild, String resolverTables) {
    net.bind.start();
    resolver = resolverBuild.on(net.router).configure("");
    agent = agentBuild.on(net.addNeighbour("branch", 2).machine());
    lan = new LabLan(net.lab, agent.machine(), 2);
    String agentFingerprint = agent.run("identity").orFail().strip();
    String resolverFingerprint = resolver.run("identity").orFail().strip();
    resolver
        .configure(
            """
            [resolver]
            listen = '[::]:5370'
            [[resolver.agent]]
            name = 'branch'
            fingerprint = '%s'
            prefixes = ['2001:db8:2::/64']
            """
                    .formatted(agentFingerprint)
                + resolverTables
                + RealNetwork.TO_BIND)
        .start();
    agent
        .configure(
            """
            [agent]
            interfaces = ['br2']
            %s
            [[agent.resolver]]
            address = '[2001:db8:1::1]'
            fingerprint = '%s'
            """
                .formatted(agentLines, resolverFingerprint))
        .start();
    agent.run("check").orFail();
  }

  private void expectHostsInDns() throws NoSuchAlgorithmException {
    hosts.forEach(net::expect);
    String dhcid = dhcidOfThePrinter();
    LabHost phone = hosts.get("phone");
    RealNetwork.eventually(
        () -> {
          assertThat(net.zone()).contains("printer.home.arpa. DHCID " + dhcid);
          Map<String, String> table = table(resolver);
          assertThat(table)
              .containsEntry(phone.mac() + " source", "\"dhcp\"")
              .containsEntry(hosts.get("desktop").mac() + " source", "\"llmnr\"");
          assertThat(phone.addresses(true))
              .map(address -> table.get(phone.mac() + " " + address + " kind"))
              .containsExactly("\"temporary\"");
        });
  }

  /** RFC 4701, section 3.3: identifier type 1, digest type 1, and the digest. */
  private static String dhcidOfThePrinter() throws NoSuchAlgorithmException {
    HexFormat hex = HexFormat.of();
    MessageDigest sha256 = MessageDigest.getInstance("SHA-256");
    sha256.update(hex.parseHex(CLIENT_ID));
    byte[] digest = sha256.digest("\7printer\4home\4arpa\0".getBytes(US_ASCII));
    return Base64.getEncoder().encodeToString(hex.parseHex("000101" + hex.formatHex(digest)));
  }

  /** A new Agent knows of past DHCP only what the Resolver tells it. */
  private void expectNamesToSurviveAnAgentRestart() {
    hosts.values().forEach(LabHost::stopDhcp4);
    assertThat(agent.daemon().stop("TERM")).isZero();
    agent.start();
    plugIn("late", LabHost.Addressing.EUI64).dhcp4("late");
    net.expect("late", hosts.get("late"));
    hosts.forEach(net::expect);
  }

  /** The Agent's copy and the Resolver's table agree in all that the release shows. */
  private void expectSameTable(LabDaemon released, LabDaemon current) {
    RealNetwork.eventually(
        () -> {
          Map<String, String> table = table(released);
          hosts.forEach(
              (name, host) ->
                  assertThat(table).containsEntry(host.mac() + " name", '"' + name + '"'));
          assertThat(table(current)).containsAllEntriesOf(table);
        });
  }

  private static Map<String, String> table(LabDaemon rollcall) {
    return Json.hostValues(Json.list(Json.of(rollcall, "hosts"), "hosts"));
  }
}
