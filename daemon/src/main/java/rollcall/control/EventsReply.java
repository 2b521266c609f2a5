package rollcall.control;

import java.io.IOException;
import java.io.InterruptedIOException;
import java.io.Writer;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import java.util.function.LongSupplier;
import rollcall.base.Text;
import rollcall.loop.EventLoop;
import rollcall.records.EventSink;
import rollcall.records.HostEvent;
import rollcall.store.HistoryReader;

/**
 * The answer to {@code events}: a line of JSON for each, and then a line with the exit status and
 * any message. While it follows, an empty line now and then shows whether the reader is still
 * there.
 */
final class EventsReply implements Reply, EventSink {
  /** A reader that is this many events behind is cut off. */
  static final int BACKLOG_LIMIT = 65_536;

  private static final int PAGE = 1000;
  private static final long KEEPALIVE_SECONDS = 10;

  private final EventSource source;
  private final EventLoop loop;
  private final Optional<Instant> since;
  private final boolean follow;
  private final BlockingQueue<HostEvent> backlog = new LinkedBlockingQueue<>(BACKLOG_LIMIT);
  private volatile boolean overrun;

  /** With no {@code since}, it gives all stored events, or none of them if it follows. */
  EventsReply(EventSource source, EventLoop loop, Optional<Instant> since, boolean follow) {
    this.source = source;
    this.loop = loop;
    this.since = since;
    this.follow = follow;
  }

  @Override
  public void accept(HostEvent event) {
    overrun = overrun || !backlog.offer(event);
  }

  @Override
  public void writeTo(Writer out) throws IOException {
    try {
      // In one step of the loop, so that each event is either stored or followed.
      LongSupplier lastStored =
          loop.call(
              () -> {
                if (follow) {
                  source.subscribe(this);
                }
                return source.history().mark();
              });
      Optional<String> failure =
          follow && since.isEmpty() ? Optional.empty() : writeStored(out, lastStored);
      if (failure.isPresent()) {
        out.write(CommandFailure.FAILED + " " + Text.printable(failure.get()) + "\n");
      } else if (follow) {
        writeLive(out);
        out.write(
            CommandFailure.FAILED
                + " events came faster than they were read, so later ones are left out; go on with"
                + " --since.\n");
      } else {
        out.write(
            source.history().kept().isZero()
                ? "0 no events are kept, as resolver.history is \"0s\"; --follow shows new ones.\n"
                : "0\n");
      }
      out.flush();
    } finally {
      source.unsubscribe(this);
    }
  }

  /**
   * Reads a page at a time, so that a slow reader never holds the history. Returns why it could not
   * read.
   */
  private Optional<String> writeStored(Writer out, LongSupplier last) throws IOException {
    List<HistoryReader.Stored> page = List.of();
    do {
      long after = page.isEmpty() ? 0 : page.get(page.size() - 1).id();
      try {
        page =
            source
                .history()
                .read(
                    reader ->
                        reader.events(since.orElse(Instant.MIN), after, last.getAsLong(), PAGE))
                .orElse(List.of());
      } catch (IOException e) {
        return Optional.of(Text.cause(e));
      }
      for (HistoryReader.Stored stored : page) {
        out.write(stored.event().json() + "\n");
      }
    } while (page.size() == PAGE);
    return Optional.empty();
  }

  /** Returns only when the reader has fallen too far behind. */
  private void writeLive(Writer out) throws IOException {
    try {
      while (!overrun || !backlog.isEmpty()) {
        if (backlog.isEmpty()) {
          out.flush();
        }
        HostEvent event = backlog.poll(KEEPALIVE_SECONDS, TimeUnit.SECONDS);
        out.write(event == null ? "\n" : event.json() + "\n");
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new InterruptedIOException();
    }
  }
}
