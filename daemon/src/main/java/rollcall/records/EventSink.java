package rollcall.records;

/** Takes events in their order, on the Resolver's thread. It must not block. */
public interface EventSink {
  /** Takes the next one. */
  void accept(HostEvent event);
}
