package rollcall.serverless.sim;

import java.util.ArrayList;
import java.util.Collections;
import java.util.IntSummaryStatistics;
import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;
import rollcall.serverless.overlay.OverlayRouteView;

/** Builds a large overlay, holds it to the draft's bounds, and kills part of it. */
public final class OverlayScaleSimulation {
  /** The draft's nvg: no group has more branches. */
  private static final int BRANCHES = 12;

  private final SimulatedOverlayNetwork net;
  private final List<SimulatedOverlayNetwork.Member> all;

  /** Each server joins through a random earlier one, a thousand a second. */
  public OverlayScaleSimulation(long seed, int size) {
    net = new SimulatedOverlayNetwork(seed);
    all = net.addRandomServers(size, BRANCHES);
    for (int i = 0; i < size; i++) {
      all.get(i).start(net.pickRandom(all.subList(0, Math.max(1, i / 2))));
      net.medium.run(i < 100 ? 20 : 1);
    }
    net.medium.run(15_000);
  }

  /**
   * What look-ups between random servers cost. A share is of all queries that any server handles.
   */
  public record Load(
      double meanHops,
      int mostHops,
      double pastBoundByZones,
      double meanTable,
      long largestTable,
      double topShare,
      double plainShare,
      double busiestShare,
      double datagramsASecond) {}

  /** Fails unless every look-up succeeds, within formula 1, and every table is within formula 4. */
  public Load measure(int lookups) {
    require(
        net.groupsWithWrongGateways().isEmpty(),
        "groups with the wrong gateways: " + net.groupsWithWrongGateways());
    long before = net.medium.frames;
    net.medium.run(2000);
    double maintenanceRate = (net.medium.frames - before) / 2.0 / all.size();
    List<SimulatedOverlayNetwork.CompletedLookup> completed = net.runLookups(lookups);
    for (SimulatedOverlayNetwork.CompletedLookup lookup : completed) {
      // The draft counts a node's length as that of www.nic.fr: its zone's labels, and one.
      int lengths = lookup.from().depth() + 1 + lookup.to().depth() + 1;
      require(
          lookup.found() && hops(lookup) < lengths - 1,
          lookup.from().host() + " for " + lookup.to().host() + ": " + lookup.result());
    }
    IntSummaryStatistics tables = new IntSummaryStatistics();
    for (SimulatedOverlayNetwork.Member member : all) {
      List<OverlayRouteView> rows = member.node.routes();
      int tree =
          (int) rows.stream().filter(row -> row.type() == OverlayRouteView.Type.TREE).count();
      require(
          tree <= (member.depth() + 1) * net.gateways * BRANCHES && rows.size() - 1 - tree <= 256,
          member.host() + " has " + tree + " tree entries");
      tables.accept(tree);
    }
    double handled = all.stream().mapToLong(member -> member.queries).sum();
    // A plain walk asks the root, and then one server for each label of the zone.
    double plain = completed.stream().mapToInt(lookup -> 1 + lookup.to().depth()).sum();
    return new Load(
        completed.stream().mapToInt(OverlayScaleSimulation::hops).average().orElseThrow(),
        completed.stream().mapToInt(OverlayScaleSimulation::hops).max().orElseThrow(),
        completed.stream()
                .filter(lookup -> hops(lookup) >= lookup.from().depth() + lookup.to().depth() - 1)
                .count()
            / (double) lookups,
        tables.getAverage(),
        tables.getMax(),
        all.stream().filter(member -> member.layer() == 0).mapToLong(member -> member.queries).sum()
            / handled,
        lookups / plain,
        all.stream().mapToLong(member -> member.queries).max().orElseThrow() / handled,
        maintenanceRate);
  }

  /**
   * The top layer's queries for each look-up, and the mean hops, when 100 servers each ask for 50
   * zones, the first of them most often.
   */
  public double[] measurePopularZones(int lookups) {
    List<SimulatedOverlayNetwork.Member> top =
        all.stream().filter(member -> member.layer() == 0).toList();
    long before = top.stream().mapToLong(member -> member.queries).sum();
    List<SimulatedOverlayNetwork.CompletedLookup> completed =
        net.runLookups(
            Stream.generate(() -> net.medium.random.nextInt(100))
                .map(
                    client ->
                        List.of(
                            all.get(all.size() - 1 - client),
                            all.get(
                                (client * 53 + (int) Math.pow(51, net.medium.random.nextDouble()))
                                    % all.size())))
                .limit(lookups)
                .toList());
    return new double[] {
      (double) (top.stream().mapToLong(member -> member.queries).sum() - before) / lookups,
      completed.stream().mapToInt(OverlayScaleSimulation::hops).average().orElseThrow()
    };
  }

  /** Kills random servers at one instant, until this share of all is dead. */
  public void kill(double share) {
    List<SimulatedOverlayNetwork.Member> live = new ArrayList<>(net.live());
    Collections.shuffle(live, net.medium.random);
    live.subList((int) (all.size() * (1 - share)), live.size())
        .forEach(SimulatedOverlayNetwork.Member::kill);
  }

  /** The share of look-ups between live servers that succeed, from this many seconds on. */
  public double successRate(int pause, int lookups) {
    net.medium.run(1000L * pause);
    return (double)
            net.runLookups(lookups).stream()
                .filter(SimulatedOverlayNetwork.CompletedLookup::found)
                .count()
        / lookups;
  }

  private static int hops(SimulatedOverlayNetwork.CompletedLookup lookup) {
    return Objects.requireNonNullElse(lookup.result().hops(), 0);
  }

  private static void require(boolean held, String otherwise) {
    if (!held) {
      throw new AssertionError(otherwise);
    }
  }
}
