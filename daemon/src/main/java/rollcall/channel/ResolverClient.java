package rollcall.channel;

import java.io.IOException;
import java.net.ProtocolException;
import java.net.Socket;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CancellationException;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import rollcall.agent.ReportDistributor;
import rollcall.base.Text;
import rollcall.loop.EventLoop;
import rollcall.loop.FaultState;
import rollcall.loop.Threads;
import rollcall.loop.Timeline;
import rollcall.net.Endpoint;
import rollcall.net.KeyFingerprint;
import rollcall.report.AgentReport;

/** An Agent's connection to one Resolver, made again whenever it is lost. */
public final class ResolverClient implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(ResolverClient.class);
  private static final int CONNECT_MILLIS = 1500;
  private static final long RETRY_MILLIS = 1000;
  private static final long CURRENT_PACE = 900;

  /** A Resolver that is owed more hosts than this is cut off, and starts again from the present. */
  private static final int PENDING_LIMIT = 1 << 20;

  /** A Resolver as the configuration lists it. */
  public record Peer(Endpoint address, KeyFingerprint fingerprint) {}

  private final Peer peer;
  private final TlsIdentity identity;
  private final EventLoop loop;
  private final ReportDistributor distributor;
  private final ResolverTableReplica replica;
  private final FaultState fault = new FaultState(LOG);
  private volatile @Nullable Socket socket;
  private volatile boolean connected;
  private volatile boolean closed;

  /** Starts connecting. */
  public ResolverClient(
      Peer peer,
      TlsIdentity identity,
      EventLoop loop,
      ReportDistributor distributor,
      ResolverTableReplica replica) {
    this.peer = peer;
    this.identity = identity;
    this.loop = loop;
    this.distributor = distributor;
    this.replica = replica;
    Threads.start("resolver-client", this::run);
  }

  /** The Resolver. */
  public Peer peer() {
    return peer;
  }

  /** Whether reports are reaching it. */
  public boolean isConnected() {
    return connected;
  }

  /** Why they are not, if that is known. */
  public Optional<String> problem() {
    return fault.problem();
  }

  /** Connects once without reporting, and returns what is wrong, if anything. */
  public static Optional<String> probe(Peer peer, TlsIdentity identity) {
    try (Socket plain = connect(peer)) {
      exchangeHellos(
          new TlsConnection(plain, new PinnedKeyTls(identity, peer.fingerprint()::equals), true),
          "check");
      return Optional.empty();
    } catch (IOException e) {
      return Optional.of(explain(peer, e));
    }
  }

  private void run() {
    while (!closed) {
      long pause = RETRY_MILLIS;
      try (Socket plain = connect(peer)) {
        socket = plain;
        TlsConnection connection =
            new TlsConnection(plain, new PinnedKeyTls(identity, peer.fingerprint()::equals), true);
        String connectedMessage =
            "reporting to the Resolver " + peer.address() + " as " + exchangeHellos(connection, "");
        if (!fault.end(connectedMessage)) {
          LOG.info("{}", connectedMessage);
        }
        MessagePump pump = new MessagePump(loop, connection);
        connected = true;
        pump.run(loop.call(() -> new ResolverHandler(pump)));
      } catch (IOException e) {
        boolean refused =
            e instanceof ProtocolException
                || e.getCause() instanceof PinnedKeyTls.UnknownKeyException;
        pause *= refused ? 4 : 1;
        if (!closed) {
          fault.fail(
              loop.millis(),
              refused ? String.valueOf(e.getMessage()) : "unreachable",
              explain(peer, e));
        }
      } catch (CancellationException e) {
        return;
      }
      connected = false;
      Threads.pause(pause);
    }
  }

  private static Socket connect(Peer peer) throws IOException {
    return peer.address().connect(CONNECT_MILLIS);
  }

  private static String exchangeHellos(TlsConnection connection, String purpose)
      throws IOException {
    connection.write(List.of(new ChannelMessage.Hello(ChannelMessage.PROTOCOL, purpose)));
    ChannelMessage reply = connection.read();
    if (reply instanceof ChannelMessage.Hello hello) {
      connection.onHello(hello);
      return hello.name();
    }
    throw new ProtocolException(
        reply instanceof ChannelMessage.Refused refused
            ? refused.reason()
            : "it did not say hello");
  }

  private static String explain(Peer peer, IOException failure) {
    if (failure.getCause() instanceof PinnedKeyTls.UnknownKeyException unknown) {
      return "the Resolver "
          + peer.address()
          + " is refused, as its fingerprint is "
          + unknown.getMessage()
          + "; if \"rollcall identity\" there prints the same, put that in [[agent.resolver]]";
    }
    return "cannot report to the Resolver "
        + peer.address()
        + ": "
        + Text.cause(failure)
        + (failure instanceof ProtocolException ? "" : "; it catches up when it is back");
  }

  @Override
  public void close() {
    closed = true;
    Optional.ofNullable(socket).ifPresent(Threads::closeQuietly);
  }

  private final class ResolverHandler implements MessagePump.Handler, ResolverTableReplica.Source {
    private final MessagePump pump;
    private final PendingReports pending = new PendingReports();
    private final ReportDistributor.ResolverConnection resolver;
    private long currentAt = Timeline.NEVER;
    private boolean subscribing;

    ResolverHandler(MessagePump pump) {
      this.pump = pump;
      resolver =
          distributor.connect(
              peer.fingerprint().toString(),
              this::enqueue,
              () -> {
                currentAt = 0;
                pump.wake();
              });
      replica.addSource(this);
    }

    private void enqueue(AgentReport report) {
      pending.add(report);
      pump.wake();
      if (pending.size() > PENDING_LIMIT) {
        pump.close();
      }
    }

    @Override
    public void subscribe() {
      subscribing = true;
      pump.wake();
    }

    @Override
    public void onMessage(ChannelMessage message) {
      if (message instanceof ChannelMessage.Command given) {
        resolver.onCommand(given.command());
      } else if (message.equals(ChannelMessage.Signal.BRIEFED)) {
        resolver.onStateRestored();
      } else {
        replica.onMessage(this, message);
      }
    }

    @Override
    public void collectOutgoing(List<ChannelMessage> messages) {
      if (closed) {
        pump.close();
      }
      pending.take(
          MessagePump.MESSAGES_PER_BATCH,
          report -> messages.add(new ChannelMessage.Report(report)));
      if (pending.size() == 0 && loop.millis() >= currentAt) {
        currentAt = loop.millis() + CURRENT_PACE;
        messages.add(ChannelMessage.Signal.CURRENT);
        if (subscribing) {
          subscribing = false;
          messages.add(ChannelMessage.Signal.FOLLOW);
        }
      }
    }

    @Override
    public void onClose() {
      resolver.close();
      replica.removeSource(this);
    }
  }
}
