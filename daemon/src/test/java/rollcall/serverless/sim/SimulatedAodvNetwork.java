package rollcall.serverless.sim;

import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.Random;
import java.util.function.Consumer;
import java.util.function.IntConsumer;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.xbill.DNS.Type;
import rollcall.lookup.DnsQuestion;
import rollcall.lookup.LookupResult;
import rollcall.lookup.NameLookup;
import rollcall.loop.TimerGroup;
import rollcall.net.IpAddress;
import rollcall.serverless.aodv.AodvCodec;
import rollcall.serverless.aodv.AodvMessage;
import rollcall.serverless.aodv.AodvNode;
import rollcall.serverless.aodv.AodvNodeSettings;
import rollcall.serverless.aodv.ForwardingPlane;
import rollcall.serverless.aodv.IpPacket;
import rollcall.serverless.aodv.NextHop;
import rollcall.serverless.aodv.OwnSequenceNumber;
import rollcall.serverless.common.UdpDatagram;
import rollcall.sim.TestPackets;
import rollcall.wire.MalformedException;

/**
 * AODV nodes in the {@link SimulatedRadioMedium}, each with a kernel that forwards by its routes.
 * It fails at the moment that a route closes a loop.
 */
public final class SimulatedAodvNetwork {
  public static final String V6 = "prefixes = ['2001:db8:a::/64']\n";
  public static final String BOTH = "prefixes = ['2001:db8:a::/64', '198.51.100.0/24']\n";

  /** A control message on its way. */
  public record Sent(long at, int from, UdpDatagram datagram, AodvMessage message) {}

  public final SimulatedRadioMedium medium;
  public final Map<Integer, Node> nodes = new HashMap<>();
  public Consumer<Sent> tap = sent -> {};
  public long installs;
  public long delivered;
  public long dataFrames;

  /** One machine, whose disk outlasts its daemon. */
  public final class Node implements ForwardingPlane {
    public final int id;
    public final Map<IpAddress, NextHop> routes = new HashMap<>();
    public final List<IpPacket> errors = new ArrayList<>();
    public AodvNode daemon;
    private OptionalInt disk = OptionalInt.empty();
    private TimerGroup timers;

    private Node(int id) {
      this.id = id;
    }

    @Override
    public void install(IpAddress destination, NextHop next, IpAddress source) {
      installs++;
      routes.put(destination, next);
      List<Integer> path = new ArrayList<>();
      for (Node at = this;
          at != null && at.routes.containsKey(destination);
          at = nodes.get(idOf(at.routes.get(destination).address()))) {
        if (path.contains(at.id)) {
          throw new AssertionError(
              "at "
                  + medium.timeline.now()
                  + " ms, a loop towards "
                  + destination
                  + ": "
                  + path
                  + " to "
                  + at.id);
        }
        path.add(at.id);
      }
    }

    @Override
    public void remove(IpAddress destination) {
      routes.remove(destination);
    }

    @Override
    public void send(IpPacket packet) {
      NextHop next = routes.get(packet.destination());
      if (packet.destination().equals(packet.source())) {
        errors.add(packet);
      } else if (next == null) {
        daemon.onUnroutablePacket(packet);
      } else {
        Node to = nodes.get(idOf(next.address()));
        daemon.onDataPacket(packet.source(), packet.destination(), true);
        long before = medium.frames;
        medium.unicast(id, idOf(next.address()), () -> to.receivePacket(packet));
        dataFrames += medium.frames - before;
      }
    }

    private void receivePacket(IpPacket packet) {
      daemon.onDataPacket(packet.source(), packet.destination(), false);
      if (idOf(packet.destination()) == id) {
        delivered++;
      } else {
        send(packet);
      }
    }

    /** Sends one UDP packet. */
    public void ping(int to) {
      send(
          new IpPacket(
              v6(id),
              v6(to),
              TestPackets.bytes("6000 0000 0008 1140", v6(id), v6(to), "0009 0009 0008 0000")));
    }

    /** Takes a message from a neighbour that need not exist. */
    public void receiveMessage(int from, AodvMessage message) {
      daemon.receive(
          new UdpDatagram(
              "wlan0", v6(id), v6(from), AodvNodeSettings.PORT, 35, AodvCodec.encode(message)));
    }
  }

  public SimulatedAodvNetwork(long seed) {
    medium = new SimulatedRadioMedium(seed);
  }

  public static IpAddress v6(int node) {
    return SimulatedAnsNetwork.address(node);
  }

  public static IpAddress v4(int node) {
    return IpAddress.parse("198.51.100." + (node + 1)).orElseThrow();
  }

  private static int idOf(IpAddress address) {
    return (int) (address.low() & 0xff) - 1;
  }

  /**
   * Starts nodes that hear their neighbours in number, with the names {@code n0.mesh.example} and
   * so on.
   */
  public SimulatedAodvNetwork chain(int length) {
    medium.chain(IntStream.range(0, length).toArray());
    IntStream.range(0, length).forEach(id -> start(id, BOTH + name(id), null));
    return this;
  }

  public static String name(int id) {
    return "names = 'n" + id + ".mesh.example'\n";
  }

  /** Starts a node with these lines of {@code [aodv]}. One that was running is killed first. */
  public Node start(int id, String settings, NameLookup upstream) {
    Node node = nodes.computeIfAbsent(id, Node::new);
    Optional.ofNullable(node.timers).ifPresent(TimerGroup::stop);
    node.routes.clear();
    node.timers = new TimerGroup(medium.timeline);
    node.daemon =
        new AodvNode(
            SimulatedRadioMedium.settings("[aodv]\ninterfaces = 'wlan0'\n" + settings)
                .aodv()
                .orElseThrow()
                .nodeSettings(),
            new OwnSequenceNumber(node.disk, number -> node.disk = OptionalInt.of(number)),
            node.timers,
            medium.random,
            new AodvNode.Outputs(datagram -> transmit(id, datagram), node, upstream));
    node.daemon.update(List.of(SimulatedAnsNetwork.nic(id, v4(id))));
    return node;
  }

  private void transmit(int from, UdpDatagram out) {
    try {
      tap.accept(
          new Sent(
              medium.timeline.now(),
              from,
              out,
              AodvCodec.decode(out.payload(), out.local().toBytes().length)));
    } catch (MalformedException e) {
      throw new AssertionError(e);
    }
    UdpDatagram in =
        new UdpDatagram(
            "wlan0",
            out.remote(),
            out.local(),
            AodvNodeSettings.PORT,
            out.hopLimit(),
            out.payload());
    IntConsumer receiver =
        to -> Optional.ofNullable(nodes.get(to)).ifPresent(node -> node.daemon.receive(in));
    if (out.remote().isMulticast() || out.remote().toString().startsWith("255.")) {
      medium.broadcast(from, receiver);
    } else {
      medium.unicast(from, idOf(out.remote()), () -> receiver.accept(idOf(out.remote())));
    }
  }

  /** The messages that are sent from now on. */
  public List<Sent> recordMessages() {
    List<Sent> sent = new ArrayList<>();
    tap = sent::add;
    return sent;
  }

  public LookupResult ask(int from, String name, int type) {
    return medium.ask(nodes.get(from).daemon, name, type);
  }

  /** The control frames and the time that something took. */
  public record Cost(long frames, long millis) {}

  /**
   * What it takes to bring a first packet to a name, among 100 nodes that stand still and lose
   * nothing. Without {@code keepRoutes}, the name's flood leaves no route behind, as another
   * protocol's would not.
   */
  public static Cost firstPacket(long seed, boolean keepRoutes) {
    SimulatedAodvNetwork net = randomTopology(seed);
    List<Integer> reached =
        net.medium.distances(0).keySet().stream().filter(id -> id > 0).sorted().toList();
    if (reached.size() < 50) {
      return firstPacket(seed + 1_000_000, keepRoutes);
    }
    int far = reached.get(net.medium.random.nextInt(reached.size()));
    long start = net.medium.timeline.now();
    List<Sent> sent = net.recordMessages();
    net.ask(0, "n" + far + ".mesh.example", Type.AAAA);
    long millis = net.medium.timeline.now() - start;
    SimulatedAodvNetwork routed = keepRoutes ? net : randomTopology(seed);
    routed.tap = sent::add;
    routed.nodes.get(0).ping(far);
    for (; routed.delivered == 0; millis++) {
      if (millis > 20_000) {
        throw new AssertionError("nothing was delivered, with seed " + seed);
      }
      routed.medium.run(1);
    }
    // Floods run on past the answer, and all their frames count. Hellos and their receipts do not.
    Stream.of(net, routed).distinct().forEach(each -> each.medium.run(200));
    return new Cost(
        sent.stream()
            .filter(
                each ->
                    each.message() instanceof AodvMessage.RouteRequest
                        || (each.message() instanceof AodvMessage.RouteReply reply
                            && reply.originator().equals(v6(0))
                            && !reply.destination().equals(v6(0))))
            .count(),
        millis);
  }

  private static SimulatedAodvNetwork randomTopology(long seed) {
    SimulatedAodvNetwork net = new SimulatedAodvNetwork(seed);
    net.medium.place(
        Stream.generate(
                () ->
                    new double[] {
                      1500 * net.medium.random.nextDouble(), 600 * net.medium.random.nextDouble()
                    })
            .limit(100)
            .toArray(double[][]::new),
        200);
    IntStream.range(0, 100).forEach(id -> net.start(id, V6 + name(id), null));
    return net;
  }

  /** How a roaming mesh fared. */
  public record Outcome(long installs, double delivered, double found) {}

  /**
   * Nodes drive to random points on a field 1,500 m by 600 m, at up to 20 m/s with a range of 200
   * m. Ten flows run, names are looked up, and daemons are killed.
   */
  public static Outcome runRandomWaypoint(long seed, int size, int seconds, double loss) {
    SimulatedAodvNetwork net = new SimulatedAodvNetwork(seed);
    Random random = net.medium.random;
    Supplier<double[]> anywhere =
        () ->
            new double[] {
              1500 * random.nextDouble(), 600 * random.nextDouble(), 1 + 19 * random.nextDouble()
            };
    double[][] positions = Stream.generate(anywhere).limit(size).toArray(double[][]::new);
    double[][] waypoints = Stream.generate(anywhere).limit(size).toArray(double[][]::new);
    net.medium.loss = loss;
    net.medium.unicastTries = 3;
    IntStream.range(0, size).forEach(id -> net.start(id, V6 + name(id), null));
    int[][] flows = new int[10][];
    List<Boolean> found = new ArrayList<>();
    for (int tick = 0; tick < 4 * seconds; tick++) {
      for (int id = 0; id < size; id++) {
        double left =
            Math.hypot(waypoints[id][0] - positions[id][0], waypoints[id][1] - positions[id][1]);
        double share = Math.min(1, waypoints[id][2] / 4 / left);
        positions[id][0] += share * (waypoints[id][0] - positions[id][0]);
        positions[id][1] += share * (waypoints[id][1] - positions[id][1]);
        waypoints[id] = share == 1 ? anywhere.get() : waypoints[id];
      }
      net.medium.place(positions, 200);
      for (int i = 0; i < flows.length; i++) {
        if (flows[i] == null || random.nextInt(80) == 0) {
          // Few destinations, so that the routes to each cross.
          flows[i] = new int[] {5 + random.nextInt(size - 5), random.nextInt(5)};
        }
        net.nodes.get(flows[i][0]).ping(flows[i][1]);
      }
      int some = random.nextInt(size);
      if (tick % 4 == 0) {
        net.nodes
            .get(some)
            .daemon
            .ask(
                new DnsQuestion(
                    TestPackets.name("n" + random.nextInt(size) + ".mesh.example"), Type.AAAA),
                result -> found.add(!result.answer().answers().isEmpty()));
      } else if (tick % 8 == 1) {
        net.start(some, V6 + name(some), null);
      }
      net.medium.run(250);
    }
    return new Outcome(
        net.installs,
        net.delivered / (4.0 * seconds * flows.length),
        (double) Collections.frequency(found, true) / found.size());
  }
}
