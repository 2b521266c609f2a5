package rollcall.store;

import java.io.IOException;
import java.nio.file.Path;
import java.sql.SQLException;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import rollcall.loop.Outage;
import rollcall.resolver.Memory;
import rollcall.zone.Ledger;
import rollcall.zone.Trace;

/**
 * The state on disk. Changes gather in memory and are written together: soon by a thread of its
 * own, or at once by whoever needs them safe. While the disk fails, they keep gathering.
 */
public final class Store implements Memory, Ledger, AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(Store.class);
  private static final long GATHER_MILLIS = 200;

  private final StateFile file;
  private final Object writing = new Object();
  private final Outage outage = new Outage(LOG);
  private final Thread writer = new Thread(this::writeBehind, "store");
  private Pending pending = new Pending();
  private boolean closed;

  /** All that an earlier run left. */
  public record Saved(Memory.Rows rows, List<Trace> traces) {}

  private Store(StateFile file) {
    this.file = file;
    writer.setDaemon(true);
  }

  /**
   * Opens or makes the state in a folder.
   *
   * @throws IOException with one sentence that says what to do
   */
  public static Store open(Path folder) throws IOException {
    Store store = new Store(StateFile.open(folder));
    store.writer.start();
    return store;
  }

  /** Reads the whole state. */
  public Saved read() throws IOException {
    synchronized (writing) {
      try {
        RowReader reader = new RowReader(file.database);
        return new Saved(reader.rows(), reader.traces());
      } catch (SQLException e) {
        throw StateFile.explain(file.path, e);
      }
    }
  }

  @Override
  public void save(Rows changes) {
    change(gathered -> gathered.add(changes));
  }

  @Override
  public void add(Trace trace) {
    change(gathered -> gathered.add(trace, true));
  }

  @Override
  public void remove(Trace trace) {
    change(gathered -> gathered.add(trace, false));
  }

  private synchronized void change(Consumer<Pending> change) {
    if (pending.isEmpty()) {
      notifyAll();
    }
    change.accept(pending);
  }

  @Override
  public void sync() {
    write(false);
  }

  /** Why the file cannot be written, while that lasts. */
  public Optional<String> problem() {
    return outage.problem();
  }

  /** Writes now, even while backing off, and says whether all is on disk. */
  public boolean flush() {
    return write(true);
  }

  private boolean write(boolean insist) {
    synchronized (writing) {
      long now = System.nanoTime() / 1_000_000;
      if (closed || (!insist && now < outage.retryAt())) {
        return false;
      }
      Pending batch = swap(new Pending());
      try {
        if (!batch.isEmpty()) {
          file.database.transaction(() -> new RowWriter(file.database).write(batch));
          outage.end(file.path + " is written again, and up to date");
        }
        return true;
      } catch (SQLException e) {
        putBack(batch);
        outage.fail(
            now,
            "write",
            "cannot write "
                + file.path
                + ": "
                + StateFile.cause(e)
                + "; names stay right, but a restart would forget what changes until there is"
                + " room");
        return false;
      }
    }
  }

  private synchronized Pending swap(Pending next) {
    Pending before = pending;
    pending = next;
    return before;
  }

  private synchronized void putBack(Pending failed) {
    failed.add(swap(failed));
    notifyAll();
  }

  private void writeBehind() {
    try {
      while (true) {
        awaitChange();
        Thread.sleep(GATHER_MILLIS);
        sync();
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }

  private synchronized void awaitChange() throws InterruptedException {
    while (pending.isEmpty()) {
      wait();
    }
  }

  @Override
  public void close() throws IOException {
    synchronized (writing) {
      flush();
      closed = true;
      writer.interrupt();
      file.close();
    }
  }
}
