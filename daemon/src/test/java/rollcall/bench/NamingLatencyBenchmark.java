package rollcall.bench;

import java.io.IOException;
import java.net.DatagramSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.xbill.DNS.Type;
import rollcall.lab.LabHost;
import rollcall.lab.LabProcess;
import rollcall.loop.Threads;

/** Real hosts join one by one, and dnsmasq and rollcall name each at the same time. */
public final class NamingLatencyBenchmark {
  private static final int HOSTS = 21;

  private NamingLatencyBenchmark() {}

  static void measure() throws IOException {
    try (BenchmarkNetwork network = new BenchmarkNetwork()) {
      network.lan.serveDhcp();
      network.startDaemon("");
      LabProcess client =
          BenchmarkNetwork.startProgram(network.router, NamingLatencyBenchmark.class);
      Random random = new Random(1);
      Map<String, List<Double>> millis =
          Map.of("rollcall", new ArrayList<>(), "dnsmasq", new ArrayList<>());
      for (int i = 0; i < HOSTS; i++) {
        LabHost host =
            network.lan.host("host", "02:00:5e:10:00:%02x".formatted(i), LabHost.Addressing.EUI64);
        Path addresses =
            Path.of(
                "/proc/" + host.machine().start("sleep", "sleep", "600").pid() + "/net/if_inet6");
        host.join();
        Threads.pause(random.nextInt(1000));
        host.dhcp4("h" + i);
        while (Files.readAllLines(addresses).stream()
            .noneMatch(line -> line.matches("2001.* 40 00 [08]0 +eth0"))) {
          LockSupport.parkNanos(500_000);
        }
        long usable = System.nanoTime();
        for (String server : millis.keySet()) {
          millis
              .get(server)
              .add((BenchmarkNetwork.lastValue(client, server + "-h" + i) - usable) / 1e6);
        }
      }
      Stream.of("rollcall", "dnsmasq")
          .forEach(
              server ->
                  Bench.print(
                      "%s: %s ms from a usable address to an answer",
                      server, Bench.medianAndRange(millis.get(server), "%.0f")));
    }
  }

  /** Asks both servers for each host in turn, every millisecond. */
  public static void main(String[] none) throws IOException {
    try (DatagramSocket socket = new DatagramSocket()) {
      IntStream.range(0, 5000).forEach(i -> ZoneSerialPoller.sum(socket));
      System.out.println("ready");
      for (int i = 0; i < HOSTS; i++) {
        String host = "h" + i;
        Set<String> waiting = new HashSet<>(Set.of("rollcall", "dnsmasq"));
        while (!waiting.isEmpty() && Threads.pause(1)) {
          for (String server : List.copyOf(waiting)) {
            boolean ours = server.equals("rollcall");
            if (!ZoneSerialPoller.ask(
                    socket,
                    ours ? 53 : 5354,
                    host + (ours ? ".home.arpa" : ".lan.example"),
                    Type.AAAA)
                .isEmpty()) {
              System.out.println(server + "-" + host + " " + System.nanoTime());
              waiting.remove(server);
            }
          }
        }
      }
    }
  }
}
