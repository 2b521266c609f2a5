package rollcall.service;

import static java.util.Objects.requireNonNull;

import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.xbill.DNS.Name;
import rollcall.loop.EventLoop;
import rollcall.records.MarkedName;
import rollcall.records.NameRecords;
import rollcall.records.WantedName;
import rollcall.records.WriteAheadEntry;
import rollcall.records.ZoneFeedback;
import rollcall.report.LocalCommandQueue;

/**
 * Carries the Publisher's feedback from its thread to the Resolver's, and waits for their effect.
 */
final class ZoneFeedbackRelay implements ZoneFeedback {
  private final EventLoop loop;
  private @Nullable ZoneFeedback resolver;
  private Runnable afterwards = () -> {};

  ZoneFeedbackRelay(EventLoop loop) {
    this.loop = loop;
  }

  /** Must come before the Publisher starts. */
  void deliverTo(ZoneFeedback feedback, LocalCommandQueue commandQueue) {
    resolver = feedback;
    afterwards = commandQueue::deliver;
  }

  @Override
  public Set<Name> onMarkersFound(List<MarkedName> names) {
    return loop.call(
        () -> {
          Set<Name> known = requireNonNull(resolver).onMarkersFound(names);
          afterwards.run();
          return known;
        });
  }

  @Override
  public void onNamesTaken(List<NameRecords> entries) {
    loop.run(() -> requireNonNull(resolver).onNamesTaken(entries));
  }

  @Override
  public void onWantedNamesChecked(List<WantedName> names) {
    loop.run(() -> requireNonNull(resolver).onWantedNamesChecked(names));
  }

  @Override
  public boolean onAdminChange(WriteAheadEntry.AdminChange change) {
    return loop.call(() -> requireNonNull(resolver).onAdminChange(change));
  }
}
