package rollcall.web;

import com.sun.net.httpserver.HttpExchange;
import java.net.Inet4Address;
import java.net.InetAddress;
import java.util.List;
import java.util.Optional;
import rollcall.net.Endpoint;

/** Decides who may read the page. */
final class AccessControl {
  private final Endpoint listen;
  private final InetAddress bound;
  private final Optional<PasswordCheck> password;

  AccessControl(Endpoint listen, InetAddress bound, Optional<PasswordCheck> password) {
    this.listen = listen;
    this.bound = bound;
    this.password = password;
  }

  void admit(HttpExchange exchange) throws RequestFailure {
    // Java binds 0.0.0.0 as [::], which on a router the whole Internet may reach.
    if (bound instanceof Inet4Address
        && !(exchange.getLocalAddress().getAddress() instanceof Inet4Address)) {
      throw new RequestFailure(403, "the page is served over IPv4 only; see web.listen.");
    }
    if (bound.isLoopbackAddress() && !namesThisMachine(exchange)) {
      throw new RequestFailure(
          403,
          "the Host header does not name the loopback; open http://"
              + listen
              + "/, or have the proxy send that host.");
    }
    if (password.isPresent()) {
      password
          .get()
          .verify(
              exchange.getRemoteAddress().getAddress(),
              exchange.getRequestHeaders().getFirst("Authorization"));
    }
  }

  /**
   * Another name may be that of a web site which has pointed it at the loopback (DNS rebinding).
   */
  private boolean namesThisMachine(HttpExchange exchange) {
    List<String> hosts = exchange.getRequestHeaders().getOrDefault("Host", List.of());
    // RFC 9112 3.2.2: a target may carry a host of its own.
    String inTarget = exchange.getRequestURI().getRawAuthority();
    return hosts.size() == 1 && isOwn(hosts.get(0)) && (inTarget == null || isOwn(inTarget));
  }

  /** Any port will do, as a tunnel's differs from ours. */
  private boolean isOwn(String authority) {
    return Endpoint.parse(authority.strip(), 80)
        .filter(named -> named.isLoopback() || named.host().equalsIgnoreCase(listen.host()))
        .isPresent();
  }
}
