package rollcall.sim;

import static org.assertj.core.api.Assertions.assertThat;
import static rollcall.sim.SimulatedSite.HOUR;
import static rollcall.sim.SimulatedSite.MINUTE;
import static rollcall.sim.SimulatedSite.SECOND;

import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.xbill.DNS.AAAARecord;
import org.xbill.DNS.DClass;
import org.xbill.DNS.Record;
import org.xbill.DNS.Type;
import rollcall.lab.BindServer;
import rollcall.net.HostLabel;

/** Zones and servers that are not as the manual sets them up. */
class DnsServerFaultsTest {
  private static final String V6 = "2001:db8:3::5";
  private static final String SUBNET = "0.0.0.0.3.0.0.0." + BindServer.REVERSE_ZONE;

  private final SimulatedSite site = SimulatedSite.running("");
  private final SimulatedDnsServer dns = site.dns;
  private final ReportedHost nas = new ReportedHost(site, "nas");

  private void assertRepairsAaaa() {
    dns.erase(record -> SimulatedDnsServer.show(record).startsWith("nas.home.arpa AAAA"));
    site.advance(15 * SECOND);
    assertThat(dns.at("nas.home.arpa")).contains("AAAA " + V6);
  }

  @Test
  void badkeyInOneZoneHoldsUpNoOther() {
    dns.zonesWithoutAcl.add(TestPackets.name(BindServer.REVERSE_ZONE));
    nas.has(V6);
    for (int second = 0; second < 30; second++) {
      new ReportedHost(site, "host" + second).has("2001:db8:3::1:" + second);
      assertThat(dns.at("host" + second + ".home.arpa")).hasSize(2);
      assertThat(site.problems()).isNotEmpty().allMatch(line -> line.contains("ip6.arpa alone"));
    }
    assertRepairsAaaa();
    dns.zonesWithoutAcl.clear();
    site.advance(10 * SECOND);
    assertThat(dns.addressLines(V6)).hasSize(2);
    assertThat(site.problems()).isEmpty();
  }

  @Test
  void badkeyInEveryZoneIsOneFault() {
    nas.has(V6);
    dns.zonesWithoutAcl.addAll(dns.zones);
    site.advance(MINUTE);
    assertThat(site.problems()).containsExactly("the model says BADKEY");
  }

  @ParameterizedTest
  @CsvSource({"mail.home.arpa, false", "mail._rollcall.home.arpa, false", "mail.home.arpa, true"})
  void aNameThatThePolicyDeniesIsTakenUntilItIsAllowed(String denied, boolean knot) {
    dns.knot = knot;
    dns.forbidden.add(TestPackets.name(denied));
    nas.has(V6);
    ReportedHost mail = new ReportedHost(site, "mail").has("2001:db8:3::25");
    assertThat(dns.addressLines("mail-2")).hasSize(2);
    assertRepairsAaaa();
    site.restart();
    dns.journal.clear();
    site.advance(HOUR);
    assertThat(dns.journal).isEmpty();
    assertThat(mail.view().reason()).endsWith("mail is taken in DNS");
    assertThat(site.problems()).isEmpty();
    dns.forbidden.clear();
    site.advance(6 * MINUTE);
    assertThat(dns.addressLines("mail")).hasSize(2).noneMatch(line -> line.contains("-2"));
  }

  @Test
  void aDeniedNameThatAnEarlierRunTriedIsTakenToo() {
    dns.refusing = true;
    nas.has(V6);
    site.restart();
    dns.refusing = false;
    dns.forbidden.add(TestPackets.name("nas.home.arpa"));
    site.advance(10 * SECOND);
    assertThat(dns.addressLines("nas-2")).hasSize(2);
  }

  @Test
  void aRefusalRenamesNoPublishedHostAndStopsNoRepair() {
    nas.has(V6);
    ReportedHost mail = new ReportedHost(site, "mail").has("2001:db8:3::25");
    dns.forbidden.add(TestPackets.name("mail.home.arpa"));
    mail.has("2001:db8:3::25", "2001:db8:3::26");
    assertRepairsAaaa();
    assertThat(mail.label()).isEqualTo("mail");
    assertThat(mail.outcome("2001:db8:3::25")).isEqualTo("yes: published as mail.home.arpa");
    assertThat(mail.outcome("2001:db8:3::26")).startsWith("no: ");
    assertThat(site.problems()).singleElement().asString().contains("none to mail.home.arpa");
    dns.forbidden.clear();
    site.advance(2 * MINUTE);
    assertThat(dns.addressLines("mail")).hasSize(4);
    assertThat(site.problems()).isEmpty();
  }

  @Test
  void aPolicyThatListsItsNamesRenamesNobodyAndStopsNoRepair() {
    nas.has(V6);
    dns.barred = record -> !record.toString().contains("nas");
    ReportedHost tv = new ReportedHost(site, "tv").has("2001:db8:3::6");
    site.advance(MINUTE);
    assertRepairsAaaa();
    assertThat(tv.label()).isEqualTo("tv");
    tv.forget();
    site.advance(10 * SECOND);
    assertThat(site.problems()).isEmpty();
  }

  @Test
  void aFrozenZoneRenamesNobody() {
    dns.refusing = true;
    nas.has(V6);
    site.advance(HOUR);
    assertThat(nas.label()).isEqualTo("nas");
    assertThat(nas.outcome(V6))
        .startsWith("no: ")
        .contains("rndc thaw")
        .doesNotContain("allow the key");
    dns.refusing = false;
    site.advance(5 * SECOND);
    assertThat(nas.outcome(V6)).isEqualTo("yes: published as nas.home.arpa");
    assertThat(site.problems()).isEmpty();
  }

  @Test
  void showSaysWhatIsKnownWhileTheServerIsDown() {
    nas.has(V6);
    dns.up = false;
    nas.has(V6, "2001:db8:3::6");
    assertThat(nas.outcome(V6))
        .startsWith("yes: last seen in DNS as nas.home.arpa, but the model is down");
    assertThat(nas.outcome("2001:db8:3::6"))
        .startsWith("no: not confirmed in DNS: the model is down");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "",
        "*.home.arpa A 192.0.2.80",
        "*.home.arpa CNAME www.example",
        "*." + BindServer.REVERSE_ZONE + " PTR any.example"
      })
  void aSecondaryThatIsBehindMakesNothingLookForeign(String wildcard) {
    Stream.of(wildcard).filter(line -> !line.isEmpty()).forEach(dns::addManualRecord);
    ReportedHost tv = new ReportedHost(site, "tv");
    dns.fallBehind();
    nas.has(V6).has(V6, "2001:db8:3::6");
    tv.has("2001:db8:3::7").forget();
    site.advance(MINUTE);
    site.restart();
    site.advance(20 * SECOND);
    dns.catchUp();
    site.advance(10 * SECOND);
    dns.fallBehind();
    nas.has().has(V6);
    site.advance(20 * SECOND);
    dns.catchUp();
    site.advance(10 * SECOND);
    assertThat(site.everPublished("-2.")).isFalse();
    assertThat(dns.addressLines("2001:db8:3:"))
        .containsExactly(V6 + " PTR nas.home.arpa", "nas.home.arpa AAAA " + V6);
    assertThat(site.problems()).isEmpty();
  }

  @Test
  void aStaleMarkerBringsNoPinBack() {
    nas.has(V6);
    site.admin().pin(nas.mac, new HostLabel("vault"), false);
    site.advance(SECOND);
    dns.fallBehind();
    site.admin().unpin(nas.mac);
    site.advance(2 * HOUR);
    dns.catchUp();
    site.advance(10 * SECOND);
    assertThat(dns.addressLines(V6))
        .containsExactly(V6 + " PTR nas.home.arpa", "nas.home.arpa AAAA " + V6);
  }

  @ParameterizedTest
  @CsvSource({
    "nothing, false",
    "nothing, true",
    "restart, false",
    "lost state, false",
    "pin, true"
  })
  void aTakenNameGoesToItsHostOnceItIsFree(String meanwhile, boolean wildcard) {
    String record =
        "nas.home.arpa " + (meanwhile.equals("pin") ? "CNAME www.example" : "A 192.0.2.7");
    dns.addManualRecord(record);
    if (wildcard) {
      dns.addManualRecord("*.home.arpa CNAME www.example");
    }
    nas.has(V6);
    switch (meanwhile) {
      case "restart" -> site.restart();
      case "lost state" -> site.loseState();
      case "pin" -> site.admin().pin(nas.mac, new HostLabel("nas"), false);
      default -> {}
    }
    site.advance(MINUTE);
    assertThat(nas.view().reason()).endsWith("nas is taken in DNS");
    dns.deleteManualRecord(record);
    site.advance(6 * SECOND);
    assertThat(dns.addressLines(V6))
        .containsExactly(V6 + " PTR nas.home.arpa", "nas.home.arpa AAAA " + V6);
  }

  @Test
  void aNameThatTheHostRegisteredItselfIsLeftAlone() {
    dns.addManualRecord("nas.home.arpa AAAA " + V6);
    nas.has(V6, "2001:db8:3::6", "192.0.2.7");
    site.restart();
    site.advance(HOUR);
    assertThat(nas.label()).isEqualTo("nas");
    assertThat(dns.journal)
        .filteredOn(line -> line.contains("nas"))
        .containsExactly("+" + V6 + " PTR nas.home.arpa");
    assertThat(nas.outcome(V6)).startsWith("yes: ");
    assertThat(nas.outcome("192.0.2.7")).startsWith("no: ").contains("left alone");
    dns.deleteManualRecord("nas.home.arpa AAAA " + V6);
    site.advance(10 * SECOND);
    assertThat(dns.addressLines("nas")).hasSize(6);
  }

  @Test
  void aWildcardWithTheHostsAddressIsNotItsName() {
    dns.addManualRecord("*.home.arpa AAAA " + V6);
    nas.has(V6);
    assertThat(dns.at("nas.home.arpa")).contains("AAAA " + V6);
  }

  @Test
  void aDroppedReverseZoneIsAFaultOnlyWhileAnAddressNeedsIt() {
    dns.zones.add(TestPackets.name("100.51.198.in-addr.arpa"));
    nas.has("198.51.100.7");
    dns.zones.remove(TestPackets.name("100.51.198.in-addr.arpa"));
    site.advance(10 * SECOND);
    assertThat(site.problems()).singleElement().asString().contains("no reverse zone");
    nas.has("192.0.2.7");
    site.advance(6 * SECOND);
    assertThat(site.problems()).isEmpty();
    site.restart();
    site.advance(MINUTE);
    assertThat(site.problems()).isEmpty();
    dns.zones.add(TestPackets.name("100.51.198.in-addr.arpa"));
    site.advance(MINUTE);
    assertThat(dns.addressLines("198.")).isEmpty();
  }

  @Test
  void anAddKeepsTheTtlOfTheSetThatItJoins() {
    Record byHand =
        new AAAARecord(
            TestPackets.name("nas.home.arpa"),
            DClass.IN,
            86400,
            TestPackets.address("2001:db8::7").toBytes());
    dns.put(byHand);
    site.admin().pin(nas.mac, new HostLabel("nas"), false);
    nas.has(V6, "192.0.2.7");
    site.settings = "[resolver]\nttl = '1m'";
    site.restart();
    site.advance(MINUTE);
    assertThat(
            dns.records()
                .filter(record -> record.getName().equals(byHand.getName()))
                .map(record -> Type.string(record.getType()) + " " + record.getTTL()))
        .containsExactlyInAnyOrder("AAAA 86400", "AAAA 86400", "A 60");
  }

  @ParameterizedTest
  @ValueSource(strings = {SUBNET, "3.0.0.0." + BindServer.REVERSE_ZONE, "0.0.0.0." + SUBNET})
  void nothingIsWrittenBelowADname(String owner) {
    dns.addManualRecord(owner + " DNAME elsewhere.example");
    nas.has(V6);
    site.advance(MINUTE);
    assertThat(dns.addressLines(V6)).containsExactly("nas.home.arpa AAAA " + V6);
    dns.deleteManualRecord(owner + " DNAME elsewhere.example");
    site.advance(10 * SECOND);
    assertThat(dns.addressLines(V6)).hasSize(2);
    assertThat(site.problems()).isEmpty();
  }

  @Test
  void aSubdomainUnderAWildcardCnameIsServed() {
    dns.addManualRecord("*.home.arpa CNAME www.example");
    site.settings = "[resolver]\nzone = 'lan.home.arpa'";
    site.restart();
    nas.has(V6);
    assertThat(dns.at("nas.lan.home.arpa")).contains("AAAA " + V6);
    assertThat(site.problems()).isEmpty();
  }
}
