package rollcall.overlay;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Queue;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.random.RandomGenerator;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import rollcall.loop.Schedule;
import rollcall.loop.Timeline;
import rollcall.net.IpAddress;
import rollcall.wire.Datagram;
import rollcall.wire.Key;
import rollcall.wire.MalformedException;
import rollcall.zone.MessageCounts;

/** Requests and replies between members: sealed, repeated until answered, and taken once. */
final class Exchange {
  /** So many parts of one reply are on their way at a time. */
  private static final int PARTS_IN_FLIGHT = 8;

  /** Past this many open requests, another waits its turn. */
  private static final int LIMIT = 16_384;

  /** How often a request is sent, and how many milliseconds each try waits. */
  record Patience(int tries, long pause) {
    static final Patience BRIEF = new Patience(3, 300);
    static final Patience FULL = new Patience(4, 500);
  }

  /** Carries out the requests of others. */
  interface Desk {
    /** Takes a fresh request, and passes on its one reply. */
    void handle(IpAddress from, Packet.Request request, Consumer<Packet> reply);
  }

  /** One who waits for a reply with a certain nonce. */
  interface Waiter {
    /** Takes it, or says that it is not what was asked for. */
    boolean take(IpAddress from, Packet reply);

    /** A part of it has come. */
    void stirred();
  }

  final MessageCounts counts = new MessageCounts();
  private final Site site;
  private final Seal seal;
  private final Schedule schedule;
  private final Consumer<Datagram> socket;
  private final Nonces nonces;
  private final Parcels parcels;
  private final Map<Long, Waiter> waiters = new HashMap<>();

  Exchange(
      Site site, Key key, Schedule schedule, RandomGenerator random, Consumer<Datagram> socket) {
    this.site = site;
    this.schedule = schedule;
    this.socket = socket;
    seal = new Seal(key);
    nonces = new Nonces(schedule::now, random);
    parcels = new Parcels(schedule::now);
  }

  /** How one request ends. */
  interface Outcome<R> {
    /** Takes the reply, or null if none came. */
    void ended(@Nullable R reply);
  }

  /** Sends a request until it gets a reply of this type. The outcome always comes later. */
  <R extends Packet> void call(
      IpAddress to,
      Supplier<Packet.Request> request,
      Patience patience,
      Class<R> type,
      Outcome<R> outcome) {
    if (waiters.size() < LIMIT) {
      new Call<>(to, request, patience, type, outcome).send();
    } else {
      counts.add(MessageCounts.Fate.LIMITED);
      schedule.after(patience.pause(), () -> call(to, request, patience, type, outcome));
    }
  }

  private final class Call<R extends Packet> implements Waiter {
    private final IpAddress to;
    private final Supplier<Packet.Request> request;
    private final Patience patience;
    private final Class<R> type;
    private final Outcome<R> outcome;
    private final Timeline.Timer timer = schedule.timer(this::repeat);
    private final List<Long> sent = new ArrayList<>();
    private int silences;

    Call(
        IpAddress to,
        Supplier<Packet.Request> request,
        Patience patience,
        Class<R> type,
        Outcome<R> outcome) {
      this.to = to;
      this.request = request;
      this.patience = patience;
      this.type = type;
      this.outcome = outcome;
    }

    void send() {
      long nonce = nonces.nextFor(to);
      sent.add(nonce);
      waiters.put(nonce, this);
      timer.set(schedule.now() + patience.pause());
      transmit(to, PacketCodec.encode(request.get(), nonce), nonce);
    }

    private void repeat() {
      if (!waiters.containsKey(sent.get(sent.size() - 1))) {
        return;
      }
      if (++silences < patience.tries()) {
        send();
      } else {
        end(null);
      }
    }

    @Override
    public boolean take(IpAddress from, Packet reply) {
      if (from.equals(to)
          && reply instanceof Packet.Challenge challenge
          && sent.size() < 3 * patience.tries()) {
        nonces.resume(to, challenge.nonce());
        // Its earlier tries were all unexpected, and a slow path gets its full time again.
        sent.forEach(waiters::remove);
        silences = 0;
        send();
        return true;
      }
      if (from.equals(to) && type.isInstance(reply)) {
        end(type.cast(reply));
        return true;
      }
      return false;
    }

    @Override
    public void stirred() {
      timer.set(schedule.now() + Patience.FULL.tries() * Patience.FULL.pause());
    }

    private void end(@Nullable R reply) {
      timer.set(Timeline.NEVER);
      sent.forEach(waiters::remove);
      outcome.ended(reply);
    }
  }

  /** Waits for a reply that no request of this server's own hop brings. */
  void expect(long nonce, Waiter waiter) {
    waiters.put(nonce, waiter);
  }

  void forget(long nonce) {
    waiters.remove(nonce);
  }

  /** Drops all open requests, with no outcome. */
  void abandon() {
    waiters.clear();
  }

  void reply(IpAddress to, long nonce, Packet reply) {
    byte[] message = PacketCodec.encode(reply, nonce);
    if (message.length <= Parcels.PART_SIZE) {
      transmit(to, message, nonce);
    } else if (waiters.size() < LIMIT / 2) {
      sendParts(to, Parcels.cut(message, nonce), PARTS_IN_FLIGHT);
    } else {
      counts.add(MessageCounts.Fate.LIMITED);
    }
  }

  /** The first part goes alone, as it may draw a challenge or a refusal. */
  private void sendParts(IpAddress to, Queue<Packet.Part> parts, int followers) {
    Packet.Part part = parts.poll();
    if (part != null) {
      call(
          to,
          () -> part,
          Patience.FULL,
          Packet.Receipt.class,
          receipt -> {
            if (receipt == null || !receipt.taken()) {
              parts.clear();
            }
            IntStream.range(0, followers).forEach(i -> sendParts(to, parts, 1));
          });
    }
  }

  private void transmit(IpAddress to, byte[] message, long nonce) {
    counts.add(MessageCounts.Fate.SENT);
    socket.accept(
        new Datagram(
            "",
            site.address(),
            to,
            site.port(),
            Datagram.USUAL_HOPS,
            seal.close(site.address(), to, message, nonce)));
  }

  void receive(Datagram datagram, Desk desk) {
    IpAddress from = datagram.remote();
    counts.add(MessageCounts.Fate.RECEIVED);
    Seal.Opened opened = seal.open(from, site.address(), datagram.payload()).orElse(null);
    if (opened == null) {
      counts.add(MessageCounts.Fate.UNSIGNED);
      return;
    }
    try {
      Packet packet = PacketCodec.decode(opened.message());
      if (packet instanceof Packet.Request request) {
        admit(from, request, opened.nonce(), desk);
      } else {
        deliver(from, opened.nonce(), packet);
      }
    } catch (MalformedException e) {
      counts.add(MessageCounts.Fate.MALFORMED);
    }
  }

  private void admit(IpAddress from, Packet.Request request, long nonce, Desk desk)
      throws MalformedException {
    Nonces.Verdict verdict = nonces.admit(from, nonce);
    if (verdict == Nonces.Verdict.REPLAYED) {
      counts.add(MessageCounts.Fate.UNASKED);
    } else if (verdict == Nonces.Verdict.UNEXPECTED) {
      reply(from, nonce, new Packet.Challenge(nonces.expectedOf(from)));
    } else if (request instanceof Packet.Part part) {
      Waiter waiter = waiters.get(part.nonce());
      reply(from, nonce, new Packet.Receipt(waiter != null));
      if (waiter != null) {
        waiter.stirred();
        Optional<byte[]> whole = parcels.add(from, part);
        if (whole.isPresent()) {
          deliver(from, part.nonce(), PacketCodec.decode(whole.get()));
        }
      }
    } else {
      if (request instanceof Packet.Leave) {
        nonces.dropEarlier(from);
      }
      desk.handle(from, request, reply -> reply(from, nonce, reply));
    }
  }

  private void deliver(IpAddress from, long nonce, Packet reply) {
    Waiter waiter = waiters.get(nonce);
    if (waiter == null) {
      counts.add(MessageCounts.Fate.UNASKED);
    } else if (!waiter.take(from, reply)) {
      counts.add(MessageCounts.Fate.OFF_TOPIC);
    }
  }
}
