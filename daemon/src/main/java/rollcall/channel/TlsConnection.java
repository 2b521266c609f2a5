package rollcall.channel;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.net.ProtocolException;
import java.net.Socket;
import java.util.Arrays;
import java.util.List;
import javax.net.ssl.SSLSocket;
import rollcall.loop.Threads;
import rollcall.net.KeyFingerprint;

/** One secured connection. One thread reads, one writes, and any may cut it. */
final class TlsConnection {
  /** A peer that says nothing for this long is gone. A live one speaks every second. */
  static final int SILENCE_MILLIS = 5000;

  private static final int AGENT_LIMIT = 64 << 10;
  private static final int RESOLVER_LIMIT = 1 << 20;

  final KeyFingerprint peer;
  private final Socket plain;
  private final InputStream in;
  private final OutputStream out;
  private final int limit;
  private byte[] buffer = new byte[8192];
  private int start;
  private int end;
  private volatile int protocol = ChannelMessage.PROTOCOL;

  TlsConnection(Socket plain, PinnedKeyTls tls, boolean toResolver) throws IOException {
    this.plain = plain;
    plain.setSoTimeout(SILENCE_MILLIS);
    plain.setTcpNoDelay(true);
    SSLSocket socket = tls.secure(plain, toResolver);
    peer = KeyFingerprint.of(socket.getSession().getPeerCertificates()[0].getPublicKey());
    in = socket.getInputStream();
    out = socket.getOutputStream();
    limit = toResolver ? RESOLVER_LIMIT : AGENT_LIMIT;
  }

  ChannelMessage read() throws IOException {
    int newline = newline(start);
    while (newline < 0) {
      int kept = end - start;
      if (kept >= limit) {
        throw new ProtocolException("it sent a message of more than " + limit + " bytes");
      }
      if (end == buffer.length) {
        buffer =
            Arrays.copyOfRange(buffer, start, start + Math.min(limit, Math.max(8192, 2 * kept)));
        start = 0;
        end = kept;
      }
      int count = in.read(buffer, end, buffer.length - end);
      if (count < 0) {
        throw new EOFException();
      }
      end += count;
      newline = newline(end - count);
    }
    String line = new String(buffer, start, newline - start, UTF_8);
    start = newline + 1;
    return ChannelMessageReader.read(line);
  }

  /** Takes the peer's highest version. From here on, it is sent nothing newer. */
  void onHello(ChannelMessage.Hello hello) {
    protocol = Math.max(1, Math.min(ChannelMessage.PROTOCOL, hello.protocol()));
  }

  /** The version that both ends speak. */
  int protocol() {
    return protocol;
  }

  /** Whether a read would not wait. */
  boolean hasMore() {
    return newline(start) >= 0;
  }

  private int newline(int from) {
    for (int i = from; i < end; i++) {
      if (buffer[i] == '\n') {
        return i;
      }
    }
    return -1;
  }

  void write(List<ChannelMessage> messages) throws IOException {
    StringBuilder lines = new StringBuilder();
    for (ChannelMessage message : messages) {
      lines
          .append(
              ChannelMessageWriter.write(
                  protocol == 1 ? ProtocolVersion1.message(message) : message))
          .append('\n');
    }
    out.write(lines.toString().getBytes(UTF_8));
  }

  /** Ends it under TLS, whose own close_notify could wait for ever on a peer that does not read. */
  void close() {
    Threads.closeQuietly(plain);
  }
}
