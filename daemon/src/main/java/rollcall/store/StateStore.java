package rollcall.store;

import java.io.IOException;
import java.nio.file.Path;
import java.sql.SQLException;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import rollcall.loop.FaultState;
import rollcall.records.WriteAheadEntry;
import rollcall.records.WriteAheadJournal;
import rollcall.resolver.StateStorage;

/**
 * The state on disk. Changes gather in memory and are written together: soon by a thread of its
 * own, or at once by whoever needs them safe. While the disk fails, they keep gathering.
 */
public final class StateStore implements StateStorage, WriteAheadJournal, AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(StateStore.class);
  private static final long GATHER_MILLIS = 200;

  private final StateFile file;
  private final Object writing = new Object();
  private final FaultState fault = new FaultState(LOG);
  private final Thread writer = new Thread(this::writeBehind, "store");
  private PendingWrites pending = new PendingWrites();
  private boolean closed;

  /** All that an earlier run left. */
  public record Saved(StateStorage.Rows rows, List<WriteAheadEntry> journal) {}

  private StateStore(StateFile file) {
    this.file = file;
    writer.setDaemon(true);
  }

  /**
   * Opens or makes the state in a folder.
   *
   * @throws IOException with one sentence that says what to do
   */
  public static StateStore open(Path folder) throws IOException {
    StateStore store = new StateStore(StateFile.open(folder));
    store.writer.start();
    return store;
  }

  /** Reads the whole state. */
  public Saved read() throws IOException {
    synchronized (writing) {
      try {
        RowReader reader = new RowReader(file.database);
        return new Saved(reader.rows(), reader.journal());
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
  public void add(WriteAheadEntry entry) {
    change(gathered -> gathered.add(entry, true));
  }

  @Override
  public void remove(WriteAheadEntry entry) {
    change(gathered -> gathered.add(entry, false));
  }

  private synchronized void change(Consumer<PendingWrites> change) {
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
    return fault.problem();
  }

  /** Writes now, even while backing off, and says whether all is on disk. */
  public boolean flush() {
    return write(true);
  }

  private boolean write(boolean force) {
    synchronized (writing) {
      long now = System.nanoTime() / 1_000_000;
      if (closed || (!force && now < fault.retryAt())) {
        return false;
      }
      PendingWrites batch = swap(new PendingWrites());
      try {
        if (!batch.isEmpty()) {
          file.database.transaction(() -> new RowWriter(file.database).write(batch));
          fault.end(file.path + " is written again, and up to date");
        }
        return true;
      } catch (SQLException e) {
        putBack(batch);
        fault.fail(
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

  private synchronized PendingWrites swap(PendingWrites next) {
    PendingWrites before = pending;
    pending = next;
    return before;
  }

  private synchronized void putBack(PendingWrites failed) {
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
