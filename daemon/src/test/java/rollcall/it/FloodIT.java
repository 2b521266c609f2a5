package rollcall.it;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.gson.JsonObject;
import java.io.IOException;
import java.time.Duration;
import java.util.concurrent.locks.LockSupport;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import rollcall.lab.LabHost;
import rollcall.lab.LabMachine;
import rollcall.lab.LabProcess;
import rollcall.net.IpAddress;
import rollcall.net.Mac;
import rollcall.os.Capture;
import rollcall.sim.TestPackets;

class FloodIT {
  @RegisterExtension final RealNetwork net = new RealNetwork();

  @Test
  void aFloodOfForgedDadPublishesNothingAndStarvesNoRealHost() throws IOException {
    assertARealHostIsNamedDuring(Forgery.DAD_ONLY);
  }

  @Tag("slow")
  @Test
  void norDoesOneWithRouterSolicitationsAndMldReports() throws IOException {
    assertARealHostIsNamedDuring(Forgery.DAD_AND_MORE);
  }

  private void assertARealHostIsNamedDuring(Forgery forgery) throws IOException {
    net.start("");
    LabMachine forger = net.lab.machine("forger");
    String port = net.lan.connect(forger, "eth0");
    forger.sh("echo 1 > /proc/sys/net/ipv6/conf/eth0/disable_ipv6; ip link set eth0 up");
    net.router.sh("bridge link set dev " + port + " learning off");
    // Only the capture gets them. Router solicitations would overwhelm radvd, and fill the
    // neighbour table that all namespaces share.
    net.router.sh(
        """
        nft add table ip6 lab
        nft 'add chain ip6 lab forged { type filter hook prerouting priority 0; }'
        nft add rule ip6 lab forged ip6 saddr fe80::400:0:0:0/80 drop
        """);
    LabProcess flood = RealNetwork.startMain(forger, Flood.class, forgery.name());
    awaitForged(flood, 100_000);

    LabHost real = net.join("real");
    real.awaitStable(1);
    Duration took = RealNetwork.eventually(() -> net.assertNamed("real", real.addresses(false)));
    awaitForged(flood, 300_000);
    JsonObject link = net.json("status").getAsJsonArray("links").get(0).getAsJsonObject();
    long peak = RealNetwork.kilobytes(net.rollcall.daemon(), "VmHWM");
    System.out.println(
        "named "
            + took.toMillis()
            + " ms after its address; peak "
            + peak
            + " kB; "
            + link
            + "; "
            + flood.log().lines().toList());

    assertThat(link.get("frames").getAsLong())
        .isGreaterThan(300_000)
        .isGreaterThan(5 * link.get("probes").getAsLong());
    assertThat(net.zone()).allMatch(line -> line.contains("real") || line.contains("router"));
    assertThat(peak).isLessThan(256 * 1000);
    assertThat(net.rollcall.daemon().log().length()).isLessThan(100_000);
  }

  /** Each step has its own time, as a busy machine sends more slowly. */
  private static void awaitForged(LabProcess flood, int macs) {
    for (int step = Flood.STEP; step <= macs; step += Flood.STEP) {
      String line = "\n" + step + " MACs";
      flood.awaitReady(() -> flood.log().contains(line));
    }
  }

  /** What each forged MAC sends. */
  enum Forgery {
    DAD_ONLY,
    /** After its DAD, a router solicitation or an MLD report. */
    DAD_AND_MORE
  }

  /** Has 300,000 MACs in turn do DAD for a link-local and a global address, 20,000 a second. */
  public static final class Flood {
    static final int STEP = 50_000;

    private Flood() {}

    public static void main(String[] arguments) throws IOException {
      Forgery forgery = Forgery.valueOf(arguments[0]);
      try (Capture capture = Capture.open("eth0", "less 1")) {
        System.out.println("ready");
        long start = System.nanoTime();
        for (long sent = 1; ; sent++) {
          Mac mac = new Mac(0x060000000000L + sent % 300_000);
          IpAddress linkLocal = new IpAddress(IpAddress.LINK_LOCAL_HIGH, mac.eui64());
          IpAddress global = new IpAddress(0x2001_0db8_0001_0000L, mac.eui64());
          capture.send(TestPackets.dad(mac, linkLocal));
          capture.send(TestPackets.dad(mac, global));
          if (forgery == Forgery.DAD_AND_MORE) {
            capture.send(
                sent % 2 == 0
                    ? TestPackets.routerSolicitation(mac, linkLocal)
                    : TestPackets.groupJoin(mac, linkLocal, global));
          }
          if (sent % 100 == 0) {
            LockSupport.parkNanos(start + sent * 50_000 - System.nanoTime());
          }
          if (sent % STEP == 0) {
            System.out.println(
                sent
                    + " MACs, at "
                    + sent * 1_000_000_000 / (System.nanoTime() - start)
                    + " a second");
          }
        }
      }
    }
  }
}
