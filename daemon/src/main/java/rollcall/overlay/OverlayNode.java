package rollcall.overlay;

import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import java.util.random.RandomGenerator;
import java.util.stream.Stream;
import rollcall.loop.Schedule;
import rollcall.loop.Timeline;
import rollcall.net.IpAddress;
import rollcall.wire.Datagram;
import rollcall.wire.Key;
import rollcall.zone.Answer;
import rollcall.zone.Askers;
import rollcall.zone.Finding;
import rollcall.zone.Means;
import rollcall.zone.MessageCounts;
import rollcall.zone.Question;
import rollcall.zone.Way;

/** One server of the overlay. The thread that owns the timeline owns it. */
public final class OverlayNode implements Way {
  private final Schedule schedule;

  /** For all that keeps it a member, which ends before its farewells do. */
  private final Schedule belonging;

  private final RandomGenerator random;
  private final Exchange exchange;
  private final RouteTable table;
  private final Shortcuts shortcuts;
  private final Membership membership;
  private final Seeds seeds;
  private final Forwarder forwarder;
  private final Askers askers;
  private boolean leaving;

  /** What a server acts through. */
  public record Outlets(Consumer<Datagram> socket, Zones zones) {}

  /** A server that knows no other. */
  public OverlayNode(
      Site site, Key key, Timeline timeline, RandomGenerator random, Outlets outlets) {
    this.random = random;
    schedule = new Schedule(timeline);
    belonging = new Schedule(timeline);
    exchange = new Exchange(site, key, schedule, random, outlets.socket());
    table = new RouteTable(site, belonging, random);
    shortcuts = new Shortcuts(timeline::now);
    membership = new Membership(table, exchange, belonging);
    seeds = new Seeds(table, membership, belonging);
    forwarder =
        new Forwarder(
            table,
            shortcuts,
            membership,
            new Compass(table, shortcuts, membership, seeds, belonging, random),
            exchange,
            outlets.zones(),
            timeline::now);
    askers = new Askers(Means.OVERLAY, timeline::now, this::search);
  }

  /**
   * Sets the members that it joins through. With none it founds the overlay.
   *
   * @param more whether there are others whose addresses are not known yet
   */
  public void join(List<IpAddress> members, boolean more) {
    seeds.set(members, more);
  }

  /** Calls the members that an earlier run knew, until each answers or a day has passed. */
  public void revisit(List<IpAddress> members) {
    seeds.remember(members);
  }

  /** The servers for the next run to call, the likeliest first. */
  public List<IpAddress> members() {
    return Stream.of(
            live().stream(),
            table.tree().servers().stream().map(Server::address),
            seeds.remembered())
        .flatMap(addresses -> addresses)
        .distinct()
        .toList();
  }

  private List<IpAddress> live() {
    return table.tree().servers().stream().filter(Server::isUp).map(Server::address).toList();
  }

  /** Takes a datagram from its port. */
  public void receive(Datagram datagram) {
    schedule.run(() -> exchange.receive(datagram, this::handle));
  }

  private void handle(IpAddress from, Packet.Request request, Consumer<Packet> reply) {
    if (request instanceof Packet.Leave) {
      reply.accept(new Packet.Receipt(true));
      table.left(from);
      belonging.run(membership::update);
    } else if (leaving) {
      reply.accept(new Packet.Receipt(false));
    } else if (request instanceof Packet.Join join) {
      reply.accept(membership.approve(from, join));
    } else if (request instanceof Packet.Query query) {
      forwarder.handle(query, reply);
    }
  }

  @Override
  public void ask(Question question, Consumer<Finding> asker) {
    if (leaving) {
      asker.accept(Finding.here(Answer.FAILED, Means.OVERLAY));
    } else {
      askers.ask(question, asker);
    }
  }

  private void search(Question question) {
    new Inquiry(
            question,
            table.self().address(),
            exchange,
            forwarder,
            belonging,
            random,
            (finding, authority) -> {
              Optional.ofNullable(authority).ifPresent(shortcuts::add);
              boolean hasTtl =
                  authority != null && finding.answer().records().findAny().isPresent();
              askers.answer(question, finding, hasTtl ? Long.MAX_VALUE : 0);
            })
        .ask();
  }

  /** Its own seats, then its tree entries, then those cached; each kind by zone. */
  public List<EntryView> routes() {
    long now = schedule.now();
    return Stream.of(
            EntryView.of(table.self(), EntryView.Type.SELF, null, now),
            table.peers().stream()
                .flatMap(
                    peer ->
                        EntryView.of(
                            peer.server,
                            EntryView.Type.TREE,
                            peer.server.isUp() ? Math.max(0, peer.leaseEnd() - now) : null,
                            now)),
            shortcuts.all().stream()
                .flatMap(
                    cached ->
                        EntryView.of(
                            cached.server(), EntryView.Type.CACHED, cached.until() - now, now)))
        .flatMap(rows -> rows)
        .sorted(
            Comparator.comparing(EntryView::type)
                .thenComparing(EntryView::zone)
                .thenComparing(EntryView::address))
        .toList();
  }

  /** What has become of its messages. */
  public MessageCounts counts() {
    return exchange.counts;
  }

  /** What an admin should look into. */
  public Stream<String> problems() {
    List<Server> down = table.tree().servers().stream().filter(server -> !server.isUp()).toList();
    return Stream.of(
            seeds.problem(),
            down.stream()
                .findFirst()
                .map(
                    server ->
                        "the overlay's server "
                            + server
                            + " does not answer"
                            + (down.size() > 1
                                ? ", nor do " + (down.size() - 1) + " more; see rollcall routes"
                                : "")),
            Optional.of(
                    "this server's groups have more than "
                        + RouteTable.LIMIT
                        + " members, so some zones fail; give the zones another level of labels")
                .filter(any -> table.isFull()))
        .flatMap(Optional::stream);
  }

  /**
   * Stops serving, tells the servers that it knows, and says when each has answered or had its
   * time.
   */
  public void leave(Runnable done) {
    leaving = true;
    belonging.stop();
    exchange.abandon();
    askers.dismiss();
    Set<IpAddress> untold = new HashSet<>(live());
    if (untold.isEmpty()) {
      done.run();
    }
    live()
        .forEach(
            address ->
                exchange.call(
                    address,
                    Packet.Leave::new,
                    Exchange.Patience.BRIEF,
                    Packet.Receipt.class,
                    receipt -> {
                      if (untold.remove(address) && untold.isEmpty()) {
                        done.run();
                      }
                    }));
  }

  /** Falls silent. */
  public void stop() {
    leaving = true;
    belonging.stop();
    schedule.stop();
    askers.dismiss();
  }
}
