package rollcall.control;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import java.io.BufferedWriter;
import java.io.IOException;
import java.io.Writer;
import java.net.ConnectException;
import java.net.StandardProtocolFamily;
import java.net.UnixDomainSocketAddress;
import java.nio.channels.Channels;
import java.nio.channels.ServerSocketChannel;
import java.nio.channels.SocketChannel;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.attribute.BasicFileAttributes;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.Deque;
import java.util.concurrent.CancellationException;
import java.util.concurrent.ConcurrentLinkedDeque;
import java.util.concurrent.ThreadLocalRandom;
import java.util.stream.Collectors;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import rollcall.base.PrivateFiles;
import rollcall.base.Text;
import rollcall.loop.Threads;

/**
 * The daemon's end of the control socket. A reply is the exit status, and then the error or, on a
 * new line, a JSON object or the lines of an {@link EventsReply}.
 */
public final class ControlServer implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(ControlServer.class);
  private static final int REQUEST_LIMIT = 4096;

  /** With this many commands under way, a new one displaces the oldest. */
  private static final int CLIENT_LIMIT = 32;

  /** Carries out commands, on any thread. */
  public interface Handler {
    /** The command's result. */
    Reply handle(ControlRequest request) throws CommandFailure;
  }

  private final Path path;
  private final ServerSocketChannel server;
  private final Handler handler;
  private final Deque<SocketChannel> clients = new ConcurrentLinkedDeque<>();

  private ControlServer(Path path, ServerSocketChannel server, Handler handler) {
    this.path = path;
    this.server = server;
    this.handler = handler;
  }

  /** Clears the socket that a killed daemon left, so that its presence again means readiness. */
  public static void removeStaleSocket(Path path) throws IOException {
    if (!Files.exists(path, LinkOption.NOFOLLOW_LINKS)) {
      return;
    }
    if (!Files.readAttributes(path, BasicFileAttributes.class, LinkOption.NOFOLLOW_LINKS)
        .isOther()) {
      throw new IOException(path + " is not a socket; set control_socket to another path.");
    }
    try {
      SocketChannel.open(UnixDomainSocketAddress.of(path)).close();
    } catch (ConnectException e) {
      Files.delete(path);
      return;
    } catch (IOException e) {
      throw failure(path, e);
    }
    throw new IOException(
        "another rollcall is already running on "
            + path
            + "; stop it, or give this one a control_socket of its own.");
  }

  /** Makes the socket, which only this user can reach from the moment that it appears. */
  public static ControlServer open(Path path, Handler handler) throws IOException {
    ServerSocketChannel server = ServerSocketChannel.open(StandardProtocolFamily.UNIX);
    try {
      Path folder = Files.createDirectories(requireNonNull(path.toAbsolutePath().getParent()));
      Path hidden =
          folder.resolve("." + Integer.toHexString(ThreadLocalRandom.current().nextInt()));
      Files.createDirectory(
          hidden,
          PosixFilePermissions.asFileAttribute(PosixFilePermissions.fromString("rwx------")));
      try {
        if (path.toString().getBytes(UTF_8).length > 106) {
          throw new IOException("the path is too long for a socket");
        }
        Path socket = hidden.resolve("s");
        server.bind(UnixDomainSocketAddress.of(socket));
        Files.setPosixFilePermissions(socket, PosixFilePermissions.fromString("rw-------"));
        Files.move(socket, path, StandardCopyOption.ATOMIC_MOVE);
      } finally {
        PrivateFiles.delete(hidden);
      }
    } catch (IOException e) {
      server.close();
      throw failure(path, e);
    }
    ControlServer control = new ControlServer(path, server, handler);
    Threads.start("control", control::accept);
    return control;
  }

  private static IOException failure(Path path, IOException cause) {
    return new IOException(
        "cannot make the control socket "
            + path
            + ": "
            + Text.cause(cause)
            + "; run this with sudo, or set control_socket to another path.",
        cause);
  }

  private void accept() {
    while (server.isOpen()) {
      try {
        SocketChannel client = server.accept();
        SocketChannel oldest = clients.size() >= CLIENT_LIMIT ? clients.poll() : null;
        if (oldest != null) {
          oldest.close();
        }
        clients.add(client);
        Threads.start("control-client", () -> serve(client));
      } catch (IOException e) {
        Threads.pause(100);
      }
    }
  }

  private void serve(SocketChannel client) {
    try (client) {
      String line = new String(Channels.newInputStream(client).readNBytes(REQUEST_LIMIT), UTF_8);
      Writer out = new BufferedWriter(Channels.newWriter(client, UTF_8), 1 << 15);
      try {
        Reply result =
            handler.handle(
                ControlRequest.parse(line)
                    .orElseThrow(
                        () ->
                            new CommandFailure(
                                CommandFailure.USAGE, "the daemon cannot read that request.")));
        out.write("0\n");
        result.writeTo(out);
      } catch (CommandFailure e) {
        out.write(
            e.status()
                + " "
                + String.valueOf(e.getMessage())
                    .lines()
                    .map(Text::printable)
                    .collect(Collectors.joining("\n"))
                + "\n");
        out.flush();
      }
    } catch (IOException | CancellationException e) {
      LOG.debug("a command ended early: {}", e.getMessage());
    } finally {
      clients.remove(client);
    }
  }

  @Override
  public void close() throws IOException {
    server.close();
    Files.deleteIfExists(path);
  }
}
