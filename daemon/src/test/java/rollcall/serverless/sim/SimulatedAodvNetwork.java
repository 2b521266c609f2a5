package rollcall.serverless.sim;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.function.Consumer;
import java.util.function.IntConsumer;
import java.util.stream.IntStream;
import rollcall.lookup.LookupResult;
import rollcall.lookup.NameLookup;
import rollcall.loop.TimerGroup;
import rollcall.net.IpAddress;
import rollcall.net.Mac;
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
 * AODV nodes in the {@link SimulatedRadioMedium}, each with a kernel that forwards by its routes
 * and resolves its neighbours. It fails at the moment that a route closes a loop.
 */
public final class SimulatedAodvNetwork {
  public static final String V6 = "prefixes = ['2001:db8:a::/64']\n";
  public static final String BOTH = "prefixes = ['2001:db8:a::/64', '198.51.100.0/24']\n";

  /** A control message on its way. */
  public record Sent(long at, int from, UdpDatagram datagram, AodvMessage message) {
    public boolean isHello() {
      return message instanceof AodvMessage.RouteReply reply
          && reply.destination().equals(reply.originator());
    }
  }

  public final SimulatedRadioMedium medium;
  public final Map<Integer, Node> nodes = new HashMap<>();
  public Consumer<Sent> tap = sent -> {};
  public long installs;
  public long delivered;

  /** Whether kernels take the MACs that their daemons give them. */
  public boolean takesMacs = true;

  /** One machine, whose disk outlasts its daemon. */
  public final class Node implements ForwardingPlane {
    public final int id;
    public final Map<IpAddress, NextHop> routes = new HashMap<>();
    public final List<IpPacket> errors = new ArrayList<>();
    public AodvNode daemon;
    private OptionalInt disk = OptionalInt.empty();
    private TimerGroup timers;

    /** By IP version: true for IPv4. */
    private final Map<Boolean, SimulatedNeighbourCache> neighbours = new HashMap<>();

    private Node(int id) {
      this.id = id;
      for (boolean v4 : List.of(true, false)) {
        neighbours.put(
            v4,
            new SimulatedNeighbourCache(
                medium,
                id,
                other -> nodes.containsKey(other) ? nodes.get(other).neighbours.get(v4) : null));
      }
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
        daemon.onDataSent(packet.source(), packet.destination());
        sendFrame(next.address(), () -> to.receivePacket(packet, id));
      }
    }

    @Override
    public void addNeighbour(NextHop neighbour, Mac mac) {
      if (takesMacs) {
        neighbours.get(neighbour.address().isV4()).learn(idOf(neighbour.address()));
      }
    }

    private void sendFrame(IpAddress neighbour, Runnable arrival) {
      neighbours.get(neighbour.isV4()).send(idOf(neighbour), arrival);
    }

    private void receivePacket(IpPacket packet, int from) {
      daemon.onDataReceived(packet.source(), packet.destination(), "wlan0", mac(from));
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

  private static Mac mac(int node) {
    return new Mac(0x02005e100000L + node);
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
            new AodvNode.Outputs(
                datagram -> transmit(id, datagram, true),
                (datagram, mac) -> transmit(id, datagram, false),
                node,
                upstream));
    node.daemon.update(List.of(SimulatedAnsNetwork.nic(id, v4(id))));
    return node;
  }

  private void transmit(int from, UdpDatagram out, boolean byKernel) {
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
    boolean toAll = out.remote().isMulticast() || out.remote().toString().startsWith("255.");
    // The socket may well be read before the capture.
    IntConsumer receiver =
        to -> {
          if (nodes.containsKey(to)) {
            nodes.get(to).daemon.receive(in);
            nodes
                .get(to)
                .daemon
                .onControlFrame(new NextHop("wlan0", out.local()), mac(from), toAll);
          }
        };
    int to = idOf(out.remote());
    if (toAll) {
      medium.broadcast(from, receiver);
    } else if (!byKernel) {
      medium.unicast(from, to, () -> receiver.accept(to));
    } else if (new NextHop("wlan0", out.remote())
        .equals(nodes.get(from).routes.get(out.remote()))) {
      nodes.get(from).sendFrame(out.remote(), () -> receiver.accept(to));
    } else {
      throw new AssertionError(
          "node " + from + "'s routes do not lead straight to " + out.remote());
    }
  }

  /** The messages that are sent from now on. */
  public List<Sent> recordMessages() {
    List<Sent> sent = new ArrayList<>();
    tap = sent::add;
    return sent;
  }

  /** Sends five packets a second, and returns how many arrive meanwhile. */
  public long stream(int from, int to, int seconds) {
    long before = delivered;
    for (int i = 0; i < 5 * seconds; i++) {
      nodes.get(from).ping(to);
      medium.run(200);
    }
    return delivered - before;
  }

  /** The messages of one type among those that a node sent. */
  public static <T> List<T> sentBy(List<Sent> sent, int from, Class<T> type) {
    return sent.stream()
        .filter(each -> each.from() == from)
        .map(Sent::message)
        .filter(type::isInstance)
        .map(type::cast)
        .toList();
  }

  public LookupResult ask(int from, String name, int type) {
    return medium.ask(nodes.get(from).daemon, name, type);
  }
}
