package rollcall.service;

import java.io.IOException;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.List;
import rollcall.listener.Listener;
import rollcall.listener.Responder;
import rollcall.net.Endpoint;

/** The DNS listener on each of its addresses. */
final class Listeners implements AutoCloseable {
  private final List<Listener> open = new ArrayList<>();

  Listeners(List<Endpoint> endpoints, Responder responder) throws IOException {
    for (Endpoint endpoint : endpoints) {
      // Java's IPv6 wildcard takes IPv4 too.
      if (endpoint.host().equals("0.0.0.0")
          && endpoints.contains(new Endpoint("::", endpoint.port()))) {
        continue;
      }
      try {
        for (InetSocketAddress address : endpoint.resolve()) {
          open.add(Listener.open(address, responder));
        }
      } catch (IOException e) {
        close();
        throw Service.cannotListen("for DNS", endpoint, "dns.listen", e);
      }
    }
  }

  @Override
  public void close() throws IOException {
    for (Listener listener : open) {
      listener.close();
    }
  }
}
