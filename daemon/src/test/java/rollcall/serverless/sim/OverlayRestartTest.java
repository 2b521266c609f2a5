package rollcall.serverless.sim;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.xbill.DNS.Name;
import rollcall.lookup.DnsAnswer;
import rollcall.lookup.DnsQuestion;
import rollcall.serverless.overlay.AuthoritativeZones;

/** Servers go and come back under a zone with a wildcard, which must not take their names. */
class OverlayRestartTest {
  private static final List<String> WILDCARD = List.of("NOERROR", "TXT wildcard");

  private SimulatedOverlayNetwork net;
  private SimulatedOverlayNetwork.Member parent;
  private SimulatedOverlayNetwork.Member child;

  /** The child is one of many in its branch, so that the parent's table often lacks it. */
  private void start(int seed) {
    net = new SimulatedOverlayNetwork(seed);
    parent = net.add("corp.example");
    parent.records =
        new AuthoritativeZones() {
          @Override
          public DnsAnswer answer(Name zone, DnsQuestion question) {
            return DnsAnswer.of(
                List.of(SimulatedRadioMedium.record(question.name() + " 0 TXT wildcard")));
          }

          @Override
          public boolean matchesWildcard(Name zone, Name name) {
            return true;
          }
        };
    child = net.add("a.eu.corp.example");
    Stream.of("b.eu", "c.eu", "d.eu", "e.eu", "us")
        .forEach(site -> net.add(site + ".corp.example"));
    net.add("uni.test");
    net.members.values().forEach(member -> member.start(parent));
    net.medium.run(10_000);
    assertThat(child.ask("x.corp.example")).isEqualTo(WILDCARD);
  }

  private void assertNobodyGetsTheWildcard(int rounds) {
    for (int i = 0; i < rounds; i++) {
      assertThat(net.pickRandom(net.live()).ask(child.host())).isNotEqualTo(WILDCARD);
      net.medium.run(100);
    }
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void aSiteRestarts(boolean cleanly) {
    for (int seed = 0; seed < 20; seed++) {
      start(seed);
      if (cleanly) {
        child.leave();
      } else {
        child.kill();
      }
      assertNobodyGetsTheWildcard(30);
      net.medium.run(60_000);
      assertThat(net.live())
          .allSatisfy(member -> assertThat(member.ask(child.host())).containsExactly("SERVFAIL"));
      assertThat(parent.ask("x.eu.corp.example")).isEqualTo(WILDCARD);
      child.start(parent);
      assertNobodyGetsTheWildcard(50);
      assertThat(parent.ask(child.host())).containsExactly("NOERROR", "TXT a.eu.corp.example");
    }
  }

  @Test
  void theParentRestarts() {
    for (int seed = 0; seed < 20; seed++) {
      start(seed);
      parent.leave();
      net.medium.run(2000);
      parent.start(net.pickRandom(net.live()));
      assertThat(parent.ask(child.host())).containsExactly("NOERROR", "TXT a.eu.corp.example");
      assertNobodyGetsTheWildcard(50);
    }
  }

  @Test
  void aSiteThatStaysAwayLeavesItsNamesToTheWildcardAfterFiveMinutes() {
    start(1);
    child.leave();
    net.medium.run(295_000);
    assertThat(parent.ask(child.host())).containsExactly("SERVFAIL");
    net.medium.run(10_000);
    assertThat(parent.ask(child.host())).isEqualTo(WILDCARD);
  }
}
