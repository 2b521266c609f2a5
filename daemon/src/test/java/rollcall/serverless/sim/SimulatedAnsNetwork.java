package rollcall.serverless.sim;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.xbill.DNS.Type;
import rollcall.loop.TimerGroup;
import rollcall.net.HostLabel;
import rollcall.net.IpAddress;
import rollcall.net.Mac;
import rollcall.serverless.ans.AnsNode;
import rollcall.serverless.ans.AnsNodeSettings;
import rollcall.serverless.common.InterfaceAddresses;
import rollcall.serverless.common.UdpDatagram;
import rollcall.sim.TestPackets;
import rollcall.wire.MalformedException;
import rollcall.wire.TsigKey;

/** Relaying ANS nodes in the {@link SimulatedRadioMedium}, with unicast by the shortest path. */
public final class SimulatedAnsNetwork {
  public static final int PORT = 5371;

  public final SimulatedRadioMedium medium;
  public final Map<Integer, AnsNode> nodes = new HashMap<>();

  /** What has been sent to addresses that no node has. */
  public final List<UdpDatagram> undeliverable = new ArrayList<>();

  public Consumer<UdpDatagram> tap = datagram -> {};

  private final Map<Integer, List<IpAddress>> groups = new HashMap<>();

  public SimulatedAnsNetwork(long seed) {
    medium = new SimulatedRadioMedium(seed);
  }

  public static IpAddress address(int node) {
    return new IpAddress(0x2001_0db8_000a_0000L, node + 1);
  }

  public static InterfaceAddresses nic(int node, IpAddress... more) {
    return new InterfaceAddresses(
        "wlan0",
        new Mac(0x02005e100000L + node),
        Stream.concat(Stream.of(address(node)), Stream.of(more)).toList(),
        List.of());
  }

  public static String longName(String user, int node) {
    return "%s.00-00-5e-ff-fe-10-00-%02x.eui-64.adhoc.".formatted(user, node);
  }

  /** Starts a node with these further lines of {@code [ans]}. */
  public AnsNode start(int id, String user, String settings, TsigKey key) {
    AnsNodeSettings nodeSettings =
        SimulatedRadioMedium.settings("[ans]\ninterfaces = 'wlan0'\n" + settings)
            .ans()
            .orElseThrow()
            .nodeSettings();
    AnsNode node =
        new AnsNode(
            nodeSettings,
            new HostLabel(user),
            key,
            new TimerGroup(medium.timeline),
            medium.random,
            new AnsNode.Outputs(
                datagram -> send(id, datagram),
                (datagram, toNeighbour) -> send(id, datagram),
                (link, frame) -> relay(id, frame)));
    nodes.put(id, node);
    groups.put(id, node.groups());
    node.update(List.of(nic(id)));
    return node;
  }

  public AnsNode start(int id, String user) {
    return start(id, user, "", null);
  }

  private void send(int from, UdpDatagram out) {
    tap.accept(out);
    UdpDatagram in =
        new UdpDatagram("wlan0", out.remote(), out.local(), PORT, out.hopLimit(), out.payload());
    int to = (int) out.remote().low() - 1;
    if (out.remote().isMulticast()) {
      medium.broadcast(from, node -> receive(node, in));
    } else if (nodes.containsKey(to)) {
      forward(from, medium.distances(to), () -> nodes.get(to).receive(in));
    } else {
      undeliverable.add(out);
    }
  }

  private void forward(int at, Map<Integer, Integer> distances, Runnable arrival) {
    if (distances.getOrDefault(at, -1) == 0) {
      arrival.run();
    }
    medium.neighboursOf(at).stream()
        .filter(next -> distances.containsKey(next) && distances.get(next) < distances.get(at))
        .findFirst()
        .ifPresent(next -> medium.unicast(at, next, () -> forward(next, distances, arrival)));
  }

  private void relay(int from, byte[] frame) {
    try {
      UdpDatagram in = UdpDatagram.fromFrame("wlan0", frame);
      medium.broadcast(from, node -> receive(node, in));
    } catch (MalformedException e) {
      throw new AssertionError(e);
    }
  }

  private void receive(int id, UdpDatagram datagram) {
    AnsNode node = nodes.get(id);
    if (node != null) {
      node.receiveForRelay(datagram);
      if (groups.get(id).contains(datagram.local())) {
        node.receive(datagram);
      }
    }
  }

  /** The nodes that answer for a name. */
  public List<Integer> holders(String name) {
    return nodes.keySet().stream()
        .filter(
            id ->
                nodes.get(id).records().stream()
                    .anyMatch(record -> record.getName().equals(TestPackets.name(name))))
        .sorted()
        .toList();
  }

  /** How look-ups fared. */
  public record Outcome(double success, double frames, double hops, long medianMillis) {}

  /**
   * Scatters nodes so that each hears about ten, and has random ones look up others that they can
   * reach.
   */
  public static Outcome measureLookups(int size, int lookups, double loss, int unicastTries) {
    SimulatedAnsNetwork net = new SimulatedAnsNetwork(size);
    Random random = net.medium.random;
    net.medium.place(
        Stream.generate(() -> new double[] {random.nextDouble(), random.nextDouble()})
            .limit(size)
            .toArray(double[][]::new),
        Math.sqrt(10 / Math.PI / size));
    net.medium.loss = loss;
    net.medium.unicastTries = unicastTries;
    for (int id = 0; id < size; id++) {
      net.start(id, "n" + id);
    }
    net.medium.run(5000);
    net.medium.frames = 0;
    List<Long> millis = new ArrayList<>();
    long hops = 0;
    for (int done = 0; done < lookups; ) {
      int from = random.nextInt(size);
      int to = random.nextInt(size);
      int distance = net.medium.distances(from).getOrDefault(to, 0);
      if (distance > 0) {
        long start = net.medium.timeline.now();
        if (SimulatedRadioMedium.text(
                net.medium.ask(net.nodes.get(from), "n" + to + ".adhoc", Type.AAAA))
            .contains("AAAA " + address(to))) {
          millis.add(net.medium.timeline.now() - start);
        }
        net.medium.run(31_000);
        hops += distance;
        done++;
      }
    }
    return new Outcome(
        (double) millis.size() / lookups,
        (double) net.medium.frames / lookups,
        (double) hops / lookups,
        millis.stream().sorted().toList().get(millis.size() / 2));
  }
}
