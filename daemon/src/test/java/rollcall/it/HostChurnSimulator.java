package rollcall.it;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import rollcall.loop.Threads;
import rollcall.net.IpAddress;
import rollcall.net.Mac;
import rollcall.net.NameSource;
import rollcall.os.Capture;
import rollcall.sim.Ipv4Packets;
import rollcall.sim.SimulatedHost;
import rollcall.sim.TestPackets;

/**
 * Simulated hosts behind eth0, which do DAD and answer solicitations, Node Information and ARP.
 * Their IPv4 addresses pass from one to another, and ignore echoes.
 */
public final class HostChurnSimulator {
  private static final long PREFIX = 0x2001_0db8_0001_0000L;

  private static final IpAddress ROUTER = Ipv4Packets.address("192.0.2.1");

  private final Capture capture;

  private final Deque<IpAddress> freeIpv4 = new ArrayDeque<>();
  private final Map<Mac, SimulatedHost> hosts = new LinkedHashMap<>();
  private final ScheduledExecutorService scheduler = Executors.newSingleThreadScheduledExecutor();

  private HostChurnSimulator(Capture capture) {
    this.capture = capture;
    IntStream.range(100, 160).forEach(n -> freeIpv4.add(Ipv4Packets.address("192.0.2." + n)));
  }

  /** Takes how many hosts join, and changes them at random until a file named "calm" appears. */
  public static void main(String[] arguments) throws IOException {
    HostChurnSimulator simulator = new HostChurnSimulator(Capture.open("eth0", "icmp6 or arp"));
    Threads.start("answer", simulator::answer);
    List<SimulatedHost> all =
        IntStream.range(0, Integer.parseInt(arguments[0]))
            .mapToObj(
                i ->
                    new SimulatedHost(new Mac(0x020000000000L + i))
                        .named("crowd-" + i, NameSource.NODE_INFO))
            .toList();
    all.forEach(host -> simulator.join(host, 0));
    System.out.println("ready");
    Random random = new Random(1);
    for (int change = 1; !Files.exists(Path.of("calm")); change++) {
      SimulatedHost host = all.get(change % all.size());
      host.name =
          random.nextBoolean() ? host.name : "crowd-" + (host.mac.bits() & 0xffffff) + "x" + change;
      simulator.join(host, random.nextInt(3));
      Threads.pause(100);
    }
    Threads.pause(1500);
    all.forEach(
        host ->
            host.addresses.stream()
                .filter(address -> !address.isLinkLocal())
                .forEach(
                    address ->
                        System.out.println(
                            "final "
                                + host.name
                                + " "
                                + address
                                + " "
                                + host.ipv4.iterator().next())));
    System.out.println("calm");
  }

  private synchronized void join(SimulatedHost host, long variant) {
    IpAddress address = new IpAddress(PREFIX, ((variant + 1) << 48) | (host.mac.bits() & 0xffff));
    hosts.put(host.mac, host);
    host.addresses.clear();
    send(TestPackets.dad(host.mac, host.linkLocal));
    send(TestPackets.dad(host.mac, address));
    if (variant == 0) {
      freeIpv4.addAll(host.ipv4);
      host.ipv4.clear();
      host.ipv4.add(freeIpv4.remove());
    }
    send(Ipv4Packets.arp(host.mac, Mac.BROADCAST, false, host.ipv4.iterator().next(), ROUTER));
    scheduler.schedule(
        () -> {
          synchronized (this) {
            host.addresses.addAll(List.of(host.linkLocal, address));
          }
        },
        1,
        TimeUnit.SECONDS);
  }

  private void answer() {
    try {
      capture.read(this::receive);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private synchronized void receive(byte[] frame) {

    Stream<SimulatedHost> receivers =
        (frame[0] & 1) != 0
            ? hosts.values().stream()
            : Stream.ofNullable(hosts.get(SimulatedHost.macAt(frame, 0)));
    receivers.forEach(host -> host.receive(frame).forEach(this::send));
  }

  private void send(byte[] frame) {
    try {
      capture.send(frame);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
