package rollcall.sim;

import static org.assertj.core.api.Assertions.assertThat;
import static rollcall.sim.SimulatedSite.HOUR;
import static rollcall.sim.SimulatedSite.MINUTE;
import static rollcall.sim.SimulatedSite.SECOND;

import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import rollcall.net.DhcpIdentities;
import rollcall.net.HostId;
import rollcall.net.HostLabel;
import rollcall.net.IpAddress;
import rollcall.net.IpPrefix;
import rollcall.records.HostEvent;
import rollcall.report.AddressEvidence;
import rollcall.report.AgentReport;
import rollcall.report.ConfirmedAddress;
import rollcall.resolver.HostView;

/** Presence, and the events of a host's life. */
class EventsTest {
  private static final long SWEEP = 5 * MINUTE;

  private final SimulatedSite site = SimulatedSite.running("");

  private List<String> withoutAddresses(List<String> lines) {
    return lines.stream().filter(line -> !line.startsWith("address-")).toList();
  }

  @Test
  void aHostsLifeGivesItsEventsInOrder() {
    SimulatedHost host = site.joined(site.host("nas"));
    IpAddress stable = host.eui64(site.lan.prefix);
    IpAddress temporary = site.lan.address(0x7a31_93c4_5e6f_8d02L);
    host.name = "vault";
    site.lan.send(host.dhcpRequest());
    site.advance(SECOND);
    host.temporary.add(temporary);
    site.lan.configure(host, temporary, 0);
    site.advance(MINUTE);
    site.lan.leave(host);
    site.advance(25 * HOUR);

    assertThat(site.events.take(host))
        .containsExactly(
            "new nas",
            "address-added nas " + host.linkLocal + " link-local",
            "address-added nas " + stable + " stable",
            "renamed vault was nas",
            "address-added vault " + temporary + " temporary",
            "left vault",
            "address-removed vault " + host.linkLocal + " link-local",
            "address-removed vault " + stable + " stable",
            "address-removed vault " + temporary + " temporary");

    site.joined(host);
    assertThat(withoutAddresses(site.events.take(host))).containsExactly("arrived vault");
  }

  @Test
  void aHostLeavesAfterTwoUnansweredSweepsAndKeepsItsStateAndRecords() {
    SimulatedHost host = site.joined(site.host("phone"));
    site.advance(HOUR);
    site.events.all.clear();
    for (int naps = 0; naps < 20; naps++) {
      host.awake = false;
      site.advance(SWEEP - 5 * SECOND);
      host.awake = true;
      site.advance(2 * SWEEP + 37 * SECOND);
    }
    assertThat(site.events.all).isEmpty();

    host.awake = false;
    site.advance(2 * SWEEP + 3 * SECOND);
    assertThat(site.events.take(host)).containsExactly("left phone");
    assertThat(site.view(host))
        .extracting(HostView::present, HostView::online)
        .containsExactly(false, true);
    assertThat(site.nameOf(host)).isEqualTo("phone");
    assertThat(site.admin().counts().present()).isEqualTo(site.admin().hosts().size() - 1);

    host.awake = true;
    site.lan.send(
        TestPackets.advertisement(
            host.mac, TestPackets.GROUP, host.linkLocal, IpAddress.ALL_NODES));
    site.advance(1);
    assertThat(site.events.take(host)).containsExactly("arrived phone");
    assertThat(site.view(host).present()).isTrue();
  }

  @Test
  void aHostThatReturnsWithANewAddressArrivesFirst() {
    SimulatedHost host = site.joined(site.host("laptop"));
    host.awake = false;
    site.advance(HOUR);
    site.events.all.clear();
    host.awake = true;
    site.lan.configure(host, site.lan.address(9), 0);
    site.advance(10 * SECOND);
    assertThat(site.events.take(host))
        .containsExactly("arrived laptop", "address-added laptop 2001:db8:1::9 stable");
  }

  @Test
  void aRestartAndALinkThatIsDownCauseNone() {
    SimulatedHost here = site.joined(site.host("here"));
    SimulatedHost away = site.joined(site.host("away"));
    SimulatedHost nameless = site.joined(site.host(""));
    away.awake = false;
    site.advance(HOUR);
    site.events.all.clear();

    site.restart();
    site.advance(HOUR);
    site.crash();
    site.start();
    site.advance(HOUR);
    site.lan.running = false;
    site.lan.update();
    site.advance(HOUR);
    site.lan.running = true;
    site.lan.update();
    site.advance(HOUR);

    assertThat(site.events.all).isEmpty();
    assertThat(Stream.of(here, away, nameless).map(host -> site.view(host).present()))
        .containsExactly(true, false, true);
  }

  @Test
  void aNameThatTheSettingsChangeIsARename() {
    SimulatedHost host = site.joined(site.host("nas"));
    site.events.all.clear();
    site.settings = "[[resolver.host]]\nname = 'vault'\nmac = ['" + host.mac + "']";
    site.restart();
    site.advance(MINUTE);
    assertThat(site.events.take(host)).containsExactly("renamed vault was nas");
  }

  @Test
  void aNewcomerThatARestartInterruptsIsNewOnce() {
    SimulatedHost host = site.lan.join(site.host(""));
    site.advance(3 * SECOND);
    assertThat(site.view(host).name()).isNull();
    site.restart();
    site.advance(MINUTE);
    site.restart();
    site.advance(MINUTE);
    assertThat(withoutAddresses(site.events.take(host))).containsExactly("new host-005301");
  }

  @Test
  void theHeirOfANameIsNotNewButASecondHostWithThatNameIs() {
    SimulatedHost former = site.joined(site.phone("annas-phone"));
    site.lan.leave(former);
    site.events.all.clear();
    SimulatedHost heir = site.joined(site.phone("annas-phone"));
    SimulatedHost twin = site.joined(site.phone("annas-phone"));
    site.advance(10 * SECOND);

    assertThat(withoutAddresses(site.events.of(former))).containsExactly("left annas-phone");
    assertThat(withoutAddresses(site.events.of(heir))).containsExactly("arrived annas-phone");
    assertThat(withoutAddresses(site.events.of(twin))).containsExactly("new annas-phone-2");
  }

  @Test
  void aMacThatNeverAnswersIsNoEvent() {
    SimulatedHost forged = site.host("");
    site.lan.send(TestPackets.dad(forged.mac, forged.linkLocal));
    site.advance(HOUR);
    assertThat(site.events.of(forged)).isEmpty();
  }

  @Test
  void aHostThatGetsNoNameIsNewAllTheSame() {
    SimulatedSite strict = SimulatedSite.running("[resolver]\npinned_only = true");
    SimulatedHost host = strict.joined(strict.host("guest"));
    assertThat(withoutAddresses(strict.events.take(host))).containsExactly("new null");
  }

  @Test
  void aForgottenHostLeavesAndIsNewWhenItReturns() {
    SimulatedHost host = site.joined(site.host("tv"));
    site.events.all.clear();
    site.admin().forget("tv");
    site.advance(SECOND);
    site.joined(host);
    assertThat(withoutAddresses(site.events.take(host))).containsExactly("left tv", "new tv");
  }

  @Test
  void whereNothingMayBeSentSilenceIsNoLeaving() {
    SimulatedSite passive = SimulatedSite.running("probe = false");
    SimulatedHost host = passive.joined(passive.host("printer"));
    passive.advance(2 * HOUR);
    assertThat(passive.view(host).present()).isTrue();
  }

  @Test
  void aVersion1AgentsHostLeavesWithItsSecondSilentSweep() {
    HostId id = HostId.of(TestPackets.mac("00:00:5e:00:53:77"));
    site.report(
        "link",
        new AgentReport.LinkState(
            "old0", List.of(IpPrefix.parse("2001:db8:7::/64").orElseThrow())));
    site.report(
        "host",
        new AgentReport.HostState(
            "old0",
            id,
            List.of(
                new ConfirmedAddress(
                    TestPackets.address("2001:db8:7::5"), AddressEvidence.HAND_SET)),
            Map.of(),
            DhcpIdentities.UNKNOWN,
            true));
    site.report("heard", new AgentReport.Silent("old0", id, SWEEP));
    assertThat(site.admin().show(id.toString()).present()).isTrue();
    site.report("heard", new AgentReport.Silent("old0", id, SWEEP));
    assertThat(site.admin().show(id.toString()).present()).isFalse();
  }

  @Test
  void anIpv4AddressThatChangesHandsGivesBothHostsTheirEvents() {
    SimulatedSite both = SimulatedSite.dualStack("ipv4 = true");
    SimulatedHost first = both.lan.lease(both.joined(both.host("first")), both.lan.ipv4(7), 3600);
    SimulatedHost second = both.joined(both.host("second"));
    both.events.all.clear();
    first.ipv4.clear();
    both.lan.lease(second, both.lan.ipv4(7), 3600);
    both.advance(10 * SECOND);
    assertThat(both.events.of(first)).containsExactly("address-removed first 192.0.2.7 leased");
    assertThat(both.events.of(second)).containsExactly("address-added second 192.0.2.7 leased");
  }

  @Test
  void anEventsJsonIsOneLineAndHoldsNoControlCharacter() {
    HostEvent event =
        new HostEvent(
            Instant.parse("2026-01-05T08:00:00Z"),
            HostEvent.Type.RENAMED,
            HostId.of(TestPackets.mac("00:00:5e:00:53:01")),
            new HostLabel("nas"),
            TestPackets.name("home.arpa"),
            new HostLabel("host-005301"),
            null,
            null,
            "br\u009b\n",
            "local");
    assertThat(event.json())
        .isEqualTo(
            "{'time':'2026-01-05T08:00:00Z','event':'renamed','mac':'00:00:5e:00:53:01','name':'nas','fqdn':'nas.home.arpa','previous':'host-005301','address':null,'kind':null,'link':'br\\u009b\\n','agent':'local'}"
                .replace('\'', '"'));
  }
}
