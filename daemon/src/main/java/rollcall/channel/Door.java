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
import rollcall.loop.EventLoop;
import rollcall.loop.Repeats;
import rollcall.loop.Threads;
import rollcall.net.Fingerprint;
import rollcall.net.IpAddress;
import rollcall.net.Text;
import rollcall.report.Order;
import rollcall.resolver.RemoteAgent;
import rollcall.resolver.Resolver;
import rollcall.resolver.Session;

/** Where a Resolver takes connections from the Agents that it lists. */
public final class Door implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(Door.class);

  /** An Agent that is owed this many orders beyond its briefing is cut off, and briefed afresh. */
  private static final int ORDER_LIMIT = 1 << 19;

  private final EventLoop loop;
  private final Resolver resolver;
  private final Gazette gazette;
  private final Tls tls;
  private final Map<Fingerprint, RemoteAgent> listed;
  private final Thread acceptor;
  private final Lobby lobby = new Lobby();
  private final ServerSocket server = new ServerSocket();
  private final Map<String, Socket> connected = new ConcurrentHashMap<>();
  private final Repeats complaints = new Repeats(LOG);

  /**
   * Starts listening. Copies of the table give way while the {@code backlog} of DNS changes is
   * long.
   */
  public Door(
      InetSocketAddress address,
      Identity identity,
      List<RemoteAgent> agents,
      EventLoop loop,
      Resolver resolver,
      IntSupplier backlog)
      throws IOException {
    this.loop = loop;
    this.resolver = resolver;
    gazette = new Gazette(resolver.desk(), loop.timeline(), backlog);
    // A stranger may finish the handshake, so that it can be told why it is refused.
    tls = new Tls(identity, any -> true);
    listed = agents.stream().collect(Collectors.toMap(RemoteAgent::fingerprint, agent -> agent));
    try {
      server.setReuseAddress(true);
      server.setSoTimeout(Line.SILENCE_MILLIS);
      server.bind(address, 1024);
    } catch (IOException e) {
      server.close();
      throw e;
    }
    acceptor = Threads.start("door", this::accept);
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
        lobby.enter(socket);
        Threads.start("channel-in", () -> serve(socket));
      } catch (IOException e) {
        Threads.pause(10);
      }
      lobby.sweep(server.isClosed());
    }
  }

  private void serve(Socket socket) {
    try (socket) {
      Line line = new Line(socket, tls, false);
      RemoteAgent agent = listed.get(line.peer);
      Note first = line.read();
      if (agent == null) {
        complaints.warn(
            loop.millis(),
            line.peer,
            "refused an Agent at "
                + origin(socket)
                + " that is not listed; if it is yours, add a [[resolver.agent]] with fingerprint ="
                + " \""
                + line.peer
                + "\"");
        line.write(
            List.of(
                new Note.Refused(
                    "it does not list this Agent; add a [[resolver.agent]] there with fingerprint ="
                        + " \""
                        + line.peer
                        + "\"")));
      } else if (first instanceof Note.Hello hello && hello.protocol() >= 1) {
        lobby.leave(socket);
        line.write(List.of(new Note.Hello(Note.PROTOCOL, agent.name())));
        if (!hello.name().equals("check")) {
          converse(agent.name(), socket, line);
        }
      } else {
        line.write(List.of(new Note.Refused("it wants a hello for protocol 1 or later")));
      }
    } catch (IOException | CancellationException e) {
      LOG.debug("a connection from {} ended: {}", origin(socket), e.getMessage());
    } finally {
      lobby.leave(socket);
    }
  }

  private void converse(String agent, Socket socket, Line line) {
    Socket former = connected.put(agent, socket);
    if (former != null) {
      Threads.closeQuietly(former);
      complaints.warn(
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
      Conversation conversation = new Conversation(loop, line);
      conversation.hold(
          loop.call(
              () -> {
                if (server.isClosed() || socket.isClosed()) {
                  throw new CancellationException();
                }
                return new Party(agent, conversation);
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

  private final class Party implements Conversation.Party {
    private final Conversation conversation;
    private final Set<Note> owed = new LinkedHashSet<>();
    private final Session session;
    private int limit = Integer.MAX_VALUE;
    private Gazette.@Nullable Follower follower;

    Party(String agent, Conversation conversation) {
      this.conversation = conversation;
      session = resolver.connect(agent, this::owe);
      owed.add(Note.Signal.BRIEFED);
      limit = owed.size() + ORDER_LIMIT;
    }

    private void owe(Order order) {
      owed.add(new Note.Command(order));
      conversation.nudge();
      if (owed.size() > limit) {
        conversation.cut();
      }
    }

    @Override
    public void hear(Note note) {
      if (note instanceof Note.News news) {
        session.report(news.report());
      } else if (note.equals(Note.Signal.CURRENT)) {
        session.current();
      } else if (note.equals(Note.Signal.FOLLOW) && follower == null) {
        follower = gazette.follow(conversation::nudge);
      }
    }

    @Override
    public void speak(List<Note> notes) {
      owed.stream().limit(Conversation.NOTES_A_TURN).forEach(notes::add);
      notes.forEach(owed::remove);
      if (follower != null && owed.isEmpty()) {
        follower.take(notes);
      }
    }

    @Override
    public void end() {
      session.close();
      if (follower != null) {
        follower.close();
      }
    }
  }
}
