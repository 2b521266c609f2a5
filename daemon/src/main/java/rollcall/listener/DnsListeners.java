package rollcall.listener;

import java.io.IOException;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.List;
import rollcall.net.Endpoint;

/** The DNS listener on each of its addresses. */
public final class DnsListeners implements AutoCloseable {
  private final List<DnsListener> open = new ArrayList<>();

  public DnsListeners(List<Endpoint> endpoints, DnsResponder responder) throws IOException {
    for (Endpoint endpoint : endpoints) {
      // Java's IPv6 wildcard takes IPv4 too.
      if (endpoint.host().equals("0.0.0.0")
          && endpoints.contains(new Endpoint("::", endpoint.port()))) {
        continue;
      }
      try {
        for (InetSocketAddress address : endpoint.resolve()) {
          open.add(DnsListener.open(address, responder));
        }
      } catch (IOException e) {
        close();
        throw endpoint.cannotListen("for DNS", "dns.listen", e);
      }
    }
  }

  @Override
  public void close() throws IOException {
    for (DnsListener listener : open) {
      listener.close();
    }
  }
}
