package rollcall.resolver;

import java.time.Instant;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import rollcall.base.Text;
import rollcall.loop.Timeline;
import rollcall.net.HostLabel;
import rollcall.net.WeakNames;
import rollcall.records.HostEvent;

/** Makes events by comparing each changed host with what the events so far have said of it. */
final class EventDetector {
  private final Timeline timeline;
  private final NameAllocator allocator;
  private final HostChangeSink sink;

  EventDetector(Timeline timeline, NameAllocator allocator, HostChangeSink sink) {
    this.timeline = timeline;
    this.allocator = allocator;
    this.sink = sink;
  }

  /**
   * Takes a host of an earlier run as it was then, so that only a name that the settings have
   * changed is an event.
   */
  void restore(Host host, SavedHost saved) {
    if (!saved.announced() || host.presences().isEmpty()) {
      return;
    }
    HostSnapshot now = HostSnapshot.of(host);
    boolean sameName =
        saved.assignments().stream()
            .anyMatch(held -> held.label().equals(now.name()) && held.zone().equals(now.zone()));
    Optional<SavedHost.SavedAssignment> former =
        saved.assignments().stream().min(Comparator.comparing(held -> held.addressPin() != null));
    host.onAnnounced(
        sameName
            ? now
            : now.withName(
                former.map(SavedHost.SavedAssignment::label).orElse(null),
                former.map(SavedHost.SavedAssignment::zone).orElse(null)));
  }

  void onChanged(Host host) {
    if (!host.presences().isEmpty() && (host.announced() != null || isIdentified(host))) {
      announce(host, HostSnapshot.of(host));
    }
  }

  /** The host is about to leave the table. */
  void onRemoving(Host host) {
    if (host.announced() != null) {
      announce(host, HostSnapshot.of(host).with(HostSnapshot.Presence.OFFLINE));
    }
  }

  void onForgotten(Host host) {
    sink.onForgotten(host.id);
  }

  /** A newcomer's events wait for its name, which may show it to be a known host with a new MAC. */
  private boolean isIdentified(Host host) {
    if (allocator.isWaiting(host)) {
      return false;
    }
    NameAssignment main = HostView.mainAssignment(host).orElse(null);
    return host.nameDiscoveryDone()
        || !host.isOnline()
        || (main != null
            && (main.requested().pinned() || !WeakNames.isWeak(main.requested().label())));
  }

  private void announce(Host host, HostSnapshot after) {
    HostSnapshot before = host.announced();
    if (before == null) {
      // Even one that has already left was here.
      HostSnapshot joined = after.isPresent() ? after : after.with(HostSnapshot.Presence.PRESENT);
      boolean known =
          !host.id.isFirst()
              || HostView.mainAssignment(host).map(NameAssignment::inheritedFrom).isPresent();
      compare(
          after.with(HostSnapshot.Presence.OFFLINE),
          joined,
          known ? HostEvent.Type.ARRIVED : HostEvent.Type.NEW);
      before = joined;
    }
    if (!before.equals(after)) {
      compare(before, after, HostEvent.Type.ARRIVED);
    }
    host.onAnnounced(after);
  }

  private void compare(HostSnapshot before, HostSnapshot after, HostEvent.Type arrival) {
    Instant time = MomentOrDate.date(MomentOrDate.now(timeline), timeline);
    List<HostSnapshot.Address> had = before.addresses();
    List<HostSnapshot.Address> has = after.addresses();
    // A host that has left and then loses its name is not renamed, and goes by its last one.
    HostSnapshot named = after.name() == null && has.isEmpty() ? before : after;
    List<HostEvent> events = new ArrayList<>();
    if (after.isPresent() && !before.isPresent()) {
      events.add(event(time, arrival, named, null, null, after.link()));
    }
    if (!named.hasNameOf(before)) {
      events.add(event(time, HostEvent.Type.RENAMED, named, before.name(), null, after.link()));
    }
    for (HostSnapshot.Address address : has) {
      if (!address.isIn(had)) {
        events.add(event(time, HostEvent.Type.ADDRESS_ADDED, named, null, address, address.link()));
      }
    }
    for (HostSnapshot.Address address : had) {
      if (!address.isIn(has)) {
        events.add(
            event(time, HostEvent.Type.ADDRESS_REMOVED, named, null, address, address.link()));
      }
    }
    if (before.isPresent() && !after.isPresent()) {
      events.add(event(time, HostEvent.Type.LEFT, named, null, null, before.link()));
    }
    if (!events.isEmpty() || !had.equals(has) || !before.link().equals(after.link())) {
      sink.onChange(new HostChangeSink.Change(time, after, events));
    }
  }

  private static HostEvent event(
      Instant time,
      HostEvent.Type type,
      HostSnapshot host,
      @Nullable HostLabel previous,
      HostSnapshot.@Nullable Address address,
      LinkId link) {
    return new HostEvent(
        time,
        type,
        host.id(),
        host.name(),
        host.zone(),
        previous,
        address == null ? null : address.address(),
        address == null ? null : Text.spelling(address.kind()),
        link.link(),
        link.agent());
  }
}
