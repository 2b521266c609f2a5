package rollcall.channel;

import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CancellationException;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.IntSupplier;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import rollcall.base.Text;
import rollcall.loop.EventLoop;
import rollcall.loop.RepeatedWarnings;
import rollcall.loop.Threads;
import rollcall.net.IpAddress;
import rollcall.net.KeyFingerprint;
import rollcall.report.AgentCommand;
import rollcall.resolver.AgentSession;
import rollcall.resolver.AllowedAgent;
import rollcall.resolver.Resolver;

/** Where a Resolver takes connections from the Agents that it lists. */
public final class AgentAcceptor implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(AgentAcceptor.class);

  /**
   * An Agent that is owed this many commands beyond its saved state is cut off, and starts afresh.
   */
  private static final int COMMAND_LIMIT = 1 << 19;

  private final EventLoop loop;
  private final Resolver resolver;
  private final ResolverTableSender replicator;
  private final PinnedKeyTls tls;
  private final Map<KeyFingerprint, AllowedAgent> listed;
  private final Thread acceptor;
  private final PendingHandshakes handshakes = new PendingHandshakes();
  private final ServerSocket server = new ServerSocket();
  private final Map<String, Socket> connected = new ConcurrentHashMap<>();
  private final RepeatedWarnings warnings = new RepeatedWarnings(LOG);

  /**
   * Starts listening. Copies of the table give way while the {@code backlog} of DNS changes is
   * long.
   */
  public AgentAcceptor(
      InetSocketAddress address,
      TlsIdentity identity,
      List<AllowedAgent> agents,
      EventLoop loop,
      Resolver resolver,
      IntSupplier backlog)
      throws IOException {
    this.loop = loop;
    this.resolver = resolver;
    replicator = new ResolverTableSender(resolver.admin(), loop.timeline(), backlog);
    // A stranger may finish the handshake, so that it can be told why it is refused.
    tls = new PinnedKeyTls(identity, any -> true);
    listed = agents.stream().collect(Collectors.toMap(AllowedAgent::fingerprint, agent -> agent));
    try {
      server.setReuseAddress(true);
      server.setSoTimeout(TlsConnection.SILENCE_MILLIS);
      server.bind(address, 1024);
    } catch (IOException e) {
      server.close();
      throw e;
    }
    acceptor = Threads.start("agent-acceptor", this::accept);
  }

  /** Whether a listed Agent is connected. */
  public boolean isConnected(String agent) {
    return connected.containsKey(agent);
  }

  private static String origin(Socket socket) {
    byte[] octets = socket.getInetAddress().getAddress();
    return octets.length == 16
        ? IpAddress.of(octets).toString()
        : socket.getInetAddress().getHostAddress();
  }

  private void accept() {
    while (!server.isClosed()) {
      try {
        Socket socket = server.accept();
        handshakes.add(socket);
        Threads.start("channel-in", () -> serve(socket));
      } catch (IOException e) {
        Threads.pause(10);
      }
      handshakes.closeExpired(server.isClosed());
    }
  }

  private void serve(Socket socket) {
    try (socket) {
      TlsConnection connection = new TlsConnection(socket, tls, false);
      AllowedAgent agent = listed.get(connection.peer);
      ChannelMessage first = connection.read();
      if (agent == null) {
        warnings.warn(
            loop.millis(),
            connection.peer,
            "refused an Agent at "
                + origin(socket)
                + " that is not listed; if it is yours, add a [[resolver.agent]] with fingerprint ="
                + " \""
                + connection.peer
                + "\"");
        connection.write(
            List.of(
                new ChannelMessage.Refused(
                    "it does not list this Agent; add a [[resolver.agent]] there with fingerprint ="
                        + " \""
                        + connection.peer
                        + "\"")));
      } else if (first instanceof ChannelMessage.Hello hello && hello.protocol() >= 1) {
        handshakes.remove(socket);
        connection.onHello(hello);
        connection.write(List.of(new ChannelMessage.Hello(connection.protocol(), agent.name())));
        if (!hello.name().equals("check")) {
          runSession(agent.name(), socket, connection);
        }
      } else {
        connection.write(
            List.of(new ChannelMessage.Refused("it wants a hello for protocol 1 or later")));
      }
    } catch (IOException | CancellationException e) {
      LOG.debug("a connection from {} ended: {}", origin(socket), e.getMessage());
    } finally {
      handshakes.remove(socket);
    }
  }

  private void runSession(String agent, Socket socket, TlsConnection connection) {
    Socket former = connected.put(agent, socket);
    if (former != null) {
      Threads.closeQuietly(former);
      warnings.warn(
          loop.millis(),
          agent,
          "the Agent "
              + agent
              + " at "
              + origin(socket)
              + " displaced its own connection from "
              + origin(former)
              + "; if that goes on, two machines have one identity.pem");
    } else {
      LOG.info("the Agent {} connected from {}", agent, origin(socket));
    }
    try {
      MessagePump pump = new MessagePump(loop, connection);
      pump.run(
          loop.call(
              () -> {
                if (server.isClosed() || socket.isClosed()) {
                  throw new CancellationException();
                }
                return new AgentHandler(agent, pump, connection.protocol());
              }));
    } catch (IOException e) {
      if (socket.equals(connected.get(agent)) && !server.isClosed()) {
        LOG.warn(
            "lost the Agent {}: {}; its hosts keep their records until it is back",
            agent,
            Text.cause(e));
      }
    } finally {
      connected.remove(agent, socket);
    }
  }

  @Override
  public void close() throws IOException {
    server.close();
    connected.values().forEach(Threads::closeQuietly);
    // The port is free only once nothing waits on it.
    Threads.await(acceptor);
  }

  private final class AgentHandler implements MessagePump.Handler {
    private final MessagePump pump;
    private final Set<ChannelMessage> pending = new LinkedHashSet<>();
    private final AgentSession session;
    private final int protocol;
    private int limit = Integer.MAX_VALUE;
    private ResolverTableSender.@Nullable Subscriber subscriber;

    AgentHandler(String agent, MessagePump pump, int protocol) {
      this.protocol = protocol;
      this.pump = pump;
      session = resolver.connect(agent, this::enqueue);
      pending.add(ChannelMessage.Signal.BRIEFED);
      limit = pending.size() + COMMAND_LIMIT;
    }

    private void enqueue(AgentCommand command) {
      pending.add(new ChannelMessage.Command(command));
      pump.wake();
      if (pending.size() > limit) {
        pump.close();
      }
    }

    @Override
    public void onMessage(ChannelMessage message) {
      if (message instanceof ChannelMessage.Report report) {
        session.report(report.report());
      } else if (message.equals(ChannelMessage.Signal.CURRENT)) {
        session.onCurrent();
      } else if (message.equals(ChannelMessage.Signal.FOLLOW) && subscriber == null) {
        subscriber = replicator.subscribe(pump::wake, protocol);
      }
    }

    @Override
    public void collectOutgoing(List<ChannelMessage> messages) {
      pending.stream().limit(MessagePump.MESSAGES_PER_BATCH).forEach(messages::add);
      messages.forEach(pending::remove);
      if (subscriber != null && pending.isEmpty()) {
        subscriber.take(messages);
      }
    }

    @Override
    public void onClose() {
      session.close();
      if (subscriber != null) {
        subscriber.close();
      }
    }
  }
}
