package rollcall.listener;

import java.io.IOException;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.List;
import rollcall.net.Endpoint;

/** The DNS listener on each address of one endpoint, which may be a name. */
public final class DnsListeners implements AutoCloseable {
  private final List<DnsListener> open = new ArrayList<>();

  public DnsListeners(Endpoint endpoint, DnsResponder responder) throws IOException {
    try {
      for (InetSocketAddress address : endpoint.resolve()) {
        open.add(DnsListener.open(address, responder));
      }
    } catch (IOException e) {
      close();
      throw endpoint.cannotListen("for DNS", "dns.listen", e);
    }
  }

  /** The endpoints to bind: Java's IPv6 wildcard takes IPv4 too. */
  public static List<Endpoint> withoutOverlap(List<Endpoint> endpoints) {
    return endpoints.stream()
        .filter(
            endpoint ->
                !endpoint.host().equals("0.0.0.0")
                    || !endpoints.contains(new Endpoint("::", endpoint.port())))
        .toList();
  }

  @Override
  public void close() throws IOException {
    for (DnsListener listener : open) {
      listener.close();
    }
  }
}
