package rollcall.sim;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.xbill.DNS.Type;
import rollcall.agent.InterfaceState;
import rollcall.net.HostLabel;
import rollcall.net.IpAddress;
import rollcall.net.Mac;
import rollcall.resolver.PinQueries;

class SubnetsAndPinsTest {
  private static final IpAddress NEW_ROUTER = TestPackets.address("2001:db8:7::1");

  private SimulatedSite site;

  private SimulatedHost join(SimulatedLink link, String name) {
    SimulatedHost host = link.join(site.host(name));
    site.advance(5 * SimulatedSite.SECOND);
    return host;
  }

  /** The second link gets a new prefix, beside its old one or in its place. */
  private void renumber(SimulatedHost host, boolean keepOld) {
    site.secondLan.routerAddresses.removeIf(own -> !keepOld && !own.address().isLinkLocal());
    site.secondLan.routerAddresses.add(new InterfaceState.OwnAddress(NEW_ROUTER, 64, false, false));
    site.secondLan.update();
    site.secondLan.configure(host, host.eui64(NEW_ROUTER.high()), 0);
    site.advance(10 * SimulatedSite.SECOND);
  }

  @Test
  void aSubnetByLinkOutlastsRenumberingAndAWiderPrefix() {
    site =
        SimulatedSite.running(
            """
            [[resolver.subnet]]
            link = 'br2'
            zone = 'guest.home.arpa'
            [[resolver.subnet]]
            prefix = '2001:db8::/32'
            zone = 'home.arpa'
            """);
    SimulatedHost guest = join(site.secondLan, "tv");
    assertThat(site.nameOf(join(site.lan, "tv"))).isEqualTo("tv");
    renumber(guest, false);
    assertThat(site.view(guest).name()).hasToString("tv.guest.home.arpa.");
    assertThat(site.dns.lines(Type.AAAA))
        .anyMatch(line -> line.startsWith("tv.guest") && line.contains("2001:db8:7:"));
    assertThat(site.resolverProblems()).isEmpty();
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void renumberingOutOfASubnetByPrefixIsAFault(boolean keepOld) {
    site =
        SimulatedSite.running(
            "[[resolver.subnet]]\nprefix = '2001:db8:2::/64'\nzone = 'guest.home.arpa'");
    SimulatedHost guest = join(site.secondLan, "tv");
    assertThat(site.resolverProblems()).isEmpty();
    renumber(guest, keepOld);
    assertThat(site.resolverProblems())
        .anyMatch(problem -> problem.contains("link = \"br2\""))
        .hasSize(keepOld ? 1 : 2);
    site.restart();
    site.advance(5 * SimulatedSite.SECOND);
    assertThat(site.resolverProblems()).hasSize(keepOld ? 0 : 1);
  }

  @Test
  void aSubnetOfAnUnwatchedLinkIsAFault() {
    site = SimulatedSite.running("[[resolver.subnet]]\nlink = 'br9'\nzone = 'guest.home.arpa'");
    assertThat(site.resolverProblems()).singleElement().asString().contains("br9");
  }

  @Test
  void noLinkLocalPtrGoesToTheServer() {
    site = SimulatedSite.running("[resolver]\nlink_local_ptr = true");
    SimulatedHost host = join(site.lan, "nas");
    assertThat(site.admin().entries())
        .anyMatch(entry -> entry.linkLocalPointers().equals(List.of(host.linkLocal)));
    assertThat(site.dns.lines(Type.PTR)).isNotEmpty().noneMatch(line -> line.contains("fe80"));
  }

  @Test
  void pinsAreFoundByNameWhetherOrNotTheHostIsThere() {
    site = SimulatedSite.running("[[resolver.host]]\nname = 'www'\naddress = '2001:db8:1::80'");
    SimulatedHost host = join(site.lan, "nas");
    Mac absent = TestPackets.mac("00:00:5e:00:53:99");
    PinQueries pins = site.admin().pinQueries();
    site.admin().pin(pins.cardOf("NAS.home.arpa"), new HostLabel("vault"), false);
    site.admin().pin(absent, new HostLabel("away"), true);
    assertThat(pins.pinnedCardOf("vault")).isEqualTo(host.mac);
    assertThat(pins.pinnedCardOf("away.home.arpa")).isEqualTo(absent);
    assertThatThrownBy(() -> pins.pinnedCardOf("www")).hasMessageContaining("in the configuration");
    assertThat(pins.all())
        .map(view -> view.pin().name() + " " + view.configured() + " " + view.hosts().size())
        .containsExactly("away false 0", "vault false 1", "www true 0");
  }
}
