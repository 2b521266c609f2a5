package rollcall.hook;

import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import rollcall.base.Text;
import rollcall.loop.RepeatedWarnings;
import rollcall.loop.Threads;
import rollcall.records.EventSink;
import rollcall.records.HostEvent;

/**
 * Runs the hook for each event in turn, on a thread of its own. Any thread may call it, and none
 * waits.
 */
public final class HookRunner implements EventSink, AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(HookRunner.class);
  private static final Duration TIME_LIMIT = Duration.ofSeconds(10);
  private static final int QUEUE_LIMIT = 10_000;
  private static final String LOSS =
      "the hook is too slow, so events are lost; it gets a sync once it has caught up";

  private static final Pattern TYPE = Pattern.compile("\"event\":\"([a-z-]+)\"");

  private final HookQueue queue;
  private final Duration timeLimit;
  private final Thread thread = Threads.make("hook", this::work);
  private final RepeatedWarnings warnings = new RepeatedWarnings(LOG);
  private final Map<HookResult, Long> counts = new ConcurrentHashMap<>();
  private final long began = System.nanoTime();
  private volatile HookCommand command;

  /** Whether the log has told of a failure since the last success. */
  private boolean failureLogged;

  /** The type of event for which it last failed. */
  private String failedType = "";

  /** Why it last failed, while that counts. */
  private volatile @Nullable String failure;

  /** One that holds its events, behind a {@code sync}, until it is started. */
  public HookRunner(HookCommand command) {
    this(command, TIME_LIMIT, QUEUE_LIMIT);
  }

  HookRunner(HookCommand command, Duration timeLimit, int queueLimit) {
    this.command = command;
    this.timeLimit = timeLimit;
    queue = new HookQueue(queueLimit, HookRunner::syncJson);
    queue.addSync();
  }

  /** It has every key of an event, so that a hook can read all of them alike. */
  private static String syncJson() {
    return Stream.of("mac", "name", "fqdn", "previous", "address", "kind", "link", "agent")
        .map(key -> ",\"" + key + "\":null")
        .collect(
            Collectors.joining(
                "",
                "{\"time\":\""
                    + Instant.now().truncatedTo(ChronoUnit.SECONDS)
                    + "\",\"event\":\"sync\"",
                "}"));
  }

  /** Starts running the hook, unless it has already. */
  public synchronized void start() {
    if (thread.getState() == Thread.State.NEW) {
      thread.start();
    }
  }

  @Override
  public void accept(HostEvent event) {
    add(event::json);
  }

  void add(Supplier<String> json) {
    if (!queue.add(json)) {
      counts.merge(HookResult.LOST, 1L, Long::sum);
      warn(HookResult.LOST, LOSS);
    }
  }

  /**
   * Gives the events that wait, and all later ones, to this command. It gets a {@code sync} if it
   * is new or has been failing, or if the table may have changed in ways that no event shows. One
   * that the reload has made starts.
   */
  public void onReload(HookCommand next, boolean tableRebuilt) {
    boolean outOfDate = tableRebuilt || failure != null || !next.equals(command);
    command = next;
    if (outOfDate) {
      queue.addSync();
    }
    start();
  }

  private void work() {
    try (HookLauncher launcher = new HookLauncher()) {
      HookRun run = new HookRun(launcher, timeLimit);
      while (!thread.isInterrupted()) {
        String event = queue.take().get();
        HookCommand current = command;
        onOutcome(current, typeOf(event), run.run(current, event));
      }
    } catch (InterruptedException e) {
      // The daemon is stopping, or has no hook any more.
    }
  }

  private static String typeOf(String event) {
    return TYPE.matcher(event).results().map(found -> found.group(1)).findFirst().orElse("");
  }

  private void onOutcome(HookCommand ran, String type, HookRun.Outcome outcome) {
    if (outcome.result() == HookResult.OK) {
      // A hook succeeds with the events that it ignores, which shows nothing about the others.
      if (type.equals(failedType) || type.equals("sync") || failedType.equals("sync")) {
        if (failureLogged) {
          LOG.info("the hook works again");
        }
        failureLogged = false;
        failure = null;
      }
    } else {
      failedType = type;
      String problem =
          "the hook "
              + Text.printable(ran.program())
              + " "
              + outcome.cause()
              + (outcome.lastWords().isEmpty() ? "" : ": " + outcome.lastWords());
      failure = problem;
      failureLogged |= warn(List.of(ran, outcome.cause()), problem);
    }
    counts.merge(outcome.result(), 1L, Long::sum);
  }

  private boolean warn(Object subject, String message) {
    return warnings.warn(
        TimeUnit.NANOSECONDS.toMillis(System.nanoTime() - began), subject, message);
  }

  /** The events so far, by their result. A {@code sync} counts as an event. */
  public Map<String, Long> results() {
    Map<String, Long> results = new LinkedHashMap<>();
    for (HookResult result : HookResult.values()) {
      results.put(result.name().toLowerCase(Locale.ROOT), counts.getOrDefault(result, 0L));
    }
    return results;
  }

  /** How many events are in the queue. */
  public int waiting() {
    return queue.size();
  }

  /** The present faults. */
  public Stream<String> problems() {
    return Stream.concat(
        Stream.ofNullable(failure), queue.isOverflowed() ? Stream.of(LOSS) : Stream.empty());
  }

  /** Ends a run that is under way, and drops what waits. */
  @Override
  public void close() {
    thread.interrupt();
    Threads.await(thread);
    if (queue.size() > 0) {
      LOG.info("the hook is stopped with {} events waiting", queue.size());
    }
  }
}
