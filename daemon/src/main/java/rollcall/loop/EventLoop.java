package rollcall.loop;

import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CancellationException;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.function.Supplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The thread that owns the cores and their {@link Timeline}. Other threads hand it tasks. */
public final class EventLoop implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(EventLoop.class);

  /** When this many tasks wait, a thread with another one waits too. */
  private static final int QUEUE_LIMIT = 16_384;

  /** Timers send probes and tasks take in the answers, so under load the tasks must keep ahead. */
  private static final int TASKS_PER_ITERATION = 2048;

  private static final int TIMERS_PER_ITERATION = 128;

  private final Timeline timeline = new Timeline();
  private final BlockingQueue<Runnable> queue = new ArrayBlockingQueue<>(QUEUE_LIMIT);
  private final TokenBucket bugReports = new TokenBucket(5, 600_000);
  private final long origin = System.nanoTime();
  private final Thread thread = new Thread(this::runLoop, "loop");
  private volatile boolean closed;

  /** A loop that takes tasks at once and runs them after {@link #start}. */
  public EventLoop() {
    timeline.setDate(System.currentTimeMillis());
    thread.setDaemon(true);
  }

  /** For use on the loop's thread, or before it starts. */
  public Timeline timeline() {
    return timeline;
  }

  /** The loop's clock, which any thread may read. */
  public long millis() {
    return (System.nanoTime() - origin) / 1_000_000;
  }

  /** Starts the thread. */
  public void start() {
    thread.start();
  }

  /** Queues a task from another thread. A closed loop drops it. */
  public void post(Runnable task) {
    try {
      boolean queued = false;
      while (!queued && !closed) {
        queued = queue.offer(task, 100, TimeUnit.MILLISECONDS);
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }

  /**
   * Runs a task from another thread and waits for its result.
   *
   * @throws CancellationException if the loop closes first
   */
  public <T> T call(Supplier<T> task) {
    FutureTask<T> result = new FutureTask<>(task::get);
    post(result);
    while (!closed) {
      try {
        return result.get(100, TimeUnit.MILLISECONDS);
      } catch (TimeoutException e) {
        // Look at the flag again.
      } catch (ExecutionException e) {
        throw e.getCause() instanceof RuntimeException cause ? cause : new IllegalStateException(e);
      } catch (InterruptedException e) {
        Thread.currentThread().interrupt();
        break;
      }
    }
    throw new CancellationException("rollcall is stopping");
  }

  /** Runs a task from another thread and waits for its end, as {@link #call} does. */
  public void run(Runnable task) {
    call(
        () -> {
          task.run();
          return task;
        });
  }

  private void runLoop() {
    List<Runnable> tasks = new ArrayList<>();
    Runnable timers = () -> timeline.runDue(TIMERS_PER_ITERATION);
    try {
      while (!closed) {
        Runnable first = queue.poll(timeline.nextDeadline() - millis(), TimeUnit.MILLISECONDS);
        if (first != null) {
          tasks.add(first);
          queue.drainTo(tasks, TASKS_PER_ITERATION);
        }
        timeline.jumpTo(millis());
        timeline.setDate(System.currentTimeMillis());
        // Answers that have arrived go before the time-outs that wait for them.
        tasks.forEach(this::runCatching);
        tasks.clear();
        runCatching(timers);
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }

  private void runCatching(Runnable task) {
    try {
      task.run();
    } catch (RuntimeException e) {
      if (bugReports.take(timeline.now())) {
        LOG.error("internal error; rollcall carries on, but please report it", e);
      }
    }
  }

  /** Stops the thread, after which the caller owns the cores. */
  @Override
  public void close() {
    closed = true;
    queue.offer(() -> {});
    Threads.await(thread);
  }
}
