package rollcall.overlay;

import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.BiPredicate;
import java.util.function.ToIntFunction;
import java.util.random.RandomGenerator;
import java.util.stream.Stream;
import rollcall.loop.Schedule;
import rollcall.net.IpAddress;
import rollcall.zone.Answer;

/**
 * Says where a query goes from here (the draft's 4.3). Each hop leads to a server that shares more
 * labels with the name, or as many and has a better rank. Neither can change on the way, so no
 * query goes round.
 */
final class Compass {
  /** A branch whose gateways have died has new ones within this long, if it has any server left. */
  private static final long REPAIR = 10_000;

  /** What to do with a query. */
  sealed interface Step {}

  /** Send it on, with these fields of a {@link Packet.Query}. */
  record Onward(IpAddress server, int matched, boolean last, boolean interior) implements Step {}

  /**
   * Answer from a zone of this server's.
   *
   * @param sure false while a zone below it could be unknown
   */
  record Here(Seat seat, boolean interior, boolean sure) implements Step {}

  /** No zone's server can answer, for a reason that will not pass soon. */
  record Verdict(Answer answer) implements Step {}

  /** This server cannot tell now. */
  record Unsure() implements Step {}

  private record Choice(Server server, Seat seat) {}

  private final RouteTable table;
  private final Shortcuts shortcuts;
  private final Membership membership;
  private final Seeds seeds;
  private final Schedule schedule;
  private final RandomGenerator random;

  Compass(
      RouteTable table,
      Shortcuts shortcuts,
      Membership membership,
      Seeds seeds,
      Schedule schedule,
      RandomGenerator random) {
    this.table = table;
    this.shortcuts = shortcuts;
    this.membership = membership;
    this.seeds = seeds;
    this.schedule = schedule;
    this.random = random;
  }

  Step next(Packet.Query query, Set<IpAddress> tried) {
    Dnsi name = Dnsi.of(query.question().name());
    Server self = table.self();
    int shared = self.shared(name);
    Seat own = self.covering(name).orElse(null);
    if (query.last()) {
      return own != null && own.zone().depth() >= query.matched()
          ? new Here(own, query.interior(), true)
          : new Unsure();
    }
    if (shared < query.matched()) {
      return new Unsure();
    }
    boolean member = membership.knowsGroup(name, shared);
    List<Server> known = table.tree().servers();
    List<Server> usable =
        Stream.concat(
                known.stream(),
                shortcuts.all().stream()
                    .map(Shortcuts.Shortcut::server)
                    .filter(server -> !table.isGone(server.address())))
            .filter(
                server ->
                    server.isUp()
                        && !tried.contains(server.address())
                        && !server.address().equals(self.address()))
            .toList();
    boolean deepest = own != null && own.zone().depth() == shared;
    Optional<Step> onward =
        nearest(
            name,
            usable,
            (server, seat) -> {
              int labels = seat.zone().shared(name);
              return labels > shared
                  || (labels == shared
                      && !member
                      && !deepest
                      && (server.rank() < self.rank() || seat.zone().covers(name)));
            });
    if (onward.isPresent()) {
      return onward.get();
    }
    List<Server> ahead = known.stream().filter(server -> server.shared(name) > shared).toList();
    if (ahead.stream().anyMatch(Server::isUp)) {
      return new Unsure();
    }
    // As many dead as a branch has gateways may have had others behind them.
    if (ahead.size() >= table.tree().gateways()) {
      return ahead.stream().allMatch(server -> schedule.now() - server.downSince() > REPAIR)
          ? withoutDenial(enclosing(name, shared, false, tried), shared)
          : new Unsure();
    }
    return member || deepest ? enclosing(name, shared, member, tried) : new Unsure();
  }

  /** The zone above may still give what it has, but cannot say that a name is missing. */
  private static Step withoutDenial(Step step, int shared) {
    if (step instanceof Onward onward && onward.matched() == shared) {
      return new Onward(onward.server(), shared, false, false);
    }
    return step instanceof Here ? step : new Verdict(Answer.FAILED);
  }

  /**
   * The fewest theoretical hops. Among equals, a zone's own server comes first, and then this
   * server's own branch, which spreads the climbing.
   */
  private Optional<Step> nearest(
      Dnsi name, List<Server> servers, BiPredicate<Server, Seat> isProgress) {
    Comparator<Choice> order =
        Comparator.comparingInt((Choice choice) -> choice.seat().hopsTo(name))
            .thenComparing(choice -> !choice.seat().zone().covers(name))
            .thenComparing(
                choice ->
                    table.self().shared(choice.seat().zone()) <= choice.seat().zone().shared(name));
    List<Choice> choices =
        servers.stream()
            .flatMap(
                server ->
                    server.seats().stream()
                        .filter(seat -> isProgress.test(server, seat))
                        .map(seat -> new Choice(server, seat)))
            .toList();
    return choices.stream()
        .min(order)
        .map(
            best -> {
              Choice chosen =
                  any(choices.stream().filter(choice -> order.compare(choice, best) == 0).toList());
              return new Onward(
                  chosen.server().address(), chosen.seat().zone().shared(name), false, false);
            });
  }

  private <T> T any(List<T> equals) {
    return equals.get(random.nextInt(equals.size()));
  }

  /** No live server is nearer, so the name is in the deepest zone above it, if in any. */
  private Step enclosing(Dnsi name, int shared, boolean member, Set<IpAddress> tried) {
    ToIntFunction<Server> depth =
        server -> server.covering(name).map(seat -> seat.zone().depth()).orElse(0);
    List<Server> known = table.tree().servers();
    int deepest =
        Stream.concat(known.stream(), Stream.of(table.self())).mapToInt(depth).max().orElseThrow();
    boolean interior = shared == name.depth() && deepest < shared;
    if (deepest == 0) {
      return isBlind(name, shared)
          ? new Verdict(Answer.FAILED)
          : new Verdict(shared == name.depth() ? Answer.of(List.of()) : Answer.NO_NAME);
    }
    if (depth.applyAsInt(table.self()) == deepest) {
      return new Here(table.self().covering(name).orElseThrow(), interior, member);
    }
    List<Server> replicas =
        known.stream()
            .filter(server -> server.isUp() && depth.applyAsInt(server) == deepest)
            .toList();
    List<Server> untried =
        replicas.stream().filter(server -> !tried.contains(server.address())).toList();
    if (untried.isEmpty()) {
      return replicas.isEmpty() ? new Verdict(Answer.FAILED) : new Unsure();
    }
    return new Onward(any(untried).address(), deepest, true, interior);
  }

  /**
   * Whether the group may have branches that this server does not know, as it has lost all those
   * that it did, or most servers.
   */
  private boolean isBlind(Dnsi name, int shared) {
    List<Dnsi> own =
        table.self().seats().stream()
            .map(Seat::zone)
            .filter(zone -> zone.shared(name) == shared)
            .toList();
    List<Server> others =
        table.tree().servers().stream()
            .filter(
                server ->
                    own.stream()
                        .anyMatch(
                            zone ->
                                server.seats().stream()
                                    .anyMatch(seat -> seat.zone().shared(zone) == shared)))
            .toList();
    long down = table.tree().servers().stream().filter(server -> !server.isUp()).count();
    return seeds.isCutOff()
        || (down >= table.tree().gateways() && 2 * down > table.tree().servers().size())
        || table.isFull()
        || (others.size() >= table.tree().gateways() && others.stream().noneMatch(Server::isUp));
  }
}
