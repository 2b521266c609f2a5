package rollcall.control;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.StringWriter;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import rollcall.loop.EventLoop;
import rollcall.net.HostId;
import rollcall.net.Mac;
import rollcall.records.EventSink;
import rollcall.records.HostEvent;
import rollcall.resolver.HostChangeSink;
import rollcall.resolver.HostSnapshot;
import rollcall.resolver.LinkId;
import rollcall.store.HistoryStore;

class EventsReplyTest {
  @TempDir Path folder;

  private final EventLoop loop = new EventLoop();
  private final List<EventSink> subscribers = new CopyOnWriteArrayList<>();
  private HistoryStore history;
  private int serial;

  private final EventSource source =
      new EventSource() {
        @Override
        public void subscribe(EventSink sink) {
          subscribers.add(sink);
        }

        @Override
        public void unsubscribe(EventSink sink) {
          subscribers.remove(sink);
        }

        @Override
        public HistoryStore history() {
          return history;
        }
      };

  @BeforeEach
  void start() {
    history = HistoryStore.open(folder, Duration.ofDays(1), () -> {});
    loop.start();
  }

  @AfterEach
  void stop() {
    loop.close();
    history.close();
  }

  private void happen(int count) {
    loop.run(
        () -> {
          for (int i = 0; i < count; i++) {
            HostSnapshot host =
                new HostSnapshot(
                    new HostId(++serial),
                    null,
                    null,
                    HostSnapshot.Presence.OFFLINE,
                    new LinkId("local", "br0"),
                    List.of(),
                    List.of());
            HostEvent event =
                new HostEvent(
                    Instant.now(),
                    HostEvent.Type.LEFT,
                    host.id(),
                    null,
                    null,
                    null,
                    null,
                    null,
                    "br0",
                    "local");
            history.onChange(new HostChangeSink.Change(event.time(), host, List.of(event)));
            subscribers.forEach(sink -> sink.accept(event));
          }
        });
  }

  @Test
  void aStalledFollowerHoldsNothingUpMissesNothingInBetweenAndIsToldWhenItIsCutOff()
      throws IOException {
    int stored = 2500;
    happen(stored);
    StringWriter out =
        new StringWriter() {
          @Override
          public void write(String text) {
            if (getBuffer().isEmpty()) {
              // All this happens while the reader takes its first line.
              happen(EventsReply.BACKLOG_LIMIT + 5);
            }
            super.write(text);
          }
        };

    new EventsReply(source, loop, Optional.of(Instant.EPOCH), true).writeTo(out);

    List<String> lines = out.toString().lines().toList();
    assertThat(lines)
        .hasSize(stored + EventsReply.BACKLOG_LIMIT + 1)
        .last()
        .asString()
        .startsWith("1 events came faster");
    assertThat(IntStream.range(0, lines.size() - 1))
        .allMatch(i -> lines.get(i).contains(new Mac(i + 1).toString()));
    assertThat(subscribers).isEmpty();
  }
}
