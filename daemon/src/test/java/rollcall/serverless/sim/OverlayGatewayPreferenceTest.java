package rollcall.serverless.sim;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.xbill.DNS.Name;
import rollcall.net.IpAddress;
import rollcall.serverless.overlay.GatewayPreference;

class OverlayGatewayPreferenceTest {
  private SimulatedOverlayNetwork net;

  private List<SimulatedOverlayNetwork.Member> startWithRandomPreferences(int seed, int gateways) {
    net = new SimulatedOverlayNetwork(seed);
    net.gateways = gateways;
    List<SimulatedOverlayNetwork.Member> all = net.addRandomServers(24, 3);
    all.forEach(member -> member.preference = net.pickRandom(List.of(GatewayPreference.values())));
    all.forEach(member -> member.start(all.get(0)));
    net.medium.run(10_000);
    return all;
  }

  /** The gateways that stand for a branch although it has a server that is wanted more. */
  private List<String> passedOver() {
    return net.live().stream()
        .flatMap(
            gateway ->
                net.live().stream()
                    .filter(other -> other.preference.compareTo(gateway.preference) < 0)
                    .filter(other -> other.layer() > gateway.layer())
                    .filter(other -> other.zones.get(0).subdomain(branchOf(gateway, other.layer())))
                    .map(other -> gateway + " before " + other))
        .toList();
  }

  private static Name branchOf(SimulatedOverlayNetwork.Member member, int labels) {
    return labels > member.depth()
        ? Name.fromConstantString("none.invalid.")
        : new Name(member.zones.get(0), member.depth() - labels);
  }

  private void assertWhole() {
    assertThat(net.groupsWithWrongGateways()).isEmpty();
    assertThat(net.failures()).isEmpty();
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 2})
  void preferredServersAreGatewaysFirstAndBarredOnesLastAlsoAfterAChange(int gateways) {
    for (int seed = 0; seed < 12; seed++) {
      List<SimulatedOverlayNetwork.Member> all = startWithRandomPreferences(seed, gateways);
      assertWhole();
      assertThat(passedOver()).isEmpty();

      for (SimulatedOverlayNetwork.Member changed : all.subList(1, 4)) {
        changed.leave();
        net.medium.run(1000);
        changed.preference =
            changed.preference == GatewayPreference.PREFERRED
                ? GatewayPreference.BARRED
                : GatewayPreference.PREFERRED;
        changed.start(all.get(0));
      }
      net.medium.run(25_000);
      assertWhole();
      assertThat(passedOver()).isEmpty();
    }
  }

  @Test
  void preferencesRestWhileAServerOfTheFirstReleaseIsHeard() {
    for (int seed = 0; seed < 8; seed++) {
      List<SimulatedOverlayNetwork.Member> all = startWithRandomPreferences(seed, 2);
      IpAddress old = IpAddress.parse("2001:db8::9").orElseThrow();
      SimulatedOverlayNetwork.Member called = net.pickRandom(all);
      OverlayPacketBuilder.request(
          net, old, called.address, OverlayPacketBuilder.join("old.example", old));
      net.medium.run(40_000);
      assertWhole();
      assertThat(passedOver()).isNotEmpty();
      assertThat(all)
          .filteredOn(member -> member.preference != GatewayPreference.NORMAL)
          .allMatch(
              member -> member.node.problems().anyMatch(text -> text.contains("release 0.1")));

      net.medium.run(110_000);
      assertWhole();
      assertThat(passedOver()).isEmpty();
      assertThat(all)
          .noneMatch(member -> member.node.problems().anyMatch(text -> text.contains("release")));
    }
  }
}
