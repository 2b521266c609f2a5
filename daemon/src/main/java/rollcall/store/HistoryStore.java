package rollcall.store;

import java.io.IOException;
import java.nio.file.Path;
import java.sql.SQLException;
import java.time.Duration;
import java.time.InstantSource;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.LongSupplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import rollcall.base.Text;
import rollcall.loop.FaultState;
import rollcall.loop.Threads;
import rollcall.loop.TokenBucket;
import rollcall.net.HostId;
import rollcall.resolver.HostChangeSink;
import rollcall.resolver.HostSnapshot;

/**
 * The history: events, and the spans for which hosts had addresses and were present. A thread of
 * its own writes it in batches. What cannot be written is lost and counted, and the spans are then
 * brought back in line with the table.
 */
public final class HistoryStore implements HostChangeSink, AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(HistoryStore.class);

  /** With no new events, what has expired is removed this often. */
  private static final long PRUNE_PACE = Duration.ofHours(1).toMillis();

  private static final long RETRY_PACE = 2000;

  private final HistoryFile file;
  private final InstantSource clock;
  private final int rowLimit;
  private final Runnable requestTable;
  private final PendingHistory pending = new PendingHistory();
  private final AtomicLong lost = new AtomicLong();
  private final FaultState fault = new FaultState(LOG);
  private final TokenBucket lossWarnings = new TokenBucket(1, PRUNE_PACE);
  private final Thread writer = Threads.make("history", this::writeBehind);

  /** Held for all use of the file, and never by the Resolver's thread. */
  private final Object writing = new Object();

  private volatile Duration kept;
  private volatile boolean changesMissed;
  private boolean closed;

  /** Reads from the history. */
  public interface Query<T> {
    /** The answer. */
    T ask(HistoryReader reader) throws SQLException;
  }

  /**
   * The history in a folder that an open {@link StateStore} has locked.
   *
   * @param requestTable has {@link #onTable} called soon, without waiting for that
   */
  public static HistoryStore open(Path folder, Duration kept, Runnable requestTable) {
    HistoryStore store =
        new HistoryStore(
            folder, kept, requestTable, InstantSource.system(), HistoryWriter.ROW_LIMIT);
    store.writer.start();
    return store;
  }

  HistoryStore(
      Path folder, Duration kept, Runnable requestTable, InstantSource clock, int rowLimit) {
    this.file = new HistoryFile(folder);
    this.kept = kept;
    this.requestTable = requestTable;
    this.clock = clock;
    this.rowLimit = rowLimit;
  }

  /** How long it keeps what has ended. With zero it keeps nothing, and removes its file. */
  public Duration kept() {
    return kept;
  }

  /** Changes that, from the next {@link #onTable} on. */
  public void keepFor(Duration other) {
    kept = other;
  }

  @Override
  public void onChange(Change change) {
    if (!kept.isZero() && !pending.offer(change)) {
      lost.addAndGet(change.events().size());
      changesMissed = true;
    }
  }

  @Override
  public void onForgotten(HostId host) {
    pending.add(new PendingHistory.Forgotten(host));
  }

  /** Takes the whole table as it is after the changes so far. */
  public void onTable(List<HostSnapshot> hosts) {
    pending.add(new PendingHistory.WholeTable(clock.instant(), hosts));
  }

  /**
   * Gives the id of the last event so far, but only once that is written, as it is by any {@link
   * #read}.
   */
  public LongSupplier mark() {
    AtomicLong id = new AtomicLong(Long.MAX_VALUE);
    pending.add(new PendingHistory.Mark(id));
    return id::get;
  }

  /** How many events it could not keep for their time. */
  public long lost() {
    return lost.get();
  }

  /** Why it cannot be written, while that lasts. */
  public Optional<String> problem() {
    return fault.problem();
  }

  /** Writes what is pending, and asks. The answer is empty if no history is kept. */
  public <T> Optional<T> read(Query<T> query) throws IOException {
    synchronized (writing) {
      flush();
      try {
        return closed || kept.isZero()
            ? Optional.empty()
            : Optional.of(
                query.ask(new HistoryReader(file.database(), clock.instant().minus(kept))));
      } catch (SQLException e) {
        file.close();
        throw new IOException(
            "cannot read " + file.path + ": " + StateFile.cause(e) + "; see rollcall status.", e);
      }
    }
  }

  /** Writes now, and says whether each host that was forgotten is erased. */
  public boolean flush() {
    synchronized (writing) {
      List<PendingHistory.Item> batch = pending.take();
      try {
        if (closed) {
          return false;
        } else if (kept.isZero()) {
          file.delete();
          fault.end("no history is kept now");
        } else {
          write(batch);
        }
        return true;
      } catch (SQLException e) {
        file.close();
        fault.fail(PendingHistory.now(), "write", file.explain(e));
      } catch (IOException e) {
        fault.fail(
            PendingHistory.now(),
            "delete",
            "cannot remove " + file.path + ": " + Text.cause(e) + "; remove it by hand");
      }
      List<PendingHistory.Item> erasures =
          dropAdditions(batch).stream()
              .filter(PendingHistory.Forgotten.class::isInstance)
              .distinct()
              .toList();
      pending.putBack(erasures);
      return erasures.isEmpty();
    }
  }

  private void write(List<PendingHistory.Item> batch) throws SQLException {
    boolean room = file.hasRoom();
    Database database = file.database();
    database.transaction(
        () -> {
          HistoryWriter rows = new HistoryWriter(database);
          rows.expect(changedHosts(batch));
          for (PendingHistory.Item item : batch) {
            if (room || !isAddition(item)) {
              write(item, rows);
            }
          }
          onEvicted(rows.prune(clock.instant().minus(kept), rowLimit));
        });
    if (batch.stream().anyMatch(PendingHistory.Forgotten.class::isInstance)) {
      // The write-ahead log still has the erased rows.
      database.value("PRAGMA wal_checkpoint(TRUNCATE)");
    }
    if (room) {
      fault.end(file.path + " is written again");
    } else if (dropAdditions(batch).size() < batch.size()) {
      fault.fail(
          PendingHistory.now(),
          "room",
          "the disk of "
              + file.path
              + " is nearly full; names stay right, but events are lost until there is room");
    }
  }

  private static void write(PendingHistory.Item item, HistoryWriter rows) throws SQLException {
    if (item instanceof PendingHistory.Changed changed) {
      rows.add(changed.change());
    } else if (item instanceof PendingHistory.Forgotten forgotten) {
      rows.erase(forgotten.host());
    } else if (item instanceof PendingHistory.WholeTable table) {
      rows.agreeWith(table.hosts(), table.time());
    } else if (item instanceof PendingHistory.Mark mark) {
      mark.lastEventId().set(rows.lastEventId());
    }
  }

  private static List<HostId> changedHosts(List<PendingHistory.Item> batch) {
    return batch.stream()
        .filter(PendingHistory.Changed.class::isInstance)
        .map(item -> ((PendingHistory.Changed) item).change().after().id())
        .toList();
  }

  private static boolean isAddition(PendingHistory.Item item) {
    return item instanceof PendingHistory.Changed || item instanceof PendingHistory.WholeTable;
  }

  /** Counts the batch's events as lost, and returns its other items. */
  private List<PendingHistory.Item> dropAdditions(List<PendingHistory.Item> batch) {
    for (PendingHistory.Item item : batch) {
      if (isAddition(item)) {
        changesMissed = true;
        lost.addAndGet(
            item instanceof PendingHistory.Changed changed ? changed.change().events().size() : 0);
      }
    }
    return batch.stream().filter(item -> !isAddition(item)).toList();
  }

  private void onEvicted(int events) {
    lost.addAndGet(events);
    if (events > 0 && lossWarnings.take(PendingHistory.now())) {
      LOG.warn("the history is full with {} events, so the oldest go before their time", rowLimit);
    }
  }

  private void writeBehind() {
    try {
      while (true) {
        pending.awaitBatch(PRUNE_PACE);
        flush();
        if (fault.problem().isPresent()) {
          Thread.sleep(RETRY_PACE);
        }
        catchUp();
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }

  /**
   * Asks for the whole table if changes were lost. Writing that is also the next try after a fault.
   */
  void catchUp() {
    if (changesMissed || fault.problem().isPresent()) {
      changesMissed = false;
      requestTable.run();
    }
  }

  @Override
  public void close() {
    synchronized (writing) {
      flush();
      closed = true;
      writer.interrupt();
      file.close();
    }
  }
}
