package rollcall.sim;

import java.util.ArrayList;
import java.util.Collections;
import java.util.IntSummaryStatistics;
import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;
import rollcall.overlay.EntryView;

/** Builds a large overlay, holds it to the draft's bounds, and kills part of it. */
public final class OverlaySurvey {
  /** The draft's nvg: no group has more branches. */
  private static final int BRANCHES = 12;

  private final Sites net;
  private final List<Sites.Member> all;

  /** Each server joins through a random earlier one, a thousand a second. */
  public OverlaySurvey(long seed, int size) {
    net = new Sites(seed);
    all = net.scatter(size, BRANCHES);
    for (int i = 0; i < size; i++) {
      all.get(i).start(net.any(all.subList(0, Math.max(1, i / 2))));
      net.air.run(i < 100 ? 20 : 1);
    }
    net.air.run(15_000);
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
    require(net.misshapen().isEmpty(), "groups with the wrong gateways: " + net.misshapen());
    long before = net.air.frames;
    net.air.run(2000);
    double upkeep = (net.air.frames - before) / 2.0 / all.size();
    List<Sites.Trip> trips = net.travel(lookups);
    for (Sites.Trip trip : trips) {
      // The draft counts a node's length as that of www.nic.fr: its zone's labels, and one.
      int lengths = trip.from().depth() + 1 + trip.to().depth() + 1;
      require(
          trip.found() && hops(trip) < lengths - 1,
          trip.from().host() + " for " + trip.to().host() + ": " + trip.finding());
    }
    IntSummaryStatistics tables = new IntSummaryStatistics();
    for (Sites.Member member : all) {
      List<EntryView> rows = member.node.routes();
      int tree = (int) rows.stream().filter(row -> row.type() == EntryView.Type.TREE).count();
      require(
          tree <= (member.depth() + 1) * net.gateways * BRANCHES && rows.size() - 1 - tree <= 256,
          member.host() + " has " + tree + " tree entries");
      tables.accept(tree);
    }
    double handled = all.stream().mapToLong(member -> member.queries).sum();
    // A plain walk asks the root, and then one server for each label of the zone.
    double plain = trips.stream().mapToInt(trip -> 1 + trip.to().depth()).sum();
    return new Load(
        trips.stream().mapToInt(OverlaySurvey::hops).average().orElseThrow(),
        trips.stream().mapToInt(OverlaySurvey::hops).max().orElseThrow(),
        trips.stream()
                .filter(trip -> hops(trip) >= trip.from().depth() + trip.to().depth() - 1)
                .count()
            / (double) lookups,
        tables.getAverage(),
        tables.getMax(),
        all.stream().filter(member -> member.layer() == 0).mapToLong(member -> member.queries).sum()
            / handled,
        lookups / plain,
        all.stream().mapToLong(member -> member.queries).max().orElseThrow() / handled,
        upkeep);
  }

  /**
   * The top layer's queries for each look-up, and the mean hops, when 100 servers each ask for 50
   * zones, the first of them most often.
   */
  public double[] withFavourites(int lookups) {
    List<Sites.Member> top = all.stream().filter(member -> member.layer() == 0).toList();
    long before = top.stream().mapToLong(member -> member.queries).sum();
    List<Sites.Trip> trips =
        net.travel(
            Stream.generate(() -> net.air.random.nextInt(100))
                .map(
                    asker ->
                        List.of(
                            all.get(all.size() - 1 - asker),
                            all.get(
                                (asker * 53 + (int) Math.pow(51, net.air.random.nextDouble()))
                                    % all.size())))
                .limit(lookups)
                .toList());
    return new double[] {
      (double) (top.stream().mapToLong(member -> member.queries).sum() - before) / lookups,
      trips.stream().mapToInt(OverlaySurvey::hops).average().orElseThrow()
    };
  }

  /** Kills random servers at one instant, until this share of all is dead. */
  public void kill(double share) {
    List<Sites.Member> live = new ArrayList<>(net.live());
    Collections.shuffle(live, net.air.random);
    live.subList((int) (all.size() * (1 - share)), live.size()).forEach(Sites.Member::kill);
  }

  /** The share of look-ups between live servers that succeed, from this many seconds on. */
  public double success(int pause, int lookups) {
    net.air.run(1000L * pause);
    return (double) net.travel(lookups).stream().filter(Sites.Trip::found).count() / lookups;
  }

  private static int hops(Sites.Trip trip) {
    return Objects.requireNonNullElse(trip.finding().hops(), 0);
  }

  private static void require(boolean held, String otherwise) {
    if (!held) {
      throw new AssertionError(otherwise);
    }
  }
}
