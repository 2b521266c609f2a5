package rollcall.sim;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.xbill.DNS.Name;
import org.xbill.DNS.Type;
import rollcall.agent.InterfaceState;
import rollcall.net.HostLabel;
import rollcall.net.IpAddress;
import rollcall.records.WriteAheadEntry;

class PublicNameTest {
  private static final String MAC = "00:00:5e:00:53:01";
  private static final String PUBLIC = "nas.example.com";
  private static final IpAddress NEW_ROUTER = TestPackets.address("2001:db8:7::1");
  private static final IpAddress ULA_ROUTER = TestPackets.address("fd00:1::1");

  private SimulatedSite site;
  private SimulatedHost nas;

  private static String pin(String publicName) {
    return "[[resolver.host]]\nname = 'nas'\nmac = ['"
        + MAC
        + "', '00:00:5e:00:53:02']\n"
        + (publicName.isEmpty() ? "" : "public_name = '" + publicName + "'\n")
        + "[resolver.update]\nserver = '[::1]'\nkey_file = 'k'\n";
  }

  private void start(String settings, String... byHand) {
    site = new SimulatedSite(settings);
    site.dns.zones.add(TestPackets.name("example.com"));
    site.dns.addManualRecord("example.com NS ns.example.net.");
    Stream.of(byHand).forEach(site.dns::addManualRecord);
    site.start();
    site.advance(3 * SimulatedSite.SECOND);
    nas = site.joined(site.host(""));
  }

  private void reconfigure(String settings) {
    site.settings = settings;
    site.restart();
    site.advance(SimulatedSite.MINUTE);
  }

  private String lanName(SimulatedHost host) {
    return site.dns.addressLines(".home.arpa " + aaaa(host)).stream()
        .map(line -> line.split("\\.")[0])
        .collect(Collectors.joining(","));
  }

  private String aaaa(SimulatedHost host) {
    return "AAAA " + host.eui64(site.lan.prefix);
  }

  private List<String> outsideTheLan() {
    return site.dns.lines(Type.AAAA, Type.TXT, Type.DHCID).stream()
        .filter(line -> line.contains("example.com "))
        .toList();
  }

  private void addPrefix(IpAddress router) {
    site.lan.routerAddresses.add(new InterfaceState.OwnAddress(router, 64, false, false));
    site.lan.update();
    site.lan.configure(nas, nas.eui64(router.high()), 0);
    site.advance(3 * SimulatedSite.SECOND);
  }

  private void deprecateTheFirstPrefix(boolean deprecated) {
    site.lan.routerAddresses.replaceAll(
        own ->
            own.address().high() == site.lan.prefix
                ? new InterfaceState.OwnAddress(own.address(), 64, deprecated, false)
                : own);
    site.lan.update();
    site.advance(100);
  }

  @ParameterizedTest
  @CsvSource({
    "nas.example.com, nas._rollcall.example.com",
    "example.com, _apex._rollcall.example.com",
    "nas.a.b.example.com, nas._rollcall.a.b.example.com",
    "www.home.arpa, www._rollcall.home.arpa",
    "nas.out.home.arpa, nas._rollcall.out.home.arpa",
    "guest.home.arpa, _apex._rollcall.guest.home.arpa"
  })
  void itHasAaaaAloneAndGoesWithTheSetting(String name, String marker) {
    start(pin(name));
    assertThat(site.dns.at(name))
        .filteredOn(record -> !record.startsWith("NS "))
        .containsExactly(aaaa(nas));
    assertThat(site.dns.at(marker))
        .singleElement()
        .asString()
        .contains("public=yes")
        .doesNotContain("dhcid");
    assertThat(site.dns.addressLines("5301 PTR"))
        .singleElement()
        .asString()
        .endsWith(" nas.home.arpa");
    assertThat(site.admin().show(name).publicName()).hasToString(name + ".");

    int changes = site.dns.journal.size();
    reconfigure(pin(name));
    assertThat(site.dns.journal).hasSize(changes);

    reconfigure(pin("other.example.com"));
    assertThat(site.dns.at(name)).allMatch(record -> record.startsWith("NS "));
    assertThat(site.dns.at(marker)).isEmpty();
    assertThat(site.dns.at("other.example.com")).containsExactly(aaaa(nas));

    reconfigure(pin(""));
    assertThat(outsideTheLan()).isEmpty();
    assertThat(site.disk.journalEntries())
        .filteredOn(WriteAheadEntry.MarkerWritten.class::isInstance)
        .hasSize(2);
    assertThat(lanName(nas)).isEqualTo("nas");
    assertThat(site.problems()).isEmpty();
  }

  @Test
  void onlyStableGlobalIpv6AddressesGoThere() {
    start(
        "ipv4 = true\n[resolver]\ntemporary = 'publish'\nlink_local = true\n"
            + pin(PUBLIC).replace(MAC, "00:00:5e:00:53:09"));
    ReportedHost leased = new ReportedHost(site, "x").has("192.0.2.7", "2001:db8:3::7");
    assertThat(site.dns.at(PUBLIC)).containsExactly("AAAA 2001:db8:3::7");
    assertThat(leased.outcome("192.0.2.7"))
        .contains("public name: not published, as it is not a global IPv6 address");
    leased.forget();

    reconfigure(site.settings.replace("00:00:5e:00:53:09", MAC).replace("53:02", "53:09"));
    addPrefix(ULA_ROUTER);
    IpAddress temporary = new IpAddress(site.lan.prefix, 0x9c4e71d2a85b36f0L);
    site.lan.configure(nas, temporary, 0);
    site.advance(SimulatedSite.MINUTE);
    assertThat(site.addressesOf("nas"))
        .contains(temporary, nas.linkLocal, nas.eui64(ULA_ROUTER.high()));
    assertThat(site.dns.at(PUBLIC)).containsExactly(aaaa(nas));
    assertThat(site.dns.journal)
        .filteredOn(line -> line.startsWith("+" + PUBLIC))
        .containsOnly("+" + PUBLIC + " AAAA 2001:db8:3::7", "+" + PUBLIC + " " + aaaa(nas));
  }

  @Test
  void aDeprecatedPrefixLeavesAtOnceEvenWithNoSuccessor() {
    start(pin(PUBLIC));
    deprecateTheFirstPrefix(true);
    assertThat(site.dns.at(PUBLIC)).isEmpty();
    assertThat(lanName(nas)).isEqualTo("nas");
    assertThat(site.view(nas).addresses())
        .anyMatch(view -> view.reason().endsWith("its prefix is deprecated"));
    int changes = site.dns.journal.size();
    reconfigure(pin(PUBLIC));
    assertThat(site.dns.journal).hasSize(changes);

    deprecateTheFirstPrefix(false);
    assertThat(site.dns.at(PUBLIC)).containsExactly(aaaa(nas));
    addPrefix(NEW_ROUTER);
    assertThat(site.dns.at(PUBLIC)).hasSize(2);
    deprecateTheFirstPrefix(true);
    assertThat(site.dns.at(PUBLIC)).containsExactly("AAAA " + nas.eui64(NEW_ROUTER.high()));
  }

  @ParameterizedTest
  @ValueSource(strings = {PUBLIC, "example.com"})
  void recordsMadeByHandStayBesideIt(String name) {
    start(
        pin(name),
        name + " A 192.0.2.80",
        name + " MX 10 mail.example.net.",
        name + " TXT v=spf1",
        "*.example.com AAAA 2001:db8:ff::1",
        "2001:db8:1:0:200:5eff:fe00:5301 PTR " + name + ".");
    assertThat(site.dns.at(name))
        .contains(aaaa(nas))
        .noneMatch(record -> record.startsWith("DHCID"));
    site.loseState();
    site.advance(SimulatedSite.MINUTE);
    addPrefix(NEW_ROUTER);
    deprecateTheFirstPrefix(true);
    assertThat(site.dns.at(name))
        .filteredOn(record -> record.startsWith("AAAA"))
        .containsExactly("AAAA " + nas.eui64(NEW_ROUTER.high()));
    reconfigure(pin(""));
    assertThat(site.dns.records()).containsAll(site.dns.manualRecords);
    assertThat(site.dns.at(name)).noneMatch(record -> record.startsWith("AAAA"));
    assertThat(site.problems()).isEmpty();
  }

  @ParameterizedTest
  @ValueSource(strings = {"AAAA 2001:db8:ff::1", "CNAME elsewhere.example.net."})
  void aWildcardDoesNotTakeIt(String wildcard) {
    start(pin(PUBLIC), "*.example.com " + wildcard);
    assertThat(site.dns.at(PUBLIC)).containsExactly(aaaa(nas));
  }

  @ParameterizedTest
  @CsvSource({
    "nas.example.com CNAME elsewhere.example.net., a CNAME",
    "nas.example.com AAAA 2001:db8:ff::1, an AAAA",
    "nas.example.com AAAA 2001:db8:1:0:200:5eff:fe00:5301, an AAAA",
    "nas._rollcall.example.com TXT v=rollcall1 mac=0123456789abcdef pinned=yes public=yes, another"
        + " host's marker"
  })
  void aTakenNameIsAFaultUntilItIsFree(String record, String cause) {
    start(pin(PUBLIC), record);
    site.advance(SimulatedSite.HOUR);
    assertThat(site.problems()).singleElement().asString().contains(cause, PUBLIC);
    assertThat(site.view(nas).addresses())
        .anyMatch(
            view ->
                view.reason().contains("public name: not confirmed in DNS")
                    && view.reason().contains(cause));
    assertThat(site.everPublished("example.com")).isFalse();
    assertThat(lanName(nas)).isEqualTo("nas");

    site.dns.deleteManualRecord(record);
    site.advance(10 * SimulatedSite.SECOND);
    assertThat(site.dns.at(PUBLIC)).containsExactly(aaaa(nas));
    assertThat(site.problems()).isEmpty();
  }

  @Test
  void everyCardOfThePinIsThereUntilItIsForgotten() {
    start(pin(PUBLIC));
    SimulatedHost second = site.joined(site.host(""));
    assertThat(site.dns.at(PUBLIC)).containsExactly(aaaa(nas), aaaa(second));
    site.lan.leave(nas);
    site.admin().forget(MAC);
    site.advance(SimulatedSite.SECOND);
    assertThat(site.dns.at(PUBLIC)).containsExactly(aaaa(second));
    assertThat(site.dns.journal).doesNotContain("-" + PUBLIC + " " + aaaa(second));
    site.lan.leave(second);
    site.admin().forget(PUBLIC);
    site.advance(SimulatedSite.SECOND);
    assertThat(outsideTheLan()).isEmpty();
  }

  @Test
  void aPinnedAddressHasItsOwn() {
    start(
        "[[resolver.host]]\n"
            + "name = 'www'\n"
            + "address = '2001:db8:1::80'\n"
            + "public_name = 'www.example.com'\n"
            + pin(PUBLIC));
    site.lan.configure(nas, TestPackets.address("2001:db8:1::80"), 0);
    site.advance(5 * SimulatedSite.SECOND);
    assertThat(site.dns.at("www.example.com")).containsExactly("AAAA 2001:db8:1::80");
    assertThat(site.dns.at(PUBLIC)).containsExactly(aaaa(nas));
  }

  @Test
  void aHostOnTheLanGivesWayAndComesBack() {
    start(pin(""));
    site.host("");
    SimulatedHost other = site.joined(site.host("www"));
    reconfigure(pin("www.home.arpa"));
    assertThat(site.nameOf(other)).isEqualTo("www-2");
    assertThat(site.dns.at("www.home.arpa")).containsExactly(aaaa(nas));
    assertThatThrownBy(() -> site.admin().pin(other.mac, new HostLabel("www"), false))
        .hasMessageContaining("public_name of nas");

    reconfigure(pin(""));
    site.admin().pin(other.mac, new HostLabel("www"), false);
    site.advance(5 * SimulatedSite.SECOND);
    assertThat(site.addressesOf("www")).containsExactly(other.eui64(site.lan.prefix));
  }

  @Test
  void theLanNameCanBecomeThePublicOne() {
    start(pin(""));
    reconfigure(pin("nas.home.arpa").replace("name = 'nas'", "name = 'vault'"));
    assertThat(site.dns.at("nas.home.arpa")).containsExactly(aaaa(nas));
    assertThat(site.dns.addressLines("5301 PTR"))
        .singleElement()
        .asString()
        .endsWith(" vault.home.arpa");
  }

  @Test
  void theAuditRepairsIt() {
    start(pin(PUBLIC));
    site.dns.erase(record -> record.getName().toString().equals(PUBLIC + "."));
    site.advance(10 * SimulatedSite.SECOND);
    assertThat(site.dns.at(PUBLIC)).containsExactly(aaaa(nas));
  }

  @ParameterizedTest
  @ValueSource(
      strings = {PUBLIC, "example.com", "a.b.example.com", "www.home.arpa", "a.b.home.arpa"})
  void afterTheStateIsLostTheSweepClearsOursAndLeavesAnotherSites(String name) {
    start(
        pin(name),
        "office.example.com AAAA 2001:db8:ff::1",
        "office._rollcall.example.com TXT v=rollcall1 mac=0123456789abcdef pinned=yes public=yes");
    site.settings = "[resolver]\nname_hold = '1h'\n" + pin("new.example.com");
    site.loseState();
    site.advance(5 * SimulatedSite.HOUR);
    assertThat(site.dns.at(name)).noneMatch(record -> record.startsWith("AAAA"));
    assertThat(outsideTheLan()).hasSize(4).allMatch(line -> line.matches("(new|office).*"));
    assertThat(lanName(nas)).isEqualTo("nas");
    assertThat(site.problems()).isEmpty();
  }

  @Test
  void aLostStateAndAHostThatIsGoneClearItAfterTheHold() {
    start("[resolver]\nname_hold = '1h'\n" + pin(PUBLIC));
    site.lan.leave(nas);
    site.loseState();
    site.advance(10 * SimulatedSite.MINUTE);
    assertThat(site.dns.at(PUBLIC)).containsExactly(aaaa(nas));
    site.advance(2 * SimulatedSite.HOUR);
    assertThat(outsideTheLan()).isEmpty();
  }

  @ParameterizedTest
  @ValueSource(strings = {"no zone", "no grant", "no AAAA"})
  void aFaultOfItsZoneHoldsUpNothingElse(String fault) {
    start(pin(""));
    Name name = TestPackets.name(PUBLIC);
    switch (fault) {
      case "no zone" -> site.dns.zones.remove(TestPackets.name("example.com"));
      case "no grant" ->
          site.dns.barred =
              record ->
                  record.getName().getLabelString(0).equals("nas")
                      && record.getName().toString().endsWith(".com.");
      default -> site.dns.forbidden.add(name);
    }
    reconfigure(
        "[[resolver.host]]\n"
            + "name = 'tv'\n"
            + "mac = '00:00:5e:00:53:03'\n"
            + "public_name = 'tv.example.com'\n"
            + pin(PUBLIC));
    site.host("");
    SimulatedHost tv = site.joined(site.host(""));
    assertThat(lanName(tv)).isEqualTo("tv");
    assertThat(lanName(nas)).isEqualTo("nas");
    if (fault.equals("no zone")) {
      assertThat(site.problems())
          .hasSize(2)
          .allMatch(problem -> problem.contains("[[resolver.update.zone]]"));
    } else {
      assertThat(site.dns.at("tv.example.com")).containsExactly(aaaa(tv));
      assertThat(site.problems())
          .singleElement()
          .asString()
          .contains("AAAA at nas.example.com and TXT at nas._rollcall.example.com");
    }

    site.dns.zones.add(TestPackets.name("example.com"));
    site.dns.barred = record -> false;
    site.dns.forbidden.clear();
    site.advance(2 * SimulatedSite.MINUTE);
    assertThat(site.dns.at(PUBLIC)).containsExactly(aaaa(nas));
    assertThat(site.problems()).isEmpty();
  }
}
