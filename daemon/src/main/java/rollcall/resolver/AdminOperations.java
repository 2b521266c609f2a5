package rollcall.resolver;

import static java.util.Objects.requireNonNull;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import rollcall.base.Text;
import rollcall.loop.Timeline;
import rollcall.net.HostId;
import rollcall.net.HostLabel;
import rollcall.net.IpAddress;
import rollcall.net.Mac;
import rollcall.net.MacDigest;
import rollcall.records.NameRecords;
import rollcall.records.WriteAheadEntry;

/** What the admin's commands do with the table. It belongs to the Resolver's thread. */
public final class AdminOperations {
  private final HostTable table;
  private final Timeline timeline;

  AdminOperations(HostTable table, Timeline timeline) {
    this.table = table;
    this.timeline = timeline;
  }

  /** Every host, in no particular order. */
  public List<HostView> hosts() {
    return table.hosts().stream().map(this::viewWithDns).toList();
  }

  /** The host with this id, if there is one. */
  public Optional<HostView> host(HostId id) {
    return Optional.ofNullable(table.host(id)).map(this::view);
  }

  /** Hears of each host that comes, changes or goes. It must not call back. */
  public interface Observer {
    /** The host has changed; if it does not matter, only in when it was last seen. */
    void changed(HostId host, boolean matters);
  }

  /** Sets or clears the one observer, and tells it of every host. */
  public void observe(@Nullable Observer observer) {
    table.observer = observer;
    if (observer != null) {
      table.hosts().forEach(host -> observer.changed(host.id, true));
    }
  }

  /** What events have said of each host that has had any. */
  public List<HostSnapshot> snapshots() {
    List<HostSnapshot> all = new ArrayList<>();
    table.hosts().forEach(host -> Optional.ofNullable(host.announced()).ifPresent(all::add));
    return all;
  }

  /** The hosts with this name, MAC or address, if there are any. */
  public List<HostId> ids(String key) {
    return matching(key).stream().map(host -> host.id).toList();
  }

  /** Counts the hosts. */
  public HostCounts counts() {
    HostCounts counts = new HostCounts();
    table
        .hosts()
        .forEach(
            host ->
                counts.add(
                    host.isOnline(),
                    host.isPresent(),
                    HostView.mainAssignment(host)
                        .map(assignment -> assignment.requested().source())
                        .orElse(null)));
    return counts;
  }

  /** Every name that is held, in no particular order. */
  public List<NameRecords> entries() {
    return table.allocator.emitter().entries().toList();
  }

  /** The host with this name, MAC or address. */
  public HostView show(String key) {
    return viewWithDns(find(key).get(0));
  }

  /** What the commands on pins need to know. */
  public PinQueries pinQueries() {
    return new PinQueries(table, this);
  }

  /** Gives a MAC a name for good, whether or not it has been seen. */
  public void pin(Mac mac, HostLabel name, boolean keep) {
    refuseIfConfigured(mac);
    Pin publicly = table.pins.withPublicLabel(name);
    if (publicly != null) {
      throw new AdminCommandException(
          name
              + " is the public_name of "
              + publicly.name()
              + "; change its [[resolver.host]] first.",
          false);
    }
    if (!addPin(mac, name, keep)) {
      Pin other = requireNonNull(table.pins.named(name));
      throw new AdminCommandException(
          name
              + " is already pinned to "
              + (other.macs().isEmpty() ? other.addresses() : other.macs()).get(0)
              + "; remove that pin first.",
          false);
    }
    replicate(mac, name, keep, false);
    table.commit();
  }

  private boolean addPin(Mac mac, HostLabel name, boolean keep) {
    Pin before = table.pins.of(mac);
    Pin pin = new Pin(name, List.of(mac), List.of(), keep);
    if (!table.pins.add(mac, pin)) {
      return false;
    }
    table.pinChanged(mac, Optional.of(pin));
    onPinChanged(mac, before, "pinned");
    table.allocator.onPinChanged(name);
    return true;
  }

  /** Removes a pin that was made by command. */
  public void unpin(Mac mac) {
    refuseIfConfigured(mac);
    if (!removePin(mac)) {
      throw new AdminCommandException(mac + " has no pin.", true);
    }
    replicate(mac, null, false, false);
    table.commit();
  }

  private boolean removePin(Mac mac) {
    Pin pin = table.pins.remove(mac);
    if (pin != null) {
      table.pinChanged(mac, Optional.empty());
      onPinChanged(mac, pin, "unpinned");
    }
    return pin != null;
  }

  /** Removes the hosts with this name or MAC, their records and their pins made by command. */
  public List<HostView> forget(String key) {
    List<Host> hosts = find(key);
    List<HostView> views = hosts.stream().map(this::view).toList();
    for (Host host : hosts) {
      table.forget(host);
      // Pins and their replication know only MACs, so other Resolvers learn of a further machine
      // from its Agent.
      if (host.id.isFirst()) {
        removePin(host.mac());
        replicate(host.mac(), null, false, true);
      }
    }
    table.commit();
    return views;
  }

  private void replicate(Mac mac, @Nullable HostLabel pin, boolean keep, boolean forgotten) {
    if (!table.policy.agents().isEmpty()) {
      table
          .allocator
          .emitter()
          .onAdminChange(
              new WriteAheadEntry.AdminChange(
                  MacDigest.of(mac),
                  timeline.dateOf(timeline.now()).toEpochMilli(),
                  pin,
                  keep,
                  forgotten));
    }
  }

  /**
   * Does what the admin did on another Resolver. A forgotten host that has been heard since stays.
   */
  boolean applyReplicated(WriteAheadEntry.AdminChange change) {
    List<Host> machines = table.machines(change.owner());
    Optional<Mac> mac =
        !machines.isEmpty()
            ? Optional.of(machines.get(0).mac())
            : table.pins.byCommand().stream()
                .filter(pinned -> MacDigest.of(pinned).equals(change.owner()))
                .findFirst();
    if (mac.isEmpty()
        || (change.pin() != null && !addPin(mac.get(), change.pin(), change.keep()))) {
      return false;
    }
    for (Host host : machines) {
      if (change.forgotten()
          && MomentOrDate.date(host.lastSeen(), timeline).toEpochMilli() <= change.serial()) {
        table.forget(host);
      }
    }
    if (change.pin() == null) {
      removePin(mac.get());
    }
    table.commit();
    return true;
  }

  private void refuseIfConfigured(Mac mac) {
    if (table.pins.isConfigured(mac)) {
      throw new AdminCommandException(
          mac + " is pinned in the configuration; change its [[resolver.host]] there.", false);
    }
  }

  private void onPinChanged(Mac mac, @Nullable Pin before, String reason) {
    Host host = table.host(HostId.of(mac));
    if (host != null) {
      table.review(host, reason);
    }
    if (before != null) {
      table.allocator.onPinChanged(before.name());
    }
  }

  private List<Host> matching(String text) {
    HostSelector key = HostSelector.parse(text);
    return key.mac()
        .map(mac -> table.machines(mac).stream())
        .or(() -> key.address().map(address -> withAddress(address, key)))
        .orElseGet(
            () ->
                Stream.concat(named(key), key.name().stream().flatMap(table.publicNames::hostsOf)))
        .distinct()
        .toList();
  }

  List<Host> find(String text) {
    List<Host> hosts = matching(text);
    if (hosts.isEmpty()) {
      throw new AdminCommandException("no host is known as " + Text.printable(text) + ".", true);
    }
    return hosts;
  }

  private Stream<Host> withAddress(IpAddress address, HostSelector key) {
    Stream<Host> seen =
        table.hosts().stream()
            .filter(
                host ->
                    host.presences().stream()
                        .anyMatch(
                            presence ->
                                presence.addresses().stream()
                                    .anyMatch(
                                        confirmed ->
                                            key.isAddress(confirmed.address(), presence.linkId))));
    return key.link().isPresent()
        ? seen
        : Stream.concat(Stream.ofNullable(table.addressOwners.owner(address)), seen);
  }

  private Stream<Host> named(HostSelector key) {
    return key.namesIn(table.policy.zones())
        .map(table.allocator::holders)
        .filter(holders -> !holders.isEmpty())
        .limit(1)
        .flatMap(List::stream)
        .map(assignment -> assignment.host);
  }

  HostView view(Host host) {
    return HostView.of(
        host,
        table.rules.decisionsFor(host),
        table.policy,
        table.allocator,
        table.publicNames,
        timeline,
        (name, address) -> Optional.empty());
  }

  /** With what is known of DNS now, which no observer hears of when it changes. */
  private HostView viewWithDns(Host host) {
    return HostView.of(
        host,
        table.rules.decisionsFor(host),
        table.policy,
        table.allocator,
        table.publicNames,
        timeline,
        table.allocator.emitter()::outcomeOf);
  }
}
