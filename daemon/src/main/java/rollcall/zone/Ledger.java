package rollcall.zone;

/** Where {@link Trace}s are kept. */
public interface Ledger {
  /** Keeps a trace. */
  void add(Trace trace);

  /** Drops a trace. */
  void remove(Trace trace);

  /** Returns when all state so far is on disk, or cannot be. It comes before each update. */
  void sync();
}
