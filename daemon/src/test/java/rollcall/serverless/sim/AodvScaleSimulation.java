package rollcall.serverless.sim;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.xbill.DNS.Type;
import rollcall.lookup.DnsQuestion;
import rollcall.serverless.aodv.AodvMessage;
import rollcall.sim.TestPackets;

/** Experiments on a {@link SimulatedAodvNetwork} of a hundred nodes. */
public final class AodvScaleSimulation {
  private AodvScaleSimulation() {}

  private static final long PROBE_LIFETIME = 2000;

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
    List<SimulatedAodvNetwork.Sent> sent = net.recordMessages();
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
    // Floods run on past the answer, and count in full. Hellos, probes and receipts do not.
    Stream.of(net, routed).distinct().forEach(each -> each.medium.run(600));
    return new Cost(
        sent.stream()
            .filter(
                each ->
                    each.message() instanceof AodvMessage.RouteRequest
                        || (each.message() instanceof AodvMessage.RouteReply reply
                            && reply.lifetime() > PROBE_LIFETIME
                            && reply.originator().equals(SimulatedAodvNetwork.v6(0))
                            && !reply.destination().equals(SimulatedAodvNetwork.v6(0))))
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
    IntStream.range(0, 100)
        .forEach(
            id -> net.start(id, SimulatedAodvNetwork.V6 + SimulatedAodvNetwork.name(id), null));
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
    IntStream.range(0, size)
        .forEach(
            id -> net.start(id, SimulatedAodvNetwork.V6 + SimulatedAodvNetwork.name(id), null));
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
        net.start(some, SimulatedAodvNetwork.V6 + SimulatedAodvNetwork.name(some), null);
      }
      net.medium.run(250);
    }
    return new Outcome(
        net.installs,
        net.delivered / (4.0 * seconds * flows.length),
        (double) Collections.frequency(found, true) / found.size());
  }
}
