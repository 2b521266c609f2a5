package rollcall.it;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Assumptions;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import rollcall.net.IpAddress;
import rollcall.net.Mac;

/**
 * {@code check} in a network namespace, which has no sysctls for the table's limits. The hosts are
 * leases, as filling the real table would harm the machine's other namespaces.
 */
@Tag("slow")
class NeighbourTableIT {
  /** The addresses of 198.18.0.0/15 and 192.0.2.0/24, less a few. */
  private static final int IPV4_ADDRESSES = (1 << 17) + 200;

  @RegisterExtension final RealNetwork net = new RealNetwork();

  @ParameterizedTest
  @ValueSource(strings = {"inet6", "inet"})
  void checkWarnsOnceALinkHasMoreAddressesThanTheTableKeeps(String family) {
    boolean ipv4 = family.equals("inet");
    int limit =
        Integer.parseInt(
            net.router
                .sh("ip -f " + family + " ntable")
                .replaceFirst("(?s).*?thresh2 (\\d+).*", "$1"));
    Assumptions.assumeTrue(
        limit < IPV4_ADDRESSES, "this machine's table is larger than the test's networks");
    net.router.sh("ip address add 198.18.0.1/15 dev br1; ip address add 192.0.2.1/24 dev br1");
    net.rollcall.configure("[agent]\ninterfaces = ['br1']\nlease_files = ['leases']\n");

    writeLeases(ipv4, limit);
    assertThat(net.rollcall.run("check").orFail()).doesNotContain("neighbour table");

    writeLeases(ipv4, limit + 1);
    assertThat(net.rollcall.run("check").orFail().replaceAll("\\s+", " "))
        .containsOnlyOnce("neighbour table")
        .contains(
            "warning " + (ipv4 ? "IPv4" : "IPv6") + " neighbour table",
            (limit + 1) + " addresses",
            "outside this container",
            "net." + (ipv4 ? "ipv4" : "ipv6") + ".neigh.default.gc_thresh3=");
  }

  @Test
  void aDaemonThatHangsDoesNotHangTheCheck() {
    net.rollcall.configure("[agent]\ninterfaces = ['br1']\n").start().daemon().signal("STOP");
    assertThat(net.rollcall.run("check").orFail())
        .contains("can be watched", "did not list its hosts in time");
  }

  private void writeLeases(boolean ipv4, int count) {
    net.router.write(
        "leases",
        IntStream.range(0, count)
            .mapToObj(
                i ->
                    ipv4
                        ? "0 " + new Mac(0x020000000000L + i) + " " + ipv4Address(i) + " h *\n"
                        : "0 1 " + new IpAddress(0x2001_0db8_0001_0000L, 0x100 + i) + " h *\n")
            .collect(Collectors.joining()));
  }

  private static IpAddress ipv4Address(int index) {
    return new IpAddress(
        0, index < 200 ? 0xffff_c000_0202L + index : 0xffff_c612_0000L + index - 200);
  }
}
