package rollcall.sim;

import static org.assertj.core.api.Assertions.assertThat;
import static rollcall.sim.SimulatedSite.HOUR;
import static rollcall.sim.SimulatedSite.MINUTE;
import static rollcall.sim.SimulatedSite.SECOND;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.xbill.DNS.Type;
import rollcall.net.DhcpIdentity;
import rollcall.net.NameSource;

/** One name for a DHCP server's A and our AAAA, with each style of guard. */
class DhcpGuardTest {
  private static final String GUARD =
      "[resolver.update]\nserver = '[::1]'\nkey_file = 'k'\ndhcp_guard = '%s'";

  private final SimulatedSite site = SimulatedSite.running("");
  private final SimulatedDnsServer dns = site.dns;
  private final ReportedHost first = new ReportedHost(site, "DESKTOP-AB12");
  private final ReportedHost second = new ReportedHost(site, "Office-PC");

  private void configure(String style) {
    site.settings = GUARD.formatted(style);
    site.restart();
  }

  @ParameterizedTest
  @ValueSource(strings = {"dhcid", "dhcid-mac", "dhcid-as-sent", "txt"})
  void withTheStyleSetWeMayComeFirst(String style) {
    configure(style);
    SimulatedDhcpServer server = new SimulatedDhcpServer(dns, style);
    first.has("2001:db8:3::1");
    assertThat(server.lease(first, "192.0.2.101")).isTrue();
    site.advance(MINUTE);
    server.release(first, "192.0.2.101");
    first.forget();
    assertThat(dns.records()).noneMatch(record -> record.toString().contains("desktop"));
  }

  @ParameterizedTest
  @ValueSource(strings = {"dhcid", "dhcid-mac", "dhcid-as-sent", "txt"})
  void theStyleIsLearntRememberedAndAppliedToOurEarlierGuards(String style) {
    SimulatedDhcpServer server = new SimulatedDhcpServer(dns, style);
    second.has("2001:db8:3::2");
    server.lease(first, "192.0.2.101");
    first.has("2001:db8:3::1");
    assertThat(dns.at("desktop-ab12.home.arpa"))
        .containsExactly("A 192.0.2.101", "AAAA 2001:db8:3::1", server.guard(first));
    assertThat(dns.at("office-pc.home.arpa"))
        .containsExactly("AAAA 2001:db8:3::2", server.guard(second));
    server.release(first, "192.0.2.101");
    first.forget();
    site.restart();
    ReportedHost third = new ReportedHost(site, "Laptop").has("2001:db8:3::3");
    assertThat(server.lease(third, "192.0.2.103")).isTrue();
  }

  @ParameterizedTest
  @CsvSource({
    "dhcid-mac, auto",
    "dhcid-mac, dhcid",
    "txt, dhcid",
    "dhcid-as-sent, txt",
    "dhcid, dhcid-mac"
  })
  void theServersGuardOutlastsAReleaseWhateverTheSetting(String style, String setting) {
    configure(setting);
    SimulatedDhcpServer server = new SimulatedDhcpServer(dns, style);
    server.lease(first, "192.0.2.101");
    first.has("2001:db8:3::1");
    server.release(first, "192.0.2.101");
    site.advance(MINUTE);
    site.restart();
    first.has("2001:db8:3::1", "2001:db8:3::11");
    assertThat(server.lease(first, "192.0.2.101")).isTrue();
  }

  @Test
  void aServersGuardForAnIdentifierThatIsGoneDoesNotCostTheHostItsA() {
    SimulatedDhcpServer server = new SimulatedDhcpServer(dns, "dhcid");
    first.identity = DhcpIdentity.ofClientId(TestPackets.bytes("ff 00000001 0004aabb"));
    server.lease(first, "192.0.2.101");
    first.has("2001:db8:3::1");
    server.release(first, "192.0.2.101");
    first.identity = DhcpIdentity.ofClientId(TestPackets.bytes("ff 00000001 0004ccdd"));
    first.has("2001:db8:3::1");
    assertThat(server.lease(first, "192.0.2.101")).isTrue();
  }

  @Test
  void oneOddGuardDoesNotSwingTheStyle() {
    SimulatedDhcpServer server = new SimulatedDhcpServer(dns, "dhcid");
    server.lease(first, "192.0.2.101");
    first.has("2001:db8:3::1");
    new SimulatedDhcpServer(dns, "dhcid-mac").lease(second, "192.0.2.102");
    second.has("2001:db8:3::2");
    ReportedHost third = new ReportedHost(site, "laptop").has("2001:db8:3::3");
    dns.journal.clear();
    site.advance(HOUR);
    assertThat(dns.journal).isEmpty();
    assertThat(server.lease(third, "192.0.2.103")).isTrue();
  }

  @Test
  void withNoGrantForTxtTheServerComesFirstAndTheLogSaysWhatToGrant() {
    SimulatedDhcpServer server = new SimulatedDhcpServer(dns, "txt");
    dns.barred =
        record ->
            record.getType() == Type.TXT && !record.getName().toString().contains("_rollcall");
    server.lease(first, "192.0.2.101");
    first.has("2001:db8:3::1");
    second.has("2001:db8:3::2");
    SimulatedHost printer = site.lan.join(site.host("").named("printer", NameSource.MDNS));
    site.advance(10 * SECOND);
    assertThat(site.nameOf(printer)).isEqualTo("printer");
    assertThat(site.problems()).singleElement().asString().contains("grant the key TXT");
    assertThat(second.outcome("2001:db8:3::2")).startsWith("no: ").contains("grant the key TXT");
    assertThat(server.lease(second, "192.0.2.102")).isTrue();
    site.advance(10 * SECOND);
    assertThat(dns.at("office-pc.home.arpa")).contains("A 192.0.2.102", "AAAA 2001:db8:3::2");
    dns.barred = record -> false;
    site.advance(10 * SECOND);
    assertThat(dns.at("printer.home.arpa")).anyMatch(line -> line.startsWith("TXT 00"));
    assertThat(site.problems()).isEmpty();
  }

  @ParameterizedTest
  @ValueSource(strings = {"dhcid", "txt"})
  void aNameStaysTakenWhileTheServersRecordsForAnotherMacStand(String style) {
    SimulatedDhcpServer server = new SimulatedDhcpServer(dns, style);
    server.lease(first, "192.0.2.101");
    first.has("2001:db8:3::1");
    dns.up = false;
    first.forget();
    ReportedHost heir = new ReportedHost(site, first.name).has("2001:db8:3::1", "192.0.2.101");
    dns.up = true;
    site.advance(MINUTE);
    assertThat(heir.label()).isEqualTo("desktop-ab12-2");
    server.release(first, "192.0.2.101");
    site.advance(10 * SECOND);
    assertThat(heir.label()).isEqualTo("desktop-ab12");
  }
}
