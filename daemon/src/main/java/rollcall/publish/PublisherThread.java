package rollcall.publish;

import static java.util.Objects.requireNonNull;

import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CancellationException;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.xbill.DNS.Name;
import rollcall.loop.Threads;
import rollcall.wire.TsigKey;

/** Runs a Publisher on a thread of its own, against the configured servers. */
public final class PublisherThread implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(PublisherThread.class);

  private final Map<UpdateSettings.Server, DnsServer> bySettings = new HashMap<>();
  private final List<FailFastDnsServer> connections = new ArrayList<>();
  private final Map<Path, TsigKey> keys;
  private final ServersByZone servers;
  private @Nullable Thread thread;

  public PublisherThread(UpdateSettings updates, Map<Path, TsigKey> keys) {
    this.keys = keys;
    Map<Name, DnsServer> zones = new HashMap<>();
    updates.zones().forEach((zone, server) -> zones.put(zone, connection(server)));
    servers = new ServersByZone(connection(updates.defaultServer()), zones);
  }

  private DnsServer connection(UpdateSettings.Server server) {
    return bySettings.computeIfAbsent(
        server,
        same -> {
          FailFastDnsServer connection =
              new FailFastDnsServer(server.endpoint(), requireNonNull(keys.get(server.keyFile())));
          connections.add(connection);
          return new BackgroundDnsServer(connection);
        });
  }

  public ServersByZone servers() {
    return servers;
  }

  public void start(Publisher publisher) {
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

  /** An update in flight is not waited for: the journal covers either outcome. */
  @Override
  public void close() {
    connections.forEach(FailFastDnsServer::close);
    if (thread != null) {
      thread.interrupt();
      Threads.await(thread);
    }
  }
}
