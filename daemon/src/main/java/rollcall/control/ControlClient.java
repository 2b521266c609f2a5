package rollcall.control;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.BufferedReader;
import java.io.IOException;
import java.io.Reader;
import java.net.BindException;
import java.net.UnixDomainSocketAddress;
import java.nio.ByteBuffer;
import java.nio.channels.Channels;
import java.nio.channels.SocketChannel;
import java.nio.file.Path;
import java.util.Objects;
import java.util.stream.Collectors;

/** A command's end of the control socket. */
public final class ControlClient {

  private ControlClient() {}

  /** Sends a request, and returns the JSON of its result for the caller to read and close. */
  public static Reader call(Path socket, ControlRequest request)
      throws CommandFailure, IOException {
    SocketChannel channel = connect(socket);
    channel.write(ByteBuffer.wrap(request.toLine().getBytes(UTF_8)));
    channel.shutdownOutput();
    BufferedReader in = new BufferedReader(Channels.newReader(channel, UTF_8), 1 << 15);
    String line = Objects.toString(in.readLine(), "");
    int status = line.isEmpty() ? -1 : "0123".indexOf(line.charAt(0));
    if (status == 0) {
      return in;
    }
    String rest = in.lines().map(next -> "\n" + next).collect(Collectors.joining());
    in.close();
    throw status > 0
        ? new CommandFailure(status, line.substring(line.startsWith(" ", 1) ? 2 : 1) + rest)
        : new CommandFailure(
            CommandFailure.FAILED, "the daemon did not answer; its log may say why.");
  }

  private static SocketChannel connect(Path socket) throws CommandFailure {
    try {
      return SocketChannel.open(UnixDomainSocketAddress.of(socket));
    } catch (IOException e) {
      boolean denied =
          e instanceof BindException || String.valueOf(e.getMessage()).contains("denied");
      throw new CommandFailure(
          CommandFailure.FAILED,
          denied
              ? "no permission to use " + socket + "; run this with sudo."
              : "rollcall is not running: nothing answers on "
                  + socket
                  + "; start it, or name its configuration with -c.");
    }
  }
}
