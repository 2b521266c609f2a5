package rollcall.it;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import rollcall.lab.LabHost;
import rollcall.loop.Threads;
import rollcall.sim.TestPackets;

/** What a real idle host is sent. */
@Tag("slow")
class QuietLinkIT {
  @RegisterExtension final RealNetwork net = new RealNetwork();

  private static void countSolicitations(LabHost host, String address) {
    host.machine()
        .sh(
            "nft add table ip6 lab; nft flush table ip6 lab; nft 'add chain ip6 lab in { type"
                + " filter hook input priority 0; }'; nft add rule ip6 lab in icmpv6 type"
                + " nd-neighbor-solicit @th,128,64 0x"
                + Long.toHexString(TestPackets.address(address).low())
                + " @th,64,16 0x2001 counter");
  }

  private static int solicitations(LabHost host) {
    return Integer.parseInt(
        host.machine().sh("nft list table ip6 lab").replaceFirst("(?s).*packets (\\d+).*", "$1"));
  }

  @Test
  void aHostWithAConnectionToTheRouterIsSparedItsSolicitationsUntilItLeaves() {
    net.start("sweep_interval = '2s'");
    LabHost busy = net.join("busy");
    LabHost idle = net.join("idle");
    net.expect("busy", busy);
    net.expect("idle", idle);
    String address = busy.addresses(false).iterator().next();
    // Data that is acknowledged keeps the kernel's row reachable, and the capture sees none of it.
    net.router.start(
        "server", "sh", "-c", "while sleep 0.1; do echo; done | busybox nc -l -p 7000");
    busy.machine()
        .start(
            "client", "sh", "-c", "sleep 1; sleep 600 | busybox nc 2001:db8:1::1 7000 >/dev/null");
    RealNetwork.eventually(
        () -> assertThat(net.router.sh("ss -Htn state established sport 7000")).contains(address));
    Threads.pause(3000);

    countSolicitations(busy, address);
    countSolicitations(idle, idle.addresses(false).iterator().next());
    RealNetwork.eventually(() -> assertThat(solicitations(idle)).isGreaterThanOrEqualTo(8));
    assertThat(solicitations(busy)).isLessThanOrEqualTo(2);

    busy.leave();
    RealNetwork.eventually(
        () -> assertThat(net.json("show", "busy").get("present").getAsBoolean()).isFalse());
    busy.join();
    RealNetwork.eventually(
        () -> assertThat(net.json("show", "busy").get("present").getAsBoolean()).isTrue());
  }
}
