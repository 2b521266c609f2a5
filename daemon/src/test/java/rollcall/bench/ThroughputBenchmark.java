package rollcall.bench;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.locks.LockSupport;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import rollcall.lab.LabMachine;
import rollcall.lab.LabProcess;
import rollcall.net.ReverseName;
import rollcall.os.Capture;
import rollcall.sim.TestPackets;

/** Frames through the capture, and questions to the listener. */
public final class ThroughputBenchmark {
  private static final int SECONDS = 5;

  private ThroughputBenchmark() {}

  static void capture() throws IOException {
    try (BenchmarkNetwork network = new BenchmarkNetwork()) {
      network.join(250, () -> network.startDaemon(""));
      LabMachine sender = network.addSilentMachine();
      List<Integer> rates = List.of(100_000, 150_000, 1_000_000);
      for (int rate : rates) {
        long before = drops(network);
        long offered = send(sender, rate);
        Bench.print("rollcall: %,d frames/s, %d dropped", offered, drops(network) - before);
      }
      network.rollcall.daemon().stop("TERM");
      for (int rate : rates) {
        LabProcess tcpdump =
            network.router.start(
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
        tcpdump.stop("TERM");
        Bench.print(
            "tcpdump: %,d frames/s, %s dropped",
            offered, firstMatch(tcpdump.log(), "(\\d+) packets? dropped by kernel"));
      }
    }
  }

  private static long drops(BenchmarkNetwork network) {
    return Long.parseLong(
        firstMatch(network.rollcall.run("status").orFail(), "(\\d+) dropped by the kernel"));
  }

  private static long send(LabMachine sender, int rate) {
    sender.sh("rm -f ThroughputBenchmark.log");
    return BenchmarkNetwork.lastValue(
        BenchmarkNetwork.startProgram(sender, ThroughputBenchmark.class, rate), "rate");
  }

  /**
   * Sends neighbour advertisements from the simulated hosts' first 250 hosts, at the given rate or
   * as fast as it can.
   */
  public static void main(String[] arguments) throws IOException {
    long intervalNanos = 1_000_000_000 / Long.parseLong(arguments[0]);
    List<byte[]> frames =
        IntStream.range(0, 250)
            .mapToObj(HostBurstSimulator::host)
            .map(
                host ->
                    TestPackets.advertisement(
                        host.mac,
                        TestPackets.mac("02:00:5e:00:00:01"),
                        host.eui64(HostBurstSimulator.PREFIX),
                        TestPackets.address("2001:db8:1::99")))
            .toList();
    try (Capture capture = Capture.open("eth0", "less 1")) {
      System.out.println("ready");
      long start = System.nanoTime();
      long sent = 0;
      while (System.nanoTime() - start < SECONDS * 1_000_000_000L) {
        for (int i = 0; i < 50; i++) {
          capture.send(frames.get((int) (sent++ % frames.size())));
        }
        LockSupport.parkNanos(start + sent * intervalNanos - System.nanoTime());
      }
      System.out.println("rate " + sent / SECONDS);
    }
  }

  static void listener() throws IOException {
    try (BenchmarkNetwork network = new BenchmarkNetwork()) {
      network.join(10_000, () -> network.startDaemon("[dns]"));
      network.router.write(
          "queries",
          IntStream.range(0, 10_000)
              .mapToObj(HostBurstSimulator::host)
              .map(
                  host ->
                      host.name
                          + ".home.arpa AAAA\n"
                          + ReverseName.of(host.eui64(HostBurstSimulator.PREFIX))
                          + " PTR\n")
              .collect(Collectors.joining()));
      Map<Integer, List<Double>> rates = Map.of(5300, new ArrayList<>(), 53, new ArrayList<>());
      for (int run = 0; run < 5; run++) {
        rates.forEach(
            (port, seen) -> {
              String report =
                  network.router.sh("dnsperf -s ::1 -p " + port + " -d queries -c 4 -l " + SECONDS);
              firstMatch(report, "NOERROR \\d+ \\((100).00%");
              seen.add(Double.parseDouble(firstMatch(report, "Queries per second: +([\\d.]+)")));
            });
      }
      Bench.print(
          "rollcall: %s queries/s; BIND: %s",
          Bench.medianAndRange(rates.get(5300), "%.0f"),
          Bench.medianAndRange(rates.get(53), "%.0f"));
    }
  }

  static String firstMatch(String report, String pattern) {
    return Pattern.compile(pattern)
        .matcher(report)
        .results()
        .findFirst()
        .orElseThrow(() -> new IllegalStateException(report))
        .group(1);
  }
}
