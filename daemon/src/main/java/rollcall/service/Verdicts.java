package rollcall.service;

import static java.util.Objects.requireNonNull;

import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.xbill.DNS.Name;
import rollcall.loop.EventLoop;
import rollcall.report.Courier;
import rollcall.zone.Arbiter;
import rollcall.zone.Entry;
import rollcall.zone.MarkedName;
import rollcall.zone.Trace;

/**
 * Carries the Publisher's findings from its thread to the Resolver's, and waits for their effect.
 */
final class Verdicts implements Arbiter {
  private final EventLoop loop;
  private @Nullable Arbiter resolver;
  private Runnable afterwards = () -> {};

  Verdicts(EventLoop loop) {
    this.loop = loop;
  }

  /** Must come before the Publisher starts. */
  void deliverTo(Arbiter arbiter, Courier courier) {
    resolver = arbiter;
    afterwards = courier::deliver;
  }

  @Override
  public Set<Name> marked(List<MarkedName> names) {
    return loop.call(
        () -> {
          Set<Name> known = requireNonNull(resolver).marked(names);
          afterwards.run();
          return known;
        });
  }

  @Override
  public void taken(List<Entry> entries) {
    loop.run(() -> requireNonNull(resolver).taken(entries));
  }

  @Override
  public boolean follow(Trace.Decree decree) {
    return loop.call(() -> requireNonNull(resolver).follow(decree));
  }
}
