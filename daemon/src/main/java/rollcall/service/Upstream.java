package rollcall.service;

import java.io.DataInputStream;
import java.io.IOException;
import java.net.DatagramPacket;
import java.net.DatagramSocket;
import java.net.PortUnreachableException;
import java.net.Socket;
import java.util.Arrays;
import java.util.Optional;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.xbill.DNS.Flags;
import org.xbill.DNS.Message;
import org.xbill.DNS.OPTRecord;
import org.xbill.DNS.Section;
import rollcall.loop.EventLoop;
import rollcall.loop.Outage;
import rollcall.loop.Threads;
import rollcall.net.Endpoint;
import rollcall.net.Text;
import rollcall.wire.Messages;
import rollcall.zone.Answer;
import rollcall.zone.Finding;
import rollcall.zone.Means;
import rollcall.zone.Question;
import rollcall.zone.Way;

/**
 * A gateway's DNS server, asked on a few threads of its own. Questions come from the loop, and
 * answers go back to it.
 */
final class Upstream implements Way, AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(Upstream.class);
  private static final int THREADS = 8;
  private static final int QUEUE_LIMIT = 64;

  /** The asker floods again after a second, and has given up after three. */
  private static final int PATIENCE_MILLIS = 2000;

  private final Endpoint server;
  private final EventLoop loop;
  private final Outage outage = new Outage(LOG);
  private final ThreadPoolExecutor threads =
      new ThreadPoolExecutor(
          THREADS,
          THREADS,
          1,
          TimeUnit.MINUTES,
          new ArrayBlockingQueue<>(QUEUE_LIMIT),
          work -> Threads.make("gateway", work));

  Upstream(Endpoint server, EventLoop loop) {
    this.server = server;
    this.loop = loop;
    threads.allowCoreThreadTimeOut(true);
  }

  @Override
  public void ask(Question question, Consumer<Finding> asker) {
    try {
      threads.execute(
          () -> resolve(question, answer -> asker.accept(Finding.here(answer, Means.AODV))));
    } catch (RejectedExecutionException e) {
      asker.accept(Finding.here(Answer.FAILED, Means.AODV));
    }
  }

  Optional<String> problem() {
    return outage.problem();
  }

  private void resolve(Question question, Consumer<Answer> asker) {
    try {
      Answer answer = Answer.in(exchange(server, question));
      loop.post(
          () -> {
            outage.end("the DNS server " + server + " answers again");
            asker.accept(answer);
          });
    } catch (IOException e) {
      loop.post(
          () -> {
            outage.fail(
                loop.millis(),
                "ask",
                "cannot ask the DNS server "
                    + server
                    + ": "
                    + Text.cause(e)
                    + "; outside names fail until it is back, or aodv.gateway_dns is corrected");
            asker.accept(Answer.FAILED);
          });
    }
  }

  /** Asks by UDP, and by TCP if the answer is too long for that. */
  static Message exchange(Endpoint server, Question question) throws IOException {
    Message query = Message.newQuery(question.toRecord());
    query.addRecord(new OPTRecord(1232, 0, 0), Section.ADDITIONAL);
    byte[] wire = query.toWire();
    try (DatagramSocket socket = new DatagramSocket()) {
      socket.connect(server.resolve().get(0));
      socket.setSoTimeout(PATIENCE_MILLIS);
      socket.send(new DatagramPacket(wire, wire.length));
      DatagramPacket packet = new DatagramPacket(new byte[4096], 4096);
      socket.receive(packet);
      Message reply = check(query, Arrays.copyOf(packet.getData(), packet.getLength()));
      if (!reply.getHeader().getFlag(Flags.TC)) {
        return reply;
      }
    } catch (PortUnreachableException e) {
      throw new IOException("nothing listens there", e);
    }
    try (Socket socket = server.connect(PATIENCE_MILLIS)) {
      socket.setSoTimeout(PATIENCE_MILLIS);
      socket.getOutputStream().write(Messages.framed(wire));
      DataInputStream in = new DataInputStream(socket.getInputStream());
      return check(query, in.readNBytes(in.readUnsignedShort()));
    }
  }

  private static Message check(Message query, byte[] wire) throws IOException {
    return Messages.parse(wire)
        .filter(
            reply ->
                reply.getHeader().getID() == query.getHeader().getID()
                    && reply.getHeader().getFlag(Flags.QR)
                    && reply.getQuestion().equals(query.getQuestion()))
        .orElseThrow(() -> new IOException("it answered what was not asked"));
  }

  @Override
  public void close() {
    threads.shutdownNow();
  }
}
