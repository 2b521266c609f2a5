package rollcall.it;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Path;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;
import rollcall.lab.CommandRunner;
import rollcall.lab.LabDaemon;
import rollcall.lab.LabProcess;

/** The mesh with another implementation of AODV in it: that of ns-3, over IPv4. */
@Tag("slow")
class AodvNs3IT {
  /** Its place among the bridge's ports, and its address. */
  private static final int NS3 = 8;

  private static final String NS3_ADDRESS = "198.51.100.9";

  @RegisterExtension final RealNetwork net = new RealNetwork();
  @TempDir Path folder;
  private BridgedRadioNetwork medium;
  private LabProcess ns3;

  private LabDaemon node(int number) {
    return medium.nodes.get(number - 1);
  }

  private void compile() {
    Path peers = CommandRunner.peerSoftwareRoot();
    CommandRunner.run(
            List.of(
                "g++",
                "-std=c++17",
                "-Wall",
                "-Wextra",
                "-Werror",
                "-isystem",
                peers.resolve("usr/include").toString(),
                RealNetwork.ROOT.resolve("daemon/src/test/resources/ns3-node.cc").toString(),
                "-o",
                folder.resolve("ns3-node").toString(),
                "-L" + peers.resolve("libraries"),
                "-lns3-aodv",
                "-lns3-fd-net-device",
                "-lns3-internet",
                "-lns3-network",
                "-lns3-core"))
        .orFail();
  }

  /** Starts it afresh. */
  private void startNs3(String... peer) {
    String name = "ns3-" + peer.length;
    ns3 =
        medium.bridge.start(
            name,
            Stream.concat(
                    Stream.of(
                        folder.resolve("ns3-node").toString(),
                        "p" + NS3,
                        "02:00:5e:10:00:09",
                        NS3_ADDRESS),
                    Stream.of(peer))
                .toArray(String[]::new));
    ns3.awaitReady(() -> ns3.log().contains("ready"));
    medium.bridge.sh("ip link set p" + NS3 + " master air up");
  }

  private void assertAllPingsArrive(int from, String to, int count) {
    assertThat(node(from).machine().run("ping", "-c", "" + count, "-i", "0.4", "-W", "5", to).out())
        .as("from n%d to %s", from, to)
        .contains(count + " packets transmitted, " + count + " received");
  }

  @Test
  void ns3IsARelayADestinationAndASource() {
    compile();
    medium = new BridgedRadioNetwork(net.lab, RealNetwork.LAUNCHER);
    IntStream.rangeClosed(1, 3)
        .forEach(n -> medium.addMeshNode().configure(BridgedRadioNetwork.meshSettings(n)));
    medium.chain(0, NS3, 1, 2);
    BridgedRadioNetwork.start(medium.nodes);
    startNs3();

    // Longer than any route, or any confirmation of a link, lasts by itself.
    assertAllPingsArrive(1, "198.51.100.2", 30);
    assertAllPingsArrive(3, "198.51.100.1", 10);
    assertAllPingsArrive(1, NS3_ADDRESS, 5);
    assertAllPingsArrive(3, NS3_ADDRESS, 10);
    assertThat(BridgedRadioNetwork.dig(node(2), "+short n3.mesh.example A"))
        .as("names work beside it")
        .isEqualTo("198.51.100.3\n");
    assertThat(ns3.isAlive()).as(ns3.log()).isTrue();

    ns3.stop("TERM");
    node(3)
        .machine()
        .sh(
            "nft 'add table ip t; add chain ip t c { type filter hook input priority 0; };"
                + " add rule ip t c udp dport 9 counter drop'");
    startNs3("198.51.100.3");
    RealNetwork.eventually(
        () ->
            assertThat(node(3).machine().sh("nft list table ip t"))
                .containsPattern("packets ([5-9]|\\d\\d+) "));
    assertThat(medium.nodes)
        .allSatisfy(node -> assertThat(node.run("status").orFail()).contains(" 0 malformed"));
  }
}
