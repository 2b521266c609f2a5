package rollcall.overlay;

import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.LongSupplier;
import java.util.stream.Stream;
import org.xbill.DNS.Rcode;
import rollcall.loop.Recent;
import rollcall.net.IpAddress;
import rollcall.zone.Answer;
import rollcall.zone.MessageCounts;

/** Takes each query one hop on, or answers it straight to the server that asked. */
final class Forwarder {
  /** A name has at most 127 labels, and rank alone takes a query only a few hops. */
  private static final int HOP_LIMIT = 160;

  private static final int LONGEST_ANSWER = 65_000;

  private record Visit(long token, boolean last) {}

  private final RouteTable table;
  private final Shortcuts shortcuts;
  private final Membership membership;
  private final Compass compass;
  private final Exchange exchange;
  private final Zones zones;
  private final Recent<Visit, Boolean> taken;

  Forwarder(
      RouteTable table,
      Shortcuts shortcuts,
      Membership membership,
      Compass compass,
      Exchange exchange,
      Zones zones,
      LongSupplier clock) {
    this.table = table;
    this.shortcuts = shortcuts;
    this.membership = membership;
    this.compass = compass;
    this.exchange = exchange;
    this.zones = zones;
    taken = new Recent<>(4096, clock);
  }

  /**
   * Takes another server's query. One that it cannot place it refuses, so that the sender tries
   * elsewhere.
   */
  void handle(Packet.Query query, Consumer<Packet> reply) {
    Visit visit = new Visit(query.token(), query.last());
    if (taken.get(visit) != null) {
      reply.accept(new Packet.Receipt(true));
      return;
    }
    Consumer<Packet.Response> origin =
        response -> exchange.reply(query.origin(), query.token(), response);
    boolean placed = query.hops() < HOP_LIMIT && advance(query, new HashSet<>(), origin);
    if (placed) {
      taken.put(visit, true, 5000);
    }
    reply.accept(new Packet.Receipt(placed));
  }

  /** Starts a query, or goes on with one, and passes the response on if it ends here. */
  void pursue(Packet.Query query, Set<IpAddress> tried, Consumer<Packet.Response> origin) {
    if (!advance(query, tried, origin)) {
      origin.accept(new Packet.Response(query.question(), Answer.FAILED, null, query.hops(), true));
    }
  }

  private boolean advance(
      Packet.Query query, Set<IpAddress> tried, Consumer<Packet.Response> origin) {
    Compass.Step step = compass.next(query, tried);
    if (step instanceof Compass.Onward onward) {
      forward(query, onward, tried, origin);
    } else if (step instanceof Compass.Verdict verdict) {
      origin.accept(
          new Packet.Response(query.question(), verdict.answer(), null, query.hops(), false));
    } else if (step instanceof Compass.Here here) {
      Answer answer = zones.answer(here.seat().zone().toName(), query.question());
      if (answer.rcode() == Rcode.NXDOMAIN && !here.sure()) {
        return false;
      }
      origin.accept(
          new Packet.Response(
              query.question(),
              fit(answer, here.interior()),
              authority(here.seat()),
              query.hops(),
              false));
    }
    return !(step instanceof Compass.Unsure);
  }

  private static Answer fit(Answer answer, boolean interior) {
    if (answer.rcode() == Rcode.NXDOMAIN && interior) {
      return new Answer(Rcode.NOERROR, List.of(), answer.authority());
    }
    // What no DNS message could hold, even with each name compressed.
    return answer.answers().stream()
                .mapToInt(record -> 12 + record.rdataToWireCanonical().length)
                .sum()
            > LONGEST_ANSWER
        ? Answer.FAILED
        : answer;
  }

  private Entity authority(Seat seat) {
    return new Entity(
        seat,
        true,
        Shortcuts.TTL,
        0,
        Stream.concat(Stream.of(table.self()), table.tree().servers().stream())
            .filter(
                server ->
                    server.isUp()
                        && server.seats().stream()
                            .anyMatch(other -> other.zone().equals(seat.zone())))
            .map(Server::address)
            .limit(Tree.REPLICAS)
            .toList());
  }

  private void forward(
      Packet.Query query,
      Compass.Onward onward,
      Set<IpAddress> tried,
      Consumer<Packet.Response> origin) {
    IpAddress next = onward.server();
    tried.add(next);
    if (query.hops() > 0) {
      exchange.counts.add(MessageCounts.Fate.RELAYED);
    }
    Packet.Query passed =
        new Packet.Query(
            query.question(),
            query.origin(),
            query.token(),
            query.hops() + 1,
            onward.matched(),
            onward.last(),
            onward.interior());
    exchange.call(
        next,
        () -> passed,
        Exchange.Patience.BRIEF,
        Packet.Receipt.class,
        receipt -> {
          if (receipt == null) {
            table.failed(next);
            membership.update();
          }
          if (receipt == null || !receipt.taken()) {
            shortcuts.fail(next);
            pursue(query, tried, origin);
          }
        });
  }
}
