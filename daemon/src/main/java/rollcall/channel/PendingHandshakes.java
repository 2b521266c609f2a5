package rollcall.channel;

import java.net.InetAddress;
import java.net.Socket;
import java.util.Collections;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.stream.Collectors;
import rollcall.loop.Threads;

/**
 * The connections that have not yet shown a listed key. None stays long, and when there are too
 * many, the address with the most loses its oldest, so that a flood from one machine displaces only
 * itself.
 */
final class PendingHandshakes {
  private static final int LIMIT = 256;
  private static final long TIMEOUT_NANOS = TimeUnit.SECONDS.toNanos(10);

  private final Map<Socket, Long> arrivals = new LinkedHashMap<>();

  synchronized void add(Socket socket) {
    if (arrivals.size() >= LIMIT) {
      Map<InetAddress, List<Socket>> byAddress =
          arrivals.keySet().stream()
              .collect(
                  Collectors.groupingBy(
                      Socket::getInetAddress, LinkedHashMap::new, Collectors.toList()));
      close(Collections.max(byAddress.values(), Comparator.comparingInt(List::size)).get(0));
    }
    arrivals.put(socket, System.nanoTime());
  }

  synchronized void remove(Socket socket) {
    arrivals.remove(socket);
  }

  /** Closes those that have stayed too long, or all. */
  synchronized void closeExpired(boolean all) {
    arrivals.entrySet().stream()
        .filter(arrival -> all || System.nanoTime() - arrival.getValue() > TIMEOUT_NANOS)
        .map(Map.Entry::getKey)
        .toList()
        .forEach(this::close);
  }

  private void close(Socket socket) {
    arrivals.remove(socket);
    Threads.closeQuietly(socket);
  }
}
