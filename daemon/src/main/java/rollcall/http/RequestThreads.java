package rollcall.http;

import java.util.LinkedHashSet;
import java.util.Set;
import java.util.concurrent.Executor;
import rollcall.loop.Threads;

/**
 * A thread for each request under way. At the limit a new request displaces an old one, so clients
 * that stall lock nobody out. An interrupt closes the connection that a thread is blocked on.
 */
final class RequestThreads implements Executor {
  private static final int LIMIT = 32;

  /** Both are in order of arrival. */
  private final Set<Thread> all = new LinkedHashSet<>();

  private final Set<Thread> reading = new LinkedHashSet<>();

  @Override
  public synchronized void execute(Runnable request) {
    if (all.size() >= LIMIT) {
      // A flood of unfinished requests displaces only itself.
      Thread oldest = (reading.size() > LIMIT / 2 ? reading : all).iterator().next();
      remove(oldest);
      oldest.interrupt();
    }
    Thread thread =
        Threads.make(
            "http",
            () -> {
              try {
                request.run();
              } finally {
                remove(Thread.currentThread());
              }
            });
    all.add(thread);
    reading.add(thread);
    thread.start();
  }

  /** The calling thread has its whole request. */
  synchronized void onRequestRead() {
    reading.remove(Thread.currentThread());
  }

  synchronized void interruptAll() {
    all.forEach(Thread::interrupt);
  }

  private synchronized void remove(Thread thread) {
    all.remove(thread);
    reading.remove(thread);
  }
}
