package rollcall.loop;

/** The timers of a part that can be stopped as a whole, while the timeline goes on. */
public final class TimerGroup {
  private final Timeline timeline;
  private boolean stopped;

  /** A group with no timer yet. */
  public TimerGroup(Timeline timeline) {
    this.timeline = timeline;
  }

  /** The present moment. */
  public long now() {
    return timeline.now();
  }

  /** A new timer, not yet set. */
  public Timeline.Timer timer(Runnable action) {
    return timeline.timer(() -> run(action));
  }

  /** Runs an action once, this many milliseconds from now. */
  public void after(long millis, Runnable action) {
    timer(action).set(now() + millis);
  }

  /** Runs an action now, unless the part has stopped. */
  public void run(Runnable action) {
    if (!stopped) {
      action.run();
    }
  }

  /** No action runs after this. */
  public void stop() {
    stopped = true;
  }
}
