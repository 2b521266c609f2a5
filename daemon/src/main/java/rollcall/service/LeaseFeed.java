package rollcall.service;

import java.nio.file.Path;
import java.util.List;
import java.util.function.Consumer;
import java.util.stream.Stream;
import rollcall.agent.DhcpLease;
import rollcall.leases.LeaseFileWatcher;

/** Watches the lease files, and keeps their rows for a part that starts later. */
final class LeaseFeed implements AutoCloseable {
  private final LeaseFileWatcher watcher;
  private final Thread thread;
  private List<DhcpLease> rows = List.of();
  private Consumer<List<DhcpLease>> follower = leases -> {};

  /** Reads the files once before it returns. */
  LeaseFeed(List<Path> files, Consumer<List<DhcpLease>> agent) {
    watcher = new LeaseFileWatcher(files, agent.andThen(this::onLeases));
    thread = watcher.start();
  }

  private synchronized void onLeases(List<DhcpLease> leases) {
    rows = leases;
    follower.accept(leases);
  }

  /** Gives the rows, now and after each change, to this follower in place of the last. */
  synchronized void deliverTo(Consumer<List<DhcpLease>> next) {
    follower = next;
    next.accept(rows);
  }

  Stream<String> problems() {
    return watcher.problems().stream();
  }

  @Override
  public void close() {
    thread.interrupt();
    deliverTo(leases -> {});
  }
}
