package rollcall.serverless.sim;

import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.Random;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.IntConsumer;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.xbill.DNS.AAAARecord;
import org.xbill.DNS.DClass;
import org.xbill.DNS.Name;
import org.xbill.DNS.Rcode;
import org.xbill.DNS.Type;
import rollcall.config.CommandLineOverrides;
import rollcall.config.ConfigException;
import rollcall.lookup.CnameFollowingLookup;
import rollcall.lookup.DnsQuestion;
import rollcall.lookup.LookupResult;
import rollcall.lookup.NameLookup;
import rollcall.loop.Timeline;
import rollcall.net.IpAddress;
import rollcall.serverless.ServerlessSettings;
import rollcall.service.AllSettings;
import rollcall.sim.TestPackets;

/** A radio medium in virtual time: who hears whom, and what is lost. */
public final class SimulatedRadioMedium {
  public final Timeline timeline = new Timeline();
  public final Random random;

  /** The chance that one receiver misses one frame. */
  public double loss;

  /** A further chance that it misses a broadcast, which no link layer retries. */
  public double broadcastLoss;

  /** How often the link layer sends a unicast frame before it gives up. */
  public int unicastTries = 1;

  public long frames;

  private final Map<Integer, Set<Integer>> neighbours = new HashMap<>();
  private final Map<List<Integer>, Long> lastArrival = new HashMap<>();

  public SimulatedRadioMedium(long seed) {
    random = new Random(seed);
  }

  public Set<Integer> neighboursOf(int node) {
    return neighbours.computeIfAbsent(node, alone -> new TreeSet<>());
  }

  public void link(int one, int other, boolean inRange) {
    for (int[] direction : new int[][] {{one, other}, {other, one}}) {
      if (inRange) {
        neighboursOf(direction[0]).add(direction[1]);
      } else {
        neighboursOf(direction[0]).remove(direction[1]);
      }
    }
  }

  public void chain(int... nodes) {
    IntStream.range(1, nodes.length).forEach(i -> link(nodes[i - 1], nodes[i], true));
  }

  /** Links the nodes that stand within range of each other, and no others. */
  public void place(double[][] positions, double range) {
    for (int one = 0; one < positions.length; one++) {
      for (int other = 0; other < one; other++) {
        link(
            one,
            other,
            Math.hypot(
                    positions[one][0] - positions[other][0],
                    positions[one][1] - positions[other][1])
                <= range);
      }
    }
  }

  public void broadcast(int from, IntConsumer receiver) {
    frames++;
    for (int to : neighboursOf(from)) {
      if (random.nextDouble() < (1 - loss) * (1 - broadcastLoss)) {
        scheduleArrival(from, to, () -> receiver.accept(to));
      }
    }
  }

  public void unicast(int from, int to, Runnable arrival) {
    for (int i = 0; i < unicastTries; i++) {
      frames++;
      if (neighboursOf(from).contains(to) && random.nextDouble() >= loss) {
        scheduleArrival(from, to, arrival);
        return;
      }
    }
  }

  /**
   * A frame takes one to three milliseconds, and does not overtake another between the same two.
   */
  private void scheduleArrival(int from, int to, Runnable arrival) {
    timeline
        .timer(arrival)
        .set(
            lastArrival.merge(
                List.of(from, to), timeline.now() + 1 + random.nextInt(3), Math::max));
  }

  /** How many hops each node is from this one. */
  public Map<Integer, Integer> distances(int origin) {
    Map<Integer, Integer> hops = new HashMap<>(Map.of(origin, 0));
    for (Queue<Integer> queue = new ArrayDeque<>(List.of(origin));
        !queue.isEmpty();
        queue.remove()) {
      int near = queue.element();
      neighboursOf(near).stream()
          .filter(far -> hops.putIfAbsent(far, hops.get(near) + 1) == null)
          .forEach(queue::add);
    }
    return hops;
  }

  public void run(long millis) {
    timeline.advanceTo(timeline.now() + millis);
  }

  /** Asks, and lets time pass until the answer. */
  public LookupResult ask(NameLookup direction, String name, int type) {
    List<LookupResult> found = new ArrayList<>();
    new CnameFollowingLookup(direction)
        .ask(new DnsQuestion(TestPackets.name(name), type), found::add);
    for (int waited = 0; found.isEmpty() && waited < 20_000; waited++) {
      run(1);
    }
    if (found.size() != 1) {
      throw new AssertionError(found.size() + " answers for " + name);
    }
    return found.get(0);
  }

  /** A result's code, and then each record's type and data. */
  public static List<String> text(LookupResult result) {
    return Stream.concat(
            Stream.of(Rcode.string(result.answer().rcode())),
            result
                .answer()
                .records()
                .map(
                    record ->
                        Type.string(record.getType())
                            + " "
                            + (record instanceof AAAARecord
                                ? IpAddress.of(record.rdataToWireCanonical())
                                : record.rdataToString())))
        .toList();
  }

  /** The settings that these tables give. */
  public static ServerlessSettings settings(String tables) {
    try {
      return AllSettings.parse(tables, Path.of("r.toml"), CommandLineOverrides.NONE).serverless();
    } catch (ConfigException e) {
      throw new AssertionError(e);
    }
  }

  /** The record that a zone file writes as name, TTL, type and data. */
  public static org.xbill.DNS.Record record(String line) {
    String[] fields = line.split(" ", 4);
    try {
      return org.xbill.DNS.Record.fromString(
          Name.fromString(fields[0], Name.root),
          Type.value(fields[2]),
          DClass.IN,
          Long.parseLong(fields[1]),
          fields[3],
          Name.root);
    } catch (IOException e) {
      throw new AssertionError(e);
    }
  }
}
