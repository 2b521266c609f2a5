package rollcall.serverless.aodv;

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
import rollcall.base.Text;
import rollcall.lookup.DnsAnswer;
import rollcall.lookup.DnsQuestion;
import rollcall.lookup.LookupMethod;
import rollcall.lookup.LookupResult;
import rollcall.lookup.NameLookup;
import rollcall.loop.EventLoop;
import rollcall.loop.FaultState;
import rollcall.loop.Threads;
import rollcall.net.Endpoint;
import rollcall.wire.DnsMessages;

/**
 * A gateway's DNS server, asked on a few threads of its own. Questions come from the loop, and
 * answers go back to it.
 */
final class UpstreamDnsClient implements NameLookup, AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(UpstreamDnsClient.class);
  private static final int THREADS = 8;
  private static final int QUEUE_LIMIT = 64;

  /** The asker floods again after a second, and has given up after three. */
  private static final int TIMEOUT_MILLIS = 2000;

  private final Endpoint server;
  private final EventLoop loop;
  private final FaultState fault = new FaultState(LOG);
  private final ThreadPoolExecutor threads =
      new ThreadPoolExecutor(
          THREADS,
          THREADS,
          1,
          TimeUnit.MINUTES,
          new ArrayBlockingQueue<>(QUEUE_LIMIT),
          work -> Threads.make("gateway", work));

  UpstreamDnsClient(Endpoint server, EventLoop loop) {
    this.server = server;
    this.loop = loop;
    threads.allowCoreThreadTimeOut(true);
  }

  @Override
  public void ask(DnsQuestion question, Consumer<LookupResult> callback) {
    try {
      threads.execute(
          () ->
              resolve(
                  question,
                  answer -> callback.accept(LookupResult.local(answer, LookupMethod.AODV))));
    } catch (RejectedExecutionException e) {
      callback.accept(LookupResult.local(DnsAnswer.FAILED, LookupMethod.AODV));
    }
  }

  Optional<String> problem() {
    return fault.problem();
  }

  private void resolve(DnsQuestion question, Consumer<DnsAnswer> callback) {
    try {
      DnsAnswer answer = DnsAnswer.in(exchange(server, question));
      loop.post(
          () -> {
            fault.end("the DNS server " + server + " answers again");
            callback.accept(answer);
          });
    } catch (IOException e) {
      loop.post(
          () -> {
            fault.fail(
                loop.millis(),
                "ask",
                "cannot ask the DNS server "
                    + server
                    + ": "
                    + Text.cause(e)
                    + "; outside names fail until it is back, or aodv.gateway_dns is corrected");
            callback.accept(DnsAnswer.FAILED);
          });
    }
  }

  /** Asks by UDP, and by TCP if the answer is too long for that. */
  static Message exchange(Endpoint server, DnsQuestion question) throws IOException {
    Message query = Message.newQuery(question.toRecord());
    query.addRecord(new OPTRecord(1232, 0, 0), Section.ADDITIONAL);
    byte[] wire = query.toWire();
    try (DatagramSocket socket = new DatagramSocket()) {
      socket.connect(server.resolve().get(0));
      socket.setSoTimeout(TIMEOUT_MILLIS);
      socket.send(new DatagramPacket(wire, wire.length));
      DatagramPacket packet = new DatagramPacket(new byte[4096], 4096);
      socket.receive(packet);
      Message reply = parseReply(query, Arrays.copyOf(packet.getData(), packet.getLength()));
      if (!reply.getHeader().getFlag(Flags.TC)) {
        return reply;
      }
    } catch (PortUnreachableException e) {
      throw new IOException("nothing listens there", e);
    }
    try (Socket socket = server.connect(TIMEOUT_MILLIS)) {
      socket.setSoTimeout(TIMEOUT_MILLIS);
      socket.getOutputStream().write(DnsMessages.framed(wire));
      DataInputStream in = new DataInputStream(socket.getInputStream());
      return parseReply(query, in.readNBytes(in.readUnsignedShort()));
    }
  }

  private static Message parseReply(Message query, byte[] wire) throws IOException {
    return DnsMessages.parse(wire)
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
