package rollcall.sim;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.xbill.DNS.Type;
import rollcall.ans.AnsNode;
import rollcall.ans.Profile;
import rollcall.loop.Schedule;
import rollcall.net.IpAddress;
import rollcall.net.Label;
import rollcall.net.Mac;
import rollcall.net.Nic;
import rollcall.wire.Datagram;
import rollcall.wire.Key;
import rollcall.wire.MalformedException;

/** Relaying ANS nodes in the {@link Air}, with unicast by the shortest path. */
public final class AdHoc {
  public static final int PORT = 5371;

  public final Air air;
  public final Map<Integer, AnsNode> nodes = new HashMap<>();

  /** What has been sent to addresses that no node has. */
  public final List<Datagram> astray = new ArrayList<>();

  public Consumer<Datagram> tap = datagram -> {};

  private final Map<Integer, List<IpAddress>> groups = new HashMap<>();

  public AdHoc(long seed) {
    air = new Air(seed);
  }

  public static IpAddress address(int node) {
    return new IpAddress(0x2001_0db8_000a_0000L, node + 1);
  }

  public static Nic nic(int node, IpAddress... more) {
    return new Nic(
        "wlan0",
        new Mac(0x02005e100000L + node),
        Stream.concat(Stream.of(address(node)), Stream.of(more)).toList(),
        List.of());
  }

  public static String longName(String user, int node) {
    return "%s.00-00-5e-ff-fe-10-00-%02x.eui-64.adhoc.".formatted(user, node);
  }

  /** Starts a node with these further lines of {@code [ans]}. */
  public AnsNode start(int id, String user, String settings, Key key) {
    Profile profile =
        Air.settings("[ans]\ninterfaces = 'wlan0'\n" + settings).ans().orElseThrow().profile();
    AnsNode node =
        new AnsNode(
            profile,
            new Label(user),
            key,
            new Schedule(air.timeline),
            air.random,
            new AnsNode.Outlets(datagram -> send(id, datagram), (link, frame) -> relay(id, frame)));
    nodes.put(id, node);
    groups.put(id, node.groups());
    node.update(List.of(nic(id)));
    return node;
  }

  public AnsNode start(int id, String user) {
    return start(id, user, "", null);
  }

  private void send(int from, Datagram out) {
    tap.accept(out);
    Datagram in =
        new Datagram("wlan0", out.remote(), out.local(), PORT, out.hopLimit(), out.payload());
    int to = (int) out.remote().low() - 1;
    if (out.remote().isMulticast()) {
      air.broadcast(from, node -> hear(node, in));
    } else if (nodes.containsKey(to)) {
      forward(from, air.distances(to), () -> nodes.get(to).receive(in));
    } else {
      astray.add(out);
    }
  }

  private void forward(int at, Map<Integer, Integer> distances, Runnable arrival) {
    if (distances.getOrDefault(at, -1) == 0) {
      arrival.run();
    }
    air.around(at).stream()
        .filter(next -> distances.containsKey(next) && distances.get(next) < distances.get(at))
        .findFirst()
        .ifPresent(next -> air.unicast(at, next, () -> forward(next, distances, arrival)));
  }

  private void relay(int from, byte[] frame) {
    try {
      Datagram in = Datagram.inFrame("wlan0", frame);
      air.broadcast(from, node -> hear(node, in));
    } catch (MalformedException e) {
      throw new AssertionError(e);
    }
  }

  private void hear(int id, Datagram datagram) {
    AnsNode node = nodes.get(id);
    if (node != null) {
      node.overhear(datagram);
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
                    .anyMatch(record -> record.getName().equals(Packets.name(name))))
        .sorted()
        .toList();
  }

  /** How look-ups fared. */
  public record Outcome(double success, double frames, double hops, long medianMillis) {}

  /**
   * Scatters nodes so that each hears about ten, and has random ones look up others that they can
   * reach.
   */
  public static Outcome survey(int size, int lookups, double loss, int unicastTries) {
    AdHoc net = new AdHoc(size);
    Random random = net.air.random;
    net.air.place(
        Stream.generate(() -> new double[] {random.nextDouble(), random.nextDouble()})
            .limit(size)
            .toArray(double[][]::new),
        Math.sqrt(10 / Math.PI / size));
    net.air.loss = loss;
    net.air.unicastTries = unicastTries;
    for (int id = 0; id < size; id++) {
      net.start(id, "n" + id);
    }
    net.air.run(5000);
    net.air.frames = 0;
    List<Long> millis = new ArrayList<>();
    long hops = 0;
    for (int done = 0; done < lookups; ) {
      int from = random.nextInt(size);
      int to = random.nextInt(size);
      int distance = net.air.distances(from).getOrDefault(to, 0);
      if (distance > 0) {
        long start = net.air.timeline.now();
        if (Air.text(net.air.ask(net.nodes.get(from), "n" + to + ".adhoc", Type.AAAA))
            .contains("AAAA " + address(to))) {
          millis.add(net.air.timeline.now() - start);
        }
        net.air.run(31_000);
        hops += distance;
        done++;
      }
    }
    return new Outcome(
        (double) millis.size() / lookups,
        (double) net.air.frames / lookups,
        (double) hops / lookups,
        millis.stream().sorted().toList().get(millis.size() / 2));
  }
}
