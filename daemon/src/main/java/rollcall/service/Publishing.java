package rollcall.service;

import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.CancellationException;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.xbill.DNS.Name;
import rollcall.config.ConfigException;
import rollcall.config.KeyFile;
import rollcall.config.Settings;
import rollcall.loop.Threads;
import rollcall.publish.DnsServer;
import rollcall.publish.Publisher;
import rollcall.publish.Servers;
import rollcall.publish.TcpServer;

/** Runs a Publisher on a thread of its own, against the configured servers. */
final class Publishing implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(Publishing.class);

  private final Map<Settings.Server, TcpServer> connections = new HashMap<>();
  private final Servers servers;
  private @Nullable Thread thread;

  /** Reads the keys. */
  Publishing(Settings.Updates updates) throws ConfigException {
    Map<Name, DnsServer> zones = new HashMap<>();
    for (Map.Entry<Name, Settings.Server> zone : updates.zones().entrySet()) {
      zones.put(zone.getKey(), connection(zone.getValue()));
    }
    servers = new Servers(connection(updates.usual()), zones);
  }

  private TcpServer connection(Settings.Server server) throws ConfigException {
    TcpServer connection = connections.get(server);
    if (connection == null) {
      connection = new TcpServer(server.endpoint(), KeyFile.read(server.keyFile()));
      connections.put(server, connection);
    }
    return connection;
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
    if (thread != null) {
      thread.interrupt();
    }
    connections.values().forEach(TcpServer::close);
  }
}
