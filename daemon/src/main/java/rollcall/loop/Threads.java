package rollcall.loop;

import java.io.Closeable;
import java.io.IOException;

/** Starts and awaits the threads at the daemon's edges. */
public final class Threads {
  private static final long JOIN_TIMEOUT_MILLIS = 1000;

  private Threads() {}

  /** Starts a thread that does not keep the JVM alive. */
  public static Thread start(String name, Runnable work) {
    Thread thread = make(name, work);
    thread.start();
    return thread;
  }

  /** Such a thread, not yet started. */
  public static Thread make(String name, Runnable work) {
    Thread thread = new Thread(work, name);
    thread.setDaemon(true);
    return thread;
  }

  /** Gives a thread that was told to stop a moment to do so. */
  public static void await(Thread thread) {
    try {
      thread.join(JOIN_TIMEOUT_MILLIS);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }

  /**
   * Closes what another thread may be blocked on, when there is no more to do with it either way.
   */
  public static void closeQuietly(Closeable resource) {
    try {
      resource.close();
    } catch (IOException e) {
      // It is as closed as it will get.
    }
  }

  /** Sleeps; false if interrupted. */
  public static boolean pause(long millis) {
    try {
      Thread.sleep(millis);
      return true;
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      return false;
    }
  }
}
