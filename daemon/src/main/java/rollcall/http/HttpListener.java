package rollcall.http;

import com.sun.net.httpserver.HttpHandler;
import com.sun.net.httpserver.HttpServer;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.util.Map;
import java.util.stream.Stream;

/** The JDK's HTTP server on one address, with limits on the size, time and number of requests. */
public final class HttpListener implements AutoCloseable {
  private static final int BACKLOG = 128;

  /** The JDK takes these only as properties, once for the whole process. */
  private static final Map<String, String> PROPERTIES =
      Map.of(
          "sun.net.httpserver.maxReqTime", "5",
          "sun.net.httpserver.maxRspTime", "30",
          // How often, in milliseconds, it looks for connections that have sent nothing.
          "sun.net.httpserver.clockTick", "2000",
          "sun.net.httpserver.maxReqHeaders", "100",
          "sun.net.httpserver.maxReqHeaderSize", "32768",
          "jdk.httpserver.maxConnections", "512",
          "sun.net.httpserver.nodelay", "true");

  private final RequestThreads threads = new RequestThreads();
  private final HttpServer server;

  /**
   * Starts serving. A handler's thread is interrupted when its request must make room for another.
   *
   * @param handlers by the start of the path; the longest match takes the request
   */
  public HttpListener(InetSocketAddress address, Map<String, HttpHandler> handlers)
      throws IOException {
    PROPERTIES.forEach(System::setProperty);
    // A server that fails to bind leaves its socket and timers behind, so a plain socket tries
    // first.
    new ServerSocket(address.getPort(), 1, address.getAddress()).close();
    server = HttpServer.create(address, BACKLOG);
    server.setExecutor(threads);
    handlers.forEach(
        (path, handler) ->
            server.createContext(
                path,
                exchange -> {
                  if (Stream.of("Content-Length", "Transfer-Encoding")
                      .noneMatch(exchange.getRequestHeaders()::containsKey)) {
                    threads.onRequestRead();
                  }
                  handler.handle(exchange);
                }));
    server.start();
  }

  @Override
  public void close() {
    server.stop(0);
    threads.interruptAll();
  }
}
