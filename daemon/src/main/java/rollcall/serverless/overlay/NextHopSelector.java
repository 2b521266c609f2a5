package rollcall.serverless.overlay;

import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.BiPredicate;
import java.util.function.ToIntFunction;
import java.util.random.RandomGenerator;
import java.util.stream.Stream;
import rollcall.lookup.DnsAnswer;
import rollcall.loop.TimerGroup;
import rollcall.net.IpAddress;

/**
 * Says where a query goes from here (the draft's 4.3). Each hop leads to a server that shares more
 * labels with the name, or as many and has a better rank. Neither can change on the way, so no
 * query goes round.
 */
final class NextHopSelector {
  /** A branch whose gateways have died has new ones within this long, if it has any server left. */
  private static final long REPAIR_MILLIS = 10_000;

  /** What to do with a query. */
  sealed interface Decision {}

  /** Send it on, with these fields of a {@link OverlayMessage.Query}. */
  record Forward(IpAddress server, int matchedLabels, boolean lastHop, boolean hasZonesBelow)
      implements Decision {}

  /**
   * Answer from a zone of this server's.
   *
   * @param mayDeny false while a zone below it could be unknown
   */
  record AnswerLocally(ZoneLayer position, boolean hasZonesBelow, boolean mayDeny)
      implements Decision {}

  /** No zone's server can answer, for a reason that will not pass soon. */
  record FinalAnswer(DnsAnswer answer) implements Decision {}

  /** This server cannot tell now. */
  record Undecided() implements Decision {}

  private record Option(OverlayMember server, ZoneLayer position) {}

  private final OverlayRouteTable table;
  private final OverlayRouteCache routeCache;
  private final OverlayMembership membership;
  private final BootstrapPeers bootstrapPeers;
  private final TimerGroup timers;
  private final RandomGenerator random;

  NextHopSelector(
      OverlayRouteTable table,
      OverlayRouteCache routeCache,
      OverlayMembership membership,
      BootstrapPeers bootstrapPeers,
      TimerGroup timers,
      RandomGenerator random) {
    this.table = table;
    this.routeCache = routeCache;
    this.membership = membership;
    this.bootstrapPeers = bootstrapPeers;
    this.timers = timers;
    this.random = random;
  }

  Decision select(OverlayMessage.Query query, Set<IpAddress> tried) {
    RootFirstName name = RootFirstName.of(query.question().name());
    OverlayMember self = table.self();
    int shared = self.sharedLabels(name);
    ZoneLayer own = self.covering(name).orElse(null);
    if (query.lastHop()) {
      return own != null && own.zone().depth() >= query.matchedLabels()
          ? new AnswerLocally(own, query.hasZonesBelow(), true)
          : new Undecided();
    }
    if (shared < query.matchedLabels()) {
      return new Undecided();
    }
    boolean member = membership.knowsGroup(name, shared);
    List<OverlayMember> known = table.tree().servers();
    List<OverlayMember> usable =
        Stream.concat(
                known.stream(),
                routeCache.all().stream()
                    .map(OverlayRouteCache.CachedRoute::server)
                    .filter(
                        server -> !table.isGone(server.address()) && table.agreesOnRank(server)))
            .filter(
                server ->
                    server.isUp()
                        && !tried.contains(server.address())
                        && !server.address().equals(self.address()))
            .toList();
    boolean deepest = own != null && own.zone().depth() == shared;
    Optional<Decision> forward =
        nearest(
            name,
            usable,
            (server, position) -> {
              int labels = position.zone().sharedLabels(name);
              return labels > shared
                  || (labels == shared
                      && !member
                      && !deepest
                      && (server.rank() < self.rank() || position.zone().covers(name)));
            });
    if (forward.isPresent()) {
      return forward.get();
    }
    List<OverlayMember> closer =
        known.stream().filter(server -> server.sharedLabels(name) > shared).toList();
    if (closer.stream().anyMatch(OverlayMember::isUp)) {
      return new Undecided();
    }
    // As many dead as a branch has gateways may have had others behind them.
    if (closer.size() >= table.tree().gateways()) {
      return closer.stream().allMatch(server -> timers.now() - server.downSince() > REPAIR_MILLIS)
          ? withoutDenial(selectEnclosingZone(name, shared, false, tried), shared)
          : new Undecided();
    }
    return member || deepest ? selectEnclosingZone(name, shared, member, tried) : new Undecided();
  }

  /** The zone above may still give what it has, but cannot say that a name is missing. */
  private static Decision withoutDenial(Decision decision, int shared) {
    if (decision instanceof Forward forward && forward.matchedLabels() == shared) {
      return new Forward(forward.server(), shared, false, false);
    }
    return decision instanceof AnswerLocally ? decision : new FinalAnswer(DnsAnswer.FAILED);
  }

  /**
   * The fewest theoretical hops. Among equals, a zone's own server comes first, and then this
   * server's own branch, which spreads the climbing.
   */
  private Optional<Decision> nearest(
      RootFirstName name,
      List<OverlayMember> servers,
      BiPredicate<OverlayMember, ZoneLayer> isProgress) {
    Comparator<Option> order =
        Comparator.comparingInt((Option option) -> option.position().hopsTo(name))
            .thenComparing(option -> !option.position().zone().covers(name))
            .thenComparing(
                option ->
                    table.self().sharedLabels(option.position().zone())
                        <= option.position().zone().sharedLabels(name));
    List<Option> options =
        servers.stream()
            .flatMap(
                server ->
                    server.positions().stream()
                        .filter(position -> isProgress.test(server, position))
                        .map(position -> new Option(server, position)))
            .toList();
    return options.stream()
        .min(order)
        .map(
            best -> {
              Option chosen =
                  pickRandom(
                      options.stream().filter(option -> order.compare(option, best) == 0).toList());
              return new Forward(
                  chosen.server().address(),
                  chosen.position().zone().sharedLabels(name),
                  false,
                  false);
            });
  }

  private <T> T pickRandom(List<T> equals) {
    return equals.get(random.nextInt(equals.size()));
  }

  /** No live server is nearer, so the name is in the deepest zone above it, if in any. */
  private Decision selectEnclosingZone(
      RootFirstName name, int shared, boolean member, Set<IpAddress> tried) {
    ToIntFunction<OverlayMember> depth =
        server -> server.covering(name).map(position -> position.zone().depth()).orElse(0);
    List<OverlayMember> known = table.tree().servers();
    int deepest =
        Stream.concat(known.stream(), Stream.of(table.self())).mapToInt(depth).max().orElseThrow();
    boolean hasZonesBelow = shared == name.depth() && deepest < shared;
    if (deepest == 0) {
      return mayHaveUnknownBranches(name, shared)
          ? new FinalAnswer(DnsAnswer.FAILED)
          : new FinalAnswer(shared == name.depth() ? DnsAnswer.of(List.of()) : DnsAnswer.NO_NAME);
    }
    if (depth.applyAsInt(table.self()) == deepest) {
      return new AnswerLocally(table.self().covering(name).orElseThrow(), hasZonesBelow, member);
    }
    List<OverlayMember> replicas =
        known.stream()
            .filter(server -> server.isUp() && depth.applyAsInt(server) == deepest)
            .toList();
    List<OverlayMember> untried =
        replicas.stream().filter(server -> !tried.contains(server.address())).toList();
    if (untried.isEmpty()) {
      return replicas.isEmpty() ? new FinalAnswer(DnsAnswer.FAILED) : new Undecided();
    }
    return new Forward(pickRandom(untried).address(), deepest, true, hasZonesBelow);
  }

  /**
   * Whether the group may have branches that this server does not know, as it has lost all those
   * that it did, or most servers.
   */
  private boolean mayHaveUnknownBranches(RootFirstName name, int shared) {
    List<RootFirstName> own =
        table.self().positions().stream()
            .map(ZoneLayer::zone)
            .filter(zone -> zone.sharedLabels(name) == shared)
            .toList();
    List<OverlayMember> others =
        table.tree().servers().stream()
            .filter(
                server ->
                    own.stream()
                        .anyMatch(
                            zone ->
                                server.positions().stream()
                                    .anyMatch(
                                        position -> position.zone().sharedLabels(zone) == shared)))
            .toList();
    long down = table.tree().servers().stream().filter(server -> !server.isUp()).count();
    return bootstrapPeers.isIsolated()
        || (down >= table.tree().gateways() && 2 * down > table.tree().servers().size())
        || table.isFull()
        || (others.size() >= table.tree().gateways()
            && others.stream().noneMatch(OverlayMember::isUp));
  }
}
