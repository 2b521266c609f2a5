package rollcall.service;

import static java.util.Objects.requireNonNull;

import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.CancellationException;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.xbill.DNS.Name;
import rollcall.config.Settings;
import rollcall.loop.Threads;
import rollcall.publish.DnsServer;
import rollcall.publish.Publisher;
import rollcall.publish.Servers;
import rollcall.publish.TcpServer;
import rollcall.wire.Key;

/** Runs a Publisher on a thread of its own, against the configured servers. */
final class Publishing implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(Publishing.class);

  private final Map<Settings.Server, TcpServer> connections = new HashMap<>();
  private final Map<Path, Key> keys;
  private final Servers servers;
  private @Nullable Thread thread;

  Publishing(Settings.Updates updates, Map<Path, Key> keys) {
    this.keys = keys;
    Map<Name, DnsServer> zones = new HashMap<>();
    updates.zones().forEach((zone, server) -> zones.put(zone, connection(server)));
    servers = new Servers(connection(updates.usual()), zones);
  }

  private TcpServer connection(Settings.Server server) {
    return connections.computeIfAbsent(
        server,
        same -> new TcpServer(server.endpoint(), requireNonNull(keys.get(server.keyFile()))));
  }

  Servers servers() {
    return servers;
  }

  void start(Publisher publisher) {
    thread = Threads.start("publisher", () -> run(publisher));
  }

  private static void run(Publisher publisher) {
    boolean reported = false;
    while (!Thread.currentThread().isInterrupted()) {
      try {
        publisher.await(publisher.work());
      } catch (InterruptedException | CancellationException e) {
        return;
      } catch (RuntimeException e) {
        if (!reported) {
          LOG.error("internal error; rollcall carries on, but please report it", e);
        }
        reported = true;
        Threads.pause(1000);
      }
    }
  }

  /** An update in flight is not waited for: the ledger covers either outcome. */
  @Override
  public void close() {
    connections.values().forEach(TcpServer::close);
    if (thread != null) {
      thread.interrupt();
      Threads.await(thread);
    }
  }
}
