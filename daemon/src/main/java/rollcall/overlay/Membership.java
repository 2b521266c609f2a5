package rollcall.overlay;

import java.util.Arrays;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.IntStream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import rollcall.loop.Schedule;
import rollcall.loop.Timeline;
import rollcall.net.IpAddress;

/**
 * Joins the overlay and stays in it (the draft's 4.2). Each server keeps calling the gateways of
 * its uppermost group, and mirrors what they know. So news of a server rises only at first hand,
 * and falls only from a better rank to a worse one: no rumour can go round.
 */
final class Membership {
  private static final Logger LOG = LoggerFactory.getLogger(Membership.class);
  private static final long HEARTBEAT = 2000;
  private static final long REVIEW = 1000;

  /** No news for this long means that a newcomer has found its groups. */
  private static final long QUIET = 100;

  /** After entering a group, a server has heard from all its members within this long. */
  private static final long SETTLING = HEARTBEAT + 500;

  /** One of this server's gateways, and what it last said. */
  private final class Watch {
    final Server gateway;
    final Timeline.Timer timer = schedule.timer(this::beat);
    List<Seat> askedAs = List.of();
    List<Server> routes = List.of();
    long version;
    boolean calling;

    Watch(Server gateway) {
      this.gateway = gateway;
      timer.set(schedule.now());
    }

    void beat() {
      List<Seat> seats = table.self().seats();
      calling = true;
      greet(
          gateway.address(),
          seats.equals(askedAs) ? version : 0,
          true,
          approval -> {
            calling = false;
            if (!equals(watches.get(gateway.address()))) {
              return;
            }
            timer.set(schedule.now() + (seats.equals(table.self().seats()) ? HEARTBEAT : 0));
            if (approval != null) {
              askedAs = seats;
              version = approval.greeting().version();
              routes =
                  approval.routes() == null
                      ? routes
                      : Entity.servers(approval.routes(), schedule.now());
              briefed = schedule.now();
              table.listed(routes, gateway.rank());
            }
          });
    }
  }

  private final RouteTable table;
  private final Exchange exchange;
  private final Schedule schedule;
  private final Map<IpAddress, Watch> watches = new HashMap<>();
  private final Set<IpAddress> consulted = new HashSet<>();
  private final Set<IpAddress> probed = new HashSet<>();
  private final Timeline.Timer announcement;
  private final Timeline.Timer settling;

  /** For each seat, its layer when last looked at, and the uppermost whose whole group is known. */
  private final int[] layers;

  private final int[] sure;

  private IpAddress first;
  private int consulting;
  private long briefed = Timeline.LONG_AGO;

  Membership(RouteTable table, Exchange exchange, Schedule schedule) {
    this.table = table;
    this.exchange = exchange;
    this.schedule = schedule;
    announcement = schedule.timer(this::announce);
    settling = schedule.timer(this::settle);
    sure = table.self().seats().stream().mapToInt(seat -> seat.zone().depth() + 1).toArray();
    layers = sure.clone();
    first = table.self().address();
    schedule.after(0, this::follow);
    schedule.after(REVIEW, this::review);
  }

  /** Whether this server is in the group named by a name's first labels, and knows all of it. */
  boolean knowsGroup(Dnsi name, int labels) {
    return IntStream.range(0, sure.length)
        .anyMatch(
            i -> sure[i] <= labels && table.self().seats().get(i).zone().shared(name) >= labels);
  }

  /** Sends a join. The table has its answer, or its silence, before the outcome does. */
  void greet(
      IpAddress address,
      long version,
      boolean wantsRoutes,
      Exchange.Outcome<Packet.Approve> outcome) {
    IpAddress told = first;
    long asked = schedule.now();
    exchange.call(
        address,
        () -> new Packet.Join(greeting(version), wantsRoutes),
        Exchange.Patience.FULL,
        Packet.Approve.class,
        approval -> {
          if (approval == null) {
            table.failed(address);
          } else if (!table.hasLeftSince(address, asked)) {
            table.heard(address, seats(approval.greeting()));
          }
          outcome.ended(approval);
          update();
          if (approval != null) {
            meet(approval.greeting().first());
            if (!told.equals(first)
                && Server.rankOf(first) < Server.rankOf(approval.greeting().first())) {
              probe(address);
            }
          }
        });
  }

  Packet.Approve approve(IpAddress from, Packet.Join join) {
    List<Seat> seats = seats(join.greeting());
    table.heard(from, seats);
    update();
    meet(join.greeting().first());
    boolean news = join.wantsRoutes() && join.greeting().version() != table.version();
    return new Packet.Approve(
        greeting(table.version()), news ? table.routesFor(from, seats) : null);
  }

  private Packet.Greeting greeting(long version) {
    return new Packet.Greeting(Entity.of(table.self(), schedule.now()), first, version);
  }

  private static List<Seat> seats(Packet.Greeting greeting) {
    return greeting.seats().stream().map(Entity::seat).limit(Site.ZONE_LIMIT).toList();
  }

  /**
   * Another server knows one that outranks all that this one does. This is how two trees become
   * one.
   */
  private void meet(IpAddress address) {
    if (!address.equals(first)
        && address.isV4() == first.isV4()
        && !table.isGone(address)
        && Server.rankOf(address) < table.first().rank()) {
      probe(address);
    }
  }

  private void probe(IpAddress address) {
    if (probed.add(address)) {
      greet(address, 0, false, approval -> probed.remove(address));
    }
  }

  private void review() {
    table.expire(schedule.now() < briefed + HEARTBEAT + REVIEW).forEach(this::probe);
    update();
    schedule.after(REVIEW, this::review);
  }

  /** Acts on whatever the table has been told. */
  void update() {
    if (table.settle()) {
      follow();
    }
  }

  private void follow() {
    Server self = table.self();
    IpAddress former = first;
    first = table.first().address();
    boolean moved = !first.equals(former);
    // The one that was first may head a tree that only this server links to the new one's.
    if (table.first().rank() < Server.rankOf(former) && !former.equals(self.address())) {
      probe(former);
    }
    for (int i = 0; i < layers.length; i++) {
      int layer = self.seats().get(i).layer();
      if (layer < layers[i]) {
        consulted.clear();
        settling.set(Timeline.NEVER);
        announcement.setBy(schedule.now() + QUIET);
      }
      moved |= layer != layers[i];
      layers[i] = layer;
      sure[i] = Math.max(sure[i], layer);
    }
    Map<IpAddress, Server> gateways = new LinkedHashMap<>();
    self.seats()
        .forEach(
            seat ->
                table
                    .tree()
                    .gatewaysOf(seat, self.rank())
                    .forEach(server -> gateways.put(server.address(), server)));
    for (Watch watch : List.copyOf(watches.values())) {
      if (!gateways.containsKey(watch.gateway.address())) {
        watch.timer.set(Timeline.NEVER);
        watches.remove(watch.gateway.address());
      } else if (moved && !watch.calling) {
        watch.timer.set(schedule.now());
      }
    }
    gateways.forEach(
        (address, server) -> watches.computeIfAbsent(address, added -> new Watch(server)));
    List<Server> elders =
        self.seats().stream().flatMap(seat -> table.tree().elders(seat).stream()).toList();
    consulted.retainAll(elders.stream().map(Server::address).toList());
    elders.stream()
        .filter(elder -> consulted.add(elder.address()) && !watches.containsKey(elder.address()))
        .forEach(this::consult);
  }

  /** Asks once for the members of a group that this server has entered as a gateway. */
  private void consult(Server elder) {
    consulting++;
    greet(
        elder.address(),
        0,
        true,
        approval -> {
          consulting--;
          if (approval != null && approval.routes() != null) {
            table.listed(Entity.servers(approval.routes(), schedule.now()), Long.MAX_VALUE);
          }
        });
  }

  /**
   * Steps 3 to 5. The draft has a member pass the join on; here the joiner sends each, as each has
   * its own nonce.
   */
  private void announce() {
    List<Seat> seats = table.self().seats();
    if (consulting > 0
        || watches.values().stream().anyMatch(watch -> !watch.askedAs.equals(seats))) {
      announcement.set(schedule.now() + QUIET);
      return;
    }
    table.tree().servers().stream()
        .filter(
            server ->
                server.isUp()
                    && !watches.containsKey(server.address())
                    && seats.stream().anyMatch(seat -> server.shared(seat.zone()) >= seat.layer()))
        .forEach(server -> probe(server.address()));
    settling.set(schedule.now() + SETTLING);
  }

  private void settle() {
    System.arraycopy(layers, 0, sure, 0, layers.length);
    LOG.info(
        "in the overlay: {} is at layer {}, with {} other servers in its table",
        table.self().seats().get(0).zone(),
        layers[0],
        table.tree().servers().size());
  }

  /** Has a server that has just met its first member look for its groups afresh. */
  void arrive() {
    Arrays.setAll(sure, i -> table.self().seats().get(i).zone().depth() + 1);
    settling.set(Timeline.NEVER);
    announcement.setBy(schedule.now() + QUIET);
  }
}
