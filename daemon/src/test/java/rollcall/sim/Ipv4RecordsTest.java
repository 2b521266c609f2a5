package rollcall.sim;

import static org.assertj.core.api.Assertions.assertThat;
import static rollcall.sim.SimulatedSite.HOUR;
import static rollcall.sim.SimulatedSite.MINUTE;
import static rollcall.sim.SimulatedSite.SECOND;

import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.function.Consumer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.xbill.DNS.Type;
import rollcall.base.Sha256;
import rollcall.config.ConfigException;
import rollcall.net.DhcpIdentities;
import rollcall.net.HostId;
import rollcall.net.IpAddress;
import rollcall.net.IpPrefix;
import rollcall.net.ReverseName;
import rollcall.report.AddressEvidence;
import rollcall.report.AgentReport;
import rollcall.report.ClaimSource;
import rollcall.report.ConfirmedAddress;

/** A records and their PTRs in a zone that rollcall updates. */
class Ipv4RecordsTest {
  private static final String V6 = "2001:db8:3::5";
  private static final String UPDATE = "[resolver.update]\nserver = '[::1]'\nkey_file = 'k'\n";

  private final SimulatedSite site = SimulatedSite.running("");
  private final SimulatedDnsServer dns = site.dns;
  private final SimulatedDhcpServer kea = new SimulatedDhcpServer(dns, "dhcid");
  private final ReportedHost nas = new ReportedHost(site, "nas");

  @Test
  void anAddressComesMovesAndGoesWithItsPtr() {
    nas.has(V6);
    String marker = dns.at("nas._rollcall.home.arpa").get(0);
    nas.has(V6, "192.0.2.7");
    assertThat(dns.addressLines("192."))
        .containsExactly("192.0.2.7 PTR nas.home.arpa", "nas.home.arpa A 192.0.2.7");
    assertThat(dns.at("nas._rollcall.home.arpa"))
        .containsExactly(
            marker.replace(
                " aaaa=",
                " a="
                    + HexFormat.of().formatHex(Sha256.of(TestPackets.bytes("c0000207")), 0, 4)
                    + " aaaa="));
    nas.has("192.0.2.8");
    assertThat(dns.addressLines("nas"))
        .containsExactly("192.0.2.8 PTR nas.home.arpa", "nas.home.arpa A 192.0.2.8");
    nas.has(V6);
    assertThat(dns.at("nas._rollcall.home.arpa")).containsExactly(marker);
    nas.has(V6, "192.0.2.7").forget();
    assertThat(dns.records()).noneMatch(record -> record.toString().contains("nas"));
  }

  @Test
  void anAddressThatPassesToAnotherHostLeavesNothingBehind() {
    nas.has("192.0.2.107");
    site.advance(3 * SECOND);
    nas.has();
    new ReportedHost(site, "tv").has("192.0.2.107");
    site.advance(3 * SECOND);
    assertThat(dns.addressLines("192."))
        .containsExactly("192.0.2.107 PTR tv.home.arpa", "tv.home.arpa A 192.0.2.107");
  }

  @Test
  void aLeasedAddressWaitsThreeSecondsAndItsAaaaDoesNot() {
    nas.has(V6, "192.0.2.107");
    site.advance(1900);
    assertThat(dns.addressLines("nas"))
        .containsExactly(V6 + " PTR nas.home.arpa", "nas.home.arpa AAAA " + V6);
    site.advance(200);
    assertThat(dns.addressLines("192.")).hasSize(2);
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void theDhcpServersAStaysItsOwnAndLaterLeasesAreLeftToIt(boolean dualStack) {
    nas.has(dualStack ? new String[] {V6, "192.0.2.107"} : new String[] {"192.0.2.107"});
    assertThat(kea.lease(nas, "192.0.2.107")).isTrue();
    site.advance(MINUTE);
    site.restart();
    ReportedHost tv = new ReportedHost(site, "tv").has("192.0.2.108");
    new ReportedHost(site, "printer").has("192.0.2.9");
    site.advance(HOUR);
    assertThat(nas.outcome("192.0.2.107"))
        .isEqualTo("yes: published as nas.home.arpa by the DHCP server");
    assertThat(tv.outcome("192.0.2.108")).startsWith("no: ").contains("left to the DHCP server");
    assertThat(dns.addressLines("printer")).hasSize(2);
    assertThat(kea.lease(tv, "192.0.2.108")).isTrue();
    site.loseState();
    site.advance(MINUTE);
    nas.forget();
    tv.forget();
    assertThat(dns.addressLines("192.0.2.10")).hasSize(4);
    assertThat(dns.journal).noneMatch(line -> line.contains("192.0.2.10"));
  }

  @Test
  void leasesAreOursAgainOnceARestartFindsNoneOfTheServersRecords() {
    kea.lease(nas, "192.0.2.107");
    nas.has(V6, "192.0.2.107");
    kea.release(nas, "192.0.2.107");
    nas.has(V6);
    site.restart();
    nas.has(V6, "192.0.2.107");
    site.advance(3 * SECOND);
    assertThat(dns.addressLines("192.")).hasSize(2);
  }

  @Test
  void anAThatTheAdminAddsBesideOursIsNoDhcpServers() {
    nas.has(V6);
    dns.addManualRecord("nas.home.arpa A 192.0.2.7");
    site.advance(MINUTE);
    nas.has(V6, "192.0.2.8");
    new ReportedHost(site, "tv").has("192.0.2.108");
    site.advance(3 * SECOND);
    assertThat(dns.addressLines("192."))
        .containsExactly(
            "192.0.2.108 PTR tv.home.arpa",
            "nas.home.arpa A 192.0.2.7",
            "tv.home.arpa A 192.0.2.108");
    assertThat(nas.outcome("192.0.2.8"))
        .startsWith("no: ")
        .contains("an A that rollcall did not write");
    dns.deleteManualRecord("nas.home.arpa A 192.0.2.7");
    site.advance(10 * SECOND);
    assertThat(dns.addressLines("192.0.2.8")).hasSize(2);
  }

  @Test
  void anAMadeByHandForTheHostGetsItsAaaaBesideItAndIsNeverDoubled() {
    dns.addManualRecord("nas.home.arpa A 192.0.2.7");
    dns.addManualRecord("192.0.2.7 PTR files.example");
    nas.has(V6, "192.0.2.7");
    assertThat(dns.at("nas.home.arpa")).containsExactly("A 192.0.2.7", "AAAA " + V6);
    nas.has(V6, "192.0.2.8");
    assertThat(nas.label()).isEqualTo("nas-2");
    nas.has(V6, "192.0.2.7");
    assertThat(nas.label()).isEqualTo("nas");
    site.loseState();
    site.advance(MINUTE);
    nas.forget();
    assertThat(dns.addressLines("192."))
        .containsExactly("192.0.2.7 PTR files.example", "nas.home.arpa A 192.0.2.7");
    assertThat(dns.addressLines(V6)).isEmpty();
  }

  @Test
  void anotherResolversAInTheMiddleOfAReadIsNoDhcpServers() {
    nas.has(V6, "192.0.2.107");
    dns.beforeQuestion =
        question -> {
          if (SimulatedDnsServer.parse("nas.home.arpa A 192.0.2.107").sameRRset(question)) {
            dns.beforeQuestion = any -> {};
            String marker = "nas._rollcall.home.arpa " + dns.at("nas._rollcall.home.arpa").get(0);
            dns.erase(SimulatedDnsServer.parse(marker)::equals);
            dns.put(
                SimulatedDnsServer.parse(
                    marker.replace(
                        " aaaa=",
                        " a="
                            + HexFormat.of()
                                .formatHex(Sha256.of(TestPackets.bytes("c000026b")), 0, 4)
                            + " aaaa=")));
            dns.put(SimulatedDnsServer.parse("nas.home.arpa A 192.0.2.107"));
          }
        };
    site.advance(10 * SECOND);
    assertThat(site.everPublished(" A ")).isFalse();
    new ReportedHost(site, "tv").has("192.0.2.108");
    site.advance(3 * SECOND);
    assertThat(dns.addressLines("192.")).hasSize(4);
  }

  @Test
  void twoResolversWriteOneAAndEitherRemovesIt() throws ConfigException {
    SimulatedMultiRouterSite campus = new SimulatedMultiRouterSite("", new Random(1));
    IpAddress address = IpAddress.parse("192.0.2.107").orElseThrow();
    Consumer<AgentReport> agent =
        report ->
            campus.channels.stream()
                .filter(
                    channel -> channel.router == campus.routers.get(0) && channel.session != null)
                .forEach(channel -> channel.session.report(report));
    agent.accept(new AgentReport.LinkState("br9", List.of(new IpPrefix(address, 24))));
    agent.accept(
        new AgentReport.HostState(
            "br9",
            nas.mac,
            List.of(new ConfirmedAddress(address, AddressEvidence.LEASED)),
            Map.of(ClaimSource.DHCP4, "nas"),
            DhcpIdentities.UNKNOWN,
            true));
    campus.advance(3500);
    assertThat(campus.dns.addressLines("nas")).hasSize(2);
    campus.advance(10 * MINUTE);
    assertThat(campus.dns.journal).filteredOn(line -> line.contains("192.0.2.107")).hasSize(2);
    campus.servers.get(0).kill();
    campus.advance(10 * SECOND);
    agent.accept(AgentReport.HostState.absent("br9", HostId.of(nas.mac)));
    campus.advance(SECOND);
    assertThat(campus.dns.addressLines("nas")).isEmpty();
  }

  @Test
  void withTheStateLostTheRecordsStayOurs() {
    new ReportedHost(site, "nas").has("192.0.2.6").has();
    nas.has("192.0.2.107");
    site.advance(MINUTE);
    dns.journal.clear();
    site.loseState();
    site.advance(MINUTE);
    assertThat(dns.journal).isEmpty();
    assertThat(nas.label()).isEqualTo("nas-2");
    nas.forget();
    assertThat(dns.addressLines("192.")).isEmpty();
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aBarOnARecordsDelaysNoAaaaAndRenamesNobody(boolean knot) {
    dns.knot = knot;
    dns.barred = record -> record.getType() == Type.A;
    nas.has(V6, "192.0.2.7");
    ReportedHost tv = new ReportedHost(site, "tv").has("192.0.2.8");
    assertThat(dns.addressLines("nas"))
        .containsExactly(V6 + " PTR nas.home.arpa", "nas.home.arpa AAAA " + V6);
    site.advance(HOUR);
    assertThat(tv.label()).isEqualTo("tv");
    assertThat(tv.outcome("192.0.2.8")).startsWith("no: ").contains("refuses");
    assertThat(site.problems())
        .singleElement()
        .asString()
        .contains("grant the key A at *.home.arpa");
    dns.barred = record -> false;
    site.advance(6 * SECOND);
    assertThat(dns.addressLines("192.")).hasSize(4);
    assertThat(site.problems()).isEmpty();
  }

  @Test
  void anAThatCannotBeDeletedKeepsItsMarkerUntilItCan() {
    nas.has(V6, "192.0.2.7");
    dns.barred = record -> record.getType() == Type.A;
    nas.forget();
    assertThat(dns.addressLines("nas")).containsExactly("nas.home.arpa A 192.0.2.7");
    site.restart();
    site.advance(MINUTE);
    dns.barred = record -> false;
    site.advance(6 * SECOND);
    assertThat(dns.records()).noneMatch(record -> record.toString().contains("nas"));
  }

  @Test
  void aFaultOfIpv4EndsWithItsLastAddress() {
    dns.barred = record -> record.getName().subdomain(ReverseName.IN_ADDR_ARPA);
    nas.has(V6, "192.0.2.7", "198.51.100.7");
    site.advance(10 * SECOND);
    assertThat(dns.addressLines(V6)).hasSize(2);
    assertThat(site.problems())
        .satisfiesExactly(
            line -> assertThat(line).contains("2.0.192.in-addr.arpa; allow the key to update PTR"),
            line -> assertThat(line).contains("no reverse zone for 198.51.100.0/24"));
    nas.has(V6);
    site.advance(10 * SECOND);
    assertThat(site.problems()).isEmpty();
  }

  @ParameterizedTest
  @CsvSource({
    "0/25.2.0.192.in-addr.arpa, 7.0/25.2.0.192.in-addr.arpa",
    "guest.home.arpa, ptr7.rev.guest.home.arpa"
  })
  void aCnameAtTheReverseNameIsFollowed(String zone, String target) {
    dns.zones.add(TestPackets.name(zone));
    dns.addManualRecord("192.0.2.7 CNAME " + target);
    nas.has("192.0.2.7");
    assertThat(dns.at(target)).containsExactly("PTR nas.home.arpa");
    dns.erase(record -> record.getType() == Type.PTR);
    site.advance(10 * SECOND);
    assertThat(dns.at(target)).containsExactly("PTR nas.home.arpa");
    site.loseState();
    site.advance(MINUTE);
    site.restart();
    nas.has("192.0.2.8");
    assertThat(dns.at(target)).isEmpty();
    assertThat(site.problems()).isEmpty();
  }

  @ParameterizedTest
  @CsvSource({"64/26, false", "64-26, false", "64-127, false", "64-95, false", "customer, true"})
  void aListedClasslessZoneNeedsNoParent(String label, boolean holdsAny) {
    String zone = label + ".100.51.198.in-addr.arpa";
    dns.zones.add(TestPackets.name(zone));
    site.settings = UPDATE + "[[resolver.update.zone]]\nname = '" + zone + "'";
    site.restart();
    nas.has("198.51.100.70", "198.51.100.7");
    assertThat(dns.at("70." + zone)).containsExactly("PTR nas.home.arpa");
    assertThat(dns.at("7." + zone)).hasSize(holdsAny ? 1 : 0);
    nas.forget();
    assertThat(dns.addressLines("nas")).isEmpty();
  }

  @Test
  void aWildcardCnameIsNotFollowed() {
    dns.addManualRecord("*.2.0.192.in-addr.arpa CNAME any.guest.home.arpa");
    nas.has("192.0.2.7");
    assertThat(dns.addressLines(" PTR nas")).containsExactly("192.0.2.7 PTR nas.home.arpa");
  }
}
