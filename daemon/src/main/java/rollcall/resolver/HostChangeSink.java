package rollcall.resolver;

import java.time.Instant;
import java.util.List;
import rollcall.net.HostId;
import rollcall.records.HostEvent;

/** Takes what happens to the hosts, in order and on the Resolver's thread. It must not block. */
public interface HostChangeSink {
  /** Keeps nothing. */
  HostChangeSink NONE = change -> {};

  /**
   * One change of one host.
   *
   * @param events none if only the kind of an address has changed
   */
  record Change(Instant time, HostSnapshot after, List<HostEvent> events) {}

  /** Takes a change. */
  void onChange(Change change);

  /** The admin has forgotten a host, whose last change has been passed on. */
  default void onForgotten(HostId host) {}
}
