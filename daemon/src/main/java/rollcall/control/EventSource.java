package rollcall.control;

import rollcall.records.EventSink;
import rollcall.store.HistoryStore;

/** The daemon's events, as commands need them. */
public interface EventSource {
  /** Passes each event from now on to the sink. It is called on the event loop. */
  void subscribe(EventSink sink);

  /** Ends that, from any thread. */
  void unsubscribe(EventSink sink);

  /** The events so far. */
  HistoryStore history();
}
