package rollcall.bench;

import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.net.StandardSocketOptions;
import java.nio.ByteBuffer;
import java.nio.channels.SocketChannel;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.function.DoubleSupplier;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import rollcall.lab.LabDaemon;
import rollcall.lab.LabHost;
import rollcall.lab.LabLan;
import rollcall.lab.LabProcess;
import rollcall.loop.Threads;

/**
 * What watching a bridge costs the traffic that is routed through it: one stream, and many short
 * connections.
 */
public final class RoutingBenchmark {
  private static final int STREAM_RUNS = Integer.getInteger("runs", 41);
  private static final int CONNECTION_RUNS = Integer.getInteger("runs", 21);
  private static final int CLIENTS = 8;
  private static final int PORT = 8000;
  private static final long SECOND = 1_000_000_000;

  private RoutingBenchmark() {}

  static void measure() throws IOException {
    try (BenchmarkNetwork network = new BenchmarkNetwork()) {
      LabHost client =
          network.lan.host("client", "02:00:5e:10:00:01", LabHost.Addressing.EUI64).join();
      LabHost server =
          new LabLan(network.lab, network.router, 2)
              .host("server", "02:00:5e:10:00:02", LabHost.Addressing.EUI64)
              .join();
      client.awaitStable(1);
      String address = server.awaitStable(1).iterator().next();
      server.machine().start("iperf3", "taskset", "-c", "0", "iperf3", "-s");
      compare(
          network,
          STREAM_RUNS,
          "%.1f",
          "Gbit/s",
          () ->
              Double.parseDouble(
                      ThroughputBenchmark.firstMatch(
                          client.machine().sh("taskset -c 1 iperf3 -f m -t 3 -c " + address),
                          "(\\d+) Mbits/sec +receiver"))
                  / 1000);
      LabProcess accepting = server.machine().start("accepting", onCore(0));
      accepting.awaitReady(() -> accepting.log().contains("ready"));
      compare(
          network,
          CONNECTION_RUNS,
          "%.0f",
          "connections/s",
          () -> Double.parseDouble(client.machine().run(onCore(1, address)).orFail()));
    }
  }

  private static String[] onCore(int core, String... arguments) {
    return Stream.of(
            List.of("taskset", "-c", String.valueOf(core)),
            LabDaemon.javaCommand(RoutingBenchmark.class.getName()),
            List.of(arguments))
        .flatMap(List::stream)
        .toArray(String[]::new);
  }

  private static void compare(
      BenchmarkNetwork network, int runs, String format, String unit, DoubleSupplier traffic) {
    List<Double> bare = new ArrayList<>();
    List<Double> watched = new ArrayList<>();
    List<Double> busy = new ArrayList<>();
    for (int run = 0; run < runs; run++) {
      Threads.pause(2000);
      bare.add(traffic.getAsDouble());
      LabProcess daemon = network.startDaemon("");
      Threads.pause(2000);
      double before = BenchmarkNetwork.cpuSeconds(daemon);
      long start = System.nanoTime();
      watched.add(traffic.getAsDouble());
      busy.add(
          100.0
              * SECOND
              * (BenchmarkNetwork.cpuSeconds(daemon) - before)
              / (System.nanoTime() - start));
      daemon.stop("TERM");
    }
    Bench.print(
        "no daemon: %s %s; watched: %s; %s, and the daemon takes %.1f%% of a core",
        Bench.medianAndRange(bare, format),
        unit,
        Bench.medianAndRange(watched, format),
        meanChange(bare, watched),
        Bench.median(busy));
  }

  /** The mean change within a pair of runs, and two standard errors of it. */
  private static String meanChange(List<Double> before, List<Double> after) {
    int pairs = before.size();
    double[] changes =
        IntStream.range(0, pairs)
            .mapToDouble(run -> 100 * Math.log(after.get(run) / before.get(run)))
            .toArray();
    double mean = Arrays.stream(changes).sum() / pairs;
    double squares = Arrays.stream(changes).map(change -> Math.pow(change - mean, 2)).sum();
    return "%+.1f%% +/- %.1f".formatted(mean, 2 * Math.sqrt(squares / (pairs - 1) / pairs));
  }

  /** Accepts connections; or, given an address, keeps opening them and prints how many a second. */
  public static void main(String[] arguments) throws Exception {
    if (arguments.length == 0) {
      try (ServerSocket server = new ServerSocket(PORT, 4096)) {
        System.out.println("ready");
        while (true) {
          server.accept().close();
        }
      }
    }
    InetSocketAddress server = new InetSocketAddress(arguments[0], PORT);
    connectionsPerSecond(server, 1);
    // Longer than the time for which the capture leaves out a busy address.
    System.out.println(connectionsPerSecond(server, 11));
  }

  private static double connectionsPerSecond(InetSocketAddress server, int seconds)
      throws Exception {
    long end = System.nanoTime() + seconds * SECOND;
    ExecutorService clients = Executors.newCachedThreadPool();
    try {
      double count = 0;
      for (Future<Integer> client :
          clients.invokeAll(
              Collections.<Callable<Integer>>nCopies(CLIENTS, () -> connectUntil(server, end)))) {
        count += client.get();
      }
      return count / seconds;
    } finally {
      clients.shutdown();
    }
  }

  private static int connectUntil(InetSocketAddress server, long end) throws IOException {
    int count = 0;
    for (; System.nanoTime() < end; count++) {
      try (SocketChannel connection = SocketChannel.open(server)) {
        // The server closes first, and a reset then leaves no port waiting at either end.
        connection.read(ByteBuffer.allocate(1));
        connection.setOption(StandardSocketOptions.SO_LINGER, 0);
      }
    }
    return count;
  }
}
