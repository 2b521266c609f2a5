package rollcall.hook;

/** What became of an event on its way to the hook. */
public enum HookResult {
  OK,
  /** The program could not be started, or its exit status was not 0. */
  FAILED,
  TIMED_OUT,
  /** The queue had no room for it. */
  LOST
}
