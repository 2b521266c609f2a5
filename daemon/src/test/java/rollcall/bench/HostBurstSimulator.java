package rollcall.bench;

import java.io.IOException;
import java.util.List;
import java.util.concurrent.FutureTask;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import rollcall.loop.Threads;
import rollcall.net.Mac;
import rollcall.net.NameSource;
import rollcall.os.Capture;
import rollcall.sim.SimulatedHost;
import rollcall.sim.TestPackets;
import rollcall.wire.FrameBuilder;

/**
 * Simulated hosts that do DAD for a link-local and a global address, 20,000 of them a second, and a
 * second later answer solicitations and Node Information.
 */
public final class HostBurstSimulator {
  static final long PREFIX = 0x2001_0db8_0001_0000L;

  private static final long FIRST_MAC = 0x020000000000L;
  private static final long NANOS_PER_HOST = 50_000;

  private HostBurstSimulator() {}

  static SimulatedHost host(int index) {
    SimulatedHost host =
        new SimulatedHost(new Mac(FIRST_MAC + index)).named("sim-" + index, NameSource.NODE_INFO);
    host.addresses.addAll(List.of(host.linkLocal, host.eui64(PREFIX)));
    return host;
  }

  /** Takes the number of hosts. */
  public static void main(String[] arguments) throws IOException {
    List<SimulatedHost> hosts =
        IntStream.range(0, Integer.parseInt(arguments[0]))
            .mapToObj(HostBurstSimulator::host)
            .toList();
    List<byte[]> dads =
        hosts.stream()
            .flatMap(
                host -> host.addresses.stream().map(address -> TestPackets.dad(host.mac, address)))
            .toList();
    for (int i = 0; i < 100_000; i++) {
      SimulatedHost host = hosts.get(i % hosts.size());
      FrameBuilder probes = new FrameBuilder(new Mac(2), TestPackets.address("fe80::1"), host.mac);
      Stream.of(
              probes.solicitation(host.linkLocal),
              probes.nodeName(host.linkLocal, i),
              probes.nodeAddresses(host.linkLocal, i))
          .forEach(host::receive);
    }
    System.gc();
    BenchmarkNetwork.awaitStartFile();
    Capture capture =
        Capture.open(
            "eth0",
            "not ether multicast and icmp6 and (ip6[40] = 135 or ip6[40] = 139)",
            128,
            16 << 20);
    long start = System.nanoTime();
    System.out.println("usable " + (start + 1_000_000_000));
    Threads.start(
        "dad",
        new FutureTask<>(
            () -> {
              for (int i = 0; i < dads.size(); i++) {
                if (i % 100 == 0) {
                  LockSupport.parkNanos(start + i / 2 * NANOS_PER_HOST - System.nanoTime());
                }
                capture.send(dads.get(i));
              }
              return null;
            }));
    capture.read(
        frame -> {
          long index = SimulatedHost.macAt(frame, 0).bits() - FIRST_MAC;
          if (index >= 0
              && index < hosts.size()
              && System.nanoTime() >= start + index * NANOS_PER_HOST + 1_000_000_000) {
            for (byte[] reply : hosts.get((int) index).receive(frame)) {
              capture.send(reply);
            }
          }
        });
  }
}
