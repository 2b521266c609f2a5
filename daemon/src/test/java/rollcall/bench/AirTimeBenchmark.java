package rollcall.bench;

import java.io.IOException;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import rollcall.lab.LabHost;
import rollcall.lab.LabProcess;
import rollcall.loop.Threads;

/**
 * The frames that real idle hosts are sent. Sweeps come each second, and twelve of them stand for
 * an hour.
 */
final class AirTimeBenchmark {
  private static final int SETTLING_SWEEPS = 24;
  private static final int SWEEPS = 144;
  private static final int HOUR = 12;
  private static final String ALL_NODES = "33:33:00:00:00:01";

  private record Sent(double second, String receiver, boolean solicitation) {}

  private AirTimeBenchmark() {}

  static void measure() throws IOException {
    try (BenchmarkNetwork network = new BenchmarkNetwork()) {
      network.router.sh("ip address add fd00:1::1/64 dev br1");
      network.router.write(
          "ula.conf",
          "interface br1 { AdvSendAdvert on; MinRtrAdvInterval 3; MaxRtrAdvInterval 10; prefix"
              + " fd00:1::/64 {}; };\n");
      network.router.start(
          "radvd-ula", "radvd", "--nodaemon", "--config", "ula.conf", "--pidfile", "/run/ula.pid");
      network
          .rollcall
          .configure("[agent]\ninterfaces = ['br1']\nsweep_interval = '1s'\n[resolver]\n[dns]\n")
          .start();
      Map<String, String> receivers = join(network);
      receivers.put("all nodes", ALL_NODES);
      Threads.pause(SETTLING_SWEEPS * 1000L);
      // Router advertisements are radvd's, and neighbour advertisements are the kernel's answers.
      LabProcess capture =
          network.router.start(
              "tcpdump",
              "tcpdump",
              "-Z",
              "root",
              "-l",
              "-tt",
              "-n",
              "-e",
              "-Q",
              "out",
              "-i",
              "br1",
              "not (icmp6 and (ip6[40] = 134 or ip6[40] = 136))");
      capture.awaitReady(() -> capture.log().contains("listening"));
      Threads.pause(SWEEPS * 1000L);
      capture.stop("TERM");
      List<Sent> sent =
          capture
              .log()
              .lines()
              .filter(line -> line.contains(" ethertype "))
              .map(
                  line -> {
                    String[] words = line.split("[ ,]+", 5);
                    return new Sent(
                        Double.parseDouble(words[0]),
                        words[3],
                        line.contains("neighbor solicitation") || line.contains("ethertype ARP"));
                  })
              .toList();
      receivers.forEach(
          (kind, mac) -> {
            List<Sent> all = sent.stream().filter(frame -> frame.receiver().equals(mac)).toList();
            if (all.isEmpty()) {
              throw new IllegalStateException("nothing was sent to " + kind);
            }
            Bench.print(
                "%s: %s frames an hour; %s not a solicitation or ARP",
                kind,
                hourly(all),
                hourly(all.stream().filter(frame -> !frame.solicitation()).toList()));
          });
    }
  }

  /** Returns the MACs by the kind of host. */
  private static Map<String, String> join(BenchmarkNetwork network) {
    Map<String, LabHost> hosts = new LinkedHashMap<>();
    for (String kind :
        List.of("EUI-64", "one opaque address", "a phone", "drops echoes", "has left")) {
      LabHost.Addressing addressing =
          kind.equals("EUI-64")
              ? LabHost.Addressing.EUI64
              : kind.startsWith("one") ? LabHost.Addressing.OPAQUE : LabHost.Addressing.PRIVATE;
      hosts.put(
          kind,
          network.lan.host("host" + hosts.size(), "02:00:5e:10:00:1" + hosts.size(), addressing));
    }
    hosts
        .get("drops echoes")
        .machine()
        .sh(
            "nft add table ip6 lab; nft 'add chain ip6 lab in { type filter hook input priority 0;"
                + " }'; nft add rule ip6 lab in icmpv6 type echo-request drop");
    hosts.values().forEach(LabHost::join);
    hosts.values().forEach(host -> host.awaitStable(2));
    hosts.get("a phone").dhcp4("iPhone");
    LabHost.awaitAvahi(hosts.get("one opaque address").startAvahi());
    Threads.pause(6000);
    hosts.get("a phone").stopDhcp4();
    hosts.get("has left").leave();
    Map<String, String> macs = new LinkedHashMap<>();
    hosts.forEach((kind, host) -> macs.put(kind, host.mac()));
    return macs;
  }

  /** The mean, and the most in any twelve sweeps. */
  private static String hourly(List<Sent> frames) {
    long worst =
        frames.stream()
            .mapToLong(
                first ->
                    frames.stream()
                        .filter(
                            frame ->
                                frame.second() >= first.second()
                                    && frame.second() < first.second() + HOUR - 0.1)
                        .count())
            .max()
            .orElse(0);
    return String.format(
        Locale.ROOT, "%.1f, at most %d", (double) frames.size() * HOUR / SWEEPS, worst);
  }
}
