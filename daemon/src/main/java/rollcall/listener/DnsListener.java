package rollcall.listener;

import java.io.BufferedInputStream;
import java.io.DataInputStream;
import java.io.EOFException;
import java.io.IOException;
import java.net.Inet4Address;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.net.SocketAddress;
import java.net.StandardProtocolFamily;
import java.nio.ByteBuffer;
import java.nio.channels.DatagramChannel;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.ConcurrentLinkedDeque;
import java.util.concurrent.TimeUnit;
import rollcall.loop.Threads;
import rollcall.wire.DnsMessages;

/** Serves DNS over UDP and TCP at one address. */
public final class DnsListener implements AutoCloseable {
  /** With this many connections open, a new one displaces the oldest. */
  private static final int CONNECTION_LIMIT = 64;

  private static final int IDLE_MILLIS = 10_000;

  private final DnsResponder responder;
  private final DatagramChannel udp;
  private final ServerSocket tcp;
  private final List<Thread> threads = new ArrayList<>();
  private final Deque<Socket> connections = new ConcurrentLinkedDeque<>();

  private DnsListener(DnsResponder responder, DatagramChannel udp, ServerSocket tcp) {
    this.responder = responder;
    this.udp = udp;
    this.tcp = tcp;
  }

  /** Binds the address and starts answering. */
  public static DnsListener open(InetSocketAddress address, DnsResponder responder)
      throws IOException {
    DnsListener listener =
        new DnsListener(
            responder,
            DatagramChannel.open(
                address.getAddress() instanceof Inet4Address
                    ? StandardProtocolFamily.INET
                    : StandardProtocolFamily.INET6),
            new ServerSocket());
    try {
      listener.udp.bind(address);
      listener.tcp.setReuseAddress(true);
      listener.tcp.bind(address);
    } catch (IOException e) {
      listener.close();
      throw e;
    }
    listener.threads.add(Threads.start("dns-udp", listener::serveDatagrams));
    listener.threads.add(Threads.start("dns-tcp", listener::accept));
    return listener;
  }

  private void serveDatagrams() {
    ByteBuffer buffer = ByteBuffer.allocateDirect(4096);
    while (udp.isOpen()) {
      try {
        SocketAddress client = udp.receive(buffer.clear());
        byte[] request = new byte[buffer.flip().remaining()];
        buffer.get(request);
        responder.respond(request, false, reply -> send(reply, client));
      } catch (IOException e) {
        // The listener is closing.
      }
    }
  }

  private void send(byte[] reply, SocketAddress client) {
    try {
      udp.send(ByteBuffer.wrap(reply), client);
    } catch (IOException e) {
      // The client cannot be reached, and will ask again if it can.
    }
  }

  private void accept() {
    while (!tcp.isClosed()) {
      try {
        Socket socket = tcp.accept();
        Socket oldest = connections.size() >= CONNECTION_LIMIT ? connections.poll() : null;
        if (oldest != null) {
          oldest.close();
        }
        connections.add(socket);
        Threads.start("dns-client", () -> serveConnection(socket));
      } catch (IOException e) {
        Threads.pause(tcp.isClosed() ? 0 : 100);
      }
    }
  }

  private void serveConnection(Socket socket) {
    try (socket) {
      socket.setSoTimeout(IDLE_MILLIS);
      socket.setTcpNoDelay(true);
      DataInputStream in =
          new DataInputStream(new BufferedInputStream(socket.getInputStream(), 1024));
      BlockingQueue<byte[]> replies = new ArrayBlockingQueue<>(1);
      while (responder.respond(in.readNBytes(in.readUnsignedShort()), true, replies::offer)) {
        byte[] reply =
            Optional.ofNullable(replies.poll(IDLE_MILLIS, TimeUnit.MILLISECONDS))
                .orElseThrow(EOFException::new);
        socket.getOutputStream().write(DnsMessages.framed(reply));
      }
    } catch (IOException | InterruptedException e) {
      // The client has finished, gone idle or sent no DNS.
    } finally {
      connections.remove(socket);
    }
  }

  @Override
  public void close() throws IOException {
    try (udp;
        tcp) {
      for (Socket socket : connections) {
        socket.close();
      }
    }
    // The port is free only once nothing waits on it.
    threads.forEach(Threads::await);
  }
}
