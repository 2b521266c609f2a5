package rollcall.resolver;

import static java.util.Objects.requireNonNull;

import java.net.IDN;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.xbill.DNS.Name;
import org.xbill.DNS.TextParseException;
import rollcall.loop.Timeline;
import rollcall.net.IpAddress;
import rollcall.net.Label;
import rollcall.net.Mac;
import rollcall.net.Owner;
import rollcall.net.Text;
import rollcall.report.Order;
import rollcall.zone.Entry;
import rollcall.zone.Trace;

/** What the admin's commands do with the table. It belongs to the Resolver's thread. */
public final class Desk {
  private final Table table;
  private final Timeline timeline;

  Desk(Table table, Timeline timeline) {
    this.table = table;
    this.timeline = timeline;
  }

  /** Every host, in no particular order. */
  public List<HostView> hosts() {
    return table.hosts().stream().map(this::view).toList();
  }

  /** The host with this MAC, if there is one. */
  public Optional<HostView> host(Mac mac) {
    return Optional.ofNullable(table.host(mac)).map(this::view);
  }

  /** Hears of each host that comes, changes or goes. It must not call back. */
  public interface Observer {
    /** The host has changed; if it does not matter, only in when it was last seen. */
    void changed(Mac mac, boolean matters);
  }

  /** Sets or clears the one observer, and tells it of every host. */
  public void observe(@Nullable Observer observer) {
    table.observer = observer;
    if (observer != null) {
      table.hosts().forEach(host -> observer.changed(host.mac, true));
    }
  }

  /** Counts the hosts. */
  public Census census() {
    Census census = new Census();
    table
        .hosts()
        .forEach(
            host ->
                census.add(
                    host.isOnline(),
                    HostView.mainSeat(host).map(seat -> seat.wish.source()).orElse(null)));
    return census;
  }

  /** Every name that is held, in no particular order. */
  public List<Entry> entries() {
    return table.seating.announcer().entries().toList();
  }

  /** The host with this name, MAC or address. */
  public HostView show(String key) {
    return view(find(key).get(0));
  }

  /** Gives a MAC a name for good, whether or not it has been seen. */
  public void pin(Mac mac, Label name, boolean keep) {
    refuseIfConfigured(mac);
    if (!addPin(mac, name, keep)) {
      Pin other = requireNonNull(table.pins.named(name));
      throw new Refusal(
          name
              + " is already pinned to "
              + (other.macs().isEmpty() ? other.addresses() : other.macs()).get(0)
              + "; remove that pin first.",
          false);
    }
    decree(mac, name, keep, false);
    table.commit();
  }

  private boolean addPin(Mac mac, Label name, boolean keep) {
    Pin before = table.pins.of(mac);
    Pin pin = new Pin(name, List.of(mac), List.of(), keep);
    if (!table.pins.add(mac, pin)) {
      return false;
    }
    table.pinChanged(mac, Optional.of(pin));
    repin(mac, before, "pinned");
    table.seating.repin(name);
    return true;
  }

  /** Removes a pin that was made by command. */
  public void unpin(Mac mac) {
    refuseIfConfigured(mac);
    if (!removePin(mac)) {
      throw new Refusal(mac + " has no pin.", true);
    }
    decree(mac, null, false, false);
    table.commit();
  }

  private boolean removePin(Mac mac) {
    Pin pin = table.pins.remove(mac);
    if (pin != null) {
      table.pinChanged(mac, Optional.empty());
      repin(mac, pin, "unpinned");
    }
    return pin != null;
  }

  /** Removes the hosts with this name or MAC, their records and their pins made by command. */
  public List<HostView> forget(String key) {
    List<Host> hosts = find(key);
    List<HostView> views = hosts.stream().map(this::view).toList();
    for (Host host : hosts) {
      table.remove(host, Registry.Release.FREED, "forgotten");
      table.orders.give(host, Order.Drop::new);
      removePin(host.mac);
      decree(host.mac, null, false, true);
    }
    table.commit();
    return views;
  }

  private void decree(Mac mac, @Nullable Label pin, boolean keep, boolean forgotten) {
    if (!table.policy.agents().isEmpty()) {
      table
          .seating
          .announcer()
          .decree(
              new Trace.Decree(
                  Owner.of(mac),
                  timeline.dateOf(timeline.now()).toEpochMilli(),
                  pin,
                  keep,
                  forgotten));
    }
  }

  /**
   * Does what the admin did on another Resolver. A forgotten host that has been heard since stays.
   */
  boolean follow(Trace.Decree decree) {
    Host host = table.host(decree.owner());
    Optional<Mac> mac =
        host != null
            ? Optional.of(host.mac)
            : table.pins.commanded().stream()
                .filter(pinned -> Owner.of(pinned).equals(decree.owner()))
                .findFirst();
    if (mac.isEmpty()
        || (decree.pin() != null && !addPin(mac.get(), decree.pin(), decree.keep()))) {
      return false;
    }
    if (host != null
        && decree.forgotten()
        && Moment.date(host.lastSeen, timeline).toEpochMilli() <= decree.serial()) {
      table.remove(host, Registry.Release.FREED, "forgotten");
      table.orders.give(host, Order.Drop::new);
    }
    if (decree.pin() == null) {
      removePin(mac.get());
    }
    table.commit();
    return true;
  }

  private void refuseIfConfigured(Mac mac) {
    if (table.pins.isConfigured(mac)) {
      throw new Refusal(
          mac + " is pinned in the configuration; change its [[resolver.host]] there.", false);
    }
  }

  private void repin(Mac mac, @Nullable Pin before, String reason) {
    Host host = table.host(mac);
    if (host != null) {
      table.review(host, reason);
    }
    if (before != null) {
      table.seating.repin(before.name());
    }
  }

  private List<Host> find(String key) {
    List<Host> hosts =
        Mac.parse(key)
            .map(mac -> Stream.ofNullable(table.host(mac)))
            .or(() -> IpAddress.parseV6(key).map(this::withAddress))
            .orElseGet(() -> named(key))
            .distinct()
            .toList();
    if (hosts.isEmpty()) {
      throw new Refusal("no host is known as " + Text.printable(key) + ".", true);
    }
    return hosts;
  }

  private Stream<Host> withAddress(IpAddress address) {
    return Stream.concat(
        Stream.ofNullable(table.book.owner(address)),
        table.hosts().stream()
            .filter(
                host ->
                    host.presences.stream()
                        .flatMap(presence -> presence.addresses.stream())
                        .anyMatch(sighting -> sighting.address().equals(address))));
  }

  /** A bare label is looked for in each zone in turn. */
  private Stream<Host> named(String key) {
    List<Name> origins = new ArrayList<>(table.policy.zones());
    origins.add(0, Name.root);
    for (Name origin : origins) {
      try {
        List<Seat> seats =
            table.seating.holders(Name.fromString(IDN.toASCII(key, IDN.ALLOW_UNASSIGNED), origin));
        if (!seats.isEmpty()) {
          return seats.stream().map(seat -> seat.host);
        }
      } catch (TextParseException | IllegalArgumentException e) {
        break;
      }
    }
    return Stream.empty();
  }

  private HostView view(Host host) {
    return HostView.of(host, table.placing.of(host), table.policy, timeline);
  }
}
