package rollcall.serverless.overlay;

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
import rollcall.loop.Timeline;
import rollcall.loop.TimerGroup;
import rollcall.net.IpAddress;
import rollcall.serverless.common.MessageCounters;
import rollcall.serverless.common.UdpDatagram;
import rollcall.wire.MalformedException;
import rollcall.wire.TsigKey;

/** Requests and replies between members: signed, repeated until answered, and taken once. */
final class OverlayExchanges {
  /** So many parts of one reply are on their way at a time. */
  private static final int FRAGMENTS_IN_FLIGHT = 8;

  /** Past this many open requests, another waits its turn. */
  private static final int LIMIT = 16_384;

  /** How often a request is sent, and how many milliseconds each try waits. */
  record RetryPolicy(int tries, long timeoutMillis) {
    static final RetryPolicy BRIEF = new RetryPolicy(3, 300);
    static final RetryPolicy FULL = new RetryPolicy(4, 500);
  }

  /** Carries out the requests of others. */
  interface RequestHandler {
    /** Takes a fresh request, and passes on its one reply. */
    void handle(IpAddress from, OverlayMessage.Request request, Consumer<OverlayMessage> reply);
  }

  /** One who waits for a reply with a certain nonce. */
  interface ReplyListener {
    /** Takes it, or says that it is not what was asked for. */
    boolean onReply(IpAddress from, OverlayMessage reply);

    /** A part of it has come. */
    void onFragment();
  }

  final MessageCounters counts = new MessageCounters();
  private final OverlayNodeSettings nodeSettings;
  private final DatagramAuthenticator authenticator;
  private final TimerGroup timers;
  private final Consumer<UdpDatagram> socket;
  private final NonceReplayFilter nonces;
  private final MessageFragments fragments;
  private final Map<Long, ReplyListener> replyListeners = new HashMap<>();

  OverlayExchanges(
      OverlayNodeSettings nodeSettings,
      TsigKey key,
      TimerGroup timers,
      RandomGenerator random,
      Consumer<UdpDatagram> socket) {
    this.nodeSettings = nodeSettings;
    this.timers = timers;
    this.socket = socket;
    authenticator = new DatagramAuthenticator(key);
    nonces = new NonceReplayFilter(timers::now, random);
    fragments = new MessageFragments(timers::now);
  }

  /** How one request ends. */
  interface ReplyCallback<R> {
    /** Takes the reply, or null if none came. */
    void onComplete(@Nullable R reply);
  }

  /** Sends a request until it gets a reply of this type. The outcome always comes later. */
  <R extends OverlayMessage> void sendRequest(
      IpAddress to,
      Supplier<OverlayMessage.Request> request,
      RetryPolicy retryPolicy,
      Class<R> type,
      ReplyCallback<R> callback) {
    if (replyListeners.size() < LIMIT) {
      new PendingRequest<>(to, request, retryPolicy, type, callback).send();
    } else {
      counts.add(MessageCounters.Counter.LIMITED);
      timers.after(
          retryPolicy.timeoutMillis(), () -> sendRequest(to, request, retryPolicy, type, callback));
    }
  }

  private final class PendingRequest<R extends OverlayMessage> implements ReplyListener {
    private final IpAddress to;
    private final Supplier<OverlayMessage.Request> request;
    private final RetryPolicy retryPolicy;
    private final Class<R> type;
    private final ReplyCallback<R> callback;
    private final Timeline.Timer timer = timers.timer(this::onTimeout);
    private final List<Long> sent = new ArrayList<>();
    private int timeouts;

    PendingRequest(
        IpAddress to,
        Supplier<OverlayMessage.Request> request,
        RetryPolicy retryPolicy,
        Class<R> type,
        ReplyCallback<R> callback) {
      this.to = to;
      this.request = request;
      this.retryPolicy = retryPolicy;
      this.type = type;
      this.callback = callback;
    }

    void send() {
      long nonce = nonces.nextFor(to);
      sent.add(nonce);
      replyListeners.put(nonce, this);
      timer.set(timers.now() + retryPolicy.timeoutMillis());
      transmit(to, OverlayCodec.encode(request.get(), nonce), nonce);
    }

    private void onTimeout() {
      if (!replyListeners.containsKey(sent.get(sent.size() - 1))) {
        return;
      }
      if (++timeouts < retryPolicy.tries()) {
        send();
      } else {
        end(null);
      }
    }

    @Override
    public boolean onReply(IpAddress from, OverlayMessage reply) {
      if (from.equals(to)
          && reply instanceof OverlayMessage.Challenge challenge
          && sent.size() < 3 * retryPolicy.tries()) {
        nonces.onChallenge(to, challenge.nonce());
        // Its earlier tries were all unexpected, and a slow path gets its full time again.
        sent.forEach(replyListeners::remove);
        timeouts = 0;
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
    public void onFragment() {
      timer.set(timers.now() + RetryPolicy.FULL.tries() * RetryPolicy.FULL.timeoutMillis());
    }

    private void end(@Nullable R reply) {
      timer.set(Timeline.NEVER);
      sent.forEach(replyListeners::remove);
      callback.onComplete(reply);
    }
  }

  /** Waits for a reply that no request of this server's own hop brings. */
  void expectReply(long nonce, ReplyListener listener) {
    replyListeners.put(nonce, listener);
  }

  void cancelReply(long nonce) {
    replyListeners.remove(nonce);
  }

  /** Drops all open requests, with no outcome. */
  void cancelAll() {
    replyListeners.clear();
  }

  void reply(IpAddress to, long nonce, OverlayMessage reply) {
    byte[] message = OverlayCodec.encode(reply, nonce);
    if (message.length <= MessageFragments.FRAGMENT_SIZE) {
      transmit(to, message, nonce);
    } else if (replyListeners.size() < LIMIT / 2) {
      sendFragments(to, MessageFragments.split(message, nonce), FRAGMENTS_IN_FLIGHT);
    } else {
      counts.add(MessageCounters.Counter.LIMITED);
    }
  }

  /** The first part goes alone, as it may draw a challenge or a refusal. */
  private void sendFragments(IpAddress to, Queue<OverlayMessage.Fragment> unsent, int window) {
    OverlayMessage.Fragment fragment = unsent.poll();
    if (fragment != null) {
      sendRequest(
          to,
          () -> fragment,
          RetryPolicy.FULL,
          OverlayMessage.Ack.class,
          ack -> {
            if (ack == null || !ack.accepted()) {
              unsent.clear();
            }
            IntStream.range(0, window).forEach(i -> sendFragments(to, unsent, 1));
          });
    }
  }

  private void transmit(IpAddress to, byte[] message, long nonce) {
    counts.add(MessageCounters.Counter.SENT);
    socket.accept(
        new UdpDatagram(
            "",
            nodeSettings.address(),
            to,
            nodeSettings.port(),
            UdpDatagram.DEFAULT_HOP_LIMIT,
            authenticator.sign(nodeSettings.address(), to, message, nonce)));
  }

  void receive(UdpDatagram datagram, RequestHandler handler) {
    IpAddress from = datagram.remote();
    counts.add(MessageCounters.Counter.RECEIVED);
    DatagramAuthenticator.Verified verified =
        authenticator.verify(from, nodeSettings.address(), datagram.payload()).orElse(null);
    if (verified == null) {
      counts.add(MessageCounters.Counter.UNSIGNED);
      return;
    }
    try {
      OverlayMessage packet = OverlayCodec.decode(verified.message());
      if (packet instanceof OverlayMessage.Request request) {
        onRequest(from, request, verified.nonce(), handler);
      } else {
        deliver(from, verified.nonce(), packet);
      }
    } catch (MalformedException e) {
      counts.add(MessageCounters.Counter.MALFORMED);
    }
  }

  private void onRequest(
      IpAddress from, OverlayMessage.Request request, long nonce, RequestHandler handler)
      throws MalformedException {
    NonceReplayFilter.Status status = nonces.check(from, nonce);
    if (status == NonceReplayFilter.Status.REPLAYED) {
      counts.add(MessageCounters.Counter.UNASKED);
    } else if (status == NonceReplayFilter.Status.UNEXPECTED) {
      reply(from, nonce, new OverlayMessage.Challenge(nonces.expectedOf(from)));
    } else if (request instanceof OverlayMessage.Fragment fragment) {
      ReplyListener listener = replyListeners.get(fragment.nonce());
      reply(from, nonce, new OverlayMessage.Ack(listener != null));
      if (listener != null) {
        listener.onFragment();
        Optional<byte[]> reassembled = fragments.reassemble(from, fragment);
        if (reassembled.isPresent()) {
          deliver(from, fragment.nonce(), OverlayCodec.decode(reassembled.get()));
        }
      }
    } else {
      if (request instanceof OverlayMessage.Leave) {
        nonces.dropEarlier(from);
      }
      handler.handle(from, request, reply -> reply(from, nonce, reply));
    }
  }

  private void deliver(IpAddress from, long nonce, OverlayMessage reply) {
    ReplyListener listener = replyListeners.get(nonce);
    if (listener == null) {
      counts.add(MessageCounters.Counter.UNASKED);
    } else if (!listener.onReply(from, reply)) {
      counts.add(MessageCounters.Counter.OFF_TOPIC);
    }
  }
}
