package rollcall.it;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import rollcall.lab.LabDaemon;
import rollcall.lab.LabMachine;
import rollcall.loop.Threads;
import rollcall.serverless.sim.SimulatedAodvNetwork;

/** The mesh on real kernels, whose links lose frames, work one way, or change under the daemon. */
class AodvBadLinksIT {
  private static final int NAMES = 60;

  @RegisterExtension final RealNetwork net = new RealNetwork();
  private BridgedRadioNetwork medium;

  private LabDaemon node(int number) {
    return medium.nodes.get(number - 1);
  }

  /** Starts nodes n1 and up. The last also has the names x0 and up. */
  private void startChain(int length) {
    medium = new BridgedRadioNetwork(net.lab, RealNetwork.LAUNCHER);
    String names =
        IntStream.range(0, NAMES)
            .mapToObj("'x%d.mesh.example'"::formatted)
            .collect(Collectors.joining(", ", "names = [", "]\n"));
    for (int n = 1; n <= length; n++) {
      medium
          .addMeshNode()
          .configure(
              BridgedRadioNetwork.meshSettings(n)
                  .replace(SimulatedAodvNetwork.name(length), names));
    }
    medium.chain(IntStream.range(0, length).toArray());
    BridgedRadioNetwork.start(medium.nodes);
  }

  private void assertPings(String what, int from, int to, int count, int atLeast) {
    int replies = BridgedRadioNetwork.pingBoth(node(from), to, count);
    System.out.println(what + ": " + replies + " of " + count + " pings");
    assertThat(replies).as(what).isGreaterThanOrEqualTo(atLeast);
  }

  /** Waits until no node has a host route or a neighbour's MAC. */
  private void forget() {
    for (LabDaemon node : medium.nodes) {
      RealNetwork.eventually(
          () -> assertThat(node.run("routes").orFail()).doesNotContain(" valid"));
      node.machine().sh("ip neighbour flush all");
    }
  }

  @Tag("slow")
  @Test
  void aOneWayShortCutTakesNoTrafficUntilItWorksBothWays() {
    startChain(3);
    medium.hear(0, 2);
    assertPings("from the node that hears", 1, 3, 150, 143);
    assertPings("from the node that is heard", 3, 1, 50, 48);
    assertThat(BridgedRadioNetwork.dig(node(3), "+short n1.mesh.example A"))
        .isEqualTo("198.51.100.1\n");

    medium.hear(2, 0);
    for (String far : List.of("2001:db8:a::3", "198.51.100.3")) {
      RealNetwork.eventually(
          () ->
              assertThat(node(1).machine().run("ping", "-c", "5", "-i", "0.2", far).out())
                  .contains("ttl=64"));
    }
  }

  @Tag("slow")
  @Test
  void fourHopsCarryPingsAndNamesThroughLoss() {
    startChain(5);
    medium.lose(35, 0);
    assertPings("35% of broadcasts lost", 1, 5, 250, 243);

    medium.lose(10, 10);
    forget();
    String questions =
        IntStream.range(0, NAMES)
            .mapToObj(i -> "x" + i + ".mesh.example " + (i % 2 == 0 ? "AAAA" : "A"))
            .collect(Collectors.joining(" "));
    long found = BridgedRadioNetwork.dig(node(1), "+short " + questions).lines().count();
    System.out.println("10% of all frames lost: " + found + " of " + NAMES + " names");
    assertThat(found).isGreaterThanOrEqualTo(NAMES * 95 / 100);
  }

  /** The capture filters a busy flow out for a moment, again and again. */
  @Tag("slow")
  @Test
  void aBusyFlowKeepsItsRouteAndThatOfASlowFlowBesideIt() {
    startChain(3);
    assertThat(BridgedRadioNetwork.pingBoth(node(1), 3, 5)).isEqualTo(5);
    medium.bridge.start(
        "dumpcap", "sh", "-c", "exec dumpcap -q -P -i air -f 'udp port 654' -w - > air.pcap");
    node(1).machine().start("busy", "ping", "-q", "-i", "0.001", "2001:db8:a::3");
    node(1).machine().start("slow", "ping", "-q", "-i", "0.5", "198.51.100.3");
    Threads.pause(10_000);
    assertThat(medium.tshark("-Y aodv -T fields -e aodv.type"))
        .contains("2")
        .doesNotContain("1", "3");
  }

  @Test
  void discoveryOutlastsWhateverRemovesItsRoutes() {
    startChain(3);
    LabMachine first = node(1).machine();
    for (String change :
        List.of(
            "printf 'address del %s\\naddress add %s\\n' \"$v4\" \"$v4\" | ip -batch -",
            "printf 'address del %s\\naddress add %s\\n' \"$v6\" \"$v6\" | ip -batch -",
            "ip -4 route flush proto 154; ip -6 route flush proto 154",
            "ip link set aodv0 down",
            "ip link del aodv0")) {
      first.sh("v4='198.51.100.1/24 dev wlan0' v6='2001:db8:a::1/64 dev wlan0'; " + change);
      RealNetwork.eventually(
          () ->
              assertThat(first.sh("ip -4 route show proto 154; ip -6 route show proto 154").lines())
                  .as(change)
                  .filteredOn(route -> route.contains("aodv0"))
                  .hasSize(4));
      RealNetwork.eventually(
          () -> assertThat(BridgedRadioNetwork.pingBoth(node(1), 3, 1)).as(change).isOne());
    }
    assertThat(node(1).run("status").orFail()).doesNotContain("PROBLEM");

    first.sh("echo 1 > /proc/sys/net/ipv4/conf/all/send_redirects");
    assertThat(node(1).run("check").orFail()).contains("net.ipv4.conf.all.send_redirects=0");
    assertThat(node(2).run("check").orFail()).doesNotContain("send_redirects");
  }
}
