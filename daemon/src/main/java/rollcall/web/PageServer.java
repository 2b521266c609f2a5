package rollcall.web;

import com.sun.net.httpserver.HttpExchange;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.URI;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.LongSupplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import rollcall.control.CommandFailure;
import rollcall.control.ControlRequest;
import rollcall.control.JsonOutput;
import rollcall.http.HttpListener;
import rollcall.net.Endpoint;

/** Serves the page and its API on one address. */
public final class PageServer implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(PageServer.class);
  private static final int TARGET_LIMIT = 2048;

  /** Carries out the daemon's commands, on any thread. */
  public interface Commands {
    /** The command's result. */
    JsonOutput answer(ControlRequest request) throws CommandFailure;
  }

  private final AccessControl access;
  private final PageApi api;
  private final HttpListener listener;

  /**
   * Starts serving.
   *
   * @param eventCount grows with each event of a host
   * @param clock monotonic, in milliseconds
   * @throws IOException with one sentence that says what to do
   */
  public PageServer(
      Endpoint listen,
      Optional<String> password,
      Commands commands,
      LongSupplier eventCount,
      LongSupplier clock)
      throws IOException {
    api = new PageApi(commands, eventCount, clock);
    try {
      InetSocketAddress address = listen.resolve().get(0);
      if (password.isEmpty() && !address.getAddress().isLoopbackAddress()) {
        throw new IOException("that is not the loopback, and there is no web.password_file");
      }
      access =
          new AccessControl(
              listen,
              address.getAddress(),
              password.map(secret -> new PasswordCheck(secret, clock)));
      listener = new HttpListener(address, Map.of("/", this::handle));
    } catch (IOException e) {
      throw listen.cannotListen("for the page", "web.listen", e);
    }
  }

  private void handle(HttpExchange exchange) throws IOException {
    try (exchange) {
      Response response;
      try {
        response = respond(exchange);
      } catch (RequestFailure e) {
        response = Response.error(e);
      } catch (RuntimeException e) {
        LOG.debug("a request for the page failed", e);
        response = Response.error(new RequestFailure(500, "internal error: " + e));
      }
      response.send(exchange);
    }
  }

  private Response respond(HttpExchange exchange) throws RequestFailure, IOException {
    access.admit(exchange);
    if (!List.of("GET", "HEAD").contains(exchange.getRequestMethod())) {
      throw new RequestFailure(405, "the page is read-only; use GET.");
    }
    URI target = exchange.getRequestURI();
    if (target.toString().length() > TARGET_LIMIT) {
      throw new RequestFailure(414, "the URL is longer than " + TARGET_LIMIT + " characters.");
    }
    return target.getPath().startsWith("/api/")
        ? api.get(target, exchange.getRequestHeaders().containsKey("If-None-Match"))
        : StaticFiles.get(target.getPath());
  }

  @Override
  public void close() {
    listener.close();
    api.close();
  }
}
