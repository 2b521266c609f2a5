package rollcall.records;

/** Where {@link WriteAheadEntry}s are kept. */
public interface WriteAheadJournal {
  /** Keeps an entry. */
  void add(WriteAheadEntry entry);

  /** Drops an entry. */
  void remove(WriteAheadEntry entry);

  /** Returns when all state so far is on disk, or cannot be. It comes before each update. */
  void sync();
}
