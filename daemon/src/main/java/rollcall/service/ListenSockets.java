package rollcall.service;

import java.io.IOException;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Stream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import rollcall.base.ReloadablePart;
import rollcall.base.Text;
import rollcall.loop.FaultState;
import rollcall.loop.Threads;
import rollcall.net.Endpoint;

/**
 * The sockets of one {@code listen} setting. An address that the machine does not have yet is
 * waited for, while the others work. All but {@link #problems} runs under the daemon's lock.
 */
final class ListenSockets implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(ListenSockets.class);
  private static final long RETRY_INTERVAL = 500;

  /** Binds an endpoint. Its failure says what to do. */
  interface Opener {
    AutoCloseable open(Endpoint endpoint) throws IOException;
  }

  private record Waiting(Opener opener, FaultState fault) {}

  private final String setting;
  private final Object lock;
  private final Map<Endpoint, ReloadablePart<AutoCloseable>> sockets = new HashMap<>();
  private final Map<Endpoint, Waiting> waiting = new ConcurrentHashMap<>();
  private boolean retrying;

  ListenSockets(String setting, Object lock) {
    this.setting = setting;
    this.lock = lock;
  }

  /** Closes those that are no longer wanted, and opens the new ones. */
  void update(List<Endpoint> wanted, Opener opener) throws IOException {
    keepOnly(wanted);
    for (Endpoint endpoint : wanted) {
      try {
        open(endpoint, opener);
      } catch (IOException e) {
        if (!waiting.containsKey(endpoint) && endpoint.isOnThisMachine()) {
          // The address may have come since the try.
          open(endpoint, opener);
        } else {
          await(endpoint, opener, e);
        }
      }
    }
  }

  private void keepOnly(List<Endpoint> wanted) {
    waiting.keySet().retainAll(wanted);
    sockets.forEach(
        (endpoint, socket) -> {
          if (!wanted.contains(endpoint)) {
            socket.close();
          }
        });
    sockets.keySet().retainAll(wanted);
  }

  private void open(Endpoint endpoint, Opener opener) throws IOException {
    sockets
        .computeIfAbsent(endpoint, key -> new ReloadablePart<>())
        .update(Optional.of(endpoint), () -> opener.open(endpoint));
    Optional.ofNullable(waiting.remove(endpoint))
        .ifPresent(ended -> ended.fault().end("listening on " + endpoint + " now"));
  }

  private void await(Endpoint endpoint, Opener opener, IOException failure) {
    Waiting before = waiting.get(endpoint);
    FaultState fault = before == null ? new FaultState(LOG) : before.fault();
    waiting.put(endpoint, new Waiting(opener, fault));
    if (endpoint.isOnThisMachine()) {
      fault.fail(0, "bind", Text.cause(failure));
    } else {
      fault.fail(0, "address", endpoint.notOnThisMachine(setting));
    }
    if (!retrying) {
      retrying = true;
      Threads.start("listen-retry", this::retryUntilOpen);
    }
  }

  private void retryUntilOpen() {
    boolean again = true;
    while (again && Threads.pause(RETRY_INTERVAL)) {
      again = retry();
    }
  }

  /** Says whether any is still waited for. */
  private boolean retry() {
    // Looking a name up may be slow, and must not hold commands up.
    List<Endpoint> arrived = waiting.keySet().stream().filter(Endpoint::isOnThisMachine).toList();
    synchronized (lock) {
      for (Endpoint endpoint : arrived) {
        Waiting entry = waiting.get(endpoint);
        if (entry != null) {
          try {
            open(endpoint, entry.opener());
          } catch (IOException e) {
            await(endpoint, entry.opener(), e);
          }
        }
      }
      retrying = !waiting.isEmpty();
      return retrying;
    }
  }

  /** A line for each address that is waited for. Any thread may ask. */
  Stream<String> problems() {
    return waiting.values().stream().flatMap(entry -> entry.fault().problem().stream()).sorted();
  }

  @Override
  public void close() {
    keepOnly(List.of());
  }
}
