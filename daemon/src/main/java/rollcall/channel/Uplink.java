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
import rollcall.agent.Reporter;
import rollcall.loop.EventLoop;
import rollcall.loop.Outage;
import rollcall.loop.Threads;
import rollcall.loop.Timeline;
import rollcall.net.Endpoint;
import rollcall.net.Fingerprint;
import rollcall.net.Text;
import rollcall.report.Report;

/** An Agent's connection to one Resolver, made again whenever it is lost. */
public final class Uplink implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(Uplink.class);
  private static final int CONNECT_MILLIS = 1500;
  private static final long RETRY_MILLIS = 1000;
  private static final long CURRENT_PACE = 900;

  /** A Resolver that is owed more hosts than this is cut off, and starts again from the present. */
  private static final int OWED_LIMIT = 1 << 20;

  /** A Resolver as the configuration lists it. */
  public record Peer(Endpoint address, Fingerprint fingerprint) {}

  private final Peer peer;
  private final Identity identity;
  private final EventLoop loop;
  private final Reporter reporter;
  private final TableCopy copy;
  private final Outage outage = new Outage(LOG);
  private volatile @Nullable Socket socket;
  private volatile boolean connected;
  private volatile boolean closed;

  /** Starts connecting. */
  public Uplink(Peer peer, Identity identity, EventLoop loop, Reporter reporter, TableCopy copy) {
    this.peer = peer;
    this.identity = identity;
    this.loop = loop;
    this.reporter = reporter;
    this.copy = copy;
    Threads.start("uplink", this::run);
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
    return outage.problem();
  }

  /** Connects once without reporting, and returns what is wrong, if anything. */
  public static Optional<String> probe(Peer peer, Identity identity) {
    try (Socket plain = dial(peer)) {
      greet(new Line(plain, new Tls(identity, peer.fingerprint()::equals), true), "check");
      return Optional.empty();
    } catch (IOException e) {
      return Optional.of(explain(peer, e));
    }
  }

  private void run() {
    while (!closed) {
      long pause = RETRY_MILLIS;
      try (Socket plain = dial(peer)) {
        socket = plain;
        Line line = new Line(plain, new Tls(identity, peer.fingerprint()::equals), true);
        String news = "reporting to the Resolver " + peer.address() + " as " + greet(line, "");
        if (!outage.end(news)) {
          LOG.info("{}", news);
        }
        Conversation conversation = new Conversation(loop, line);
        connected = true;
        conversation.hold(loop.call(() -> new Party(conversation)));
      } catch (IOException e) {
        boolean refused = e instanceof ProtocolException || e.getCause() instanceof Tls.Stranger;
        pause *= refused ? 4 : 1;
        if (!closed) {
          outage.fail(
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

  private static Socket dial(Peer peer) throws IOException {
    return peer.address().connect(CONNECT_MILLIS);
  }

  private static String greet(Line line, String purpose) throws IOException {
    line.write(List.of(new Note.Hello(Note.PROTOCOL, purpose)));
    Note reply = line.read();
    if (reply instanceof Note.Hello hello) {
      return hello.name();
    }
    throw new ProtocolException(
        reply instanceof Note.Refused refused ? refused.reason() : "it did not say hello");
  }

  private static String explain(Peer peer, IOException failure) {
    if (failure.getCause() instanceof Tls.Stranger stranger) {
      return "the Resolver "
          + peer.address()
          + " is refused, as its fingerprint is "
          + stranger.getMessage()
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

  private final class Party implements Conversation.Party, TableCopy.Supplier {
    private final Conversation conversation;
    private final Outbox outbox = new Outbox();
    private final Reporter.Contact contact;
    private long currentAt = Timeline.NEVER;
    private boolean follow;

    Party(Conversation conversation) {
      this.conversation = conversation;
      contact =
          reporter.connect(
              peer.fingerprint().toString(),
              this::owe,
              () -> {
                currentAt = 0;
                conversation.nudge();
              });
      copy.offer(this);
    }

    private void owe(Report report) {
      outbox.add(report);
      conversation.nudge();
      if (outbox.size() > OWED_LIMIT) {
        conversation.cut();
      }
    }

    @Override
    public void follow() {
      follow = true;
      conversation.nudge();
    }

    @Override
    public void hear(Note note) {
      if (note instanceof Note.Command command) {
        contact.order(command.order());
      } else if (note.equals(Note.Signal.BRIEFED)) {
        contact.briefed();
      } else {
        copy.hear(this, note);
      }
    }

    @Override
    public void speak(List<Note> notes) {
      if (closed) {
        conversation.cut();
      }
      outbox.take(Conversation.NOTES_A_TURN, report -> notes.add(new Note.News(report)));
      if (outbox.size() == 0 && loop.millis() >= currentAt) {
        currentAt = loop.millis() + CURRENT_PACE;
        notes.add(Note.Signal.CURRENT);
        if (follow) {
          follow = false;
          notes.add(Note.Signal.FOLLOW);
        }
      }
    }

    @Override
    public void end() {
      contact.close();
      copy.withdraw(this);
    }
  }
}
