package rollcall.bench;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Supplier;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import rollcall.lab.Lan;
import rollcall.lab.LanHost;
import rollcall.lab.Machine;
import rollcall.lab.Program;
import rollcall.loop.Threads;
import rollcall.net.ReverseName;
import rollcall.os.Capture;
import rollcall.sim.Packets;

/** Frames through the capture, packets past it, and questions to the listener. */
public final class Traffic {
  private static final int SECONDS = 5;

  private Traffic() {}

  static void capture() throws IOException {
    try (Rig rig = new Rig()) {
      rig.join(250, () -> rig.watch(""));
      Machine sender = rig.puppet();
      List<Integer> rates = List.of(100_000, 150_000, 1_000_000);
      for (int rate : rates) {
        long before = drops(rig);
        long offered = send(sender, rate);
        Bench.say("rollcall: %,d frames/s, %d dropped", offered, drops(rig) - before);
      }
      rig.rollcall.daemon().end("TERM");
      for (int rate : rates) {
        Program tcpdump =
            rig.router.start(
                "tcpdump" + rate,
                "tcpdump",
                "-i",
                "br1",
                "-Z",
                "root",
                "-B",
                "8192",
                "-s",
                "1522",
                "-w",
                "/dev/null",
                "(ip6 and (ip6[6] = 58 or ip6[6] = 0)) or (udp and (port 5353 or port 5355 or port"
                    + " 546 or port 547 or dst port 67))");
        tcpdump.awaitReady(() -> tcpdump.log().contains("listening"));
        long offered = send(sender, rate);
        tcpdump.end("TERM");
        Bench.say(
            "tcpdump: %,d frames/s, %s dropped",
            offered, figure(tcpdump.log(), "(\\d+) packets? dropped by kernel"));
      }
    }
  }

  private static long drops(Rig rig) {
    return Long.parseLong(
        figure(rig.rollcall.run("status").orFail(), "(\\d+) dropped by the kernel"));
  }

  private static long send(Machine sender, int rate) {
    sender.sh("rm -f Traffic.log");
    return Rig.last(Rig.helper(sender, Traffic.class, rate), "rate");
  }

  /**
   * Sends neighbour advertisements from the swarm's first 250 hosts, at the given rate or as fast
   * as it can.
   */
  public static void main(String[] arguments) throws IOException {
    long pace = 1_000_000_000 / Long.parseLong(arguments[0]);
    List<byte[]> frames =
        IntStream.range(0, 250)
            .mapToObj(Swarm::host)
            .map(
                host ->
                    Packets.advertisement(
                        host.mac,
                        Packets.mac("02:00:5e:00:00:01"),
                        host.eui64(Swarm.PREFIX),
                        Packets.address("2001:db8:1::99")))
            .toList();
    try (Capture capture = Capture.open("eth0", "less 1")) {
      System.out.println("ready");
      long start = System.nanoTime();
      long sent = 0;
      while (System.nanoTime() - start < SECONDS * 1_000_000_000L) {
        for (int i = 0; i < 50; i++) {
          capture.send(frames.get((int) (sent++ % frames.size())));
        }
        LockSupport.parkNanos(start + sent * pace - System.nanoTime());
      }
      System.out.println("rate " + sent / SECONDS);
    }
  }

  static void routing() throws IOException {
    try (Rig rig = new Rig()) {
      LanHost client = rig.lan.host("client", "02:00:5e:10:00:01", LanHost.Addressing.EUI64).join();
      LanHost server =
          new Lan(rig.lab, rig.router, 2)
              .host("server", "02:00:5e:10:00:02", LanHost.Addressing.EUI64)
              .join();
      client.awaitStable(1);
      String address = server.awaitStable(1).iterator().next();
      server.machine().start("iperf3", "taskset", "-c", "0", "iperf3", "-s");
      List<Double> bare = new ArrayList<>();
      List<Double> watched = new ArrayList<>();
      Supplier<Double> gigabits =
          () -> {
            Threads.pause(2000);
            return Double.parseDouble(
                    figure(
                        client.machine().sh("taskset -c 1 iperf3 -f m -t 3 -c " + address),
                        "(\\d+) Mbits/sec +receiver"))
                / 1000;
          };
      for (int run = 0; run < 11; run++) {
        bare.add(gigabits.get());
        Program daemon = rig.watch("");
        watched.add(gigabits.get());
        daemon.end("TERM");
      }
      Bench.say(
          "no daemon: %s Gbit/s; watched: %s Gbit/s; %+.1f%%",
          Bench.spread(bare, "%.1f"),
          Bench.spread(watched, "%.1f"),
          100 * (Bench.median(watched) / Bench.median(bare) - 1));
    }
  }

  static void listener() throws IOException {
    try (Rig rig = new Rig()) {
      rig.join(10_000, () -> rig.watch("[dns]"));
      rig.router.write(
          "queries",
          IntStream.range(0, 10_000)
              .mapToObj(Swarm::host)
              .map(
                  host ->
                      host.name
                          + ".home.arpa AAAA\n"
                          + ReverseName.of(host.eui64(Swarm.PREFIX))
                          + " PTR\n")
              .collect(Collectors.joining()));
      Map<Integer, List<Double>> rates = Map.of(5300, new ArrayList<>(), 53, new ArrayList<>());
      for (int run = 0; run < 5; run++) {
        rates.forEach(
            (port, seen) -> {
              String report =
                  rig.router.sh("dnsperf -s ::1 -p " + port + " -d queries -c 4 -l " + SECONDS);
              figure(report, "NOERROR \\d+ \\((100).00%");
              seen.add(Double.parseDouble(figure(report, "Queries per second: +([\\d.]+)")));
            });
      }
      Bench.say(
          "rollcall: %s queries/s; BIND: %s",
          Bench.spread(rates.get(5300), "%.0f"), Bench.spread(rates.get(53), "%.0f"));
    }
  }

  private static String figure(String report, String pattern) {
    return Pattern.compile(pattern)
        .matcher(report)
        .results()
        .findFirst()
        .orElseThrow(() -> new IllegalStateException(report))
        .group(1);
  }
}
