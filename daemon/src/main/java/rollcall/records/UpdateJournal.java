package rollcall.records;

/** Where {@link JournalEntry}s are kept. */
public interface UpdateJournal {
  /** Keeps an entry. */
  void add(JournalEntry entry);

  /** Drops an entry. */
  void remove(JournalEntry entry);

  /** Returns when all state so far is on disk, or cannot be. It comes before each update. */
  void sync();
}
