package rollcall.service;

import static java.util.Objects.requireNonNull;

import java.nio.file.Path;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import rollcall.base.Text;
import rollcall.control.EventSource;
import rollcall.loop.EventLoop;
import rollcall.metrics.DaemonStatus;
import rollcall.net.HostId;
import rollcall.records.EventSink;
import rollcall.records.HostEvent;
import rollcall.resolver.AdminOperations;
import rollcall.resolver.HostChangeSink;
import rollcall.store.HistoryStore;

/** Passes the Resolver's events to the history and to each subscriber. It outlasts reloads. */
final class EventStream implements HostChangeSink, EventSource, AutoCloseable {
  private final EventLoop loop;
  private final List<EventSink> subscribers = new CopyOnWriteArrayList<>();

  private final Map<HostEvent.Type, Long> counts = new ConcurrentHashMap<>();

  private volatile @Nullable HistoryStore history;
  private volatile @Nullable AdminOperations table;

  EventStream(EventLoop loop) {
    this.loop = loop;
  }

  /** Opens the history, in a folder that the state has locked, or changes how long it is kept. */
  void keepHistory(Path folder, Duration kept) {
    if (history == null) {
      history = HistoryStore.open(folder, kept, this::sendTable);
    }
    history().keepFor(kept);
  }

  /** Brings the history in line with the running Resolver, if there is one. */
  void follow(@Nullable AdminOperations resolver) {
    table = resolver;
    sendTable();
  }

  private void sendTable() {
    loop.post(
        () -> Optional.ofNullable(table).ifPresent(admin -> history().onTable(admin.snapshots())));
  }

  @Override
  public HistoryStore history() {
    return requireNonNull(history);
  }

  @Override
  public void subscribe(EventSink sink) {
    subscribers.add(sink);
  }

  @Override
  public void unsubscribe(EventSink sink) {
    subscribers.remove(sink);
  }

  @Override
  public void onChange(Change change) {
    history().onChange(change);
    for (HostEvent event : change.events()) {
      counts.merge(event.type(), 1L, Long::sum);
      for (EventSink subscriber : subscribers) {
        subscriber.accept(event);
      }
    }
  }

  @Override
  public void onForgotten(HostId host) {
    history().onForgotten(host);
  }

  /** How many events there have been. */
  long total() {
    return counts.values().stream().mapToLong(Long::longValue).sum();
  }

  DaemonStatus.Events status() {
    Map<String, Long> byType = new LinkedHashMap<>();
    for (HostEvent.Type type : HostEvent.Type.values()) {
      byType.put(Text.spelling(type), counts.getOrDefault(type, 0L));
    }
    return new DaemonStatus.Events(
        byType, Optional.ofNullable(history).map(HistoryStore::lost).orElse(0L));
  }

  Stream<String> problems() {
    return Optional.ofNullable(history).flatMap(HistoryStore::problem).stream();
  }

  @Override
  public void close() {
    Optional.ofNullable(history).ifPresent(HistoryStore::close);
  }
}
