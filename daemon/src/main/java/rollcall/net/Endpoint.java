package rollcall.net;

import java.io.IOException;
import java.net.DatagramSocket;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.net.UnknownHostException;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import rollcall.base.Text;

/** Where a server listens: an address or a name, and a port. */
public record Endpoint(String host, int port) {
  private static final Pattern SPELLING =
      Pattern.compile("(?:\\[([^]%]+)(%[\\w.-]+)?]|([A-Za-z0-9][\\w.-]*))(?::(\\d{1,5}))?");

  /** Reads {@code [::1]:53}, {@code 192.0.2.1:53} or {@code name:53}, the port optional. */
  public static Optional<Endpoint> parse(String text, int defaultPort) {
    if (IpAddress.parseV6(text).isPresent()) {
      return Optional.of(new Endpoint(text, defaultPort));
    }
    Matcher parts = SPELLING.matcher(text);
    if (!parts.matches()
        || (parts.group(1) != null && IpAddress.parseV6(parts.group(1)).isEmpty())) {
      return Optional.empty();
    }
    String host =
        parts.group(1) == null
            ? parts.group(3)
            : parts.group(1) + Objects.toString(parts.group(2), "");
    int port = parts.group(4) == null ? defaultPort : Integer.parseInt(parts.group(4));
    return port >= 1 && port <= 0xffff ? Optional.of(new Endpoint(host, port)) : Optional.empty();
  }

  /** Its socket addresses; a name is looked up now. */
  public List<InetSocketAddress> resolve() throws UnknownHostException {
    return Arrays.stream(InetAddress.getAllByName(host))
        .map(address -> new InetSocketAddress(address, port))
        .toList();
  }

  /** Connects by TCP to the first of its addresses that answers. */
  public Socket connect(int timeoutMillis) throws IOException {
    IOException failure = new UnknownHostException();
    for (InetSocketAddress address : resolve()) {
      Socket socket = new Socket();
      try {
        socket.connect(address, timeoutMillis);
        socket.setTcpNoDelay(true);
        return socket;
      } catch (IOException e) {
        socket.close();
        failure = e;
      }
    }
    throw failure;
  }

  /** Whether its name resolves, and this machine has each of its addresses, past DAD. */
  public boolean isOnThisMachine() {
    try {
      for (InetSocketAddress address : resolve()) {
        new DatagramSocket(new InetSocketAddress(address.getAddress(), 0)).close();
      }
      return true;
    } catch (IOException e) {
      return false;
    }
  }

  /** Whether it is {@code localhost} or a loopback address. No name is looked up. */
  public boolean isLoopback() {
    return host.matches("(?i)localhost\\.?")
        || IpAddress.parse(host)
            .filter(
                address ->
                    address.isV4()
                        ? address.toBytes()[0] == 127
                        : address.equals(new IpAddress(0, 1)))
            .isPresent();
  }

  /** What to say while it is not. */
  public String notOnThisMachine(String setting) {
    return "this machine does not have the address of "
        + this
        + ", so rollcall waits for it; correct "
        + setting
        + " if it is not coming";
  }

  /** Fails as {@link #cannotListen} does unless its TCP port can be bound now. */
  public void requireFree(String purpose, String setting) throws IOException {
    try (ServerSocket socket = new ServerSocket()) {
      socket.bind(resolve().get(0));
    } catch (IOException e) {
      throw cannotListen(purpose, setting, e);
    }
  }

  /** The error for a failure to bind it, which names the setting to change. */
  public IOException cannotListen(String purpose, String setting, IOException cause) {
    return new IOException(
        "cannot listen "
            + purpose
            + " on "
            + this
            + ": "
            + Text.cause(cause)
            + "; set "
            + setting
            + " to a free port on an address that this machine has.",
        cause);
  }

  @Override
  public String toString() {
    return (host.contains(":") ? "[" + host + "]" : host) + ":" + port;
  }
}
