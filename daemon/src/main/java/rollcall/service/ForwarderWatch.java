package rollcall.service;

import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.xbill.DNS.Name;
import rollcall.loop.Threads;
import rollcall.net.IpPrefix;
import rollcall.records.AgentStatus;
import rollcall.records.NameRecords;
import rollcall.records.RecordSink;
import rollcall.setup.ForwardedPrefixes;

/** Tells the admin when a prefix has come that a forwarding DNS server has not been given. */
final class ForwarderWatch implements RecordSink, AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(ForwarderWatch.class);

  /** While there is a fault, the files are read this often to see it end. */
  private static final long RETRY_INTERVAL = 1000;

  private final Path stateDir;
  private final Map<String, List<IpPrefix>> prefixesByAgent = new ConcurrentHashMap<>();
  private final Semaphore changes = new Semaphore(0);
  private final Thread thread = Threads.make("forwarder-watch", this::watch);
  private volatile List<String> problems = List.of();

  ForwarderWatch(Path stateDir) {
    this.stateDir = stateDir;
  }

  void start() {
    thread.start();
  }

  @Override
  public void onAgentStatus(AgentStatus status) {
    if (!status.prefixes().equals(prefixesByAgent.put(status.agent(), status.prefixes()))) {
      changes.release();
    }
  }

  @Override
  public void put(NameRecords entry) {}

  @Override
  public void remove(Name name) {}

  private void watch() {
    try {
      while (true) {
        changes.tryAcquire(
            problems.isEmpty() ? Long.MAX_VALUE : RETRY_INTERVAL, TimeUnit.MILLISECONDS);
        List<String> before = problems;
        problems =
            ForwardedPrefixes.problems(
                stateDir,
                prefixesByAgent.values().stream().flatMap(List::stream).distinct().toList());
        problems.stream().filter(problem -> !before.contains(problem)).forEach(LOG::warn);
        if (problems.isEmpty() && !before.isEmpty()) {
          LOG.info("dns-config has been run for every prefix in use");
        }
      }
    } catch (InterruptedException e) {
      // The daemon is stopping, or has new settings.
    }
  }

  Stream<String> problems() {
    return problems.stream();
  }

  @Override
  public void close() {
    thread.interrupt();
  }
}
