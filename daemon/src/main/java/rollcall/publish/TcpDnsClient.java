package rollcall.publish;

import java.io.BufferedInputStream;
import java.io.BufferedOutputStream;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.math.BigInteger;
import java.net.Socket;
import java.net.SocketTimeoutException;
import java.nio.channels.ClosedChannelException;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.CancellationException;
import java.util.concurrent.ThreadLocalRandom;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.xbill.DNS.DClass;
import org.xbill.DNS.Flags;
import org.xbill.DNS.Message;
import org.xbill.DNS.Name;
import org.xbill.DNS.Rcode;
import org.xbill.DNS.Record;
import org.xbill.DNS.Section;
import org.xbill.DNS.TSIG;
import org.xbill.DNS.TSIGRecord;
import org.xbill.DNS.Type;
import rollcall.base.Text;
import rollcall.loop.Threads;
import rollcall.net.Endpoint;
import rollcall.wire.TsigKey;

/**
 * Talks to a DNS server over one TCP connection, signing every request and verifying every reply.
 * dnsjava's own clients do not do: they return replies that fail TSIG, and share their connections.
 * One thread uses it; any other may close it.
 */
public final class TcpDnsClient implements DnsServer, AutoCloseable {
  private static final int CONNECT_MILLIS = 2000;

  /** The wait for a reply doubles after each time-out, so that a slow server is still served. */
  private static final int FIRST_TIMEOUT = 4000;

  private static final int LONGEST_TIMEOUT = 32_000;

  /** Questions in flight. Their bytes fit a socket's buffer, so writing cannot block on reading. */
  private static final int WINDOW = 64;

  private record Connection(Socket socket, DataInputStream in, DataOutputStream out) {}

  private final Endpoint endpoint;
  private final TsigKey key;
  private volatile @Nullable Connection connection;
  private volatile boolean closed;
  private int timeout = FIRST_TIMEOUT;
  private int nextId = ThreadLocalRandom.current().nextInt(0x10000);

  /** A server that is connected to when first needed. */
  public TcpDnsClient(Endpoint endpoint, TsigKey key) {
    this.endpoint = endpoint;
    this.key = key;
  }

  @Override
  public String address() {
    return endpoint.toString();
  }

  @Override
  public List<Message> exchange(List<Message> requests) throws DnsServerException {
    return attempt(
        open -> {
          List<Message> replies = new ArrayList<>(requests.size());
          for (int from = 0; from < requests.size(); from += WINDOW) {
            replies.addAll(
                window(open, requests.subList(from, Math.min(requests.size(), from + WINDOW))));
          }
          return replies;
        });
  }

  @Override
  public boolean transfer(Name zone, Consumer<Record> records) throws DnsServerException {
    try {
      return attempt(open -> receiveZone(open, zone, records));
    } finally {
      disconnect();
    }
  }

  private interface Exchange<T> {
    T run(Connection connection) throws IOException, DnsServerException;
  }

  /** Servers close idle connections, so one failure of an old connection means nothing. */
  private <T> T attempt(Exchange<T> exchange) throws DnsServerException {
    while (true) {
      Connection old = connection;
      try {
        return exchange.run(old == null ? connect() : old);
      } catch (IOException e) {
        boolean slow = e instanceof SocketTimeoutException;
        timeout = slow && connection != null ? Math.min(LONGEST_TIMEOUT, 2 * timeout) : timeout;
        disconnect();
        if (closed) {
          throw new CancellationException("rollcall is stopping");
        }
        if (old == null || slow) {
          throw unreachable(Text.cause(e));
        }
      } catch (DnsServerException e) {
        disconnect();
        throw e;
      }
    }
  }

  private DnsServerException unreachable(String cause) {
    return new DnsServerException(
        DnsServerException.UNREACHABLE, "cannot talk to the DNS server " + endpoint + ": " + cause);
  }

  private Connection connect() throws IOException {
    Socket socket = endpoint.connect(CONNECT_MILLIS);
    Connection opened =
        new Connection(
            socket,
            new DataInputStream(new BufferedInputStream(socket.getInputStream(), 1 << 15)),
            new DataOutputStream(new BufferedOutputStream(socket.getOutputStream(), 1 << 15)));
    connection = opened;
    if (closed) {
      throw new ClosedChannelException();
    }
    return opened;
  }

  private List<Message> window(Connection open, List<Message> requests)
      throws IOException, DnsServerException {
    int firstId = nextId;
    List<TSIGRecord> signatures = new ArrayList<>();
    for (Message request : requests) {
      signatures.add(write(open, request));
    }
    open.out().flush();
    Map<Integer, Message> replies = new TreeMap<>();
    while (replies.size() < requests.size()) {
      byte[] wire = read(open);
      Message reply = new Message(wire);
      int index = (reply.getHeader().getID() - firstId) & 0xffff;
      if (index >= requests.size()
          || !reply.getHeader().getFlag(Flags.QR)
          || replies.put(index, reply) != null) {
        throw new IOException("it answered what was not asked");
      }
      if (!isPlainRefusal(reply)) {
        check(reply, key.signer().verify(reply, wire, signatures.get(index)));
      }
    }
    return List.copyOf(replies.values());
  }

  private boolean receiveZone(Connection open, Name zone, Consumer<Record> records)
      throws IOException, DnsServerException {
    TSIGRecord signature =
        write(open, Message.newQuery(Record.newRecord(zone, Type.AXFR, DClass.IN)));
    open.out().flush();
    TSIG.StreamVerifier verifier = new TSIG.StreamVerifier(key.signer(), signature);
    int soas = 0;
    while (soas < 2) {
      byte[] wire = read(open);
      Message reply = new Message(wire);
      if (reply.getRcode() != Rcode.NOERROR) {
        return false;
      }
      List<Record> answers = reply.getSection(Section.ANSWER);
      soas += (int) answers.stream().filter(record -> record.getType() == Type.SOA).count();
      check(reply, verifier.verify(reply, wire, soas >= 2));
      answers.forEach(records);
    }
    return true;
  }

  private TSIGRecord write(Connection open, Message request) throws IOException {
    request.getHeader().setID(nextId);
    nextId = (nextId + 1) & 0xffff;
    TsigKey.Signed signed = key.sign(request, UpdateEncoder.of(request), null);
    open.out().writeShort(signed.wire().length);
    open.out().write(signed.wire());
    return signed.signature();
  }

  private byte[] read(Connection open) throws IOException {
    open.socket().setSoTimeout(timeout);
    byte[] wire = new byte[open.in().readUnsignedShort()];
    open.in().readFully(wire);
    return wire;
  }

  /** Some servers do not sign a refusal. Believing a forged one can only delay a change. */
  private static boolean isPlainRefusal(Message reply) {
    return reply.getTSIG() == null
        && (reply.getRcode() == Rcode.REFUSED || reply.getRcode() == Rcode.NOTAUTH);
  }

  private void check(Message reply, int result) throws DnsServerException {
    TSIGRecord signature = reply.getTSIG();
    int error = signature == null ? Rcode.NOERROR : signature.getError();
    String server = "the DNS server " + endpoint;
    if (signature != null
        && (error == Rcode.BADTIME || (error == Rcode.NOERROR && result == Rcode.BADTIME))) {
      long skew = Instant.now().getEpochSecond() - serverTime(signature);
      throw new DnsServerException(
          "time",
          server
              + " says BADTIME: this machine's clock is "
              + Math.abs(skew)
              + " s "
              + (skew > 0 ? "ahead of" : "behind")
              + " the server's; set both by NTP");
    }
    if (error == Rcode.BADKEY) {
      throw new DnsServerException(
          DnsServerException.KEY_REFUSED,
          server
              + " says BADKEY: it does not know the key \""
              + key
              + "\", or does not allow it here; give it the key from key_file");
    }
    if (error != Rcode.NOERROR) {
      throw new DnsServerException(
          "secret",
          server
              + " says "
              + Rcode.TSIGstring(error)
              + ": its secret for the key \""
              + key
              + "\" is not the one in key_file; give both the same");
    }
    if (result != Rcode.NOERROR) {
      throw new DnsServerException(
          "forged",
          server
              + " sent a reply that fails TSIG with the key \""
              + key
              + "\", which is ignored; check that it is the right server and has this key");
    }
  }

  /** RFC 8945, section 5.2.3. */
  private static long serverTime(TSIGRecord signature) {
    byte[] other = signature.getOther();
    return other != null && other.length == 6
        ? new BigInteger(1, other).longValue()
        : signature.getTimeSigned().getEpochSecond();
  }

  @Override
  public void close() {
    closed = true;
    disconnect();
  }

  private void disconnect() {
    Connection open = connection;
    connection = null;
    if (open != null) {
      Threads.closeQuietly(open.socket());
    }
  }
}
